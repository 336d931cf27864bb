"""A generator's negative-sequence duty: I2, the limit K, the permitted time, and the verdict."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from faultdesk.i18n import significant, tr, tr_count
from faultdesk.model.equipment.sources import Generator
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.protection.devices.limits import continuous_i2_pu
from faultdesk.protection.sequence.one_case import operate
from faultdesk.protection.sequence.operation import Operation
from faultdesk.solver.results import CaseResult
from faultdesk.studies.maths import Expr, Symbol, sqrt, total, work
from faultdesk.studies.worked.blocks import Working
from faultdesk.studies.worked.equivalent import Reduced

MOST_GENERATORS = 6
_LOWEST_CONTINUOUS_PU = 0.05


@dataclass(frozen=True)
class GeneratorVerdict:
    generator: str
    i2_pu: float
    permitted_s: float
    clearing_s: float | None
    """How long I2 stays above the continuous limit. None if it never stops, never starts, or is not known."""
    tone: Literal["pass", "fail", "caution"]
    text: str


def current_from_fault(reduced: Reduced, i2: Symbol) -> dict[str, Expr]:
    """The negative-sequence amperes of a generator that alone feeds the fault."""
    if not (reduced.route and isinstance(reduced.route[0].element, Generator)):
        return {}
    base_kv = Symbol("V", "B,G", reduced.source_base_kv, "kV")
    return {reduced.route[0].element.id: abs(i2) * (1000 * reduced.bases.mva / (sqrt(3) * base_kv))}


def work_generators(
    sheet: Working, study: Study, result: CaseResult, by_hand: Mapping[str, Expr]
) -> list[GeneratorVerdict]:
    """Of the generators that have a limit K, the most loaded first. `by_hand` holds formulas for their currents."""
    duties = result.generators
    names = sorted((name for name in duties if duties[name].withstand_s), key=lambda name: -duties[name].i2_pu)
    operation, refusal = None, ""
    if study.devices and names:
        try:
            operation = operate(study, result.case)
        except StudyError as cause:
            refusal = str(cause)
    verdicts = []
    for place, name in enumerate(names):
        page = sheet if place < MOST_GENERATORS else Working()
        generator = study.get(Generator, name)
        i2 = _per_unit_current(page, generator, result, by_hand.get(name))
        verdicts.append(_judge(page, generator, i2, operation, refusal))
        page.remark(verdicts[-1].text, verdicts[-1].tone)
    if len(names) > MOST_GENERATORS:
        sheet.remark(
            tr_count(
                "{count} more generator carries less negative-sequence current.",
                "{count} more generators carry less negative-sequence current.",
                count=len(names) - MOST_GENERATORS,
            )
        )
    return verdicts


def _per_unit_current(sheet: Working, generator: Generator, result: CaseResult, by_hand: Expr | None) -> Symbol:
    sheet.heading(tr("Generator “{name}”: negative-sequence duty", name=generator.id))
    mva, kv = Symbol("S", "r", generator.mva, "MVA"), Symbol("V", "r", generator.kv, "kV")
    step = work(tr("Rated current"), "I", "r", 1000 * mva / (sqrt(3) * kv), "A")
    sheet.add_once(step)
    rated = step.result
    if by_hand is None:
        solved = float(abs(result.terminal_sequence_amps[result.terminal_rows[generator.id, generator.bus], 2]))
        label = tr("Its negative-sequence current, from the network solution")
        amps = sheet.given(label, Symbol("I", "2,G", solved, "A", figures=5))
    else:
        amps = sheet.step(tr("It alone feeds the fault, so it carries all of I2"), "I", "2,G", by_hand, "A")
    i2 = sheet.step(tr("On the machine's own rating"), "i", "2", amps / rated, "pu")
    limit = continuous_i2_pu(generator)
    text = (
        tr("This is above its continuous limit of {limit} pu.", limit=limit)
        if i2.value > limit
        else tr("This is within its continuous limit of {limit} pu.", limit=limit)
    )
    if generator.i2_continuous_pu is None:
        text += " " + tr("That limit is a typical one, since the machine's own is not given.")
    sheet.remark(text)
    return i2


def _judge(
    sheet: Working, generator: Generator, i2: Symbol, operation: Operation | None, refusal: str
) -> GeneratorVerdict:
    name, continuous = generator.id, continuous_i2_pu(generator)
    limit = sheet.given(tr("Its limit on I2²t"), Symbol("K", "", generator.i2t_limit_s, "s"))
    permitted_s = sheet.step(tr("Permitted time"), "t", "max", limit / i2**2, "s").value
    words = {"name": name, "permitted": significant(permitted_s)}

    def verdict(
        tone: Literal["pass", "fail", "caution"], text: str, clearing_s: float | None = None
    ) -> GeneratorVerdict:
        return GeneratorVerdict(name, i2.value, permitted_s, clearing_s, tone, text)

    # The typical limit that was assumed may be more than this machine's.
    is_sure = generator.i2_continuous_pu is not None or i2.value <= _LOWEST_CONTINUOUS_PU
    harmless = verdict("pass", tr("“{name}” can carry this current continuously.", name=name))
    if not is_sure:
        harmless = verdict("caution", tr("Check that “{name}” can carry this current continuously.", name=name))
    if operation is None or operation.steps[-1].result.generators[name].i2_pu > continuous:
        if i2.value <= continuous and operation is None:
            return harmless
        if refusal:
            return verdict("caution", tr("The clearing time could not be found. {cause}", cause=refusal))
        if operation is None:
            text = tr(
                "“{name}” must be disconnected within {permitted} s. "
                "The study has no protective device, so there is no clearing time to compare.",
                **words,
            )
            return verdict("caution", text)
        return verdict(
            "fail", tr("Not safe: “{name}” withstands this for {permitted} s, and no device clears it.", **words)
        )

    spells = [(step.result.generators[name].i2_pu, step.end_s - step.start_s) for step in operation.steps[:-1]]
    spells = [(i2_pu, time_s) for i2_pu, time_s in spells if i2_pu > continuous and time_s > 0]
    if not spells:
        return harmless
    subs = [""] if len(spells) == 1 else [str(count + 1) for count in range(len(spells))]
    times = [Symbol("t", sub or "c", time_s, "s", figures=4) for sub, (_, time_s) in zip(subs, spells, strict=True)]
    currents = [Symbol("i", f"2,{sub}".rstrip(","), pu, figures=5) for sub, (pu, _) in zip(subs, spells, strict=True)]
    label = tr("Actual clearing time, from the sequence of operation, with breaker time and every reclosing shot")
    clearing_s = sheet.step(label, "t", "c", total(*times), "s", figures=4).value
    formula = total(*(current**2 * time for current, time in zip(currents, times, strict=True)))
    heat = sheet.step(tr("The I2²t that it takes"), "H", "", formula, "s", figures=4).value
    words |= {"clearing": significant(clearing_s, 3), "share": significant(100 * heat / limit.value, 3)}
    if heat <= limit.value:
        text = tr(
            "Safe: “{name}” is cleared in {clearing} s against {permitted} s permitted, using {share} % of K.", **words
        )
        return verdict("pass", text, clearing_s)
    text = tr(
        "Not safe: “{name}” is cleared in {clearing} s against {permitted} s permitted, using {share} % of K.", **words
    )
    return verdict("fail", text, clearing_s)
