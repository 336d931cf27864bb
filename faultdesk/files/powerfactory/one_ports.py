"""PowerFactory's sources, motors, loads and shunts."""

import math
from collections.abc import Callable
from typing import Any

from faultdesk.files.importing import equipment
from faultdesk.files.importing.builder import Builder
from faultdesk.files.importing.equipment import add_injection, add_load, add_shunt
from faultdesk.files.powerfactory.tables import DgsFile, DgsObject
from faultdesk.i18n import msg
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.shunts import EarthingTransformer
from faultdesk.model.equipment.sources import Generator, Grid, Inverter, Motor, mva_from_ka

_UNCONFIRMED = msg("No public export confirms the units of this class. Check the marked values.")
_NO_GRID_RATIOS = msg("Grid infeeds without their ratios have R/X = 0.1, X0/X1 = 1 and R0/X0 = 0.1.")
_NO_STAR_POINT = msg("The export does not say how these are earthed, so they are solidly earthed.")
_IN_KILOWATTS = ("elmlodlv", "elmpvsys")
_EARTHED_STAR, _REACTOR, _CAPACITOR = 2, 1, 2


def _power_mva(item: DgsObject, way: str, phase: str = "") -> complex:
    """Of a load (`way` is l) or a generator (g), from whichever two of P, Q, S and the power factor are given."""
    mw, mvar, mva, factor = (item.maybe(f"{quantity}{way}ini{phase}") for quantity in ("p", "q", "s", "cos"))
    if mw is None and mva is not None:
        mw = mva * factor if factor is not None else math.sqrt(max(mva**2 - (mvar or 0) ** 2, 0))
    if mw is None:
        mw = abs(mvar * factor) / math.sqrt(1 - factor**2) if mvar and factor and abs(factor) < 1 else 0.0
    if mvar is None:
        mva = mva if mva is not None else mw / factor if factor else mw
        is_leading = item.flag(f"pfg_recap{phase}" if way == "g" and item.kind == "elmlodmv" else f"pf_recap{phase}")
        mvar = math.sqrt(max(mva**2 - mw**2, 0)) * (-1 if is_leading else 1)
    return complex(mw, mvar) / (1000 if item.kind in _IN_KILOWATTS else 1)


def read_load(builder: Builder, _: DgsFile, item: DgsObject, bus: Bus, in_service: bool) -> None:
    taken, given = _power_mva(item, "l"), _power_mva(item, "g")
    if item.flag("i_sym") or item.flag("ci_sym"):
        taken, given = (
            sum(_power_mva(item, way, phase) for phase in "rst") or whole for way, whole in (("l", taken), ("g", given))
        )
        builder.note("guessed", msg("Unbalanced loads became balanced ones of the same total."), item.name)
    if item.text("typ_id"):
        builder.note("left-out", equipment.VOLTAGE_DEPENDENCE, item.name)
    add_load(builder, item.name, bus, taken * item.number("scale0", 1), in_service)
    if given:
        add_injection(builder, f"{item.name} G", bus, given * item.number("gscale", 1), in_service)


