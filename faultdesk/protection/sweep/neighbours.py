"""Compares what happens for two neighbouring faults, and bounds what could happen between them."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Self

import numpy as np

from faultdesk.protection.devices.scheme import Scheme
from faultdesk.protection.sequence.history import History
from faultdesk.protection.sequence.memory import row_keys
from faultdesk.protection.sweep.margins import ROUNDING_S, margins_in
from faultdesk.protection.sweep.sections import Sections
from faultdesk.protection.sweep.trials import Places
from faultdesk.solver.indexing import distinct, positions_in, ranges
from faultdesk.solver.phasors import Floats, Indices, Mask

_TINY_A = 1e-3
# A least margin this near its limit is worth finding to the millisecond.
_TIGHT_S = 0.15


class Outcomes(NamedTuple):
    """Of a selective play. Each count is a run's number of rows in the columns that follow it."""

    cleared: Mask
    open_set: Indices
    first_a: Floats
    i2t_a2s: Floats
    fed_s: Floats
    heat: Floats
    """The largest share of its withstand that any metered equipment used up."""
    signature: Any
    """The same where the same elements were picked up at the same openings."""
    exposure_count: Indices
    exposure_a: Floats
    opening_count: Indices
    opener: Indices
    opened_s: Floats
    margin_count: Indices
    backup: Indices
    pair: Indices
    slack_s: Floats
    inverse_s: Floats
    """The backup's time, or zero if that is fixed."""

    @classmethod
    def of(cls, history: History, scheme: Scheme, sections: Sections, places: Places) -> Self:
        count, exposed, openings = len(places), history.exposures, history.openings
        margins, heat = margins_in(history, scheme, sections, places.section), np.zeros(count)
        np.maximum.at(heat, history.heating.run, history.heating.share)
        marks = np.sin(exposed.element * 12.9898 + np.append(openings.element, -1)[exposed.opening] * 78.233)
        by_breaker = np.argsort(row_keys(openings.run, openings.breaker), kind="stable")
        on_lines = np.flatnonzero(places.faults.line[margins.run] >= 0)
        by_run = on_lines[np.argsort(margins.run[on_lines], kind="stable")]
        backup = margins.element[by_run]
        return cls(
            history.cleared, history.open_set, history.first_a, history.i2t_a2s, history.fed_s, heat,
            np.bincount(exposed.run, marks, count),
            np.bincount(exposed.run, minlength=count), exposed.amps[np.argsort(exposed.run, kind="stable")],
            np.bincount(openings.run, minlength=count), openings.element[by_breaker], openings.fed_s[by_breaker],
            np.bincount(margins.run[by_run], minlength=count), backup,
            backup * (len(scheme.breakers) + 1) + margins.primary[by_run] + 1, margins.slack_s[by_run],
            np.where(np.isnan(scheme.delay_s[backup]), margins.time_s[by_run], 0),
        )  # fmt: skip

    def joined(self, other: Self) -> Self:
        columns: Any = map(np.concatenate, zip(self, other, strict=True))
        return type(self)(*columns)


def _rows(counts: Indices, runs: Indices, chosen: Mask) -> tuple[Indices, Indices]:
    """The rows of the chosen runs, and for each its run's position in `runs`."""
    lengths = counts[runs] * chosen
    return ranges((counts.cumsum() - counts)[runs], lengths), np.arange(len(runs)).repeat(lengths)


def log_step(here: Floats, there: Floats) -> Floats:
    return np.asarray(np.abs(np.log((here + _TINY_A) / (there + _TINY_A))))


