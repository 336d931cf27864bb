"""Reads a MATPOWER case. It holds load-flow data only, so all fault data are assumed."""

import math

from faultdesk.files.importing import equipment
from faultdesk.files.importing.builder import Builder
from faultdesk.files.importing.equipment import Span, add_end_shunts, add_line, add_load, add_shunt, add_transformer
from faultdesk.files.importing.per_unit_sources import BusTypes, operating_values, read_bus
from faultdesk.files.importing.row import SourceRow, refusal
from faultdesk.files.matpower.case_text import COLUMNS, CaseText, parse_case
from faultdesk.files.notes import Imported
from faultdesk.i18n import msg, tr
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.equipment.sources import Generator, ka_from_mva
from faultdesk.progress import Progress, no_progress

_PER_PHASE = msg(
    "Voltages are divided by √3, so the file seems to hold one phase. It was read as three-phase data: per-unit results"
    " hold, but amperes are then √3 times too low."
)


def read_matpower(text: str, progress: Progress = no_progress) -> Imported:
    case = parse_case(text)
    missing = ["baseMVA"] * (case.base is None) + [name for name in COLUMNS if name not in case.matrices]
    if missing or case.base is None:
        raise refusal(tr("This is not a whole MATPOWER case: it lacks {names}.", names=", ".join(missing)), "format")
    base_mva = case.base.number("baseMVA")
    if base_mva <= 0:
        raise case.base.refusal(tr("The base power must be above zero."))
    builder = Builder()
    builder.note("assumed", msg("The frequency is 50 Hz. It only turns line charging into capacitance."))
    types = _read_buses(builder, case)
    for row in case.matrices["gen"]:
        with builder.reading(row.where):
            _read_generator(builder, row, types)
    branches = case.matrices["branch"]
    for done, row in enumerate(branches):
        if done % 1000 == 0:
            progress(done / len(branches))
        with builder.reading(row.where):
            _read_branch(builder, row, base_mva)
    if case.changed_at:
        builder.note("guessed", msg("The file's own arithmetic on its tables was applied."), *case.changed_at)
    if case.skipped_at:
        builder.note("left-out", msg("Calls, which were not run. They may change the data."), *case.skipped_at)
    if case.is_per_phase:
        builder.note("to-mend", _PER_PHASE)
    for name in case.unread:
        builder.notes.add("left-out", tr("Table {table}.", table=name))
    return builder.finish()


def _read_buses(builder: Builder, case: CaseText) -> BusTypes:
    types: BusTypes = {}
    rows = case.matrices["bus"]
    names = case.bus_names if len(case.bus_names) == len(rows) else [""] * len(rows)
    for row, name in zip(rows, names, strict=True):
        with builder.reading(row.where):
            read_bus(builder, row, ("BUS_I", "BUS_TYPE", "BASE_KV"), name or str(row.whole("BUS_I")), types)
    for row in rows:
        with builder.reading(row.where):
            bus = builder.bus(row, "BUS_I")
            if demand := row.pair("PD", "QD"):
                add_load(builder, f"{tr(Load.noun)} {bus.id}", bus, demand)
            if admittance := row.pair("GS", "BS"):
                add_shunt(builder, f"{tr('Shunt')} {bus.id}", bus, admittance.conjugate())
    return types


def _read_generator(builder: Builder, row: SourceRow, types: BusTypes) -> None:
    bus, output = builder.bus(row, "GEN_BUS"), row.pair("PG", "QG")
    limits = row.maybe("QMIN"), row.maybe("QMAX")
    mva, needed_mva = row.number("MBASE", 0), equipment.rating_mva(output.real, row.maybe("PMAX"))
    assumed = {
        # Many cases leave MBASE at the system base, whatever the machine's size.
        equipment.NO_MACHINE_RATING: {"mva": needed_mva} if mva < 0.8 * needed_mva else {},
        equipment.NO_MACHINE_X: {"x1_pu": equipment.MACHINE_X1_PU},
        equipment.NO_MACHINE_EARTHING: equipment.UNEARTHED_MACHINE,
    }
    builder.add(
        Generator, f"G {bus.id}", assumed, bus=bus.id, mva=mva, kv=bus.kv, voltage_pu=row.number("VG") or 1.0,
        in_service=row.number("GEN_STATUS") > 0, **operating_values(types[bus.id], output, *limits),
    )  # fmt: skip


def _read_branch(builder: Builder, row: SourceRow, base_mva: float) -> None:
    start, end = builder.bus(row, "F_BUS"), builder.bus(row, "T_BUS")
    span = Span(f"{start.id}-{end.id}", start, end, row.flag("BR_STATUS"))
    z_pu, charging_pu = complex(row.number("BR_R"), row.number("BR_X")), row.number("BR_B")
    ratio, lag_deg, rate_mva = row.number("TAP"), row.number("SHIFT"), row.number("RATE_A", 0)
    if not (ratio or lag_deg) and math.isclose(start.kv, end.kv):
        base_ohm = start.kv**2 / base_mva
        ampacity_a = 1000 * ka_from_mva(start.kv, rate_mva) if 0 < rate_mva < 9000 else None
        add_line(builder, span, z_pu * base_ohm, charging_pu / base_ohm, ampacity_a=ampacity_a)
        return
    # The ratio sits at the from end, outside the impedance and the charging.
    ratio, half_mva = ratio or 1.0, -0.5j * charging_pu * base_mva
    add_end_shunts(builder, span, half_mva / ratio**2, half_mva)
    upright = start.kv >= end.kv
    high, low = (start, end) if upright else (end, start)
    is_rated = 0 < rate_mva * abs(z_pu) / base_mva <= equipment.HIGHEST_UK_PU
    mva = rate_mva if is_rated else base_mva
    add_transformer(
        builder,
        Span(span.name, high, low, span.in_service),
        100 * z_pu * mva / base_mva,
        lag_deg=lag_deg if upright else -lag_deg,
        assumed={equipment.NO_TRANSFORMER_RATING: {} if is_rated else {"mva": mva}},
        mva=mva,
        hv_kv=high.kv,
        lv_kv=low.kv,
        **equipment.tap_values("hv" if upright else "lv", ratio),
    )
