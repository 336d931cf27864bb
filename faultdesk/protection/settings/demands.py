"""What one selective play of the faults asks of each stage: how slow it must be, and how slow it may be."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from faultdesk.model.devices.kinds import Fuse
from faultdesk.model.equipment.sources import Generator
from faultdesk.protection.check.evidence import grouped
from faultdesk.protection.check.margin_remedies import SLOW_FUSE_S
from faultdesk.protection.devices.elements import StageElement
from faultdesk.protection.devices.measuring import COLUMNS
from faultdesk.protection.devices.scheme import Scheme
from faultdesk.protection.sequence.history import History
from faultdesk.protection.sequence.memory import row_keys
from faultdesk.protection.settings.stages import StageKey, key_of
from faultdesk.protection.sweep.margins import Margins, margins_in, settings_for
from faultdesk.protection.sweep.played import last_openings, overheating, too_slow
from faultdesk.protection.sweep.sweep import Player, Sweep
from faultdesk.protection.sweep.trials import Trials
from faultdesk.solver.indexing import distinct, positions_in
from faultdesk.solver.phasors import Floats, Indices, Mask

Waiver = Literal[
    "slow_fuses", "slow_elements", "like_elements", "back_feeds", "looking_back", "sideways", "quick_back_feeds"
]  # fmt: skip
"""Margins and limits that a stage gives up, where keeping them would leave no safe setting."""


@dataclass(frozen=True)
class Demand:
    """The fault that asks most of a stage."""

    setting: float
    """The multiplier or delay, not yet on its step."""
    primary: str
    primary_stage: StageKey | None
    primary_a: float
    primary_s: float
    wanted_s: float
    amps: float
    behind_fuse: bool
    by_like_element: bool
    is_back_feed: bool
    sweep: Sweep
    trials: Trials
    run: int
    back_fed: tuple[str, ...]
    """Every device that a generator feeds backwards, and for which the stage would have to be slower than it is."""

    def primary_is_back_fed(self, in_loop: bool) -> bool:
        """By a generator, or in a loop of demands by the main supply too."""
        network, section = self.sweep.network, self.trials.places.section[[self.run]]
        breaker = network.scheme.breaker_rows[self.primary]
        if not network.sections.bounds(section, np.array([breaker]))[0]:
            return False
        turned = in_loop and network.is_turned(breaker, section)[0]
        return bool(turned or network.sections.looks_away(breaker, section)[0])

    @property
    def where(self) -> str:
        return self.sweep.words(self.trials.places, self.run)


@dataclass(frozen=True)
class Limit:
    """A fault that a stage lets last too long."""

    setting: float
    within_s: float
    protects: str
    """The equipment that would be damaged, or "" for the longest time."""
    where: str
    is_back_feed: bool
    """A generator feeds it backwards through the device, so the generator's own could clear it too."""


