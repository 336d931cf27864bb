"""Judges whether only the nearest devices open, with the margin kept."""

from collections.abc import Callable, Hashable
from functools import partial

import numpy as np

from faultdesk.i18n import figures, number, tr
from faultdesk.model.devices.kinds import Fuse
from faultdesk.protection.check.back_feeds import back_feed_remedy, lack_direction, stage_bounds
from faultdesk.protection.check.clearing import (
    AFTER_FIRST_PHASE,
    NEEDS_UNIT_PROTECTION,
    alike,
    ends_left_closed,
    mend_primary,
    quantity_of,
)
from faultdesk.protection.check.evidence import Cause, Evidence, grouped, named
from faultdesk.protection.check.findings import Finding, PairMargin
from faultdesk.protection.check.margin_remedies import SLOW_FUSE_S, MarginRemedies
from faultdesk.protection.check.normal_currents import NormalCurrents
from faultdesk.protection.check.weak_faults import judge_weak_faults
from faultdesk.protection.devices.elements import (
    FuseElement,
    ProtectionElement,
    StageElement,
)
from faultdesk.protection.sequence.memory import row_keys
from faultdesk.protection.sweep.margins import ROUNDING_S, Margins, settings_needed
from faultdesk.protection.sweep.played import PlayedSweep, last_openings, too_slow
from faultdesk.protection.sweep.sections import BranchEnd
from faultdesk.solver.phasors import Indices, Mask

# A fault that is missed is worse than any short margin.
_BLIND = 1e9


def _fails(test: Callable[[], bool]) -> bool:
    return not test()


def judge_selectivity(played: PlayedSweep, currents: NormalCurrents, evidence: Evidence) -> None:
    margins, inside = played.margins, played.places.needs_unit_protection
    for name in played.names_at(margins.run[margins.short & inside[margins.run]]):
        evidence.leave_unchecked(name, tr(NEEDS_UNIT_PROTECTION), may_be_marked=True)
    # The right devices either miss these faults or take too long, so a backup clears them.
    missed = (
        ~played.ideal.cleared | too_slow(played.ideal, played.places, played.study.protection.longest_s)
    ) & ~inside
    wrongly = np.zeros(len(missed), dtype=bool)
    wrongly[margins.run[(margins.travel >= 1) | (margins.opening < 0)]] = True
    for key, factor in played.most_slowing().items():
        evidence.most_slowing[key] = min(factor, evidence.most_slowing.get(key, np.inf))
    judge = _Judge(played, currents, evidence)
    judge.blind_spots(np.flatnonzero(missed & wrongly & played.cleared))
    compared = np.flatnonzero(~inside[margins.run] & (margins.opening >= 0) & ~(missed & wrongly)[margins.run])
    judge.short_margins(compared[margins.short[compared]])
    judge_weak_faults(played, judge.least_margins(compared), evidence)


