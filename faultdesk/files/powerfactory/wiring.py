"""Terminals as buses, and the cubicles through which equipment meets them."""

import math
from collections import Counter, defaultdict
from typing import NamedTuple

from faultdesk.files.importing.builder import Builder
from faultdesk.files.importing.row import refusal
from faultdesk.files.powerfactory.tables import DgsFile, DgsObject
from faultdesk.i18n import msg, tr
from faultdesk.model.equipment.buses import Bus

NOT_THREE_PHASE = msg(
    "Equipment with fewer than three phases was read as three-phase. Results at and beyond it are wrong."
)
_END_FIELDS = {"elmtr2": ("bushv", "buslv"), "elmtr3": ("bushv", "busmv", "buslv")}
_STATIONS = ("elmsubstat", "elmtrfstat")
_DC, _NEUTRAL_ONLY = 1, 8


class CubicleEnd(NamedTuple):
    bus: Bus
    closed: bool


class CubicleWiring:
    def __init__(self, file: DgsFile, builder: Builder) -> None:
        self._file, self._builder = file, builder
        self._cubicles: dict[str, dict[int, DgsObject]] = defaultdict(dict)
        """By equipment, then by its end."""
        self._read_terminals()
        if not file.of("stacubic"):
            raise refusal(tr("The file has no StaCubic table, so nothing is connected. It may be cut off."))
        for cubicle in file.of("stacubic"):
            if item := file.linked(cubicle, "obj_id"):
                ends = self._cubicles[item.key]
                if ends.setdefault(cubicle.whole("obj_bus", len(ends)), cubicle) is not cubicle:
                    raise cubicle.refusal(tr("Two cubicles hold the same end of “{name}”.", name=item.name))
            elif cubicle.text("obj_id"):
                reason = msg("Cubicles whose equipment is not in the file. Export its class too.")
                builder.note("to-mend", reason, cubicle.where)

    def _read_terminals(self) -> None:
        file, builder = self._file, self._builder
        repeats = Counter(terminal.name for terminal in file.of("elmterm"))
        for terminal in file.of("elmterm"):
            station = file.linked(terminal, "fold_id")
            station = station if station and station.kind in _STATIONS else None
            name = f"{station.name} {terminal.name}" if station and repeats[terminal.name] > 1 else terminal.name
            if terminal.maybe("systype") == _DC or terminal.maybe("phtech") == _NEUTRAL_ONLY:
                builder.note("left-out", msg("DC and neutral terminals, with what is connected to them."), name)
                continue
            with builder.reading(terminal.where):
                bus = builder.add_bus(terminal.key, name, terminal.number("uknom"), not terminal.flag("outserv"))
            if terminal.number("phtech", 0) > 1:
                builder.note("to-mend", NOT_THREE_PHASE, bus.id)
            for placed in filter(None, (station, terminal)):
                if (position := placed.pair("GPSlon", "GPSlat")) and abs(position.imag) < 90:
                    builder.coordinates[bus.id] = position.real, position.imag
        self._square_up_coordinates()

    def _square_up_coordinates(self) -> None:
        known = self._builder.coordinates
        if 2 * len(known) < len(self._builder.buses):
            known.clear()
        elif known:
            narrowing = math.cos(math.radians(next(iter(known.values()))[1]))
            known.update({bus: (x * narrowing, y) for bus, (x, y) in known.items()})

    def connections(self, item: DgsObject, count: int) -> list[CubicleEnd] | None:
        """Its first `count` ends, or None unless all of them are on buses. Any further end is a neutral."""
        found = []
        for end, field in enumerate(_END_FIELDS.get(item.kind, ("bus1", "bus2"))[:count]):
            cubicle = self._file.linked(item, field) or self._cubicles.get(item.key, {}).get(end)
            terminal = cubicle and (self._file.linked(cubicle, "cterm") or self._file.linked(cubicle, "fold_id"))
            if cubicle and not terminal:
                raise cubicle.refusal(tr("The terminal of this cubicle is not in the file. Export the project again."))
            if not (cubicle and terminal and terminal.key in self._builder.buses):
                return None
            switches = (*self._file.inside(cubicle, "staswitch"), *self._file.inside(cubicle, "relfuse"))
            closed = all(switch.flag("on_off", True) for switch in switches)
            found.append(CubicleEnd(self._builder.buses[terminal.key], closed))
        return found
