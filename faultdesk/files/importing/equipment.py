"""What all readers do alike: sources without fault data, and loads, shunts and branches of any sign."""

import math
from dataclasses import dataclass
from typing import Any

from faultdesk.files.importing.builder import Assumptions, Builder
from faultdesk.files.importing.phase_shifts import clock_for, usual_letters
from faultdesk.i18n import msg
from faultdesk.model.element import Equipment
from faultdesk.model.equipment.branches import Line, Reactor
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.shunts import Load, Shunt
from faultdesk.model.equipment.sources import Inverter, mva_from_ka
from faultdesk.model.equipment.transformers import Transformer

NO_MACHINE_X = msg("Generators without a subtransient reactance have 0.2 pu.")
NO_MACHINE_RATING = msg("Sources without a rating are rated by their output or its limits, at power factor 0.85.")
NO_MACHINE_EARTHING = msg("Generators without earthing data are unearthed, with X2 = X1.")
NO_GRID_LEVEL = msg("Grid infeeds without a fault level give 40 kA from 200 kV, 25 kA from 50 kV, and 12.5 kA below.")
NO_LINE_Z0 = msg("Lines without zero-sequence data have R0 = 3 R1, X0 = 3 X1 and C0 = 0.6 C1.")
NO_TRANSFORMER_Z0 = msg("Transformers without zero-sequence data have Z0 = Z1.")
NO_TRANSFORMER_RATING = msg("Transformers without a rating are rated at the base power, and get no KT under IEC 60909.")
NO_WINDINGS = msg("Transformers without a vector group are solidly earthed YNyn, or Dyn where the phase shift says so.")
NO_CLOCK = msg("Star-delta transformers without a phase shift have clock number 1, or what their loop needs.")
NO_LENGTH = msg("Lines without a length are 1 km long, with their whole impedance in that kilometre.")
VOLTAGE_DEPENDENCE = msg("How loads change with voltage: the load flow holds their power constant.")
DROPPED_SHIFT = msg("The phase shift of three-winding transformers beyond their vector group.")
MACHINE_X1_PU = 0.2
UNEARTHED_MACHINE: dict[str, Any] = {"earthed": False, "x2_pu": None}

# A rating that would put a transformer's impedance above this is a flow limit, not its nameplate.
HIGHEST_UK_PU = 0.3
# The winding part of a transformer whose own impedance is negative or nil.
_TOKEN_UK_PERCENT = 0.01


@dataclass(frozen=True)
class Span:
    """A branch's name, ends and state."""

    name: str
    start: Bus
    end: Bus
    in_service: bool = True


def typical_grid_mva(kv: float) -> float:
    return round(mva_from_ka(kv, 40 if kv >= 200 else 25 if kv >= 50 else 12.5), 1)


def rating_mva(*powers: float | None) -> float:
    """From an output and its limits. Files write 9999 and more for no limit."""
    return float(f"{max((abs(power) for power in powers if power and abs(power) < 9000), default=1) / 0.85:.4g}")


def add_injection(builder: Builder, name: str, bus: Bus, mva: complex, in_service: bool) -> None:
    """A fixed output that feeds no fault."""
    made = builder.add(
        Inverter, name, bus=bus.id, mva=abs(mva) or 1.0, current_limit_pu=0.0, mw=mva.real, mvar=mva.imag,
        in_service=in_service,
    )  # fmt: skip
    reason = msg("Fixed injections, such as negative loads, became inverter sources that feed no fault.")
    builder.note("guessed", reason, made.id)


def add_load(builder: Builder, name: str, bus: Bus, mva: complex, in_service: bool = True, **values: Any) -> None:
    if mva.real < 0:
        add_injection(builder, name, bus, -mva, in_service)
    else:
        builder.add(Load, name, bus=bus.id, mw=mva.real, mvar=mva.imag, in_service=in_service, **values)


def add_shunt(builder: Builder, name: str, bus: Bus, mva: complex, in_service: bool = True, **values: Any) -> Shunt:
    """`mva` is what it takes at rated voltage: a capacitor's is negative."""
    if mva.real < 0:
        add_injection(builder, f"{name} G", bus, -mva.real + 0j, in_service)
        builder.note("left-out", msg("The change of a negative shunt conductance with voltage."), name)
    kind = "reactor" if mva.imag > 0 else "capacitor"
    return builder.add(
        Shunt, name, bus=bus.id, mvar=abs(mva.imag), kind=kind, loss_mw=max(mva.real, 0.0), in_service=in_service,
        **values,
    )  # fmt: skip


