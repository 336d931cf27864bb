"""Reads a pandapower network."""

import json
import math
from collections.abc import Callable
from contextlib import suppress

from faultdesk.files.importing.builder import Builder, refuse_many_buses
from faultdesk.files.importing.equipment import Span, add_end_shunts, add_line, add_reactor
from faultdesk.files.importing.row import SourceRow
from faultdesk.files.notes import Imported
from faultdesk.files.pandapower import shunts, transformers
from faultdesk.files.pandapower.tables import Tables, name_of
from faultdesk.i18n import msg, tr, tr_count
from faultdesk.model.element import Equipment
from faultdesk.model.equipment.branches import Line, Reactor
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.sources import Generator
from faultdesk.model.equipment.transformers import Transformer
from faultdesk.progress import Progress, no_progress

_SWITCHED_TABLES = {"l": "line", "t": "trafo", "t3": "trafo3w"}
# pandapower's default for switches that have an impedance.
_SWITCH_R_X = 2
_NO_LIMIT_KA = 1000

Made = dict[tuple[str, int], Equipment | None]


def read_pandapower(text: str, progress: Progress = no_progress) -> Imported:
    tables = Tables(text)
    builder = Builder(tables.settings.number("f_hz", 50), tables.settings.text("name"))
    if tables.settings.maybe("f_hz") is None:
        builder.note("assumed", msg("The frequency is 50 Hz."))
    refuse_many_buses(tables.count("bus"))
    made: Made = {}
    readers: dict[str, Callable[[Builder, SourceRow], Equipment | None]] = {
        "bus": _read_bus,
        "bus_geodata": _read_old_position,
        "line": _read_line,
        "trafo": lambda builder, row: transformers.read_two_windings(builder, row, tables.version),
        "trafo3w": transformers.read_three_windings,
        "impedance": _read_impedance,
        "switch": lambda builder, row: _read_switch(builder, row, made),
        "gen": lambda builder, row: _read_generator(builder, row, made),
        **shunts.READERS,
    }
    for done, (table, read) in enumerate(readers.items()):
        progress(done / len(readers))
        for row in tables.rows(table):
            with builder.reading(row.where):
                if "p_kw" in row.values or "sn_kva" in row.values:
                    raise row.refusal(tr("It is in kW, as before pandapower 2. Save it with a newer pandapower."))
                made[table, row.whole("index")] = read(builder, row)
    for table in tables.unread:
        if not table.startswith(("res_", "_")) and (count := tables.count(table)):
            builder.notes.add(
                "left-out",
                tr_count(
                    "Table {table}, with {count} row.", "Table {table}, with {count} rows.", table=table, count=count
                ),
            )
    return builder.finish()


def _read_bus(builder: Builder, row: SourceRow) -> None:
    bus = builder.add_bus(row.whole("index"), name_of(row, Bus.noun), row.number("vn_kv"), row.flag("in_service", True))
    if place := row.values.get("geo"):
        with suppress(ValueError, TypeError, LookupError, RecursionError):
            x, y = (json.loads(place) if isinstance(place, str) else place)["coordinates"][:2]
            point = SourceRow(row.where, {"x": x, "y": y})
            builder.coordinates[bus.id] = point.number("x"), point.number("y")


def _read_old_position(builder: Builder, row: SourceRow) -> None:
    bus, x, y = builder.buses.get(row.whole("index")), row.maybe("x"), row.maybe("y")
    if bus and x is not None and y is not None:
        builder.coordinates[bus.id] = x, y


def _span(builder: Builder, row: SourceRow, noun: str) -> Span:
    ends = builder.bus(row, "from_bus"), builder.bus(row, "to_bus")
    return Span(name_of(row, noun), *ends, row.flag("in_service", True))


