"""What a feeder study concludes, in sentences."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from faultdesk.i18n import number, significant, tr
from faultdesk.model.cases import FAULT_NAMES
from faultdesk.model.devices.kinds import QUANTITY_NAMES, Overcurrent, Relay
from faultdesk.protection.margins import ROUNDING_S
from faultdesk.studies.feeder.profile import KINDS, Profile
from faultdesk.studies.feeder.run import FeederResult
from faultdesk.studies.feeder.settings import FeederSettings


@dataclass(frozen=True)
class FeederVerdict:
    text: str
    tone: Literal["plain", "pass", "caution", "fail"] = "plain"


def feeder_verdicts(result: FeederResult) -> list[FeederVerdict]:
    """The first is the range of the currents."""
    verdicts = [*_currents(result.profile)]
    if result.settings:
        verdicts += _settings(result.settings)
    if result.profile.timed:
        verdicts += [*_coverage(result.profile), *_margins(result.profile)]
    return verdicts


def _currents(profile: Profile) -> Iterator[FeederVerdict]:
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


def _settings(calculated: FeederSettings) -> Iterator[FeederVerdict]:
    for item in calculated.comparisons:
        stage, installed = item.calculated, item.installed
        text = tr(
            "“{name}”, {element}: the calculated setting is {amps} A ({secondary} A secondary) with TMS {tms}.",
            name=item.device.id,
            element=tr(QUANTITY_NAMES[item.setting.quantity]).lower(),
            amps=stage.pickup_a,
            secondary=significant(stage.pickup_a / item.device.ct_ratio, 3),
            tms=stage.tms,
        )
        if installed and (installed.pickup_a, installed.tms) != (stage.pickup_a, stage.tms):
            text += " " + tr("Installed: {amps} A with TMS {tms}.", amps=installed.pickup_a, tms=installed.tms)
        yield FeederVerdict(text)
    names = {settings.device for settings in calculated.settings}
    for finding in calculated.grading.conflicts:
        if not names.isdisjoint(finding.devices):
            yield FeederVerdict(tr("With the calculated settings: {problem}", problem=finding.message), "caution")


def _coverage(profile: Profile) -> Iterator[FeederVerdict]:
    is_covered = True
    for kind in KINDS:
        unseen = [np.isnan(times).all() for times in profile.times(profile.curve, kind)]
        missed = [point for point, blind in zip(profile.curve, unseen, strict=True) if blind and kind in point.amps]
        if missed:
            is_covered = False
            text = tr(
                "With the installed settings no device on the path operates for this fault at {km} km: "
                "{fault}, {amps} A.",
                km=significant(missed[-1].place.km, 3),
                fault=tr(FAULT_NAMES[kind]).lower(),
                amps=number(missed[-1].amps[kind], 1),
            )
            yield FeederVerdict(text, "fail")
    if is_covered:
        yield FeederVerdict(
            tr("With the installed settings, a device operates for every fault calculated here."), "pass"
        )


def _margins(profile: Profile) -> Iterator[FeederVerdict]:
    """Between each relay or recloser and the next, on delayed curves, for faults beyond both."""
    path, wanted_s = profile.path, profile.path.study.protection.margin_s
    times = np.array([profile.times(profile.curve, kind) for kind in KINDS])
    graded = [(k, t.device.id) for k, t in enumerate(profile.timed) if isinstance(t.device, Overcurrent) and not t.fast]
    for (behind, backup), (ahead, primary) in pairwise(graded):
        start = path.device_places.get(primary)
        # A device at the far end of a line protects what lies behind it, in a ring.
        device = path.study.elements[primary]
        if start is None or (isinstance(device, Relay) and device.direction != "none"):
            continue
        beyond = np.array([point.place.order >= start.order for point in profile.curve])
        margins = np.where(beyond, times[:, :, behind] - times[:, :, ahead], np.nan)
        if np.isfinite(margins).any():
            kind, row = np.unravel_index(np.nanargmin(margins), margins.shape)
            text = tr(
                "With the installed settings “{backup}” follows “{primary}” by {margin} s at the least "
                "({fault}, {km} km). The margin wanted is {wanted} s.",
                backup=backup,
                primary=primary,
                margin=number(float(margins[kind, row]), 3),
                fault=tr(FAULT_NAMES[KINDS[kind]]).lower(),
                km=significant(profile.curve[row].place.km, 3),
                wanted=wanted_s,
            )
            yield FeederVerdict(text, "pass" if margins[kind, row] >= wanted_s - ROUNDING_S else "fail")