def add_end_shunts(builder: Builder, span: Span, at_start: complex, at_end: complex) -> None:
    for bus, mva in ((span.start, at_start), (span.end, at_end)):
        if mva:
            alive = span.in_service and builder.dead_buses.isdisjoint((span.start.id, span.end.id))
            add_shunt(builder, f"{span.name} @ {bus.id}", bus, mva, alive)
            reason = msg("A branch's own shunt admittance became separate shunts, which do not switch with it.")
            builder.note("guessed", reason, span.name)


def add_line(
    builder: Builder,
    span: Span,
    z1_ohm: complex,
    b1_siemens: float = 0.0,
    z0_ohm: complex | None = None,
    b0_siemens: float = 0.0,
    length_km: float | None = None,
    **values: Any,
) -> Equipment | None:
    """Whole-length values, in ohms at the start's voltage. What no line can be becomes a reactor or transformer."""
    if _is_loop(builder, span):
        return None
    ends: dict[str, Any] = {"from_bus": span.start.id, "to_bus": span.end.id, "in_service": span.in_service}
    same_level = math.isclose(span.start.kv, span.end.kv, rel_tol=1e-9)
    is_line = same_level and min(z1_ohm.real, z1_ohm.imag, (z0_ohm or 0j).real, (z0_ohm or 0j).imag) >= 0
    if b1_siemens < 0 or not is_line:
        half_mva = -0.5j * b1_siemens * span.start.kv**2
        add_end_shunts(builder, span, half_mva, half_mva)
        b1_siemens = b0_siemens = 0.0
    if not same_level:
        builder.note("guessed", msg("Branches between two voltage levels became transformers."), span.name)
        high, low = sorted((span.start, span.end), key=lambda bus: -bus.kv)
        to_percent = 100 * 100 / span.start.kv**2
        return add_transformer(
            builder, Span(span.name, high, low, span.in_service), z1_ohm * to_percent,
            z0_percent=z0_ohm and z0_ohm * to_percent, assumed={NO_TRANSFORMER_RATING: {"mva": 100.0}},
            mva=100.0, hv_kv=high.kv, lv_kv=low.kv,
        )  # fmt: skip
    if not is_line:
        builder.note("guessed", msg("Branches with a negative resistance or reactance became reactors."), span.name)
        return add_reactor(builder, span, z1_ohm, z0_ohm)
    km = length_km or 1.0
    to_nf_km = 1e9 / (2 * math.pi * builder.frequency_hz * km)
    z1, z0 = z1_ohm / km, (3 * z1_ohm if z0_ohm is None else z0_ohm) / km
    b0 = 0.6 * b1_siemens if z0_ohm is None else max(b0_siemens, 0.0)
    zero = {"r0_ohm_km": z0.real, "x0_ohm_km": z0.imag} | ({"c0_nf_km": b0 * to_nf_km} if b0 else {})
    assumed = {NO_LINE_Z0: zero if z0_ohm is None else {}, NO_LENGTH: {"length_km": km} if length_km is None else {}}
    return builder.add(
        Line, span.name, assumed, length_km=km if length_km is None else length_km, r1_ohm_km=z1.real,
        x1_ohm_km=z1.imag, c1_nf_km=b1_siemens * to_nf_km, **zero, **ends, **values,
    )  # fmt: skip


def add_reactor(builder: Builder, span: Span, z1_ohm: complex, z0_ohm: complex | None = None) -> Reactor:
    zero: dict[str, Any] = {} if z0_ohm is None else {"r0_ohm": z0_ohm.real, "x0_ohm": z0_ohm.imag}
    assumed = {msg("Series reactors without zero-sequence data have Z0 = Z1."): {} if zero else {"x0_ohm": None}}
    return builder.add(
        Reactor, span.name, assumed, from_bus=span.start.id, to_bus=span.end.id, r_ohm=z1_ohm.real, x_ohm=z1_ohm.imag,
        in_service=span.in_service, **zero,
    )  # fmt: skip


