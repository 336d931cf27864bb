"""How currents and voltages are shown, on the drawing and in tables alike."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from faultdesk.i18n import decimal_sign, msg, number, tr
from faultdesk.model.cases import METHOD_NAMES, Fault
from faultdesk.model.phase_names import PhaseStyle, phase_name

if TYPE_CHECKING:
    from faultdesk.solver.results import CaseResult


@dataclass(frozen=True)
class DisplayOptions:
    sequence: bool = False
    """Zero, positive and negative sequence in place of phases a, b and c."""
    line_to_line: bool = False
    per_unit: bool = False
    """On `base_mva` and the bus's nominal voltage."""
    angles: bool = False
    """On the drawing. Tables always have room for them."""
    fault_currents: bool = True
    branch_currents: bool = True
    bus_voltages: bool = True
    device_times: bool = True
    generator_duty: bool = True
    base_mva: float = 100.0


LABEL_KINDS = {
    "fault_currents": msg("Fault currents"),
    "branch_currents": msg("Branch currents"),
    "bus_voltages": msg("Bus voltages"),
    "device_times": msg("Operating times"),
    "generator_duty": msg("Generator duty"),
}
"""The options that each switch one kind of result on the drawing."""


def format_size(size: float, unit: str) -> str:
    """Four significant figures, down to 0.01 A, 1 V or 0.0001 pu. The unit is not added."""
    most_decimals = 2 if unit == "A" else 3 if unit == "kV" else 4
    if size <= 0.5 * 10**-most_decimals:
        return "0"
    decimals = 0 if size >= 999.95 else 1 if size >= 99.995 else 2 if size >= 9.9995 else 3 if size >= 0.99995 else 4
    return f"{size:.{min(decimals, most_decimals)}f}".replace(".", decimal_sign())


def format_angle(value: complex) -> str:
    """Degrees to one decimal, above -180 and up to 180, without the degree sign."""
    degrees = round(math.degrees(math.atan2(value.imag, value.real)), 1) if value else 0.0
    return number(180.0 if degrees == -180 else degrees, 1)


def format_seconds(time_s: float) -> str:
    return number(time_s, 3 if time_s < 10 else 2 if time_s < 100 else 1 if time_s < 1000 else 0) + " s"


def fault_title(fault: Fault, style: PhaseStyle = "abc") -> str:
    """Its kind and phases in a few letters, such as "SLG a"."""
    phases = phase_name(fault.phases, style)
    if fault.type == "contact":
        return tr("Contact {phase}–{other}", phase=phases, other=phase_name(fault.to_phases, style))
    if fault.type == "open":
        if len(fault.phases) == 1:
            return tr("Open {phases}", "one phase", phases=phases)
        if len(fault.phases) == 2:
            return tr("Open {phases}", "two phases", phases=phases)
        return tr("Open {phases}", phases=phases)
    if fault.type == "broken":
        return tr("Broken {phases}", phases=phases)
    if fault.type in ("3ph", "3phg"):
        return tr("3-phase") if fault.type == "3ph" else tr("3-phase to earth")
    return f"{fault.type.upper()} {phases}"


def method_text(result: "CaseResult") -> str:
    """The method and the voltage factor, which belong beside every result."""
    method = tr(METHOD_NAMES[result.case.method])
    if result.case.minimum:
        method = tr("{method}, minimum case", method=method)
    if result.voltage_factor is None:
        return tr("{method}, pre-fault voltages from the load flow", method=method)
    factor = number(result.voltage_factor, 2 if round(result.voltage_factor, 2) == result.voltage_factor else None)
    return tr("{method}, voltage factor c = {factor}", method=method, factor=factor)
