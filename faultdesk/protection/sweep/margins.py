"""How far each element that should not operate stayed from doing so. The check, grading and plots read this."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from faultdesk.model.devices.kinds import Fuse
from faultdesk.model.devices.rules import ProtectionRules
from faultdesk.model.devices.stages import INSTANTANEOUS_RANGE_S
from faultdesk.protection.devices.curves import stage_times
from faultdesk.protection.devices.elements import Role, StageElement
from faultdesk.protection.devices.fuses import series_limit_a
from faultdesk.protection.devices.scheme import Scheme
from faultdesk.protection.sequence.history import History, rows_of
from faultdesk.protection.sweep.sections import Sections
from faultdesk.solver.phasors import Floats, Indices, Mask

ROUNDING_S = 1e-4
"""A margin this much short still holds. It is the precision of the search along a line."""


@dataclass(frozen=True)
class Margins:
    """One row for each time that a breaker stopped the current of an element which should not operate."""

    run: Indices
    element: Indices
    primary: Indices
    """The breaker, or -1 where none opened."""
    opening: Indices
    time_s: Floats
    """The element's own, from no travel."""
    amps: Floats
    travel: Floats
    margin_s: Floats
    wanted_s: Floats

    @cached_property
    def slack_s(self) -> Floats:
        return self.margin_s - self.wanted_s

    @cached_property
    def short(self) -> Mask:
        return self.slack_s < -ROUNDING_S


def margins_in(history: History, scheme: Scheme, sections: Sections, section: Indices) -> Margins:
    """From a selective play. `section` is each run's."""
    exposed = history.exposures
    primary = np.append(history.openings.breaker, -1)[exposed.opening]
    watched = ~sections.may_act(section[exposed.run], exposed.element) & (scheme.breaker[exposed.element] != primary)
    exposed, primary = rows_of(exposed, watched), primary[watched]

    delay_s = scheme.delay_s[exposed.element]
    behind_fuse = np.array([*(isinstance(item, Fuse) for item in scheme.breakers), False])[primary]
    melts = scheme.role[exposed.element] == Role.MELTS
    wanted_s = wanted_margins_s(scheme.study.protection, melts, behind_fuse, delay_s, exposed.time_s, exposed.lead_s)
    for element, breaker, limit_a in _series_limits(scheme, exposed.element, primary):
        # Typical curves would pass some pairs of links that the published table does not.
        beyond = (exposed.element == element) & (primary == breaker) & (exposed.amps > limit_a)
        wanted_s[beyond] = np.maximum(wanted_s[beyond], exposed.margin_s()[beyond] + 2 * ROUNDING_S)
    values = exposed.time_s, exposed.amps, exposed.travel, exposed.margin_s(), wanted_s
    return Margins(exposed.run, exposed.element, primary, exposed.opening, *values)


def wanted_margins_s(
    rules: ProtectionRules, melts: Mask, behind_fuse: Mask, delay_s: Floats, time_s: Floats, lead_s: Floats
) -> Floats:
    """For backups with these times. `delay_s` is NaN on an inverse curve, and `lead_s` is the primary's breaker's."""
    wanted_s = np.select(
        [melts, behind_fuse & (delay_s <= INSTANTANEOUS_RANGE_S[1]), behind_fuse, delay_s >= 0],
        [
            (1 - rules.fuse_share) * time_s + lead_s,
            rules.high_set_fuse_margin_s,
            rules.margin_s if rules.fuse_margin_s is None else rules.fuse_margin_s,
            rules.margin_s if rules.definite_margin_s is None else rules.definite_margin_s,
        ],
        rules.margin_s,
    )
    # Whatever the rules say, it must outlast the other's breaker.
    return np.asarray(np.maximum(wanted_s, lead_s + 2 * ROUNDING_S))


def _series_limits(scheme: Scheme, elements: Indices, primaries: Indices) -> Iterator[tuple[int, int, float]]:
    melts, count = (scheme.role[elements] == Role.MELTS) & (primaries >= 0), len(scheme.breakers)
    for pair in np.unique(elements[melts] * count + primaries[melts]).tolist():
        load_side, source_side = scheme.breakers[pair % count], scheme.breakers[scheme.breaker[pair // count]]
        if isinstance(load_side, Fuse) and isinstance(source_side, Fuse):
            limit_a = series_limit_a(scheme.study, load_side, source_side)
            yield from [(pair // count, pair % count, limit_a)] * (limit_a < np.inf)


def settings_needed(element: StageElement, margins: Margins, rows: Indices) -> Floats:
    """The multiplier, or the delay, that would just keep the margin in each of these rows of one stage."""
    time_s = margins.time_s[rows] - margins.slack_s[rows]
    return settings_for(element, margins.amps[rows], time_s)


def settings_for(element: StageElement, amps: Floats, time_s: Floats) -> Floats:
    """The multiplier, or the delay, with which a stage takes these times at these currents."""
    stage = element.stage
    if not stage.is_inverse:
        return time_s
    # Its time is a straight line in the multiplier, wherever that is above its minimum time.
    low, high = (stage_times(element.study, stage.model_copy(update={"tms": tms}), amps) for tms in (1e3, 2e3))
    tms = 1e3 + 1e3 * (time_s - low) / (high - low)
    return np.where(time_s > stage.min_time_s + 1e-9, tms, 0.0)
