"""Solves and plays out faults under one case's conditions."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from faultdesk.i18n import number, tr
from faultdesk.model.cases import FAULT_NAMES, Case
from faultdesk.model.equipment.branches import Line
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.progress import Progress
from faultdesk.protection.devices.measuring import Meter, magnitudes
from faultdesk.protection.devices.poles import NO_CURRENT_A, Opened, opens_one_phase
from faultdesk.protection.devices.scheme import Readings, Responses, Scheme, joined_responses
from faultdesk.protection.devices.zones import ZoneMap
from faultdesk.protection.sequence.history import History, Observation, RowTest
from faultdesk.protection.sequence.simulation import simulate
from faultdesk.protection.sweep.arcs import line_arcs_ohm, with_arcs
from faultdesk.protection.sweep.back_feed import fed_back, refusal_of_open_phase
from faultdesk.protection.sweep.heating import Conductors, heating_elements
from faultdesk.protection.sweep.openings import NO_SUPPLY, OpenStates
from faultdesk.protection.sweep.sections import Sections
from faultdesk.protection.sweep.states import SwitchingState, conditions_in
from faultdesk.protection.sweep.trials import Places, Trials, first_places
from faultdesk.solver.batch.faults import BatchResult, FaultSet, Watched
from faultdesk.solver.batch.solve import FaultBatch
from faultdesk.solver.indexing import ranges
from faultdesk.solver.phasors import Indices, Mask
from faultdesk.solver.solve import Solver, solver_for

# Bounds the factors that are kept for the states which openings lead to.
_MOST_BUSES_KEPT = 500_000


class SwitchedNetwork:
    """What the conditions of one switching state share. It does not depend on multipliers or delays."""

    def __init__(self, study: Study, solver: Solver, state: SwitchingState, usual: Sections | None) -> None:
        """`usual` is of the study's own switching state, where this is another."""
        self.study, self.solver, self.state = study, solver, state
        topology = solver.network(Case(id="–", switching=state.switching)).topology
        network = ZoneMap(study, state.switching)
        self.conductors = Conductors(network)
        self._heating = list(heating_elements(study, network, self.conductors))
        in_full = fed_back(study, network)
        self.not_by_phase: dict[str, str] = {}
        """The devices that should open phase by phase, each with why that cannot be solved."""
        if why := refusal_of_open_phase(solver, conditions_in(study, state)[0], in_full):
            self.not_by_phase = dict.fromkeys(sorted(in_full), why)
        by_phase = {device.id for device in network.devices if opens_one_phase(study, device)}
        self._phase_by_phase = by_phase - self.not_by_phase.keys()
        self.scheme = Scheme(study, state.switching, self._heating, self._phase_by_phase)
        self.sections = Sections(self.scheme, state.switching)
        self.open_states = OpenStates(self.scheme, self.sections, topology, in_full)
        self.usual = usual or self.sections

    @cached_property
    def _bolted_places(self) -> Places:
        return first_places(self.solver.table, self.sections)

    @cached_property
    def arcs_ohm(self) -> dict[str, float]:
        return line_arcs_ohm(self.solver, conditions_in(self.study, self.state)[-1], self._bolted_places)

    @cached_property
    def places(self) -> Places:
        return with_arcs(self._bolted_places, self.arcs_ohm)

    def solved_by(self, solver: Solver) -> "SwitchedNetwork":
        """With the currents of a study that is wired alike, such as this one on other taps."""
        network = copy(self)
        network.solver = solver
        return network

    def scheme_of(self, study: Study) -> Scheme:
        """For a study that differs in its multipliers and delays alone."""
        return Scheme(study, self.state.switching, self._heating, self._phase_by_phase, self.scheme)

    def is_turned(self, breaker: int, sections: Indices) -> Mask:
        """Whether it feeds the faults in each section against its usual direction."""
        return self.sections.is_turned(breaker, sections, self.usual.feeds_branch(self.sections.ends[breaker]))

    def sweeps(self, progress: Progress, meters: Mapping[Meter, tuple[float, bool]] | None = None) -> Iterator["Sweep"]:
        for conditions in conditions_in(self.study, self.state):
            yield Sweep(self, conditions, self.scheme.meters() if meters is None else meters, progress)


