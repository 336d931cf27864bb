"""One fault by symmetrical components: the three networks are joined as its type demands."""

from dataclasses import dataclass

from faultdesk.i18n import tr
from faultdesk.model.cases import Fault
from faultdesk.model.phase_names import PHASE_NAMES
from faultdesk.studies.maths import Expr, Number, Symbol, total
from faultdesk.studies.worked.blocks import BALANCED, Joining, NetworkConnection, Working, value_text
from faultdesk.studies.worked.ports import PortValues, fault_impedance, joining_of, odd_phase, phase_values, turn
from faultdesk.studies.worked.scales import Bases


@dataclass(frozen=True)
class Equivalent:
    """Per unit."""

    voltage: Symbol
    z1: Symbol
    z2: Symbol
    z0: Symbol | None
    """None where it is infinite, or where the fault does not use it."""


def work_single_fault(
    sheet: Working, fault: Fault, equivalent: Equivalent, bases: Bases, zero_is_open: bool
) -> tuple[PortValues, Symbol]:
    """Returns the phase values, and the negative-sequence current."""
    joining, reference = joining_of(fault), odd_phase(fault)
    joining = "balanced" if joining in BALANCED else joining
    sheet.heading(tr("Connection of the sequence networks"))
    zf = fault_impedance(sheet, fault, bases)
    sheet.remark(_conditions(fault, joining, PHASE_NAMES[sheet.phase_names]))
    voltage = equivalent.voltage
    if reference:
        phase = PHASE_NAMES[sheet.phase_names][reference]
        label = tr(
            "Phase {phase} differs from the other two, so the components below are those of phase {phase}",
            phase=phase,
        )
        voltage = sheet.step(label, "V", f"F,{phase}", turn(reference, 1) * voltage, "pu", "polar")
    figure_place = len(sheet.blocks)

    sheet.heading(tr("Sequence currents and voltages"))
    if zero_is_open and joining in ("series", "parallel"):
        sheet.remark(tr("The zero-sequence network is open, so I0 is zero and the fault itself fixes V0."))
    i0, i1, i2 = _currents(sheet, joining, voltage, equivalent, zf)
    v1 = sheet.step(tr("Sequence voltages"), "V", "1", voltage - equivalent.z1 * i1, "pu", "polar")
    v2 = sheet.step("", "V", "2", -(equivalent.z2 * i2) if i2.value else Number(0), "pu", "polar")
    zero: Expr = Number(0)
    if equivalent.z0 is not None:
        zero = -(equivalent.z0 * i0)
    elif joining in ("series", "parallel"):
        zero = -(v1 + v2) if joining == "series" else v1
    v0 = sheet.step("", "V", "0", zero, "pu", "polar")
    # The figure comes before the steps, but shows their results.
    impedances = {"Z1": equivalent.z1, "Z2": equivalent.z2, "Z0": equivalent.z0, "Zf": zf}
    phasors = {"VF": voltage, "I0": i0, "I1": i1, "I2": i2, "V0": v0, "V1": v1, "V2": v2}
    values = tuple((key, value_text(item.value, item.form)) for key, item in (impedances | phasors).items() if item)
    caption = tr(
        "{caption}, with the per-unit values of phase {phase}",
        caption=_caption(joining),
        phase=PHASE_NAMES[sheet.phase_names][reference],
    )
    sheet.blocks.insert(figure_place, NetworkConnection(caption, (joining,), (zf is not None,), zero_is_open, values))

    sheet.heading(tr("Phase and line-to-line values"))
    return phase_values(sheet, fault, (i0, i1, i2), (v0, v1, v2), bases, reference), i2


def _conditions(fault: Fault, joining: Joining, names: tuple[str, str, str]) -> str:
    """Why the networks join as they do."""
    if joining == "balanced":
        return tr("The three phases stay balanced, so there is no negative or zero sequence.")
    a, b, c = (names[(odd_phase(fault) + step) % 3] for step in range(3))
    has_zf = bool(fault.r_ohm or fault.x_ohm)
    if joining == "series":
        phases = f"I{b} = I{c} = 0; V{a} = " + (f"Zf·I{a}" if has_zf else "0")
        sequences = "I0 = I1 = I2; V0 + V1 + V2 = " + ("3·Zf·I1" if has_zf else "0")
    elif joining == "parallel":
        phases = f"I{a} = 0; V{b} = V{c} = " + (f"Zf·(I{b} + I{c})" if has_zf else "0")
        sequences = "I0 + I1 + I2 = 0; V1 = V2 = V0" + " − 3·Zf·I0" * has_zf
    else:
        phases = f"I{a} = 0; I{b} = −I{c}; V{b} − V{c} = " + (f"Zf·I{b}" if has_zf else "0")
        sequences = "I0 = 0; I1 = −I2; V1 − V2 = " + ("Zf·I1" if has_zf else "0")
    phases, sequences = (text.replace(" ", "\xa0").replace(";\xa0", "; ") for text in (phases, sequences))
    return tr("At the fault: {phases}. In symmetrical components: {sequences}.", phases=phases, sequences=sequences)


def _caption(joining: Joining) -> str:
    return {
        "balanced": tr("A balanced fault uses the positive-sequence network alone"),
        "series": tr("The three sequence networks in series"),
        "parallel": tr("The three sequence networks in parallel"),
        "parallel-without-zero": tr("The positive- and negative-sequence networks in parallel"),
    }[joining]


def _currents(
    sheet: Working, joining: Joining, voltage: Symbol, equivalent: Equivalent, zf: Symbol | None
) -> tuple[Symbol, Symbol, Symbol]:
    z0, z1, z2 = equivalent.z0, equivalent.z1, equivalent.z2
    once, thrice = ([], []) if zf is None else ([zf], [3 * zf])

    def current(sequence: str, formula: Expr) -> Symbol:
        label = tr("Sequence currents") if sequence == "1" else ""
        return sheet.step(label, "I", sequence, formula, "pu", "polar", both_forms=sequence == "1")

    nothing = Number(0)
    if joining == "balanced":
        i1 = current("1", voltage / total(z1, *once))
        i2, i0 = current("2", nothing), current("0", nothing)
    elif joining == "series":
        i1 = current("1", nothing if z0 is None else voltage / total(z1, z2, z0, *thrice))
        i2, i0 = current("2", i1), current("0", i1)
    elif joining == "parallel" and z0 is not None:
        if thrice:
            z0 = sheet.step(tr("Zero-sequence branch with the fault impedance"), "Z′", "0", total(z0, *thrice), "pu")
        i1 = current("1", voltage / (z1 + z2 * z0 / (z2 + z0)))
        i2, i0 = current("2", -(i1 * (z0 / (z2 + z0)))), current("0", -(i1 * (z2 / (z2 + z0))))
    else:
        # Without a path to earth, the impedance of a double earth fault carries nothing.
        i1 = current("1", voltage / total(z1, z2, *(() if joining == "parallel" else once)))
        i2, i0 = current("2", -i1), current("0", nothing)
    return i0, i1, i2
