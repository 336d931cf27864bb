"""One sweep played to its end, both as it should go and as it really does."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from faultdesk.model.cases import Case
from faultdesk.model.problems import StudyError
from faultdesk.protection.devices.elements import ProtectionElement, Role
from faultdesk.protection.devices.poles import NO_CURRENT_A, Opened
from faultdesk.protection.devices.scheme import Scheme
from faultdesk.protection.sequence.history import History, rows_of
from faultdesk.protection.sweep.margins import ROUNDING_S, margins_in
from faultdesk.protection.sweep.openings import NO_SUPPLY
from faultdesk.protection.sweep.sections import BranchEnd
from faultdesk.protection.sweep.sweep import Player, Sweep
from faultdesk.protection.sweep.trials import Places, Trials
from faultdesk.solver.phasors import Floats, Indices, Mask
from faultdesk.solver.results import CaseResult


def last_openings(history: History) -> Indices:
    """For each run, the row of the opening that came last, or -1."""
    last = np.full(len(history.cleared), -1)
    last[history.openings.run] = np.arange(len(history.openings.run))
    return last


def too_slow(history: History, places: Places, longest_s: float) -> Mask:
    return history.cleared & places.bolted & (history.fed_s > longest_s + ROUNDING_S)


class Overheating(NamedTuple):
    run: int
    element: str
    part: str
    share: float
    """Of what it withstands. Above 1."""
    stopped_by: int
    """The element whose breaker ended it. A generator may go on feeding the fault after that."""
    lasts_s: float
    fed_set: int


def stopped_after_s(history: History, scheme: Scheme, rows: Indices) -> Floats:
    """How long the fault had been fed when each of these openings took effect."""
    openings = history.openings
    breaker_s = scheme.breaker_s[openings.breaker[rows]] * (scheme.role[openings.element[rows]] != Role.MELTS)
    return np.asarray(np.minimum(openings.fed_s[rows] + breaker_s, history.fed_s[openings.run[rows]]))


def overheating(sweep: Sweep, scheme: Scheme, history: History, places: Places) -> Iterator[Overheating]:
    """Of the faults that are cleared within the longest time. The rest fail for that reason already."""
    in_time = history.cleared & ~too_slow(history, places, scheme.study.protection.longest_s)
    heating, conductors, openings = history.heating, sweep.network.conductors, history.openings
    heating = rows_of(heating, (heating.share > 1) & in_time[heating.run])
    found = [
        (run, scheme.elements[element].owner, scheme.elements[element].part, share, opening)
        for run, element, opening, share in zip(*(column.tolist() for column in heating), strict=True)
    ]
    weakest, last = min(conductors.strengths.values(), default=np.inf), last_openings(history)
    for run in np.flatnonzero(in_time & (history.i2t_a2s > weakest**2)).tolist():
        place = places.names[run]
        for line in dict.fromkeys((place, conductors.weakest.get(place, ""))):
            share = float(history.i2t_a2s[run]) / conductors.strengths.get(line, np.inf) ** 2
            if share > 1 and line not in conductors.in_loops:
                found.append((run, line, "conductor", share, last[run]))
    rows = np.array([item[-1] for item in found], dtype=np.intp)
    columns = openings.element[rows], stopped_after_s(history, scheme, rows), openings.fed_set[rows]
    for item, *stopping in zip(found, *(column.tolist() for column in columns), strict=True):
        yield Overheating._make((*item[:-1], *stopping))


class PlayedSweep:
    """`ideal` lets only the right devices open. The other arrays hold what happens when all of them may."""

    def __init__(self, sweep: Sweep, trials: Trials, ideal: History) -> None:
        self.sweep, self.trials, self.ideal = sweep, trials, ideal
        self.study, self.scheme, self.sections = sweep.network.study, sweep.network.scheme, sweep.sections
        self.places, self.player = trials.places, Player(sweep, sweep.network.scheme, trials)
        self.margins = margins_in(ideal, self.scheme, self.sections, self.places.section)
        differs = ~ideal.cleared
        differs[self.margins.run[self.margins.travel >= 1]] = True
        self._replayed = np.flatnonzero(differs)
        self._replay = replay = self.player.play(self._replayed)
        self.cleared, self.fed_s = self._actual(ideal.cleared, replay.cleared), self._actual(ideal.fed_s, replay.fed_s)
        self.last_a, self.open_set = (
            self._actual(ideal.last_a, replay.last_a),
            self._actual(ideal.open_set, replay.open_set),
        )
        lasts = (np.append(history.openings.element, -1)[last_openings(history)] for history in (ideal, replay))
        self.cleared_by: Indices = self._actual(*lasts)
        """The element that tripped last, or -1."""
        sets = (np.append(history.openings.fed_set, 0)[last_openings(history)] for history in (ideal, replay))
        self.fed_set: Indices = self._actual(*sets)
        """What was open while that element timed out."""
        self.slow = self._actual(*(too_slow(*pair, self.study.protection.longest_s) for pair in self._histories()))
        unearthed = self._actual(trials.unearthed, self.player.unearthed) & self.places.of_type("slg")
        never = ~self.cleared & unearthed & ((self.open_set > 0) | (self.last_a < NO_CURRENT_A))
        self.without_current: Mask = never | self._left_energised()
        """Earth faults that stay energised on a part with no earthed neutral."""

    def _left_energised(self) -> Mask:
        """The earth faults that count as cleared only because their earthed neutral has been cut off."""
        found, states = self.cleared & self.places.of_type("slg"), self.sweep.network.open_states
        solved_as = states.left(self.places, np.flatnonzero(found), self.open_set[found], takes_shares=True)[0]
        whole = [number for number in set(solved_as.tolist()) - {NO_SUPPLY} if not states.opened(number).partly]
        found[found.copy()] = np.isin(solved_as, whole)
        return np.asarray(found)

    def _histories(self) -> list[tuple[History, Places]]:
        return [(self.ideal, self.places), (self._replay, self.places.take(self._replayed))]

    def _actual(self, ideal: np.ndarray, replay: np.ndarray) -> np.ndarray:
        merged = ideal.copy()
        merged[self._replayed] = replay
        return merged

    def overheated(self) -> list[Overheating]:
        ideal, replay = (overheating(self.sweep, self.scheme, *pair) for pair in self._histories())
        replayed = set(self._replayed.tolist())
        found = [item for item in ideal if item.run not in replayed]
        return found + [item._replace(run=int(self._replayed[item.run])) for item in replay]

    def most_slowing(self) -> dict[tuple[str, str], float]:
        """By owner and part: how many times slower an element could be before a fault lasts too long or does damage."""
        ideal, scheme, heating = self.ideal, self.scheme, self.ideal.heating
        sound = ideal.cleared & self.cleared & ~self.slow & ~self.places.needs_unit_protection
        last, conductors = last_openings(ideal), self.sweep.network.conductors
        names = [line.id for line in self.study.lines]
        strength = np.array(
            [*(np.inf if name in conductors.in_loops else conductors.least_strength(name) for name in names), np.inf]
        )
        late = ideal.fed_s / self.study.protection.longest_s * self.places.bolted
        used = np.append(np.maximum(late, ideal.i2t_a2s / strength[self.places.faults.line] ** 2), heating.share)
        rows = np.append(last, heating.opening)
        kept = np.append(sound, sound[heating.run]) & (rows >= 0) & (used > 0)
        rows, lasts_s = rows[kept], stopped_after_s(ideal, scheme, rows[kept])
        # The breaker's own time does not grow with the setting.
        trip_s = np.maximum(ideal.openings.fed_s[rows], 1e-9)
        factors = np.full(len(scheme.elements), np.inf)
        np.minimum.at(factors, ideal.openings.element[rows], 1 + lasts_s * (1 / used[kept] - 1) / trip_s)
        return {
            (item.owner, item.part): factor
            for item, factor in zip(scheme.elements, factors.tolist(), strict=True)
            if factor < np.inf
        }

    def case(self, run: int, failed: tuple[str, ...] = ()) -> Case:
        return self.sweep.case(self.places, run, failed)

    def words(self, run: int) -> str:
        return self.sweep.words(self.places, run)

    def solved(self, run: int, open_set: int = 0) -> CaseResult:
        """In full, once those breakers have opened. Without zero-sequence data, single phases stay closed."""
        solver, opened = self.sweep.network.solver, self.sweep.opened(open_set)
        with suppress(StudyError):
            return solver.solve(opened.applied_to(self.study, self.case(run)))
        return solver.solve(Opened(opened.whole).applied_to(self.study, self.case(run)))

    def blown_first(self, end: BranchEnd, open_set: int) -> bool:
        """Whether a fuse at this end has blown on some phases, and feeds the fault through its others."""
        partly = {name for name, _ in self.sweep.opened(open_set).partly} - self.sweep.network.open_states.fed_back
        return not partly.isdisjoint(self.devices_at(end))

    def names_at(self, runs: Indices) -> list[str]:
        return list(dict.fromkeys(self.places.names[runs]))

    def elements_at(self, end: BranchEnd) -> list[ProtectionElement]:
        scheme = self.scheme
        rows = np.flatnonzero(np.isin(scheme.breaker, self.sections.breakers_at[end]) & (scheme.role != Role.WATCHES))
        return list(dict.fromkeys(scheme.elements[row] for row in rows.tolist()))

    def devices_at(self, end: BranchEnd) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.scheme.breakers[row].id for row in self.sections.breakers_at[end]))