def _read_line(builder: Builder, row: SourceRow) -> Equipment | None:
    span, km, count = _span(builder, row, Line.noun), row.number("length_km"), row.number("parallel", 1)
    if count != 1:
        builder.note("guessed", msg("Parallel circuits in one row became one equivalent element."), span.name)
    scale_km = km or 1.0
    to_siemens = 2e-9 * math.pi * builder.frequency_hz * scale_km * count
    z1 = complex(row.number("r_ohm_per_km"), row.number("x_ohm_per_km"))
    z0 = row.pair("r0_ohm_per_km", "x0_ohm_per_km")
    leak_mw = row.number("g_us_per_km", 0) * 1e-6 * km * count * span.start.kv**2 / 2
    add_end_shunts(builder, span, leak_mw + 0j, leak_mw + 0j)
    limit_ka = row.number("max_i_ka", 0) * row.number("df", 1) * count
    return add_line(
        builder,
        span,
        z1 * scale_km / count,
        row.number("c_nf_per_km", 0) * to_siemens,
        z0 * scale_km / count if z0 else None,
        row.number("c0_nf_per_km", 0) * to_siemens,
        km,
        conductor=row.text("std_type"),
        ampacity_a=1000 * limit_ka if 0 < limit_ka < _NO_LIMIT_KA else None,
        end_temperature_c=row.number("endtemp_degree", 80),
    )


def _read_impedance(builder: Builder, row: SourceRow) -> Equipment | None:
    span, mva = _span(builder, row, Reactor.noun), row.number("sn_mva")
    to_ohm = span.start.kv**2 / mva
    z1, z0 = row.pair("rft_pu", "xft_pu"), row.pair("rft0_pu", "xft0_pu")
    if row.maybe("xtf_pu") is not None and row.pair("rtf_pu", "xtf_pu") != z1:
        builder.note("left-out", msg("The reverse value of impedances that differ by direction."), span.name)
    add_end_shunts(builder, span, *(row.pair(f"g{end}_pu", f"b{end}_pu").conjugate() * mva for end in "ft"))
    if span.start.kv == span.end.kv and span.start is not span.end:
        return add_reactor(builder, span, z1 * to_ohm, z0 * to_ohm or None)
    return add_line(builder, span, z1 * to_ohm, z0_ohm=z0 * to_ohm or None)


def _read_switch(builder: Builder, row: SourceRow, made: Made) -> None:
    name, bus, closed = name_of(row, Switch.noun), builder.bus(row, "bus"), row.flag("closed", True)
    kind = "disconnector" if row.text("type").upper() in ("DS", "LS", "LBS") else "breaker"
    if row.text("et") == "b":
        other = builder.bus(row, "element")
        if other is bus:
            builder.note("left-out", msg("Branches with both ends on one bus."), name)
        elif (z_ohm := row.number("z_ohm", 0)) > 0:
            angle = complex(_SWITCH_R_X, 1)
            add_reactor(builder, Span(name, bus, other, closed), z_ohm * angle / abs(angle))
            builder.note("assumed", msg("Switches with an impedance became reactors with R/X = 2."), name)
        else:
            builder.add(Switch, name, bus=bus.id, to_bus=other.id, kind=kind, closed=closed)
        return
    key = _SWITCHED_TABLES.get(row.text("et"), row.text("et")), row.whole("element")
    if key not in made:
        raise row.refusal(tr("It switches {table} {index}, which the file does not list.", table=key[0], index=key[1]))
    branch = made[key]
    if branch is None:
        builder.note("left-out", msg("Branches with both ends on one bus."), name)
    else:
        # A transformer that was given an inner bus is switched there.
        is_inner = isinstance(branch, Transformer) and bus.id not in branch.terminals and branch.lv_bus.endswith("*")
        end = branch.terminals[-1] if is_inner else bus.id
        builder.add(Switch, name, bus=end, branch=branch.id, kind=kind, closed=closed)


def _read_generator(builder: Builder, row: SourceRow, made: Made) -> Generator:
    unit = None
    if row.maybe("power_station_trafo") is not None:
        index = row.whole("power_station_trafo")
        if not (unit := made.get(("trafo", index))):
            raise row.refusal(tr("Its unit transformer {index} is not listed.", index=index))
    return shunts.read_generator(builder, row, unit.id if unit else "")