def switched_networks(
    study: Study, states: Sequence[SwitchingState], skipped: Callable[[str, str], None]
) -> Iterator[SwitchedNetwork]:
    """A state other than the study's own that cannot be solved is passed to `skipped`, with the reason."""
    solver = solver_for(study)
    solver.solve(Case(id=tr("Coordination check")))
    usual = None
    for state in states:
        try:
            network = SwitchedNetwork(study, solver, state, usual)
        except StudyError as refusal:
            if not state.switching:
                raise
            name, why = state.case or state.outage, str(refusal.problems[0])
            skipped(name, tr("The network cannot be solved {state}: {why}", state=state.words, why=why))
        else:
            usual = network.usual
            yield network


class Sweep:
    def __init__(
        self, network: SwitchedNetwork, conditions: Case, meters: Mapping[Meter, tuple[float, bool]], progress: Progress
    ) -> None:
        self.network, self.sections, self.conditions, self.progress = network, network.sections, conditions, progress
        self.meters, self.open_sets = list(meters), network.open_states.sets
        self.opened, self.ends_opened = network.open_states.opened, network.open_states.ends_opened
        self.lacks_data = False
        """Whether some earth faults could not be solved for want of zero-sequence data."""
        solver, least = network.solver, np.array(list(meters.values()), dtype=float).reshape(-1, 2)
        self._meter_terminals = np.array([solver.table.terminal_rows[meter[:2]] for meter in meters], dtype=np.intp)
        self._in_winding = np.array([meter.in_winding for meter in meters], dtype=bool)
        self._winding_meters = np.full(len(solver.table.terminal_bus) + 1, -1)
        """For each terminal."""
        self._winding_meters[self._meter_terminals[self._in_winding]] = np.flatnonzero(self._in_winding)
        phase_a = network.scheme.least_phase_currents_a()
        least_phase_a = np.array([phase_a.get(meter, least_a) for meter, (least_a, _) in meters.items()])
        watched = Watched(self._meter_terminals, least[:, 0], least[:, 1] > 0, least_phase_a)

        # A closure, since a cache on `self` would be a cycle that keeps large factors alive.
        @lru_cache(max(4, _MOST_BUSES_KEPT // max(len(solver.study.buses), 1)))
        def batch(opened: Opened) -> FaultBatch:
            return FaultBatch(solver, opened.applied_to(solver.study, conditions), watched, progress)

        self._batch = batch

    def trials(self, places: Places) -> Trials:
        """The places that can be solved, with their first currents."""
        solved, readings = self.solve(places.faults, Opened())
        if solved.lacks_data.any():
            self.lacks_data = True
            return self.trials(places.take(~solved.lacks_data))
        return Trials(places, magnitudes(solved.fault_amps)[:, 0], solved.unearthed, readings)

    def solve(self, faults: FaultSet, opened: Opened) -> tuple[BatchResult, Readings]:
        solved = self._batch(opened).solve(faults)
        rows, meters, amps = solved.rows, solved.watched, solved.amps
        parts = [(rows, meters, amps, solved.kv, solved.kv_before)]
        if self._in_winding.any() and (faults.terminal >= 0).any():
            # The winding lies behind a fault at its own terminal, and carries the rest of that terminal's current.
            behind = self._in_winding[meters] & (faults.terminal[rows] == self._meter_terminals[meters])
            amps[behind] -= solved.fault_amps[rows[behind]]
            # Where nothing comes from the bus there is no reading to take the fault current from.
            inside = self._winding_meters[faults.terminal]
            inside[rows[behind]] = -1
            alone = np.flatnonzero(inside >= 0)
            nothing = np.zeros((len(alone), 3), dtype=complex)
            parts.append((alone, inside[alone], -solved.fault_amps[alone], nothing, nothing[:, 0]))
        return solved, Readings.sorted(self.meters, *map(np.concatenate, zip(*parts, strict=True)))

    def solve_opened(
        self, places: Places, rows: Indices, open_sets: Indices
    ) -> Iterator[tuple[Indices, Mask, BatchResult, Readings]]:
        """In groups, the faults that may still have a supply: their positions in `rows`, and whether they do."""
        states = self.network.open_states
        solved_as, kinds = states.left(places, rows, open_sets, self._batch(Opened()).takes_shares)
        for open_set in sorted(set(solved_as.tolist()) - {NO_SUPPLY}):
            some = np.flatnonzero(solved_as == open_set)
            faults = replace(places.faults.take(rows[some]), kinds=tuple(states.kinds), kind=kinds[some])
            solved, readings = self.solve(faults, opened := self.opened(open_set))
            is_whole = (open_sets[some] == open_set) & (not opened.partly)
            yield some, is_whole | (magnitudes(solved.fault_amps)[:, 0] > NO_CURRENT_A), solved, readings

    def case(self, places: Places, row: int, failed: tuple[str, ...] = ()) -> Case:
        """One fault as a case of the study."""
        fault = places.faults.fault(self.network.solver.table, row)
        name = tr("{fault} at {place}", fault=tr(FAULT_NAMES[fault.type]), place=places.names[row])
        return self.conditions.model_copy(update={"id": name, "faults": (fault,), "failed_breakers": failed})

    def words(self, places: Places, row: int) -> str:
        """One fault in a sentence."""
        fault, name = places.faults.fault(self.network.solver.table, row), places.names[row]
        kind = tr(FAULT_NAMES[fault.type]).lower()
        if isinstance(self.network.study.elements[name], Line):
            percent = number(round(fault.percent or 0, 1))
            parts = [tr("{type} fault at {percent} % of “{line}”", type=kind, percent=percent, line=name)]
        elif fault.branch:
            parts = [tr("{type} fault at the “{bus}” end of “{branch}”", type=kind, bus=fault.bus, branch=name)]
        else:
            parts = [tr("{type} fault at “{bus}”", type=kind, bus=name)]
        parts += [tr("through {ohms} Ω", ohms=fault.r_ohm)] * bool(fault.r_ohm)
        parts += [tr("minimum case")] * self.conditions.minimum
        return ", ".join(filter(None, (*parts, self.network.state.words)))


class Player:
    """Plays trials out under one set of settings."""

    def __init__(self, sweep: Sweep, scheme: Scheme, trials: Trials) -> None:
        self.sweep, self.scheme, self.trials, self.open_sets = sweep, scheme, trials, sweep.open_sets
        self.first = trials.first_responses(scheme)
        self._counts = np.bincount(self.first.fault, minlength=len(trials))
        self._starts = self._counts.cumsum() - self._counts
        self._earthed_at_first = trials.places.of_type("slg") & ~trials.unearthed
        self._rows: Indices = np.arange(len(trials))
        self.unearthed: Mask = trials.unearthed
        """For each run of the latest play, as it was when last fed."""

    def play(self, rows: Indices, selectively: bool = False, fails: RowTest | None = None) -> History:
        """One run for each of these trials. `selectively` lets only the right elements act; the others just travel."""
        self._rows, self.unearthed = rows, self.trials.unearthed[rows]
        section, sections = self.trials.places.section[rows], self.sweep.sections
        acts: RowTest | None = (lambda runs, items: sections.may_act(section[runs], items)) if selectively else None
        return simulate(self.scheme, self, len(rows), acts, fails)

    def observe(self, runs: Indices, open_sets: Indices) -> Observation:
        sweep, trials = self.sweep, self.trials
        sweep.progress(0.0)
        rows = self._rows[runs]
        fed, fault_a = open_sets == 0, np.zeros(len(runs))
        as_at_first, switched = np.flatnonzero(fed), np.flatnonzero(~fed)
        fault_a[fed], counts = trials.fault_a[rows[fed]], self._counts[rows[fed]]
        self.unearthed[runs[fed]] = trials.unearthed[rows[fed]]
        first = self.first.take(ranges(self._starts[rows[fed]], counts))
        parts: list[Responses] = [first._replace(fault=as_at_first.repeat(counts))]

        read: list[Readings] = []
        for group, is_fed, solved, readings in sweep.solve_opened(trials.places, rows[switched], open_sets[switched]):
            some = switched[group]
            # An earth fault that has lost its earthed neutral draws next to nothing, so its time ends there.
            is_over = solved.unearthed & self._earthed_at_first[rows[some]]
            fed[some], self.unearthed[runs[some]] = is_fed & ~is_over, solved.unearthed
            fault_a[some] = magnitudes(solved.fault_amps)[:, 0]
            read.append(replace(readings, fault=some[readings.fault]))
        if read:
            parts.append(self.scheme.respond(Readings.merged(read)))
        return Observation(fed, fault_a, joined_responses(parts))

    def is_dead(self, bus: str, open_set: int) -> bool:
        sections = self.sweep.sections
        on_any_phase = frozenset(sections.ends[row] for row in self.open_sets.members[open_set])
        return not sections.is_fed(sections.section[bus], on_any_phase)
