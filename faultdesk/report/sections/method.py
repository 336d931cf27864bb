"""The method and its assumptions. Only those that bear on this study are stated."""

from collections.abc import Iterator

from faultdesk.i18n import msg, tr
from faultdesk.model.phase_names import PHASE_NAMES
from faultdesk.report.blocks import Block, Bullets, Heading, Paragraph, SummaryLine
from faultdesk.report.context import Context
from faultdesk.report.section import Section
from faultdesk.report.sections.references import cited
from faultdesk.studies.worked.case import why_not_by_sequence

_ANGLE_REFERENCES = {
    "source": msg("Angles are counted from the voltage of phase {phase} at the source."),
    "fault": msg("A case's angles are counted from the voltage of phase {phase} at its first fault, before the fault."),
}


def _blocks(context: Context) -> Iterator[Block | SummaryLine]:
    study = context.study
    yield Paragraph(" ".join(_method(context)))
    yield Heading(tr("Assumptions"))
    yield Bullets([*_case_assumptions(context), *_equipment_assumptions(context)])
    yield Heading(tr("Conventions"))
    names = PHASE_NAMES[study.phase_names]
    conventions = [
        tr("Currents and voltages are rms phasors. Voltages are phase to earth unless they are named line to line."),
        tr("A current in equipment flows from the named bus into it. A fault current flows into the fault."),
        tr(
            "The phase order is {phases}. The subscripts 1, 2 and 0 are the positive, negative and zero sequence.",
            phases=", ".join(names),
        ),
        tr(
            "Per-unit values are on {mva} MVA and the bus's nominal voltage, unless another base is stated.",
            mva=context.base_mva,
        ),
        tr(_ANGLE_REFERENCES[study.working.angle_reference], phase=names[0]),
    ]
    yield Bullets(conventions)
    if assumed := sum(len(element.assumed) for element in context.study.all_elements()):
        text = tr(
            "Values that the source data did not give, and that were assumed: {count}. Check them.", count=assumed
        )
        yield Paragraph(text, "caution")
        yield SummaryLine(text, "caution")


def _method(context: Context) -> Iterator[str]:
    if context.study.unbalanced:
        yield cited(context, why_not_by_sequence(context.study), "kersting")
        yield tr("Sequence values are worked out from the phase values, where a place has all three phases.")
    else:
        yield cited(context, tr("Faults are calculated by symmetrical components."), "fortescue", "grainger")
        yield tr("The three sequence networks are reduced to their Thevenin equivalents at the faults.")
    text = tr(
        "The conditions of all the faults in a case are solved together, and the result is superposed on the state "
        "before the fault."
    )
    yield cited(context, text, "anderson")


def _case_assumptions(context: Context) -> Iterator[str]:
    cases = context.cases
    network = tr("The network is linear.") if context.study.unbalanced else tr("The network is balanced and linear.")
    currents = tr(
        "Currents are the initial symmetrical ones, without the direct-current offset or any decay, unless they are "
        "named otherwise."
    )
    yield f"{network} {currents}"
    if not cases or any(case.method == "classical" and not case.load_flow for case in cases):
        yield tr(
            "Classical method: each source's internal voltage is the voltage factor c times its bus's nominal voltage. "
            "Impedances are used without correction."
        )
    if any(case.load_flow for case in cases):
        yield tr("A case that starts from the load flow takes its source voltages and load impedances from it.")
    if any(case.method == "iec60909" for case in cases):
        text = tr(
            "IEC 60909 method: an equivalent source of c times the nominal voltage acts at the fault. Grid, generator "
            "and transformer impedances carry the standard's correction factors. Loads, shunts, tap positions and "
            "positive-sequence capacitance are left out."
        )
        yield cited(context, text, "iec60909")
    if any(case.minimum for case in cases):
        yield tr(
            "A minimum case uses each grid's minimum short-circuit power and no motors. It leaves out inverter "
            "sources unless the case counts them."
        )


def _equipment_assumptions(context: Context) -> Iterator[str]:
    study = context.study
    if study.generators:
        yield tr("A generator is a voltage behind its subtransient reactance.")
    if any(generator.i2t_limit_s for generator in study.generators):
        yield cited(context, tr("A generator withstands negative-sequence current until I2²t reaches K."), "iec60034")
    if study.transformers or study.three_winding_transformers:
        text = tr("A transformer's low-voltage side lags by 30° times its clock number, and the angles include this.")
        yield cited(context, text, "iec60076")
    if study.transformer_banks:
        yield tr("A transformer bank is made of single-phase units, wired as its windings say.")
    if study.regulators:
        yield tr("A regulator stays at its given taps during the fault.")
    if any(transformer.zero_sequence == "shunt" for transformer in study.transformers):
        yield tr(
            "With the hand method for a transformer's zero sequence, each earthed star sees Z0 plus three times its "
            "neutral impedance to earth, and no zero-sequence current passes through."
        )
    if study.unbalanced and study.lines:
        yield tr(
            "A line with a construction has that construction's full phase impedance matrix, untransposed. Any other "
            "line has equal self and mutual impedances, from its sequence values, on the phases that it has."
        )
    elif any(line.c0_nf_km or line.c1_nf_km for line in study.lines):
        yield tr("A line is transposed, and is one pi section, or one on each side of a fault along it.")
    elif study.lines:
        yield tr("A line is transposed, and is a series impedance in proportion to its length, without capacitance.")
    if study.loads:
        yield tr("Loads are constant impedances in the cases that count them, and are left out of the others.")
    if study.motors:
        yield tr("An induction motor feeds a fault through its locked-rotor impedance.")
    if study.inverters:
        yield tr(
            "An inverter source gives positive-sequence current only. In the classical method it adds reactive "
            "current of k times its voltage dip beyond the dead band, up to its current limit. Under IEC 60909 it "
            "gives its limit."
        )
    if study.devices:
        yield tr(
            "A device's operating time is that at the fault's first currents, without breaker time. Phase stages see "
            "the largest phase current and earth stages see 3·I0. Current transformers do not saturate."
        )
    if study.relays or study.reclosers:
        text = tr("An inverse stage's time is its multiplier times its curve's time at the multiple of its pickup.")
        yield cited(context, text, "iec60255", "c37.112")


SECTION = Section("method", msg("Method and assumptions"), _blocks)