def read_grid(builder: Builder, _: DgsFile, item: DgsObject, bus: Bus, in_service: bool) -> None:
    most_mva, least_mva = (
        item.number(f"snss{case}", 0) or mva_from_ka(bus.kv, item.number(f"ikss{case}", 0)) for case in ("", "min")
    )
    fields = {"r_x": ("rntxn", 0.1), "x0_x1": ("x0tx1", 1.0), "r0_x0": ("r0tx0", 0.1)}
    ratios = {ours: item.number(theirs, usual) for ours, (theirs, usual) in fields.items()}
    earthed = not item.flag("cgnd")
    if earthed and most_mva and (neutral_ohm := item.pair("Re", "Xe")):
        x1_ohm = bus.kv**2 / most_mva / abs(complex(ratios["r_x"], 1))
        z0_ohm = x1_ohm * ratios["x0_x1"] * complex(ratios["r0_x0"], 1) + 3 * neutral_ohm
        ratios |= {"x0_x1": z0_ohm.imag / x1_ohm, "r0_x0": z0_ohm.real / z0_ohm.imag}
        reason = msg(
            "A grid's neutral impedance was put into its Z0, so it follows the fault level and voltage factor."
        )
        builder.note("guessed", reason, item.name)
    assumed: dict[str, dict[str, Any]] = {
        equipment.NO_GRID_LEVEL: {} if most_mva else {"sc_mva": equipment.typical_grid_mva(bus.kv)},
        _NO_GRID_RATIOS: {ours: ratios[ours] for ours, (theirs, _) in fields.items() if item.maybe(theirs) is None},
        _NO_STAR_POINT: {"earthed": True} if earthed and item.maybe("Re") is None else {},
    }
    made = builder.add(
        Grid, item.name, assumed, bus=bus.id, in_service=in_service, sc_mva=most_mva, min_sc_mva=least_mva or None,
        min_r_x=item.maybe("rntxnmin"), earthed=earthed, voltage_pu=item.number("usetp", 1),
        angle_deg=item.number("phiini", 0), **ratios,
    )  # fmt: skip
    if item.text("bustp", "SL") != "SL":
        builder.note("left-out", msg("The set power of grid infeeds: each holds its voltage and angle."), made.id)
    if item.number("z2tz1", 1) != 1:
        builder.note("left-out", msg("A grid's own Z2: it equals Z1."), made.id)


def read_generator(builder: Builder, file: DgsFile, item: DgsObject, bus: Bus, in_service: bool) -> None:
    plate, count = file.type_of(item, "TypSym"), item.count("ngnum")
    mva, x1_pu = plate.number("sgn") * count, plate.number("xdsss", 0) or plate.number("xdss", 0)
    output = _power_mva(item, "g") * count * (-1 if item.flag("i_mot") else 1)
    holds_voltage = item.text("av_mode") == "constv" if item.text("av_mode") else item.flag("iv_mode")
    is_slack = item.flag("ip_ctrl") or item.text("bustp") == "SL"
    has_neutral = plate.number("nslty", _EARTHED_STAR) == _EARTHED_STAR
    is_known = not has_neutral or item.maybe("cgnd") is not None
    earthed = has_neutral and is_known and not item.flag("cgnd")
    neutral_ohm = item.pair("Re", "Xe") / count
    sequences = {"x2_pu": plate.maybe("x2sy") or None, "x0_pu": plate.maybe("x0sy") or None}
    assumed: dict[str, dict[str, Any]] = {
        equipment.NO_MACHINE_X: {} if x1_pu else {"x1_pu": equipment.MACHINE_X1_PU},
        msg("Generators whose earthing is not exported are unearthed."): {} if is_known else {"earthed": False},
        msg("Generators without X2 or X0 have X1 in its place."): {
            field: None for field, value in sequences.items() if not value and (earthed or field == "x2_pu")
        },
        _NO_STAR_POINT: {"neutral_r_ohm": 0.0, "neutral_x_ohm": 0.0} if earthed and item.maybe("Re") is None else {},
    }
    limited = plate if item.flag("iqtype") else item
    limits = {
        f"{end}_mvar": value * (mva if per_unit else count)
        for end in ("min", "max")
        for field, per_unit in ((f"q_{end}", True), (f"Q_{end}", False))
        if (value := limited.maybe(field)) is not None
    }
    builder.add(
        Generator, item.name, assumed, bus=bus.id, in_service=in_service, mva=mva, kv=plate.number("ugn"), x1_pu=x1_pu,
        r_pu=plate.number("rstr", 0), power_factor=plate.number("cosn", 0) or 0.85, earthed=earthed,
        neutral_r_ohm=neutral_ohm.real, neutral_x_ohm=neutral_ohm.imag, mw=output.real, mvar=output.imag,
        control="slack" if is_slack else "voltage" if holds_voltage else "power", voltage_pu=item.number("usetp", 1),
        **sequences, **limits,
    )  # fmt: skip


