"""A fault as the symmetrical-component method sees it, and the way from its sequence values to phase values."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from faultdesk.i18n import msg, tr
from faultdesk.model.cases import FAULT_NAMES, Fault
from faultdesk.model.phase_names import PHASE_NAMES, PhaseStyle, phase_name
from faultdesk.solver.phasors import A, Complexes
from faultdesk.studies.maths import Expr, Number, Symbol, column, matrix
from faultdesk.studies.maths.expressions import Constant
from faultdesk.studies.worked.blocks import Joining, Working
from faultdesk.studies.worked.scales import Bases

OPERATOR = Constant("a", A)
SEQUENCE_NAMES = (msg("Zero sequence"), msg("Positive sequence"), msg("Negative sequence"))
_POWERS: tuple[Expr, ...] = (Number(1), OPERATOR, OPERATOR**2)


class NoWorking(Exception):
    """The hand method does not cover this case. The message says why."""


@dataclass(frozen=True)
class PortValues:
    """Phases a, b and c. At an open conductor the voltage is the one across the gap."""

    amps: Complexes
    kv: Complexes


def joining_of(fault: Fault) -> Joining:
    if fault.type in ("3ph", "3phg"):
        return "balanced" if fault.type == "3ph" else "balanced-to-earth"
    if fault.type == "ll":
        return "parallel-without-zero"
    if fault.type == "slg" or (fault.type == "open" and len(fault.phases) == 2):
        return "series"
    return "parallel"


def odd_phase(fault: Fault) -> int:
    """The phase that differs from the other two: 0 for a, 1 for b, 2 for c."""
    if len(fault.phases) == 2:
        return next(place for place, phase in enumerate("abc") if phase not in fault.phases)
    return "abc".index(fault.phases) if len(fault.phases) == 1 else 0


def turn(phase: int, sequence: int) -> Expr:
    """From a sequence component of phase a to the same component of `phase`: 1, a or a²."""
    return _POWERS[-phase * sequence % 3]


def describe(fault: Fault, style: PhaseStyle) -> str:
    kind = tr(FAULT_NAMES[fault.type]) + (f" ({phase_name(fault.phases, style, '-')})" if fault.phases else "")
    if fault.branch:
        return tr("{kind} in “{branch}” at “{bus}”", kind=kind, branch=fault.branch, bus=fault.bus)
    if fault.line:
        return tr("{kind} at {percent} % of “{line}”", kind=kind, percent=fault.percent, line=fault.line)
    return tr("{kind} at “{bus}”", kind=kind, bus=fault.bus)


def fault_impedance(sheet: Working, fault: Fault, bases: Bases, sub: str = "f") -> Symbol | None:
    """In per unit. None for a bolted fault."""
    if not (fault.r_ohm or fault.x_ohm):
        return None
    ohms = Symbol("Z", f"{sub},Ω", complex(fault.r_ohm, fault.x_ohm), "Ω")
    return sheet.step(tr("Fault impedance"), "Z", sub, ohms / bases.ohms, "pu")


def phase_values(
    sheet: Working,
    fault: Fault,
    currents: Sequence[Symbol],
    voltages: Sequence[Symbol],
    bases: Bases,
    reference: int = 0,
) -> PortValues:
    """From the sequence components (0, 1, 2) of the `reference` phase."""
    transform = matrix(*(tuple(turn(phase - reference, sequence) for sequence in range(3)) for phase in range(3)))
    is_gap = fault.type == "open"
    a, b, c = PHASE_NAMES[sheet.phase_names]
    label = tr("Phase currents {a}, {b} and {c}, with the operator a = 1∠120°", a=a, b=b, c=c)
    amps_pu = sheet.step(label, "I", a + b + c, transform * column(*currents), "pu", "polar")
    amps = sheet.step("", "I", f"{a}{b}{c},A", bases.amps * amps_pu, "A", "polar")
    _write_largest(sheet, amps, (a, b, c))
    if currents[0].value and not is_gap:
        sheet.step(tr("Current to earth"), "I", "E", 3 * abs(currents[0]) * bases.amps, "A")
    if not any(voltage.value for voltage in voltages):
        sheet.remark(
            tr("There is no voltage across the gap.")
            if is_gap
            else tr("Every sequence voltage is zero, and so is every phase and line-to-line voltage.")
        )
        return PortValues(amps.value[:, 0], np.zeros(3, dtype=complex))
    if is_gap:
        label = tr("Voltages across the gap, phases {a}, {b} and {c}", a=a, b=b, c=c)
    else:
        label = tr("Voltages to earth, phases {a}, {b} and {c}", a=a, b=b, c=c)
    kv_pu = sheet.step(label, "V", a + b + c, transform * column(*voltages), "pu", "polar")
    kv = sheet.step("", "V", f"{a}{b}{c},kV", bases.phase_kv * kv_pu, "kV", "polar")
    if not is_gap:
        phases = [
            Symbol("V", name, complex(value), "kV", "polar", 5)
            for name, value in zip((a, b, c), kv.value[:, 0], strict=True)
        ]
        for place, (first, second) in enumerate(zip(phases, [*phases[1:], phases[0]], strict=True)):
            label = "" if place else tr("Line-to-line voltages")
            sheet.step(label, "V", first.sub + second.sub, first - second, "kV", "polar")
    return PortValues(amps.value[:, 0], kv.value[:, 0])


def _write_largest(sheet: Working, amps: Symbol, phases: Sequence[str]) -> None:
    """As a textbook states its answer. Of phases that tie, the first."""
    sizes = np.abs(amps.value[:, 0])
    if sizes.max() > 0:
        phase = int(np.argmax(sizes > (1 - 1e-9) * sizes.max()))
        unit, per_unit = ("kA", 1000) if sizes[phase] >= 1000 else ("A", 1)
        answer = Symbol("I", phases[phase], complex(amps.value[phase, 0]) / per_unit, unit, figures=4)
        sheet.given(tr("The largest phase current"), answer, both_forms=True)
