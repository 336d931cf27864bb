"""Works out what would mend a short margin."""

from collections.abc import Iterator, Mapping

import numpy as np

from faultdesk.i18n import figures, tr
from faultdesk.model.devices.kinds import Fuse
from faultdesk.protection.check.clearing import (
    mend_primary,
)
from faultdesk.protection.check.findings import PairMargin
from faultdesk.protection.check.normal_currents import NormalCurrents
from faultdesk.protection.check.reach import over_reach_remedy
from faultdesk.protection.check.remedies import angle_for, lag_deg, larger_rating_a, multiplier_text, seen_by, tidy_up
from faultdesk.protection.check.units import stability_remedy
from faultdesk.protection.devices.elements import (
    DistanceElement,
    FuseElement,
    ProtectionElement,
    StageElement,
    UnitElement,
)
from faultdesk.protection.devices.fuses import clearing_times
from faultdesk.protection.devices.ranges import delay_on_step, tms_on_step
from faultdesk.protection.sweep.played import PlayedSweep

SLOW_FUSE_S = 1.0
"""A relay that waits for a fuse slower than this would be too slow in its own zone."""


class MarginRemedies:
    def __init__(
        self, played: PlayedSweep, currents: NormalCurrents, most_slowing: Mapping[tuple[str, str], float]
    ) -> None:
        self._most_slowing = most_slowing
        self._played, self._currents, self._margins = played, currents, played.margins
        self._scheme, self._sections, self._study = played.scheme, played.sections, played.study

    def remedy(self, row: int, element: ProtectionElement, pair: PairMargin, needed: float) -> str:
        margins, rules = self._margins, self._study.protection
        run, primary = int(margins.run[row]), self._study.elements[pair.primary]
        values = {"backup": pair.backup, "primary": pair.primary, "stage": element.name}
        if isinstance(element, FuseElement):
            rows = np.flatnonzero((margins.element == margins.element[row]) & margins.short)
            melting_s = margins.travel[rows] * margins.time_s[rows] / rules.fuse_share
            ahead = primary if isinstance(primary, Fuse) else None
            if rating_a := larger_rating_a(self._study, element.device, margins.amps[rows], melting_s, ahead):
                remedy = tr(
                    "Use a fuse of {rating} A or more for “{backup}”, or make “{primary}” faster.",
                    rating=rating_a,
                    **values,
                )
                return " ".join((remedy, *self._if_slow(element, rating_a)))
            return tr("Use a larger fuse for “{backup}”, or make “{primary}” faster.", **values)
        if isinstance(element, DistanceElement):
            return over_reach_remedy(self._played, element, run, pair.primary_s + pair.wanted_s)
        if isinstance(element, UnitElement):
            return stability_remedy(self._study, element.unit)
        if not isinstance(element, StageElement):
            return tr("Shorten the reach of {stage} of “{backup}”, or delay it.", **values)
        breaker = int(self._scheme.breaker[margins.element[row]])
        section, primary_end = int(self._played.places.section[run]), self._sections.ends[margins.primary[row]]
        open_set = int(self._played.ideal.openings.fed_set[margins.opening[row]])
        # A stage that looks towards the supply is there for back-feeds, and is graded by time like any other.
        is_usual, backs_up = not self._sections.faces_supply(element), self._backs_up_back_feed(row, breaker)
        if is_usual and backs_up and self._sections.looks_away(int(margins.primary[row]), section):
            return mend_primary(self._played, self._currents, primary_end, run, open_set, self._spare_s(pair))
        if is_usual and not backs_up and self._sections.looks_away(breaker, section):
            return self._healthy_remedy(row, element, breaker)
        if element.is_high_set:
            amps = tidy_up(rules.high_set_factor * needed)
            return tr("Raise the pickup of {stage} of “{backup}” to {amps} A.", amps=amps, **values)
        if pair.primary_s > (SLOW_FUSE_S if isinstance(primary, Fuse) else rules.longest_s - pair.wanted_s):
            # The flow waits for a fuse that is not slow, so the fuse need not suit the stage's present time.
            within_s = max(self._spare_s(pair), SLOW_FUSE_S * isinstance(primary, Fuse))
            return mend_primary(self._played, self._currents, primary_end, run, open_set, within_s)
        if element.stage.is_inverse:
            tms = tms_on_step(element.device, element.stage, needed)
            if tms < needed * (1 - 1e-6):
                return tr(
                    "The multiplier of “{backup}” ends too soon. Raise its pickup, or speed “{primary}” up.", **values
                )
            if tms / (element.stage.tms or 1.0) > self._most_slowing.get((element.owner, element.part), np.inf):
                return tr(
                    "No multiplier works: any slower, “{backup}” lets a fault of its own do damage or last too long. "
                    "Speed “{primary}” up, use a smaller margin, or give “{backup}” a high-set or unit protection.",
                    **values,
                )
            return tr(
                "Raise the multiplier of {stage} of “{backup}” to {tms}.", tms=multiplier_text(element, tms), **values
            )
        delay_s = delay_on_step(element.device, element.stage.changed(curve="definite"), needed)
        if delay_s > self._most_slowing.get((element.owner, element.part), np.inf) * (element.delay_s or np.inf):
            return tr(
                "No delay works: any slower, “{backup}” lets a fault of its own do damage or last too long. "
                "Speed “{primary}” up, use a smaller margin, or give “{backup}” fewer shots.",
                **values,
            )
        return tr("Raise the delay of {stage} of “{backup}” to {time} s.", time=delay_s, **values)

    def _if_slow(self, fuse: FuseElement, rating_a: float) -> Iterator[str]:
        """A larger fuse may only move the trouble to the weakest fault that it clears."""
        openings = self._played.ideal.openings
        own = np.isin(openings.breaker, self._sections.breakers_at[fuse.device.branch_end])
        amps = float(openings.amps[own].min(initial=np.inf))
        if own.any() and clearing_times(self._study, fuse.device.changed(rating_a=rating_a), amps) > SLOW_FUSE_S:
            yield tr("That size is slow for its own weakest fault, {amps} A, so prefer the latter.", amps=figures(amps))

    @staticmethod
    def _spare_s(pair: PairMargin) -> float:
        return max(pair.backup_s - pair.wanted_s, 0.0)

    def _backs_up_back_feed(self, row: int, breaker: int) -> bool:
        """Whether it is a generator's first device, or lies beyond the primary: either must trip in this direction."""
        sections = self._sections
        beyond_primary = sections.is_above(sections.load_side(breaker), int(self._margins.primary[row]))
        own = sections.zones[sections.load_side(breaker)].sections
        return bool(beyond_primary) or any(sections.section.get(item.id) in own for item in self._study.generators)

    def _healthy_remedy(self, row: int, element: StageElement, breaker: int) -> str:
        """For a device that a fault elsewhere draws current back through."""
        sections, margins = self._sections, self._margins
        seen = seen_by(self._study, element, self._played.solved(int(margins.run[row])))
        on_branch = sections.load_side(breaker) == sections.section[sections.ends[breaker][0]]
        wanted, values = "forward" if on_branch else "reverse", {"device": element.owner, "stage": element.name}
        words = {"forward": tr("forward"), "reverse": tr("reverse")}
        angle = angle_for((lag_deg(element.quantity, seen) + (360 if on_branch else 180)) % 360 - 180)
        # A healthy feeder's own capacitance makes its I0 lag -V0 by a right angle.
        is_charging = element.quantity == "earth" and angle == -90
        if element.direction == wanted:
            if element.quantity == "earth":
                return tr(
                    "Its earth angle takes this for a fault ahead. Set it to {angle}°.",
                    angle=-45 if is_charging else angle,
                )
            return tr("Its phase angle takes this for a fault ahead. Set it to {angle}°.", angle=angle)
        if is_charging:
            return tr(
                "That is the charging current of its own healthy feeder. Raise the pickup of {stage} to {amps} A, "
                "or make it {direction} with an earth angle of -45°.",
                amps=tidy_up(
                    self._study.protection.sensitivity * margins.amps[margins.element == margins.element[row]].max()
                ),
                direction=words[wanted],
                **values,
            )
        return tr(
            "That is a back-feed. Make {stage} of “{device}” directional: {direction}.",
            direction=words[wanted],
            **values,
        )