def read_motor(builder: Builder, file: DgsFile, item: DgsObject, bus: Bus, in_service: bool) -> None:
    plate, count = file.type_of(item, "TypAsmo", "TypAsm"), item.count("ngnum")
    factor, efficiency = plate.number("cosn"), plate.number("effic") / 100
    mw = (plate.number("pgn", 0) or plate.number("sgn") * factor * efficiency) / 1000
    is_generator = not item.flag("i_mot", True)
    made = builder.add(
        Motor, item.name, bus=bus.id, in_service=in_service, mw=mw, kv=plate.number("ugn"), power_factor=factor,
        efficiency_percent=100 * efficiency, locked_rotor_pu=plate.number("aiazn"), r_x=plate.maybe("rtox"),
        pole_pairs=plate.whole("nppol", 1), count=count,
        load_percent=0.0 if is_generator else 100 * item.number("pgini", mw / efficiency) * efficiency / mw,
    )  # fmt: skip
    builder.mark(made, _UNCONFIRMED, "mw")
    if is_generator:
        add_injection(builder, f"{made.id} G", bus, _power_mva(item, "g") * count, in_service)
        reason = msg("Induction generators feed faults as unloaded motors of the same impedance.")
        builder.note("guessed", reason, made.id)


def read_inverter(builder: Builder, _: DgsFile, item: DgsObject, bus: Bus, in_service: bool) -> None:
    count = item.count("ngnum")
    output = _power_mva(item, "g") * count * item.number("scale0", 1)
    mva = item.number("sgn", 0) * count / (1000 if item.kind in _IN_KILOWATTS else 1)
    assumed: dict[str, dict[str, Any]] = {
        equipment.NO_MACHINE_RATING: {} if mva else {"mva": equipment.rating_mva(abs(output))},
        msg("Static generators without a fault current give 1.2 times their rated current."): {"current_limit_pu": 1.2},
    }
    made = builder.add(
        Inverter, item.name, assumed, bus=bus.id, in_service=in_service, mva=mva, mw=output.real, mvar=output.imag
    )
    if item.text("av_mode", "constq") not in ("constq", "constc"):
        builder.note("left-out", msg("The voltage control of static generators: they hold their output."), made.id)


def read_shunt(builder: Builder, _: DgsFile, item: DgsObject, bus: Bus, in_service: bool) -> None:
    kv, design = item.number("ushnm", bus.kv), item.whole("shtype")
    if design == _REACTOR and (ohm := item.pair("rrea", "xrea")):
        step_mva = kv**2 / ohm.conjugate()
    elif design == _REACTOR:
        step_mva = 1j * (item.number("qrean", 0) or item.number("qtotn", 0) or item.number("qcapn"))
    elif design == _CAPACITOR and item.maybe("bcap"):
        step_mva = 1e-6 * kv**2 * item.pair("gparac", "bcap").conjugate()
    else:
        step_mva = -1j * (
            item.number("qtotn", 0) * (design != _CAPACITOR) or item.maybe("qcapn") or item.number("qtotn")
        )
    made = add_shunt(builder, item.name, bus, step_mva * item.number("ncapa", 1), in_service, kv=kv)
    builder.mark(made, msg("Shunts without usable zero-sequence data are unearthed."), "earthed")
    if item.flag("iswitch"):
        builder.note("left-out", msg("The control of switched shunts, which stay at their present value."), made.id)


def read_earthing_transformer(builder: Builder, _: DgsFile, item: DgsObject, bus: Bus, in_service: bool) -> None:
    values = {"r0_ohm": item.number("R0", 0), "x0_ohm": item.number("X0")}
    values |= {"neutral_r_ohm": item.number("Re", 0), "neutral_x_ohm": item.number("Xe", 0)}
    in_service = in_service and not item.flag("cgnd")
    builder.add(EarthingTransformer, item.name, {_UNCONFIRMED: values}, bus=bus.id, in_service=in_service)


READERS: dict[str, Callable[[Builder, DgsFile, DgsObject, Bus, bool], None]] = {
    "elmxnet": read_grid,
    "elmsym": read_generator,
    "elmasm": read_motor,
    "elmgenstat": read_inverter,
    "elmpvsys": read_inverter,
    "elmlod": read_load,
    "elmlodmv": read_load,
    "elmlodlv": read_load,
    "elmshnt": read_shunt,
    "elmnec": read_earthing_transformer,
}
