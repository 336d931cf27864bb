"""One case on the sequence networks: reduce to the ports, solve the faults there, and superpose."""

from functools import cached_property

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.cases import Case
from faultdesk.model.problems import Problem, StudyError
from faultdesk.solver.faulted_state import FaultedState
from faultdesk.solver.iec60909 import source_voltage_pu
from faultdesk.solver.loop_system import resonance_error
from faultdesk.solver.network import Network
from faultdesk.solver.phasors import Complexes, Indices, Mask
from faultdesk.solver.port_system import PortSolution, PortSystem, sequence_incidence
from faultdesk.solver.ports import Reduction
from faultdesk.solver.stamps import NEGATIVE, POSITIVE, ZERO

_MOST_LACKING_NAMED = 20


class FaultedNetwork(FaultedState):
    def __init__(self, network: Network, case: Case, opened: dict[int, str]) -> None:
        super().__init__(network.topology, network.basis, case, opened, network.operating_point)
        self.network = network
        self._reductions: dict[int, Reduction] = {}
        if network.basis.iec:
            points = self.site_points if len(self.site_points) else self.topology.source_points()
            self.source_pu = float(
                source_voltage_pu(self.topology, network.basis, points[:1]).max(initial=1 - len(points[:1]))
            )

    def reduction(self, sequence: int) -> Reduction:
        if sequence == NEGATIVE and self.network[NEGATIVE] is self.network[POSITIVE]:
            sequence = POSITIVE
        if sequence not in self._reductions:
            self._reductions[sequence] = Reduction(self.network[sequence], self.circuit.sites)
        return self._reductions[sequence]

    @property
    def looped_link(self) -> int | None:
        return self.network[POSITIVE].links.looped

    @cached_property
    def _sources(self) -> tuple[Complexes, Complexes]:
        """The terminals' injections, and the node voltages that they give with the fault circuit absent."""
        network = self.network
        injected, voltages = self.source_pu * network.source_currents, self.source_pu * network.source_voltages
        from_inverters = np.zeros(len(injected), dtype=complex)
        if len(self.inverters):
            from_inverters[self.inverters.terminals] = self._settled_inverters(injected, voltages)
        elif network.basis.iec and self.case.inverters and self.circuit.sites and len(network.inverters[0]):
            # The standard adds the size of each inverter's effect at the fault, whatever its angle.
            terminals, limits = network.inverters
            transfer = self.reduction(POSITIVE).influence(0)[network[POSITIVE].terminal_node[terminals]]
            from_inverters[terminals] = limits * np.exp(-1j * np.angle(transfer)) * (transfer != 0)
        else:
            return injected, voltages
        return injected + from_inverters, voltages + network.voltages_from(from_inverters)

    def _settled_inverters(self, injected: Complexes, open_voltages: Complexes) -> Complexes:
        terminals = self.inverters.terminals
        nodes = self.network[POSITIVE].terminal_node[terminals]
        # Three equal currents cannot flow where one conductor leads nowhere.
        flowing = ~self.loose(self.topology.point[terminals])

        def at_inverters(injected: Complexes, voltages: Complexes) -> Complexes:
            if self.circuit.sites:
                solution = self._solution(injected, voltages)
                _, voltages = self.reduction(POSITIVE).voltages(
                    solution.drawn[POSITIVE], solution.lifts[POSITIVE], voltages
                )
            return np.asarray(voltages[None, nodes])

        def response(_: Indices, currents: Complexes) -> Complexes:
            injections = np.zeros(len(injected), dtype=complex)
            injections[terminals] = currents[0] * flowing
            return at_inverters(injections, self.network.voltages_from(injections))

        return np.asarray(self.inverters.settle(at_inverters(injected, open_voltages), response)[0] * flowing)

    def loose(self, points: Indices) -> Mask:
        if not self.circuit.sites:
            return np.zeros(len(points), dtype=bool)
        return np.asarray(self._ports.loose(points) & self.energised[points])

    def _equivalent_source(self, points: Indices | slice) -> Complexes | float:
        """IEC 60909 drives only the change from a flat voltage, so that voltage carries no current."""
        return self.source_pu * self.topology.live[points].astype(complex) if self.network.basis.iec else 0.0

    @cached_property
    def open_circuit(self) -> Complexes:
        return self.reduction(POSITIVE).open_circuit(self._sources[1]) + self._equivalent_source(self.site_points)

    def refuse_missing_zero_sequence(self, sites: Mask) -> None:
        lacking = self.network[ZERO].lacking
        if lacking:
            parts = self.reduction(ZERO).site_parts[sites & self.energised[self.site_points]].tolist()
            entries = dict.fromkeys(entry for part in parts for entry in lacking.get(part, ()))
            message = tr("This case needs its zero-sequence data. Fill in this field.")
            if entries:
                named = list(entries)[:_MOST_LACKING_NAMED]
                raise StudyError(Problem("no-zero-sequence", message, name, field) for name, field in named)

    def solve(self) -> None:
        injected, open_voltages = self._sources
        positive = self.network[POSITIVE]
        self.point_voltages = np.zeros((self.topology.size, 3), dtype=complex)
        self.terminal_currents = np.zeros((len(self.topology.point), 3), dtype=complex)
        self.site_voltages = np.zeros((len(self.site_points), 3), dtype=complex)
        self.loop_currents = np.zeros(0, dtype=complex)
        if self.circuit.sites:
            self._superpose(injected, open_voltages)
        else:
            self.point_voltages[:, POSITIVE] = open_voltages[positive.node]
            self.terminal_currents[:, POSITIVE] = positive.terminal_currents(open_voltages, -injected)
        self.point_voltages[:, POSITIVE] += self._equivalent_source(slice(None))
        self.point_voltages[~self.energised] = 0
        self.site_voltages[~self.energised[self.site_points]] = 0
        if not np.isfinite(self.point_voltages.sum() + self.terminal_currents.sum()):
            raise resonance_error()

    @cached_property
    def _ports(self) -> PortSystem:
        incidence = sequence_incidence(self.circuit)
        through_earth = np.asarray(incidence[ZERO].any(axis=1))
        reductions = {sequence: self.reduction(sequence) for sequence in (POSITIVE, NEGATIVE)}
        if through_earth.any():
            self.refuse_missing_zero_sequence(through_earth)
            reductions[ZERO] = self.reduction(ZERO)
        return PortSystem(self.circuit, incidence, reductions)

    def _solution(self, injected: Complexes, open_voltages: Complexes) -> PortSolution:
        positive, reduction = self.network[POSITIVE], self.reduction(POSITIVE)
        pushed = np.zeros(len(reduction.floating_parts), dtype=complex)
        for column, part in enumerate(reduction.floating_parts):
            within = positive.part[positive.terminal_node] == part
            pushed[column] = np.vdot(positive.floating_shape[positive.terminal_node[within]], injected[within])
        open_circuit = reduction.open_circuit(open_voltages) + self._equivalent_source(self.site_points)
        return self._ports.solve(open_circuit, pushed)

    def _superpose(self, injected: Complexes, open_voltages: Complexes) -> None:
        solution = self._solution(injected, open_voltages)
        self.loop_currents = solution.loop_currents
        for sequence, reduction in self._ports.reductions.items():
            drawn, driven = solution.drawn[sequence], sequence == POSITIVE
            at_sites, voltages = reduction.voltages(drawn, solution.lifts[sequence], open_voltages if driven else 0.0)
            self.point_voltages[:, sequence] = voltages[reduction.network.node]
            self.terminal_currents[:, sequence] = reduction.terminal_currents(
                drawn, at_sites, voltages, injected if driven else 0.0
            )
            self.site_voltages[:, sequence] = at_sites + driven * self._equivalent_source(self.site_points)
        if self.loose(self.site_points).any():
            self._settle_loose_conductors()

    def _settle_loose_conductors(self) -> None:
        """A vanishing capacitance holds no net charge, which is also the state in which it stores the least energy."""
        reductions, free = self._ports.reductions, self._ports.free_lifts
        at_points, at_sites = {}, {}
        for sequence, reduction in reductions.items():
            network = reduction.network
            within = network.part[network.node][:, None] == reduction.floating_parts
            at_points[sequence] = (network.floating_shape[network.node][:, None] * within) @ free[sequence]
            at_sites[sequence] = reduction.floating @ free[sequence]
        weights = np.sqrt(self.topology.stray_capacitance()[0])
        moves = np.linalg.lstsq(
            np.vstack([weights[:, None] * at_points[sequence] for sequence in reductions]),
            -np.concatenate([weights * self.point_voltages[:, sequence] for sequence in reductions]),
            rcond=1e-12,
        )[0]
        for sequence in reductions:
            self.point_voltages[:, sequence] += at_points[sequence] @ moves
            self.site_voltages[:, sequence] += at_sites[sequence] @ moves
