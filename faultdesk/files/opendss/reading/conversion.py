"""What the parts of the conversion share: the buses, the study being built, and where each object went."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import takewhile

from faultdesk.files.importing.builder import Builder
from faultdesk.files.notes import NoteKind
from faultdesk.files.opendss.reading.commands import blaming
from faultdesk.files.opendss.reading.objects import DssCircuit, DssObject
from faultdesk.files.opendss.reading.voltages import Levels
from faultdesk.files.opendss.reading.wiring import DssWiring, bus_key
from faultdesk.i18n import msg
from faultdesk.model.element import Element
from faultdesk.model.equipment.buses import Bus

End = tuple[str, str]
"""An element of the study, and one of its buses."""

RIGHT_LEVEL = 1.49
"""The study takes a rating within this ratio of its bus's voltage."""
DEAD_PHASES = msg("Conductors and equipment on phases that nothing supplies.")
NOT_HELD = msg("FaultDesk cannot hold how these are connected, so they were left out. Results near them will differ.")
_NO_VOLTAGE = msg("Nothing gives the voltage of these buses, which no source reaches.")
_SOLID_NEUTRAL = msg("The impedance that earths these neutrals was taken as zero. Earth-fault currents will differ.")
_DOUBTED_EARTHING = msg("These are not earthed as in the script, so their earth-fault data are marked as assumed.")
_EARTH_PATH_FIELDS = (
    "r0_ohm_km", "x0_ohm_km", "r0_ohm", "x0_ohm", "earthed", "hv_neutral_r_ohm", "mv_neutral_r_ohm", "lv_neutral_r_ohm",
    "hv_windings", "lv_windings",
)  # fmt: skip
# In ohms for each kV squared. Scripts give a floating point such a leak so that OpenDSS can solve it.
_LEAK_OHM_KV2 = 5e4
_SOLID_OHM_KV2 = 1e-5


def shared_name(names: Sequence[str]) -> str:
    """For parts that become one element: Reg1a, Reg1b and Reg1c make Reg1."""
    shared = takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    stem = "".join(letters[0] for letters in shared).rstrip("_- ")
    return stem if len(stem) > 1 and len(set(names)) > 1 else names[0]


class Conversion:
    def __init__(self, circuit: DssCircuit, hz: float) -> None:
        self.circuit, self.hz = circuit, hz
        self.builder = Builder(hz, circuit.name)
        self.builder.notes = circuit.notes
        self.wiring = DssWiring(circuit, hz)
        with blaming(circuit.name):
            self.levels = Levels(circuit, self.wiring)
        self.placed: dict[DssObject, dict[int, End]] = {}
        """By the object's terminal, from 1."""
        self._parts: dict[DssObject, list[str]] = defaultdict(list)
        self._doubted: list[DssObject] = []
        self.guarded = {
            circuit.find(device.text(key))
            for kind in ("fuse", "recloser", "relay")
            for device in circuit.objects[kind].values()
            for key in ("monitoredobj", "switchedobj")
        }
        self._add_buses()

    def _add_buses(self) -> None:
        names, order = self.circuit.bus_names, {bus: k for k, bus in enumerate(self.circuit.bus_names)}
        idle = [ends[0].bus for item, ends in self.wiring.ends.items() if item.kind == "vsource" and not item.enabled]
        used = {end.bus for item, ends in self.wiring.ends.items() if item.kind != "vsource" for end in ends}
        for key in sorted(self.levels.zone_of, key=lambda key: (order[key.partition(".")[0]], key)):
            bus, dot, node = key.partition(".")
            if bus in idle and bus not in used and bus not in self.wiring.reached:
                continue
            level = self.levels[key]
            with blaming(names[bus]):
                assumed = {_NO_VOLTAGE: {"kv": level.kv}} if level.is_guessed else None
                added = self.builder.add_bus(key, names[bus] + dot + node, level.kv, assumed=assumed)
            if bus in self.circuit.coordinates:
                self.builder.coordinates[added.id] = self.circuit.coordinates[bus]

    def bus(self, bus: str, node: int) -> Bus:
        return self.builder.buses[bus_key(bus, node)]

    def note(self, kind: NoteKind, english: str, *items: DssObject) -> None:
        self.builder.note(kind, english, *(item.label for item in items))

    def place(self, items: Iterable[DssObject], element: Element, buses: Sequence[Bus]) -> None:
        for item in items:
            self._parts[item].append(element.id)
            self.placed.setdefault(item, {end: (element.id, bus.id) for end, bus in enumerate(buses, start=1)})

    def doubt_earthing(self, english: str, *items: DssObject) -> None:
        self.note("to-mend", english, *items)
        self._doubted += items

    def mark_doubted_earthing(self) -> None:
        """A note is read once, at the import. A mark stays with the study, in every report and verdict."""
        on_wires = [
            item
            for item, ends in self.wiring.ends.items()
            if item.kind in ("vsource", "transformer", "autotrans", "generator")
            and any(self.wiring.is_taken_as_earthed(end.bus, node) for end in ends for node in end.nodes)
        ]
        for name in dict.fromkeys(name for item in (*on_wires, *self._doubted) for name in self._parts[item]):
            element = self.builder.elements[name]
            fields = [field for field in _EARTH_PATH_FIELDS if field in type(element).model_fields]
            self.builder.mark(element, _DOUBTED_EARTHING, *fields)

    def earthing_ohm(self, bus: str, node: int, kv: float) -> complex | None:
        """Of a neutral. None if it floats."""
        ohm = self.wiring.earthing_ohm(bus, node)
        return None if ohm is None or abs(ohm) > _LEAK_OHM_KV2 * kv**2 else ohm

    def is_earthed(self, bus: str, node: int, kv: float, item: DssObject) -> bool:
        """For equipment that has no field for a neutral impedance."""
        ohm = self.earthing_ohm(bus, node, kv)
        if ohm and abs(ohm) > _SOLID_OHM_KV2 * kv**2:
            self.doubt_earthing(_SOLID_NEUTRAL, item)
        return ohm is not None
