"""One sweep played to its end, both as it should go and as it really does."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from faultdesk.model.cases import Case
from faultdesk.model.problems import StudyError
from faultdesk.protection.devices.elements import ProtectionElement, Role
from faultdesk.protection.devices.poles import NO_CURRENT_A, Opened
from faultdesk.protection.devices.scheme import Scheme
from faultdesk.protection.sequence.history import History, rows_of
from faultdesk.protection.sweep.margins import ROUNDING_S, margins_in
from faultdesk.protection.sweep.sections import BranchEnd
from faultdesk.protection.sweep.sweep import Player, Sweep
from faultdesk.protection.sweep.trials import Places, Trials
from faultdesk.solver.phasors import Indices, Mask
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


def overheating(sweep: Sweep, scheme: Scheme, history: History, places: Places) -> Iterator[Overheating]:
    """Of the faults that are cleared within the longest time. The rest fail for that reason already."""
    in_time = history.cleared & ~too_slow(history, places, scheme.study.protection.longest_s)
    heating, conductors = history.heating, sweep.network.conductors
    heating = rows_of(heating, (heating.share > 1) & in_time[heating.run])
    for run, element, share in zip(*(column.tolist() for column in heating[:3]), strict=True):
        yield Overheating(run, scheme.elements[element].owner, scheme.elements[element].part, share)
    weakest = min(conductors.strengths.values(), default=np.inf)
    for run in np.flatnonzero(in_time & (history.i2t_a2s > weakest**2)).tolist():
        place = places.names[run]
        for line in dict.fromkeys((place, conductors.weakest.get(place, ""))):
            share = float(history.i2t_a2s[run]) / conductors.strengths.get(line, np.inf) ** 2
            if share > 1 and line not in conductors.in_loops:
                yield Overheating(run, line, "conductor", share)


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
        self.without_current: Mask = ~self.cleared & unearthed & ((self.open_set > 0) | (self.last_a < NO_CURRENT_A))
        """Earth faults that stay energised on a part with no earthed neutral."""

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

    def is_harmed_by_slowing(self, element: int, factor: float) -> bool:
        """Whether a fault that it now clears safely would do damage, or last too long, in that many times its time."""
        ideal, longest_s = self.ideal, self.study.protection.longest_s
        own = (self.cleared_by == element) & ideal.cleared & ~self.slow & ~self.places.needs_unit_protection
        breaker_s = self.scheme.breaker_s[self.scheme.breaker[element]]
        scale = np.where(own, factor - (factor - 1) * breaker_s / np.maximum(ideal.fed_s, breaker_s + 1e-9), 0.0)
        heating = ideal.heating._replace(share=ideal.heating.share * scale[ideal.heating.run])
        slower = replace(ideal, fed_s=ideal.fed_s * scale, i2t_a2s=ideal.i2t_a2s * scale, heating=heating)
        is_late = too_slow(slower, self.places, longest_s).any()
        return bool(is_late or any(overheating(self.sweep, self.scheme, slower, self.places)))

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

    def blown_before(self, end: BranchEnd, opening: int) -> int:
        """The open set before one of the ideal openings, if the fuse at this end had then `blown_first`. Else zero."""
        open_set = int(self.ideal.openings.fed_set[opening])
        return open_set * self.blown_first(end, open_set)

    def names_at(self, runs: Indices) -> list[str]:
        return list(dict.fromkeys(self.places.names[runs]))

    def elements_at(self, end: BranchEnd) -> list[ProtectionElement]:
        scheme = self.scheme
        rows = np.flatnonzero(np.isin(scheme.breaker, self.sections.breakers_at[end]) & (scheme.role != Role.WATCHES))
        return list(dict.fromkeys(scheme.elements[row] for row in rows.tolist()))

    def devices_at(self, end: BranchEnd) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.scheme.breakers[row].id for row in self.sections.breakers_at[end]))