class Neighbours:
    """The arrays hold one value for each pair of runs. `zoned` marks those on a line with distance relays."""

    def __init__(self, outcomes: Outcomes, near: Indices, far: Indices, zoned: Mask) -> None:
        self._outcomes, self._near, self._far, self._zoned = outcomes, near, far, zoned
        counts, signature = outcomes.exposure_count, outcomes.signature
        self.alike: Mask = (counts[near] == counts[far]) & (np.abs(signature[near] - signature[far]) < 1e-9)
        self.alike &= outcomes.cleared[near] == outcomes.cleared[far]
        self.step = log_step(outcomes.first_a[near], outcomes.first_a[far])
        """The largest change in any current, as a logarithm."""
        (here, gap), (there, _) = (_rows(counts, side, self.alike) for side in (near, far))
        np.maximum.at(self.step, gap, log_step(outcomes.exposure_a[here], outcomes.exposure_a[there]))
        self._compare_openings()

    def _compare_openings(self) -> None:
        outcomes, near, far = self._outcomes, self._near, self._far
        same = (outcomes.open_set[near] == outcomes.open_set[far]) & outcomes.cleared[near] & outcomes.cleared[far]
        self._same_breakers: Mask = same & (outcomes.opening_count[near] == outcomes.opening_count[far])
        (here, gap), (there, _) = (_rows(outcomes.opening_count, side, self._same_breakers) for side in (near, far))
        later_s = outcomes.opened_s[there] - outcomes.opened_s[here]
        changed = (outcomes.opener[here] != outcomes.opener[there]) | (self._zoned[gap] & (abs(later_s) > ROUNDING_S))
        self._changes = np.bincount(gap[changed], minlength=len(near))
        self._delays_s = np.zeros((2, len(near)))
        """How much later than on each side a breaker opens on the other."""
        np.maximum.at(self._delays_s[0], gap, later_s)
        np.maximum.at(self._delays_s[1], gap, -later_s)

    def _bounds(self, chosen: Mask) -> Iterator[tuple[Indices, Indices, Floats]]:
        """For each side's margins: their rows, their gaps, and their slack behind the slower side's breakers."""
        outcomes = self._outcomes
        sides = [_rows(outcomes.margin_count, side, chosen & self._same_breakers) for side in (self._near, self._far)]
        unlike, keys = [np.flatnonzero(~self.alike[gap]) for _, gap in sides], []
        for (rows, gap), some in zip(sides, unlike, strict=True):
            # Both ends of a zoned line open together, and either may be named as the primary.
            names = np.where(self._zoned[gap[some]], outcomes.backup[rows[some]], outcomes.pair[rows[some]])
            keys.append(row_keys(gap[some], names))
        for side, (rows, gap) in enumerate(sides):
            alone, inverse_s = np.zeros(len(rows), dtype=bool), outcomes.inverse_s[rows]
            alone[unlike[side]] = positions_in(np.sort(keys[1 - side]), keys[side]) < 0
            # Fixed times on both sides are at their closest on one of them.
            delay_s = self._delays_s[side, gap] * (alone | (inverse_s > 0) | ~self._zoned[gap])
            # A curve that only one side shows may be quicker towards the other.
            yield rows, gap, outcomes.slack_s[rows] - delay_s - np.where(alone, inverse_s / 2, 0)

    def is_close_call(self, chosen: Mask) -> Mask:
        """Whether a margin that one of the two keeps could be short between them."""
        found = np.zeros(len(chosen), dtype=bool)
        for rows, gap, bound_s in self._bounds(chosen):
            found[gap[(self._outcomes.slack_s[rows] > -ROUNDING_S) & (bound_s < -ROUNDING_S)]] = True
        return found

    def _least_s(self, rows: Indices) -> Floats:
        """The least slack so far of each of these margins' pairs."""
        outcomes = self._outcomes
        pairs = distinct(outcomes.pair[rows])
        least_s = np.full(len(pairs) + 1, np.inf)
        np.minimum.at(least_s, pair := positions_in(pairs, outcomes.pair), outcomes.slack_s)
        return np.asarray(least_s[pair[rows]])

    def _may_be_least(self, chosen: Mask) -> Mask:
        found = np.zeros(len(chosen), dtype=bool)
        for rows, gap, bound_s in self._bounds(chosen):
            found[gap[bound_s < self._least_s(rows) - ROUNDING_S]] = True
        return found

    def is_beside_a_least(self, chosen: Mask, is_inside: Mask) -> Mask:
        """Whether a pair has a tight least margin at one of the two, inside the line. `is_inside` is by run."""
        outcomes, found = self._outcomes, np.zeros(len(chosen), dtype=bool)
        for side in (self._near, self._far):
            rows, gap = _rows(outcomes.margin_count, side, chosen & is_inside[side])
            varies = (outcomes.inverse_s[rows] > 0) | ~self._zoned[gap]
            rows, gap = (part[varies & (np.abs(outcomes.slack_s[rows]) < _TIGHT_S)] for part in (rows, gap))
            found[gap[outcomes.slack_s[rows] <= self._least_s(rows)]] = True
        return np.asarray(found & (self._delays_s.max(axis=0) > ROUNDING_S))

    def is_harmless(self, chosen: Mask, strength: Floats) -> Mask:
        """Whether no fault between them could do damage, or have a smaller margin than its pair's least so far.

        The same breakers must open for both, and all but one in the same way. `strength` is the conductor's k S.
        """
        outcomes, near, far = self._outcomes, self._near, self._far
        heat = np.maximum(
            *(np.maximum(outcomes.heat[side], outcomes.i2t_a2s[side] / strength**2) for side in (near, far))
        )
        growth = np.exp(np.minimum(log_step(outcomes.fed_s[near], outcomes.fed_s[far]), 2 * self.step))
        # Where the last backup drops out, a finding tells the place.
        is_backed_alike = (outcomes.margin_count[near] > 0) == (outcomes.margin_count[far] > 0)
        is_same = self._same_breakers & (self._changes <= 1) & (is_backed_alike | self._zoned)
        harmless = chosen & is_same & (heat * growth < 1)
        return np.asarray(harmless & ~self._may_be_least(harmless))
