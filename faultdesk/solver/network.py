"""The three sequence networks of one switching state, with the sources that drive them."""

from functools import cached_property
from operator import attrgetter

import numpy as np

from faultdesk.model.equipment.sources import Generator, Grid, Inverter, Motor
from faultdesk.model.study import BESIDE_THE_NETWORK, DEVICE_TYPES, Study
from faultdesk.solver.iec60909 import machine_corrections
from faultdesk.solver.inverters import running_inverters
from faultdesk.solver.line_stamps import stamp_lines
from faultdesk.solver.pattern import sum_by
from faultdesk.solver.phasors import BASE_MVA, Complexes, Floats, Indices
from faultdesk.solver.sequence_network import SequenceNetwork
from faultdesk.solver.stamp_table import Role, StampInputs, stamp_equipment
from faultdesk.solver.stamps import NEGATIVE, POSITIVE, Basis, Stamps
from faultdesk.solver.topology import OperatingPoint, Topology

# Named by what is left out, so that a new section of the study counts as an input.
_LEFT_OUT = {
    "lines",
    "protection",
    "curves",
    "fuse_families",
    *BESIDE_THE_NETWORK,
    *(kind.list_name for kind in DEVICE_TYPES),
}
_all_but_lines = attrgetter(*(name for name in Study.model_fields if name not in _LEFT_OUT))


def norton_currents(topology: Topology, basis: Basis, admittance: Complexes, flow: OperatingPoint | None) -> Complexes:
    """The machines' positive-sequence sources, by terminal, from their admittances."""
    injected = np.zeros(len(topology.point), dtype=complex)
    kinds = (Grid, Generator) if basis.minimum else (Grid, Generator, Motor)
    machines = np.concatenate([topology.table[kind].terminals[:, 0] for kind in kinds])
    injected[machines] = admittance[machines]
    if flow:
        injected[machines] = injected[machines] * flow.voltage[machines] - flow.current[machines]
    return injected * topology.live[topology.point]


class Network:
    """Each sequence network is built and factored when first needed."""

    def __init__(self, topology: Topology, basis: Basis, operating_point: OperatingPoint | None = None) -> None:
        self.topology, self.table, self.basis = topology, topology.table, basis
        self.operating_point = operating_point
        self._sequences: dict[int, SequenceNetwork] = {}

    def __getitem__(self, sequence: int) -> SequenceNetwork:
        if sequence == NEGATIVE and self._negative_is_positive:
            sequence = POSITIVE
        if sequence not in self._sequences:
            self._sequences[sequence] = self._build(sequence)
        return self._sequences[sequence]

    @cached_property
    def _negative_is_positive(self) -> bool:
        study = self.table.study
        shifted = self.basis.load_flow and any(transformer.shift_deg for transformer in study.transformers)
        return not shifted and all(generator.x2_pu in (None, generator.x1_pu) for generator in study.generators)

    @property
    def inputs(self) -> tuple[object, ...]:
        """All that its values come from, apart from the lines."""
        return self.operating_point, *_all_but_lines(self.table.study)

    def _build(self, sequence: int) -> SequenceNetwork:
        stamps = self.topology.stamps.get(
            (sequence, self.basis), lambda: self._without_lines(sequence), self.inputs
        ).copy()
        return SequenceNetwork(stamps, self.topology, stamp_lines(stamps, self.topology, self.basis))

    def _without_lines(self, sequence: int) -> Stamps:
        corrections = machine_corrections(self.topology, self.basis) if self.basis.iec else {}
        voltage = np.abs(self.operating_point.voltage) if self.operating_point else None
        roles: tuple[Role, ...] = ("passive", "machine", "load") if self.basis.loads else ("passive", "machine")
        return stamp_equipment(sequence, StampInputs(self.topology, self.basis, corrections, voltage), roles)

    @cached_property
    def source_currents(self) -> Complexes:
        """What each terminal injects as a Norton source: for 1 pu behind every machine, or to hold the load flow."""
        if self.basis.iec:
            return np.zeros(len(self.topology.point), dtype=complex)
        return norton_currents(self.topology, self.basis, self[POSITIVE].stamps.to_earth, self.operating_point)

    @cached_property
    def source_voltages(self) -> Complexes:
        """The node voltages that `source_currents` give."""
        return self.voltages_from(self.source_currents)

    def voltages_from(self, terminal_injections: Complexes) -> Complexes:
        positive = self[POSITIVE]
        return positive.solve(sum_by(positive.terminal_node, terminal_injections, positive.size))

    @cached_property
    def inverters(self) -> tuple[Indices, Floats]:
        """For IEC 60909: the terminals of the inverters that feed a fault, and their per-unit current limits."""
        group = self.table[Inverter]
        running = running_inverters(self.topology) & (not self.basis.minimum)
        return group.terminals[running, 0], (group["current_limit_pu"] * group["mva"] / BASE_MVA)[running]
