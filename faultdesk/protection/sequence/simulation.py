"""Plays faults out to their end: trips, reclosing, travel and fuse heat. Any number of runs step side by side."""

import numpy as np

from faultdesk.protection.devices.elements import Role
from faultdesk.protection.devices.scheme import Scheme
from faultdesk.protection.sequence.history import (
    EventKind,
    Exposures,
    FaultedSystem,
    Heating,
    History,
    Journal,
    Openings,
    RowTest,
    stacked,
)
from faultdesk.protection.sequence.memory import AT_ONCE_S, Breakers, Timers, row_keys
from faultdesk.solver.phasors import Floats, Indices, Mask

# Reclosers that reset during each other's dead times would go on for ever.
_MOST_STEPS = 1000
_SAME_TIME_S = 1e-9
_FEW_TIMERS = 20_000


def simulate(
    scheme: Scheme,
    system: FaultedSystem,
    count: int,
    acts: RowTest | None = None,
    fails: RowTest | None = None,
    journal: Journal | None = None,
) -> History:
    """Elements for which `acts` is false travel without ever tripping. Breakers for which `fails` is true stick."""
    simulation = _Simulation(scheme, system, count, acts, fails, journal)
    for _ in range(_MOST_STEPS):
        if not simulation.step():
            break
    return simulation.history()