def tap_values(side: str, ratio: float) -> dict[str, Any]:
    """An off-nominal ratio as one step."""
    if math.isclose(ratio, 1, abs_tol=1e-12):
        return {}
    return {"tap_side": side, "tap_position": 1 if ratio > 1 else -1, "tap_step_percent": abs(ratio - 1) * 100}


def add_transformer(
    builder: Builder,
    span: Span,
    z_percent: complex,
    letters: list[str] | None = None,
    lag_deg: float = 0.0,
    z0_percent: complex | None = None,
    assumed: Assumptions | None = None,
    **values: Any,
) -> Transformer | None:
    """From the HV bus to the LV bus. `values` holds the ratings."""
    if _is_loop(builder, span):
        return None
    high, low = letters or usual_letters(lag_deg)
    clock, extra_deg, clock_assumed = clock_for(high, low, lag_deg)
    group = {"vector_group": f"{high.upper()}{low}{clock}"}
    values["shift_deg"] = values.get("shift_deg", 0.0) + extra_deg
    lv_bus = span.end
    no_resistance = -z_percent.imag < z_percent.real < 0
    if no_resistance:
        z_percent = z_percent.imag * 1j
    elif z_percent.real < 0 or z_percent.imag <= 0:
        own = complex(max(z_percent.real, 0), z_percent.imag if z_percent.imag > 0 else _TOKEN_UK_PERCENT)
        tap = values.get("tap_position", 0) * values.get("tap_step_percent", 0) * (values.get("tap_side") == "lv")
        lv_bus = builder.add_inner_bus(f"{span.name} *", span.end)
        rest_ohm = (z_percent - own) / 100 * (values["lv_kv"] * (1 + tap / 100)) ** 2 / values["mva"]
        add_reactor(builder, Span(f"{span.name} Z", lv_bus, span.end, span.in_service), rest_ohm)
        reason = msg("A transformer's negative impedance became a reactor behind an extra bus.")
        builder.note("guessed", reason, span.name)
        z_percent, z0_percent = own, None
    if z0_percent:
        values["z0_z1"] = abs(z0_percent) / abs(z_percent)
        if not math.isclose(z0_percent.real, z_percent.real * values["z0_z1"], rel_tol=1e-9):
            values["ur0_percent"] = max(z0_percent.real, 0.0)
    reasons: dict[str, Any] = {
        NO_WINDINGS: {} if letters else group,
        msg("Transformers with a negative resistance have none."): {"ur_percent": 0.0} if no_resistance else {},
        NO_CLOCK: group if clock_assumed else {},
        NO_TRANSFORMER_Z0: {"z0_z1": 1.0} if not z0_percent and "n" in high + low else {},
    }
    made = builder.add(
        Transformer, span.name, reasons | dict(assumed or {}), hv_bus=span.start.id, lv_bus=lv_bus.id,
        uk_percent=abs(z_percent), ur_percent=z_percent.real, in_service=span.in_service, **group, **values,
    )  # fmt: skip
    if clock_assumed:
        builder.shift_unstated.add(made.id)
    return made


def three_winding_group(letters: list[str], lags_deg: tuple[float, float]) -> tuple[str, Assumptions, bool]:
    """The vector group, what was assumed for it, and whether a phase shift had to be dropped."""
    known = len(letters) == 3
    high, *lower = letters if known else ["yn", *("d" if usual_letters(lag)[0] == "d" else "yn" for lag in lags_deg)]
    clocks = [clock_for(high, low, lag) for low, lag in zip(lower, lags_deg, strict=True)]
    group = high.upper() + "".join(f"{low}{clock}" for low, (clock, _, _) in zip(lower, clocks, strict=True))
    no_windings = msg("Three-winding transformers without a vector group have earthed stars, or deltas where shifted.")
    reason = no_windings if not known else NO_CLOCK if any(clock[2] for clock in clocks) else ""
    return group, {reason: {"vector_group": group}} if reason else {}, any(abs(clock[1]) > 1e-6 for clock in clocks)


def _is_loop(builder: Builder, span: Span) -> bool:
    if span.start is span.end:
        builder.note("left-out", msg("Branches with both ends on one bus."), span.name)
    return span.start is span.end
