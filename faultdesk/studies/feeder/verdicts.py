"""What a feeder study concludes, in sentences."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from faultdesk.i18n import number, significant, tr
from faultdesk.model.cases import FAULT_NAMES, FaultType
from faultdesk.model.devices.kinds import QUANTITY_NAMES, Stage
from faultdesk.protection.check.findings import VERDICT_TONES, CheckResult
from faultdesk.studies.feeder.profile import KINDS, Profile, ProfileSample
from faultdesk.studies.feeder.run import FeederResult
from faultdesk.studies.feeder.settings import FeederSettings


@dataclass(frozen=True)
class FeederVerdict:
    text: str
    tone: Literal["plain", "pass", "caution", "fail"] = "plain"


def feeder_verdicts(result: FeederResult) -> list[FeederVerdict]:
    """The first is the range of the currents."""
    verdicts = [*current_verdicts(result.profile)]
    if result.settings:
        verdicts += _settings(result.settings)
    if result.check:
        verdicts += _checked(result.profile, result.check)
    return verdicts


def current_verdicts(profile: Profile) -> Iterator[FeederVerdict]:
    first, last = profile.stations[0].amps, profile.stations[-1].amps
    for kind in KINDS:
        if kind in first and kind in last:
            text = tr(
                "{fault}: {start} A at the start and {end} A at the end.",
                fault=tr(FAULT_NAMES[kind]),
                start=number(first[kind], 1),
                end=number(last[kind], 1),
            )
            yield FeederVerdict(text)
        elif profile.path.study.unbalanced and (reached := [at for at in profile.stations if kind in at.amps]):
            yield FeederVerdict(_part_of_the_way(kind, reached[0], reached[-1]))


def _part_of_the_way(kind: FaultType, first: ProfileSample, last: ProfileSample) -> str:
    return tr(
        "{fault}: {start} A at {start_km} km and {end} A at {end_km} km, the last place studied that has its phases.",
        fault=tr(FAULT_NAMES[kind]),
        start=number(first.amps[kind], 1),
        start_km=number(first.place.km, 2),
        end=number(last.amps[kind], 1),
        end_km=number(last.place.km, 2),
    )


def _settings(calculated: FeederSettings) -> Iterator[FeederVerdict]:
    for change in reversed(calculated.changes):
        stage, old, decision = change.new, change.old, change.pickup or change.time
        if decision is None:
            continue
        values = {"name": change.key.device, "stage": decision.element.name, "amps": stage.pickup_a}
        values["secondary"] = significant(stage.pickup_a / decision.element.device.ct_ratio, 3)
        text = tr(
            "“{name}”, {stage}: the calculated setting is {amps} A ({secondary} A secondary) with {time}.",
            time=_time_text(stage),
            **values,
        )
        if old and old != stage:
            text += " " + tr("At present: {amps} A with {time}.", amps=old.pickup_a, time=_time_text(old))
        yield FeederVerdict(text)
    if calculated.proposal.changes_anything:
        text = tr("The whole study with the calculated settings. {verdict}", verdict=calculated.proposal.check.summary)
        yield FeederVerdict(text, "plain" if calculated.proposal.check.verdict == "pass" else "caution")


def _time_text(stage: Stage) -> str:
    return f"TMS {number(stage.tms or 1.0)}" if stage.is_inverse else f"{number(stage.delay_s or 0.0)} s"


def _checked(profile: Profile, result: CheckResult) -> Iterator[FeederVerdict]:
    """The coordination check's own figures, for the devices and places of this path."""
    names, places = {item.device.id for item in profile.timed}, set(profile.path.ids)
    for margin in (item for item in result.margins if names.issuperset((item.primary, item.backup))):
        text = tr(
            "With the present settings “{backup}” follows “{primary}” by {margin} s at the least ({element}; {fault}). "
            "The margin wanted is {wanted} s.",
            backup=margin.backup,
            primary=margin.primary,
            margin=number(margin.margin_s, 3),
            element=tr(QUANTITY_NAMES[margin.quantity]).lower(),
            fault=margin.where,
            wanted=round(margin.wanted_s, 3),
        )
        yield FeederVerdict(text, "fail" if margin.short else "pass")
    for finding in result.errors:
        is_listed = finding.kind == "margin" and names.issuperset(finding.devices[:2])
        if not is_listed and not (names.isdisjoint(finding.devices) and places.isdisjoint(finding.places)):
            yield FeederVerdict(finding.message, "fail")
    text = tr("The whole study with its present settings. {verdict}", verdict=result.summary)
    yield FeederVerdict(text, VERDICT_TONES[result.verdict])