class GradedSweep:
    """A sweep whose trials are played again as the settings change."""

    def __init__(self, sweep: Sweep, trials: Trials, quickest: History, scheme: Scheme) -> None:
        """`quickest` is the play with every graded stage at its least setting."""
        self.sweep, self.trials = sweep, trials
        longest_s = scheme.study.protection.longest_s
        self._hopeless = ~quickest.cleared | too_slow(quickest, trials.places, longest_s)
        """Faults that the right devices fail to clear in time, whatever their multipliers."""
        self._troubled_sections = np.unique(
            trials.places.section[self._hopeless & ~trials.places.needs_unit_protection]
        )

    @staticmethod
    def played(sweep: Sweep, trials: Trials, scheme: Scheme) -> tuple[Player, History]:
        player = Player(sweep, scheme, trials)
        return player, player.play(np.arange(len(trials)), selectively=True)

    def demands(
        self, player: Player, history: History, waivers: Mapping[StageKey, set[Waiver]], two_way: Collection[str]
    ) -> Iterator[tuple[StageKey, Demand]]:
        """For each stage that `waivers` lists. None waits for a back-feed through a device that `two_way` names."""
        scheme, places, sections = player.scheme, self.trials.places, self.sweep.sections
        margins = margins_in(history, scheme, sections, places.section)
        sound = history.cleared & ~too_slow(history, places, scheme.study.protection.longest_s)
        cut_off = self._cut_off_from_supply(history, margins, sound, scheme.study.protection.longest_s)
        counts = (sound[margins.run] | cut_off) & ~self._wait_for_back_feeds(scheme, history, margins, two_way)
        usable = np.flatnonzero(counts & ~places.needs_unit_protection[margins.run] & (margins.opening >= 0))
        is_fuse = np.array([isinstance(item, Fuse) for item in scheme.breakers], dtype=bool)
        like_s, like_element, first_a = _like_elements(player, history, margins)
        like_s[self._behind_back_feed_stages(scheme, margins)] = np.inf
        like_s[self._starved_in_rings(margins, like_s)] = np.inf
        failing = np.flatnonzero(self._hopeless[margins.run] & ~cut_off)
        for group in grouped(margins.element[usable], np.zeros(len(usable))):
            rows = usable[group]
            number = int(margins.element[rows[0]])
            element = scheme.elements[number]
            if not isinstance(element, StageElement) or (waived := waivers.get(key_of(element))) is None:
                continue
            breaker, section = int(scheme.breaker[number]), places.section[margins.run[rows]]
            primary_s, behind_fuse = margins.time_s[rows] - margins.margin_s[rows], is_fuse[margins.primary[rows]]
            away = sections.looks_away(breaker, section)
            # Where the primary fails for some faults, waiting for those that it only just clears would be no use.
            troubled = np.isin(section, places.section[margins.run[failing[margins.element[failing] == number]]])
            slow = primary_s > np.where(
                behind_fuse, SLOW_FUSE_S, np.maximum(SLOW_FUSE_S, 2 * _least_by(section, primary_s))
            )
            kept = ~(slow & (troubled | (behind_fuse & ("slow_fuses" in waived))))
            unwanted = away & (not sections.faces_supply(element))
            kept &= self._not_waived(waived, breaker, section, margins.primary[rows], unwanted)
            slowest_s = scheme.study.protection.longest_s if "slow_elements" in waived else np.inf
            by_like = kept & ~troubled & ~away & (like_s[rows] < slowest_s)
            by_like &= (first_a[rows] > 0) & element.stage.is_inverse & ("like_elements" not in waived)
            amps = np.append(margins.amps[rows], np.where(by_like, first_a[rows], margins.amps[rows]))
            ahead_s = np.append(primary_s, np.where(by_like, like_s[rows], 0))
            wanted_s = np.tile(margins.wanted_s[rows], 2)
            settings = np.where(np.append(kept, by_like), settings_for(element, amps, ahead_s + wanted_s), 0)
            if settings.max() <= 0:
                continue
            # Of equal demands, name the first: the simplest fault, nearest the source.
            tied = np.flatnonzero(settings >= settings.max() * (1 - 1e-9))
            at = int(tied[np.argmin(np.tile(margins.run[rows], 2)[tied])])
            row, is_like = int(rows[at % len(rows)]), at >= len(rows)
            tripped = scheme.elements[like_element[row] if is_like else history.openings.element[margins.opening[row]]]
            unmet = np.tile(rows, 2)[settings > (element.stage.tms or element.stage.delay_s or 0.0)]
            yield key_of(element), Demand(
                float(settings.max()), tripped.owner, key_of(tripped) if isinstance(tripped, StageElement) else None,
                float("nan") if is_like else float(history.openings.amps[margins.opening[row]]),
                float(ahead_s[at]), float(wanted_s[at]), float(amps[at]),
                bool(behind_fuse[at % len(rows)]), is_like, bool(unwanted[at % len(rows)]),
                self.sweep, self.trials, int(margins.run[row]), self._back_fed(scheme, margins, unmet),
            )  # fmt: skip

    def _back_fed(self, scheme: Scheme, margins: Margins, rows: Indices) -> tuple[str, ...]:
        """The primaries of these margins that only a generator feeds their faults through."""
        found, sections = [], self.sweep.sections
        for breaker in distinct(margins.primary[rows]).tolist() if scheme.study.generators else ():
            at = self.trials.places.section[margins.run[rows[margins.primary[rows] == breaker]]]
            if (sections.looks_away(breaker, at) & sections.bounds(at, np.full(len(at), breaker))).any():
                found.append(scheme.breakers[breaker].id)
        return tuple(found)

    def _cut_off_from_supply(self, history: History, margins: Margins, sound: Mask, longest_s: float) -> Mask:
        """The margins behind a breaker that stops the main supply in time, though a generator goes on feeding."""
        found, openings = np.zeros(len(margins.run), dtype=bool), history.openings
        rows = np.flatnonzero(~sound[margins.run] & (margins.opening >= 0))
        if len(rows):
            runs, primary = margins.run[rows], margins.primary[rows]
            is_late = np.isin(
                row_keys(runs, primary), row_keys(openings.run, openings.breaker)[openings.fed_s > longest_s]
            )
            found[rows] = self.sweep.sections.is_above(self.trials.places.section[runs], primary) & ~is_late
        return found

    def _starved_in_rings(self, margins: Margins, like_s: Floats) -> Indices:
        """The margins behind a slow like element in a ring, where some fault always leaves it barely started."""
        sections, slow = self.sweep.sections, np.flatnonzero((like_s > SLOW_FUSE_S) & (like_s < np.inf))
        in_ring = [
            row for row in np.unique(margins.primary[slow]).tolist() if not sections.is_radial(sections.ends[row])
        ]
        return slow[np.isin(margins.primary[slow], in_ring)]

    def _behind_back_feed_stages(self, scheme: Scheme, margins: Margins) -> Mask:
        """The margins behind a breaker that is fed backwards and has stages for that. Its usual ones do not count."""
        found, sections = np.zeros(len(margins.run), dtype=bool), self.sweep.sections
        stages = [(row, item) for row, item in enumerate(scheme.elements) if isinstance(item, StageElement)]
        directional = {int(scheme.breaker[row]) for row, item in stages if item.needs_voltage}
        for breaker in directional.intersection(
            int(scheme.breaker[row]) for row, item in stages if not item.needs_voltage
        ):
            rows = np.flatnonzero(margins.primary == breaker)
            at = self.trials.places.section[margins.run[rows]]
            found[rows] = self.sweep.network.is_turned(breaker, at) | sections.looks_away(breaker, at)
        return found

    def _wait_for_back_feeds(self, scheme: Scheme, history: History, margins: Margins, names: Collection[str]) -> Mask:
        """The margins that a back-feed through one of these devices decides, where it has no stage for that."""
        openings, sections, section = history.openings, self.sweep.sections, self.trials.places.section
        turned, from_generator = np.zeros((2, len(openings.run)), dtype=bool)
        for breaker in (row for row, item in enumerate(scheme.breakers if names else ()) if item.id in names):
            own = np.flatnonzero(scheme.breaker == breaker)
            directional = [row for row in own if scheme.elements[row].needs_voltage]
            rows = np.flatnonzero((openings.breaker == breaker) & ~np.isin(openings.element, directional))
            at = section[openings.run[rows]]
            from_generator[rows] = sections.looks_away(breaker, at)
            turned[rows] = self.sweep.network.is_turned(breaker, at) & ~from_generator[rows]
        found: Mask = np.append(turned | from_generator, False)[margins.opening]
        # What carries that back-feed is still running when the other side opens. The main supply's way is not.
        at, backups = section[margins.run], scheme.breaker[margins.element]
        rows = np.flatnonzero(np.isin(margins.run, openings.run[turned]))
        found[rows] |= ~sections.is_above(at[rows], backups[rows])
        for breaker in distinct(openings.breaker[from_generator]).tolist():
            runs = distinct(openings.run[from_generator & (openings.breaker == breaker)])
            rows = np.flatnonzero(sections.is_above(sections.load_sides[backups], breaker))
            found[rows] |= positions_in(runs, margins.run[rows]) >= 0
        return found

    def _not_waived(self, waived: set[Waiver], breaker: int, section: Indices, primary: Indices, away: Mask) -> Mask:
        sections, kept = self.sweep.sections, ~(away & ("back_feeds" in waived))
        if "looking_back" in waived:
            steps = {row: sections.steps_from_supply(row) for row in np.unique(primary).tolist()}
            kept &= np.array([steps[row] for row in primary.tolist()]) >= sections.steps_from_supply(breaker)
        if "sideways" in waived:
            kept &= sections.is_above(section, np.full(len(section), breaker))
        return kept

    def limits(
        self, scheme: Scheme, history: History, with_damage: bool, waivers: Mapping[StageKey, set[Waiver]]
    ) -> Iterator[tuple[StageKey, Limit]]:
        """For each stage that is the last to trip for a fault which lasts too long."""
        places, longest_s = self.trials.places, scheme.study.protection.longest_s
        slow = too_slow(history, places, longest_s)
        # Next to faults that are never cleared in time, others take almost as long at any setting.
        slow &= ~self._hopeless & ~(
            np.isin(places.section, self._troubled_sections) & self._near_pickup(scheme, history)
        )
        late, openings = np.flatnonzero(slow), history.openings
        columns = late, openings.element[last_openings(history)[late]], history.fed_s[late]
        found: list[tuple[Any, ...]] = [
            (*item, longest_s, "") for item in zip(*(column.tolist() for column in columns), strict=True)
        ]
        for item in overheating(self.sweep, scheme, history, places) if with_damage else ():
            found.append((item.run, item.stopped_by, item.lasts_s, item.lasts_s / item.share, item.element))
        if not (found := [item for item in found if not places.needs_unit_protection[item[0]]]):
            return
        runs, blamed, lasts_s, within_s, protects = map(np.array, zip(*found, strict=True))
        # The breakers' own times do not shrink with the setting.
        fixed_s = np.bincount(openings.run, scheme.breaker_s[openings.breaker], len(places))[runs]
        share = np.maximum(within_s - fixed_s, 0) / np.maximum(lasts_s - fixed_s, 1e-9)
        for group in grouped(blamed, -share):
            number = int(blamed[group[0]])
            if not isinstance(element := scheme.elements[number], StageElement):
                continue
            backwards = self.sweep.sections.looks_away(int(scheme.breaker[number]), places.section[runs[group]])
            # A directional stage is there for that very back-feed.
            backwards &= not element.needs_voltage and not isinstance(
                scheme.study.elements[element.device.branch], Generator
            )
            kept = np.flatnonzero(~backwards | ("quick_back_feeds" not in waivers.get(key_of(element), ())))
            for at in kept[:1].tolist():
                run, setting = int(runs[group[at]]), element.stage.tms or element.stage.delay_s or 0.0
                words, setting = self.sweep.words(places, run), setting * float(share[group[at]])
                yield (
                    key_of(element),
                    Limit(setting, float(within_s[group[at]]), str(protects[group[at]]), words, bool(backwards[at])),
                )

    def _near_pickup(self, scheme: Scheme, history: History) -> Mask:
        """Whether the last to trip was low on an inverse curve."""
        curves = (
            item if isinstance(item, StageElement) and item.stage.is_inverse else None for item in scheme.elements
        )
        pickups_a = np.array([*(item.stage.pickup_a if item else 0 for item in curves), 0])
        last = last_openings(history)
        element, amps = np.append(history.openings.element, -1)[last], np.append(history.openings.amps, 0)[last]
        return np.asarray(amps < 2 * pickups_a[element])