class _Simulation:
    def __init__(
        self,
        scheme: Scheme,
        system: FaultedSystem,
        count: int,
        acts: RowTest | None,
        fails: RowTest | None,
        journal: Journal | None,
    ) -> None:
        self.scheme, self.system, self._acts, self._fails, self._journal = scheme, system, acts, fails, journal
        self.timers, self.breakers = Timers.fresh(np.zeros(0, np.int64)), Breakers.fresh(np.zeros(0, np.int64))
        self._own: Indices = np.zeros(0, dtype=np.intp)
        """For each timer, the row of its device's breaker. It means nothing for equipment that heats."""
        self.now_s, self.cleared_s, self.fed_s, self.i2t_a2s, self.fault_a, self.last_a = np.zeros((6, count))
        self.open_set, self._fed_set = np.zeros((2, count), dtype=np.intp)
        self.fed, self.ended = np.zeros((2, count), dtype=bool)
        self._changed = np.ones(count, dtype=bool)
        self._openings: list[Openings] = []
        self._exposures: list[Exposures] = []
        self._heating: list[Heating] = []
        self._observe()
        self.first_a = self.fault_a.copy()

    def step(self) -> bool:
        """Take each run on to the next thing that happens in it. False once nothing more will in any."""
        # Asking the network costs far more than a short step, so runs that have switched wait for the others to.
        while self._changed.any() and (len(self.timers.key) > _FEW_TIMERS or (self._changed | self.ended).all()):
            self._observe()
        waiting = self._changed.copy()
        self._gate()
        timers, breakers, role = self.timers, self.breakers, self.scheme.role[self.timers.item]
        timing = timers.acts & (role <= Role.MELTS) & self._at_own(breakers.free())
        if self.scheme.also_trips:
            timing |= timers.acts & self.scheme.sends[timers.item] & (timers.travel < 1)
        left_s = np.where(timing & ~waiting[timers.run], timers.remaining_s(), np.inf)
        span_s = np.full(len(self.now_s), np.inf)
        np.minimum.at(span_s, timers.run, left_s)
        due_s = np.minimum(breakers.opening_at_s, breakers.closing_at_s) - self.now_s[breakers.run]
        np.minimum.at(span_s, breakers.run, np.maximum(due_s, 0))
        span_s[waiting] = 0
        ending = (span_s == np.inf) & ~self.ended
        self._record_end(ending)
        self.ended |= ending
        if self.ended.all():
            return False
        span_s[self.ended] = 0
        finishing = np.flatnonzero(left_s <= span_s[timers.run] + _SAME_TIME_S)
        self._advance(span_s)
        self._finish(finishing)
        self._move_breakers()
        if ending.any():
            timers_left, breakers_left = ~self.ended[self.timers.run], ~self.ended[self.breakers.run]
            self.timers, self.breakers = self.timers.take(timers_left), self.breakers.take(breakers_left)
            self._own = np.append(breakers_left.cumsum() - 1, -1)[self._own[timers_left]]
        return True

    def history(self) -> History:
        return History(
            self.ended & ~self.fed, self.cleared_s, self.fed_s, self.first_a, self.last_a, self.i2t_a2s, self.open_set,
            stacked(Openings, self._openings, 4, 7),
            stacked(Exposures, self._exposures, 3, 7),
            stacked(Heating, self._heating, 3, 4),
        )  # fmt: skip

    def _at_own(self, values: Mask) -> Mask:
        return np.append(values, False)[self._own]

    def _find_own_breakers(self) -> None:
        breaker = self.scheme.breaker[self.timers.item]
        self._own = np.where(breaker >= 0, self.breakers.rows_of(row_keys(self.timers.run, breaker)), -1)

    def _any_of_breaker(self, chosen: Mask) -> Mask:
        """For each breaker, whether any of its device's timers is chosen."""
        found = np.zeros(len(self.breakers.key) + 1, dtype=bool)
        if self.scheme.starters:
            chosen = chosen & (self.scheme.role[self.timers.item] != Role.WATCHES)
        found[self._own[chosen]] = True
        return found[:-1]

    def _observe(self) -> None:
        """Show each element its current in the runs where something has switched."""
        changed, runs = self._changed, np.flatnonzero(self._changed)
        self._changed = np.zeros_like(changed)
        self.fed[runs], self.fault_a[runs], responses = self.system.observe(runs, self.open_set[runs])
        self.last_a = np.where(self.fed, self.fault_a, self.last_a)
        self._fed_set = np.where(self.fed, self.open_set, self._fed_set)
        keys = row_keys(runs[responses.fault], responses.element)
        self._make_rows(keys)
        timers = self.timers
        stale = changed[timers.run]
        was_started = stale & (timers.time_s < np.inf)
        timers.time_s[stale], timers.clearing_s[stale], timers.amps[stale] = np.inf, np.inf, 0
        rows = timers.rows_of(keys)
        timers.time_s[rows], timers.clearing_s[rows], timers.amps[rows] = responses[2:]
        self._follow_shots(was_started)
        self._count_interruptions(was_started)

    def _make_rows(self, keys: Indices) -> None:
        timers = self.timers.with_keys(keys)
        if timers is self.timers:
            return
        self.timers = timers
        if self._acts:
            timers.acts = self._acts(timers.run, timers.item)
        breaker = self.scheme.breaker[timers.item]
        wanted = [row_keys(timers.run, breaker)[breaker >= 0]]
        for element, others in self.scheme.also_trips.items():
            wanted.append(row_keys(timers.run[timers.item == element, None], np.array(others, dtype=np.intp)).ravel())
        self.breakers = self.breakers.with_keys(np.concatenate(wanted))
        self._find_own_breakers()

    def _follow_shots(self, was_started: Mask) -> None:
        """With sequence coordination, a fault that another device interrupts uses up a fast shot."""
        scheme, breakers = self.scheme, self.breakers
        if scheme.follows_shots.any():
            dropped = self._any_of_breaker(was_started) & ~self._any_of_breaker(self.timers.time_s < np.inf)
            counts = scheme.follows_shots[breakers.item] & (breakers.trips < scheme.fast_shots[breakers.item])
            rows = np.flatnonzero(dropped & counts & breakers.free())
            breakers.trips[rows] += 1
            self._note("shot_counted", rows)

    def _count_interruptions(self, was_started: Mask) -> None:
        """A sectionaliser counts when fault current is followed by no voltage."""
        scheme, breakers = self.scheme, self.breakers
        armed = was_started & (scheme.role[self.timers.item] == Role.COUNTS) & self._at_own(breakers.free())
        if not armed.any():
            return
        rows = self._own[armed]
        pairs = np.column_stack([breakers.item[rows], self.open_set[breakers.run[rows]]])
        distinct, inverse = np.unique(pairs, axis=0, return_inverse=True)
        dead = np.array([self.system.is_dead(scheme.breakers[k].branch_end[1], n) for k, n in distinct.tolist()])
        breakers.tripped_by[rows] = self.timers.item[armed]
        rows = rows[dead[inverse.ravel()]]
        now_s = self.now_s[breakers.run[rows]]
        remembered = now_s - breakers.counted_at_s[rows] <= scheme.forgets_s[breakers.item[rows]]
        breakers.trips[rows], breakers.counted_at_s[rows] = breakers.trips[rows] * remembered + 1, now_s
        self._note("count", rows)
        self._open(rows[breakers.trips[rows] >= scheme.counts[breakers.item[rows]]], "open")

    def _gate(self) -> None:
        """Hold back fast stages whose shots are over, blocked stages, and breaker failure until there is a trip."""
        scheme, timers, breakers = self.scheme, self.timers, self.breakers
        held = scheme.fast[timers.item] & self._at_own(breakers.trips >= scheme.fast_shots[breakers.item])
        if scheme.blockers:
            started = np.append(self._any_of_breaker(timers.time_s < np.inf), False)
            for element, blockers in scheme.blockers.items():
                rows = np.flatnonzero(timers.item == element)
                for blocker in blockers:
                    held[rows] |= started[breakers.rows_of(row_keys(timers.run[rows], blocker))]
        if scheme.starters:
            rows = np.flatnonzero(scheme.role[timers.item] == Role.WATCHES)
            tripped = np.append(breakers.stuck | (breakers.opening_at_s < np.inf), False)
            keys = row_keys(timers.run[rows, None], scheme.starter_table[timers.item[rows]])
            held[rows] = ~tripped[breakers.rows_of(keys)].any(axis=1)
        timers.running_s = np.where(held, np.inf, np.maximum(timers.time_s, AT_ONCE_S))

    def _advance(self, span_s: Floats) -> None:
        scheme, timers, breakers = self.scheme, self.timers, self.breakers
        if self._journal and span_s[0] > _SAME_TIME_S:
            self._journal.step(float(self.now_s[0]), float(self.now_s[0] + span_s[0]), timers)
        quiet = breakers.free() & ~self._any_of_breaker(timers.running_s < np.inf) & (scheme.shots[breakers.item] > 1)
        breakers.quiet_s = np.where(quiet & (breakers.trips > 0), breakers.quiet_s + span_s[breakers.run], 0)
        timers.advance(scheme, span_s[timers.run])
        self.now_s += span_s
        fed_s = span_s * self.fed
        self.fed_s += fed_s
        self.i2t_a2s += fed_s * self.fault_a**2
        self.cleared_s = np.where(self.fed, self.now_s, self.cleared_s)
        late_s = breakers.quiet_s - scheme.forgets_s[breakers.item]
        rows = np.flatnonzero(late_s >= 0)
        breakers.trips[rows] = 0
        self._note("reset", rows, late_s[rows])

    def _finish(self, rows: Indices) -> None:
        """These timers have run their course."""
        scheme, timers, breakers = self.scheme, self.timers, self.breakers
        finished = rows
        if scheme.also_trips:
            rows = rows[self._at_own(breakers.free())[rows] & (scheme.role[timers.item[rows]] != Role.WATCHES)]
        # Of stages that finish together, the first is named.
        rows = rows[np.unique(self._own[rows], return_index=True)[1]]
        own, melts, arcing = self._own[rows], scheme.role[timers.item[rows]] == Role.MELTS, timers.melted[rows]
        breakers.tripped_by[own] = timers.item[rows]
        breakers.trip_amps[own[~arcing]] = timers.amps[rows[~arcing]]
        timers.travel[rows], timers.melted[rows] = 1.0, melts
        self._note("melt", own[melts & ~arcing])
        tripping = own[~melts]
        self._note("trip", tripping)
        self._start_opening(tripping)
        if scheme.also_trips:
            self._trip_others(finished)
        self._open(own[arcing], "blow")

    def _trip_others(self, finished: Indices) -> None:
        scheme, timers, breakers = self.scheme, self.timers, self.breakers
        for element in np.unique(timers.item[finished]).tolist():
            senders = finished[timers.item[finished] == element]
            if scheme.sends[element]:
                timers.travel[senders] = 1.0
            for other in scheme.also_trips.get(element, ()):
                targets = breakers.rows_of(row_keys(timers.run[senders], other))
                # A trip from another relay also stops a reclosing.
                breakers.closing_at_s[targets], breakers.trips[targets] = np.inf, scheme.shots[other]
                free = breakers.free()[targets]
                breakers.tripped_by[targets[free]] = element
                breakers.trip_amps[targets[free]] = timers.amps[senders[free]]
                self._note("trip", targets[free])
                self._start_opening(targets[free])

    def _start_opening(self, rows: Indices) -> None:
        breakers = self.breakers
        breakers.opening_at_s[rows] = self.now_s[breakers.run[rows]] + self.scheme.breaker_s[breakers.item[rows]]

    def _move_breakers(self) -> None:
        scheme, breakers, timers = self.scheme, self.breakers, self.timers
        now_s = self.now_s[breakers.run] + _SAME_TIME_S
        rows = np.flatnonzero(breakers.opening_at_s <= now_s)
        breakers.opening_at_s[rows] = np.inf
        rows = self._open(rows, "open", scheme.breaker_s)
        breakers.trips[rows] += 1
        shots = scheme.shots[breakers.item[rows]]
        again = rows[breakers.trips[rows] < shots]
        dead_s = scheme.dead_s[breakers.item[again], breakers.trips[again]]
        breakers.closing_at_s[again] = self.now_s[breakers.run[again]] + dead_s
        self._note("lockout", rows[(breakers.trips[rows] == shots) & (shots > 1)])

        closing = breakers.closing_at_s <= now_s
        if closing.any():
            breakers.closing_at_s[closing] = np.inf
            self._switch(np.flatnonzero(closing), "reclose")
            timers.travel[self._at_own(closing & scheme.starts_anew[breakers.item])] = 0

    def _open(self, rows: Indices, kind: EventKind, lead_s: Floats | None = None) -> Indices:
        """Gives those that did not stick. `lead_s` is each breaker's time since its trip."""
        breakers = self.breakers
        if self._fails and len(rows):
            sticks = self._fails(breakers.run[rows], breakers.item[rows])
            breakers.stuck[rows[sticks]] = True
            self._note("breaker_failed", rows[sticks])
            rows = rows[~sticks]
        if len(rows):
            self._record_opening(rows, np.zeros(len(rows)) if lead_s is None else lead_s[breakers.item[rows]])
            self._switch(rows, kind)
            # A relay's travel ends at its contact.
            own = self._at_own(breakers.is_open) & self.timers.acts
            self.timers.travel[own] = np.minimum(self.timers.travel[own], 1)
        return rows

    def _switch(self, rows: Indices, kind: EventKind) -> None:
        breakers = self.breakers
        breakers.is_open[rows] = ~breakers.is_open[rows]
        self._changed[breakers.run[rows]] = True
        self._note(kind, rows)
        while len(rows):
            runs, first = np.unique(breakers.run[rows], return_index=True)
            self.open_set[runs] = self.system.open_sets.toggled(self.open_set[runs], breakers.item[rows[first]])
            rows = np.delete(rows, first)

    def _record_opening(self, rows: Indices, lead_s: Floats) -> None:
        breakers, runs = self.breakers, self.breakers.run[rows]
        first_row = sum(len(part.run) for part in self._openings)
        trip_s, fed_s = self.now_s[runs] - lead_s, self.fed_s[runs] - lead_s
        tripped = breakers.item[rows], breakers.tripped_by[rows], self._fed_set[runs]
        self._openings.append(Openings(runs, *tripped, trip_s, breakers.trip_amps[rows], fed_s))
        opening = np.full(len(self.now_s), -1)
        opening[runs] = np.arange(len(rows))
        timers, running = self.timers, self._running(opening >= 0)
        role, at = self.scheme.role[timers.item[running]], opening[timers.run[running]]
        heats, exposed = role == Role.HEATS, role <= Role.MELTS
        timers.opening[running[heats]] = first_row + at[heats]
        self._expose(running[exposed], first_row + at[exposed], lead_s[at[exposed]])

    def _record_end(self, ending: Mask) -> None:
        if ending.any():
            timers, running = self.timers, self._running(ending)
            exposed = running[self.scheme.role[timers.item[running]] <= Role.MELTS]
            self._expose(exposed, np.full(len(exposed), -1), np.zeros(len(exposed)))
            hot = ending[timers.run] & (self.scheme.role[timers.item] == Role.HEATS)
            self._heating.append(Heating(timers.run[hot], timers.item[hot], timers.opening[hot], timers.travel[hot]))

    def _running(self, runs: Mask) -> Indices:
        timers = self.timers
        return np.flatnonzero(runs[timers.run] & (timers.running_s < np.inf) & (timers.time_s < np.inf))

    def _expose(self, rows: Indices, opening: Indices, lead_s: Floats) -> None:
        timers = self.timers
        values = timers.travel[rows], timers.running_s[rows], timers.amps[rows], lead_s
        self._exposures.append(Exposures(timers.run[rows], timers.item[rows], opening, *values))

    def _note(self, kind: EventKind, rows: Indices, ago_s: Floats | None = None) -> None:
        if not self._journal:
            return
        breakers = self.breakers
        for position, row in enumerate(rows.tolist()):
            time_s = float(self.now_s[0] - (0 if ago_s is None else ago_s[position]))
            details = int(breakers.tripped_by[row]), float(breakers.trip_amps[row]), int(breakers.trips[row])
            self._journal.note(kind, time_s, int(breakers.item[row]), *details)