class _Judge:
    def __init__(self, played: PlayedSweep, currents: NormalCurrents, evidence: Evidence) -> None:
        self._played, self._currents, self._evidence = played, currents, evidence
        self._margins: Margins = played.margins
        self._scheme, self._sections, self._study = played.scheme, played.sections, played.study

    def blind_spots(self, runs: Indices) -> None:
        played = self._played
        ideal, lasts = played.ideal, last_openings(played.ideal)
        keys = alike(played, runs, ideal.open_set)
        for group in grouped(keys, -played.ideal.first_a[runs]):
            run = int(runs[group[0]])
            backup = self._first_wrong(run)
            # The breakers that never open by themselves, or else those that are the last to.
            ends = ends_left_closed(played, run, int(ideal.open_set[run]))
            for end in ends or self._last_ends(run, int(lasts[run])):
                devices = played.devices_at(end)
                if self._is_back_fed(end, runs[group]).all():
                    bounds = stage_bounds(played, end, runs[group], np.inf)
                    badness = _BLIND - float(ideal.first_a[run])
                    places, describe = played.names_at(runs[group]), partial(self._blind, run, end)
                    self._evidence.add(("back_fed", end), badness, describe, places, bounds=bounds)
                    continue
                # Many fuses that one earth stage outruns have one cause.
                is_fuse = isinstance(self._study.elements[devices[0]], Fuse)
                culprit = (backup.owner, backup.quantity) if is_fuse else (end, quantity_of(played, run))
                key, describe = ("blind_spot", *culprit), partial(self._blind, run, end)
                self._evidence.add(key, -played.ideal.first_a[run], describe, played.names_at(runs[group]), devices)

    def _last_ends(self, run: int, last: int) -> list[BranchEnd]:
        openings = self._played.ideal.openings
        late = np.flatnonzero((openings.run == run) & (openings.fed_s > self._study.protection.longest_s))
        return list(dict.fromkeys(self._sections.ends[openings.breaker[row]] for row in (last, *late)))

    def _is_back_fed(self, end: BranchEnd, runs: Indices) -> Mask:
        """Whether only a generator feeds each fault through it, and it has no stage for that direction."""
        away = self._sections.looks_away(self._sections.breakers_at[end][0], self._played.places.section[runs])
        return away & lack_direction(self._played, end, runs) if away.any() else away

    def _first_wrong(self, run: int) -> ProtectionElement:
        margins = self._margins
        rows = np.flatnonzero((margins.run == run) & ((margins.travel >= 1) | (margins.opening < 0)))
        return self._scheme.elements[int(margins.element[rows[np.argmin(margins.time_s[rows])]])]

    def _blind(self, run: int, end: BranchEnd, cause: Cause) -> Finding:
        played, ideal = self._played, self._played.ideal
        devices, backup = played.devices_at(end), self._first_wrong(run)
        values = {"primary": named(devices), "fault": played.words(run), "backup": backup.owner}
        if ideal.cleared[run]:
            problem = tr(
                "{primary} would take {time} s to clear a {fault}, so “{backup}” trips first.",
                time=figures(ideal.fed_s[run]),
                **values,
            )
        else:
            problem = tr("{primary} does not clear a {fault}, so “{backup}” trips instead.", **values)
        open_set = int(ideal.openings.fed_set[last_openings(ideal)[run]] if ideal.cleared[run] else ideal.open_set[run])
        problem += " " + tr(AFTER_FIRST_PHASE) if played.blown_first(end, open_set) else ""
        others = [] if cause.bounds else [name for name in cause.others if name not in devices]
        if others:
            problem += " " + tr("The same holds for {names}.", names=named(others))
        is_fuse = isinstance(self._study.elements[devices[0]], Fuse)
        within_s = SLOW_FUSE_S if is_fuse else self._study.protection.longest_s
        cause.slow_fuse = devices[0] if is_fuse else ""
        remedy = (
            back_feed_remedy(played, end, run, cause.bounds)
            if cause.bounds
            else mend_primary(played, self._currents, end, run, open_set, within_s)
        )
        names, place = (*devices, backup.owner, *others), played.places.names[run]
        return Finding("blind_spot", problem, remedy, names, place, played.case(run), backup.quantity)

    def short_margins(self, rows: Indices) -> None:
        margins, played, told = self._margins, self._played, np.zeros(len(self._margins.run), dtype=bool)
        for group in grouped(margins.primary[rows], -margins.slack_s[rows]):
            some, primary = rows[group], int(margins.primary[rows[group[0]]])
            end, runs = self._sections.ends[primary], margins.run[some]
            back_fed = self._is_back_fed(end, runs)
            turned = played.sweep.network.is_turned(primary, played.places.section[runs]) & ~back_fed
            turned &= turned.any() and lack_direction(played, end, runs)
            told[some[back_fed | turned]] = True
            if back_fed.any():
                self._add_back_feed(end, some[back_fed], None)
            if turned.any():
                # If it is never the backup of these, they can simply be slower.
                both_ways = partial(self._evidence.is_graded_both_ways, played.devices_at(end))
                self._add_back_feed(end, some[turned], both_ways)
                self._add_margins(some[turned], (end,), partial(_fails, both_ways))
        # A stage that waits too long for a back-feed is as close behind whatever else opens meanwhile.
        keys = row_keys(margins.run, margins.element)
        self._add_margins(rows[~np.isin(keys[rows], keys[told])], (), None)

    def _add_back_feed(self, end: BranchEnd, rows: Indices, only_if: Callable[[], bool] | None) -> None:
        margins, played = self._margins, self._played
        backups = [self._scheme.elements[row].owner for row in dict.fromkeys(margins.element[rows].tolist())]
        spare_s = float((margins.time_s[rows] - margins.wanted_s[rows]).min())
        bounds = stage_bounds(played, end, np.unique(margins.run[rows]), spare_s)
        describe, places = partial(self._short, int(rows[0]), False), played.names_at(margins.run[rows])
        badness = -margins.slack_s[rows[0]]
        self._evidence.add(("back_fed", end), badness, describe, places, backups, bounds=bounds, only_if=only_if)

    def _add_margins(self, rows: Indices, behind: tuple[BranchEnd, ...], only_if: Callable[[], bool] | None) -> None:
        margins, played = self._margins, self._played
        for group in grouped(margins.element[rows], -margins.slack_s[rows]):
            some = rows[group]
            element = self._scheme.elements[margins.element[some[0]]]
            primaries = [self._scheme.breakers[row].id for row in dict.fromkeys(margins.primary[some].tolist())]
            needed = margins.amps[some].max()
            if isinstance(element, StageElement) and not element.is_high_set:
                needed = settings_needed(element, margins, some).max()
            key: Hashable = ("margin", element.owner, element.part, *behind)
            primary = self._scheme.breakers[margins.primary[some[0]]]
            if isinstance(element, FuseElement) and isinstance(primary, Fuse):
                # The same two sizes all over a feeder are one cause.
                key = ("margin", *((fuse.curve, fuse.rating_a) for fuse in (element.device, primary)))
                primaries = [element.owner]
            if in_ring := self._is_mutual(int(some[0])):
                key, primaries = ("ring", *behind), [element.owner, primary.id]
            describe = partial(self._short, int(some[0]), in_ring)
            places = played.names_at(margins.run[some])
            shown_if = only_if
            if not only_if and isinstance(element, StageElement) and len(set(margins.primary[some].tolist())) == 1:
                # Slowing either of such a pair would only move the trouble to the other.
                ends = primary.branch_end, element.device.branch_end
                shown_if = partial(
                    _fails, partial(self._evidence.is_part_of_back_feed, primary.id, element.owner, *ends)
                )
            badness = -margins.slack_s[some[0]]
            self._evidence.add(key, badness, describe, places, primaries, float(needed), only_if=shown_if)

    def _is_mutual(self, row: int) -> bool:
        """Whether a stage without direction and its primary each back the other up, in a ring."""
        margins, sections, section = self._margins, self._sections, self._played.places.section
        element, breaker = self._scheme.elements[margins.element[row]], int(self._scheme.breaker[margins.element[row]])
        if not isinstance(element, StageElement) or element.direction != "none":
            return False
        # On a radial way, a fast shot that opens before a fuse does not make that fuse its backup.
        if sections.is_radial(sections.ends[breaker]):
            return False
        mutual = (margins.primary == breaker) & (self._scheme.breaker[margins.element] == margins.primary[row])
        # Where the other's turn as the backup is a back-feed, that is the finding to mend.
        sides = section[margins.run[mutual]]
        is_back_feed = sections.looks_away(int(margins.primary[row]), sides)
        return bool((~is_back_feed & ~self._played.sweep.network.is_turned(breaker, sides)).any())

    def _short(self, row: int, in_ring: bool, cause: Cause) -> Finding:
        pair, element = self.pair(row), self._scheme.elements[self._margins.element[row]]
        values = {"backup": pair.backup, "primary": pair.primary, "fault": pair.where, "stage": element.name}
        values |= {"backup_s": figures(pair.backup_s), "primary_s": figures(pair.primary_s)}
        if isinstance(element, FuseElement) and self._margins.travel[row] <= self._study.protection.fuse_share:
            problem = tr(
                "A {fault} draws {amps} A, more than the published table allows for “{primary}” behind “{backup}”.",
                amps=figures(pair.backup_a),
                **values,
            )
        elif isinstance(element, FuseElement):
            problem = tr(
                "“{backup}” uses up {used} % of its melting time before “{primary}” has cleared a {fault}. "
                "The limit is {share} %.",
                used=number(100 * self._margins.travel[row], 0),
                share=100 * self._study.protection.fuse_share,
                **values,
            )
        else:
            problem = tr(
                "“{backup}” ({stage}) takes {backup_s} s and “{primary}” {primary_s} s for a {fault}.", **values
            )
            if self._is_after_shots(row):
                problem += " " + tr("That counts the travel of “{backup}” over all the shots.", **values)
            margin = number(np.floor(1000 * pair.margin_s + 1e-6) / 1000, 3)
            problem += " " + (
                tr("The margin is {margin} s; {wanted} s is needed.", margin=margin, wanted=round(pair.wanted_s, 3))
                if pair.margin_s > 0
                else tr("The wrong device trips first.")
            )
        fed_set = int(self._played.ideal.openings.fed_set[self._margins.opening[row]])
        if self._played.blown_first(self._sections.ends[self._margins.primary[row]], fed_set):
            problem += " " + tr(AFTER_FIRST_PHASE) if pair.primary_s > SLOW_FUSE_S else ""
        others = [name for name in cause.others if name not in (pair.primary, pair.backup)]
        are_fuses = isinstance(element, FuseElement) and isinstance(self._study.elements[pair.primary], Fuse)
        if others and (are_fuses or in_ring or cause.bounds):
            problem += " " + tr("The same holds for {names}.", names=named(others))
        elif others:
            problem += " " + tr("It is also too close behind {names}.", names=named(others))
        run, behind_fuse = int(self._margins.run[row]), isinstance(self._study.elements[pair.primary], Fuse)
        if behind_fuse and isinstance(element, StageElement) and not element.is_high_set:
            cause.slow_fuse = pair.primary if pair.primary_s > SLOW_FUSE_S else ""
        if cause.bounds:
            remedy = back_feed_remedy(self._played, self._sections.ends[self._margins.primary[row]], run, cause.bounds)
        elif in_ring:
            remedy = tr("Each of the two backs up the other, so no times can work. Make them directional.")
        else:
            remedy = MarginRemedies(self._played, self._currents, self._evidence.most_slowing).remedy(
                row, element, pair, cause.needed
            )
        place = self._played.places.names[run]
        return Finding("margin", problem, remedy, (pair.backup, pair.primary, *others), place, pair.case, pair.quantity)

    def _is_after_shots(self, row: int) -> bool:
        openings, opening = self._played.ideal.openings, self._margins.opening[row]
        earlier = (openings.run[:opening] == openings.run[opening]) & (
            self._scheme.shots[openings.breaker[:opening]] > 1
        )
        first_shot = self._margins.time_s[row] * self._margins.travel[row]
        return bool(
            earlier.any() and first_shot > openings.fed_s[opening] - openings.fed_s[:opening][earlier][-1] + 1e-6
        )

    def least_margins(self, rows: Indices) -> Indices:
        """Of each pair of neighbours, and of any other pair that is too close. Gives the rows of those that hold."""
        margins, scheme, holding = self._margins, self._scheme, [rows[:0]]
        primary, backup = margins.primary[rows], scheme.breaker[margins.element[rows]]
        sides = self._sections.side_numbers[primary]
        are_neighbours = self._sections.bounds(sides[:, 0], backup) | self._sections.bounds(sides[:, 1], backup)
        rows = rows[margins.short[rows] | are_neighbours]
        for group in grouped(row_keys(margins.element[rows], margins.primary[rows]), -margins.slack_s[rows]):
            row = int(rows[group[0]])
            element = scheme.elements[margins.element[row]]
            key = (scheme.breakers[margins.primary[row]].id, element.owner, element.quantity)
            self._evidence.add_margin(key, float(margins.slack_s[row]), partial(self.pair, row))
            holding += [] if margins.short[row] else [rows[group]]
        return np.concatenate(holding)

    def pair(self, row: int) -> PairMargin:
        margins, played = self._margins, self._played
        element, run = self._scheme.elements[margins.element[row]], int(margins.run[row])
        return PairMargin(
            self._scheme.breakers[margins.primary[row]].id, element.owner, element.quantity,
            played.case(run), played.words(run),
            float(played.ideal.openings.amps[margins.opening[row]]), float(margins.amps[row]),
            float(margins.time_s[row]), float(margins.margin_s[row]), float(margins.wanted_s[row]),
            bool(margins.slack_s[row] < -ROUNDING_S),
            self._scheme.elements[played.ideal.openings.element[margins.opening[row]]].name, element.name,
        )  # fmt: skip