def _least_by(keys: Indices, values: Floats) -> Floats:
    distinct, inverse = np.unique(keys, return_inverse=True)
    least = np.full(len(distinct), np.inf)
    np.minimum.at(least, inverse, values)
    return least[inverse]


def _like_elements(player: Player, history: History, margins: Margins) -> tuple[Floats, Indices, Floats]:
    """Utilities grade phase against phase and earth against earth, even where the primary's other element is faster.

    For each margin behind the first breaker to open: that element's time and number, and the backup's first current.
    """
    scheme, first, sections = player.scheme, player.first, player.sweep.sections
    column = np.array([COLUMNS[item.quantity] for item in scheme.elements], dtype=np.intp)
    counts = np.array([isinstance(item, StageElement) and not item.fast for item in scheme.elements], dtype=bool)
    counts &= (scheme.shots > scheme.fast_shots)[scheme.breaker]
    leader = np.array([*(sections.breakers_at.get(end, [-1])[0] for end in sections.ends), -1], dtype=np.intp)
    rows = np.flatnonzero(counts[first.element])
    keys = row_keys(first.fault[rows], 3 * leader[scheme.breaker[first.element[rows]]] + column[first.element[rows]])
    order = np.lexsort((first.time_s[rows], keys))
    found = _look_up(
        keys[order], rows[order], row_keys(margins.run, 3 * leader[margins.primary] + column[margins.element])
    )
    opens_first = np.full(len(history.cleared), -1)
    opens_first[history.openings.run[::-1]] = leader[history.openings.breaker[::-1]]
    is_first = opens_first[margins.run] == leader[margins.primary]
    like_s = np.where(is_first, np.append(first.time_s, np.inf)[found], np.inf)
    keys = row_keys(first.fault, first.element)
    order = np.argsort(keys)
    own = _look_up(keys[order], order, row_keys(margins.run, margins.element))
    running_a = np.append(first.amps * (first.time_s < np.inf), 0)
    return like_s, np.append(first.element, -1)[found], running_a[own]


def _look_up(keys: Indices, values: Indices, wanted: Indices) -> Indices:
    """The value of the first of the sorted keys that equals each wanted one, or -1."""
    return np.asarray(np.append(values, -1)[positions_in(keys, wanted)])
