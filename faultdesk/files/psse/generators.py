"""PSS/E's generators, with the step-up transformer that their record can hold."""

from typing import Any

from faultdesk.files.importing import equipment
from faultdesk.files.importing.builder import Builder
from faultdesk.files.importing.per_unit_sources import operating_values
from faultdesk.files.importing.row import SourceRow
from faultdesk.files.psse.records import unit_code
from faultdesk.files.psse.sequence import UNCONFIRMED
from faultdesk.i18n import msg
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.sources import Generator

# An impedance this large is how files say "open".
_OPEN_PU = 999
_OWN_RESISTANCES = msg("A generator's own R2 and R0: its R1 serves every sequence.")
_STEP_UP_X0 = msg("A step-up transformer within a generator's record is a delta-star, solidly earthed, with X0 = XT.")
_ROUGH_X1 = msg("The reactance of wind and solar machines, and of those behind a ratio GTAP, is only approximate.")


def read_generator(
    builder: Builder, row: SourceRow, record: SourceRow | None, name: str, bus: Bus, base_mva: float, bus_type: int
) -> Generator:
    mva = row.number("MBASE", 0) or base_mva
    z1, step_up = complex(row.number("ZR", 0), row.number("ZX", 1)), row.pair("RT", "XT")
    values: dict[str, Any] = {}
    assumed: dict[str, dict[str, Any]] = {}
    if record:
        z1 = complex(record.number("ZRPOS", z1.real), record.number("ZXPPDV", 0) or z1.imag)
        values = {"x2_pu": (record.number("ZXNEGDV", 0) or z1.imag) + step_up.imag or None}
        if step_up.imag <= 0:
            values |= _earthing(record, z1, bus.kv**2 / mva)
        r0_pu = step_up.real if step_up.imag > 0 else record.number("ZR0", z1.real)
        if record.number("ZRNEG", z1.real) != z1.real or r0_pu < z1.real + step_up.real:
            builder.note("left-out", _OWN_RESISTANCES, name)
    else:
        assumed[equipment.NO_MACHINE_EARTHING] = {"x2_pu": None} if step_up.imag > 0 else equipment.UNEARTHED_MACHINE
    if step_up.imag > 0:
        # The delta hides the machine's own zero sequence from the network.
        assumed[_STEP_UP_X0] = {"x0_pu": step_up.imag, "earthed": True}
    if z1.imag <= 0:
        assumed[equipment.NO_MACHINE_X] = {"x1_pu": equipment.MACHINE_X1_PU + step_up.imag}
    elif z1.imag == 1:
        reason = msg("Generators with ZX = 1 pu keep it, but that is only PSS/E's default.")
        assumed[reason] = {"x1_pu": 1 + step_up.imag}
    made = builder.add(
        Generator, name, assumed, bus=bus.id, mva=mva, kv=bus.kv, x1_pu=z1.imag + step_up.imag,
        r_pu=z1.real + step_up.real, voltage_pu=row.number("VS", 1), in_service=row.flag("STAT", True), **values,
        **operating_values(bus_type, row.pair("PG", "QG"), row.maybe("QB"), row.maybe("QT")),
    )  # fmt: skip
    if record:
        builder.mark(made, UNCONFIRMED, *(field for field in _in_doubt(record) if field in (*values, "x1_pu")))
    _list_simplifications(builder, row, made)
    return made


def _earthing(record: SourceRow, z1: complex, base_ohm: float) -> dict[str, Any]:
    z0 = complex(record.number("ZR0", z1.real), record.number("ZX0DV", z1.imag))
    in_ohms = unit_code(record, "CZG", 2) == 2
    neutral_pu = record.pair("ZRG", "ZXG") / (base_ohm if in_ohms else 1)
    if not 0 < z0.imag < _OPEN_PU or (not in_ohms and abs(neutral_pu) >= _OPEN_PU):
        return {"earthed": False}
    neutral_ohm = (neutral_pu + max(z0.real - z1.real, 0) / 3) * base_ohm
    return {"x0_pu": z0.imag, "neutral_r_ohm": neutral_ohm.real, "neutral_x_ohm": neutral_ohm.imag}


def _in_doubt(record: SourceRow) -> list[str]:
    """The fields that rest on a default or a unit that is not confirmed."""
    fields = [ours for ours, theirs in (("x1_pu", "ZXPPDV"), ("x2_pu", "ZXNEGDV")) if not record.maybe(theirs)]
    if not record.maybe("ZX0DV"):
        fields += ["x0_pu", "earthed"]
    if record.pair("ZRG", "ZXG"):
        fields += ["neutral_r_ohm", "neutral_x_ohm"]
    return fields


def _list_simplifications(builder: Builder, row: SourceRow, made: Generator) -> None:
    if row.pair("RT", "XT"):
        reason = msg("A step-up transformer within a generator's record was added to its X1 and X2.")
        builder.note("guessed", reason, made.id)
        if row.number("GTAP", 1) != 1:
            reason = msg("The ratio GTAP of a step-up transformer within a generator's record.")
            builder.note("left-out", reason, made.id)
            builder.mark(made, _ROUGH_X1, "x1_pu", "x2_pu")
    if row.whole("WMOD", 0):
        reason = msg("Wind and solar machines (WMOD above 0) became synchronous generators, with no current limit.")
        builder.note("guessed", reason, made.id)
        builder.mark(made, _ROUGH_X1, "x1_pu", "x2_pu")
    if row.whole("IREG", 0) not in (0, row.whole("I")):
        builder.note("left-out", msg("Control of a remote bus: generators hold their own bus's voltage."), made.id)
