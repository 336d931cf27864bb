"""`LineSweep` for a phase network."""

from dataclasses import dataclass

import numpy as np

from faultdesk.model.cases import FaultType
from faultdesk.model.equipment.branches import Line
from faultdesk.solver.phases.places import PhasePlaces, PhaseSources
from faultdesk.solver.phases.readings import Gains, PhaseMeters, line_draws
from faultdesk.solver.phasors import PHASE_TO_SEQUENCE, Complexes, Floats, Indices


@dataclass(frozen=True)
class PhaseEquivalents:
    places: PhasePlaces
    gains: Gains

    def __len__(self) -> int:
        return len(self.places)

    def seen(self, kind: FaultType, phases: str, r_ohm: Floats | float) -> tuple[Complexes, Complexes]:
        """As `PlaceEquivalents.seen`. Every place must have the fault's phases."""
        values = self.gains.read(self.places.solve(kind, phases, r_ohm)) @ PHASE_TO_SEQUENCE
        readings = values.reshape(len(self), len(self.gains.owner.units), 3)
        return readings[:, :-1], readings[:, -1]


class PhaseLineSweep:
    def __init__(self, sources: PhaseSources, terminals: Indices) -> None:
        network = sources.network
        self._sources, self._meters = (
            sources,
            PhaseMeters(sources, terminals, network.table.terminal_bus[terminals[:1]]),
        )
        self._falls = network.responses(self._meters.over_nodes).reshape(network.size, -1, 3)
        ends = network.table[Line].terminals
        nodes = network.terminal_nodes(ends).reshape(-1, 6)
        # A line that is out of service is no entry of the matrix.
        nodes[~network.topology.active[ends[:, 0]]] = network.size - 1
        self._between = network.impedance_blocks(nodes, settled_at=self._meters.bus_nodes)

    def at(self, lines: Indices, shares: Floats) -> PhaseEquivalents:
        places = PhasePlaces.on_lines(self._sources, lines, shares, self._between[lines])
        rows, meters = np.indices((len(lines), len(self._meters.units))).reshape(2, -1)
        falls = self._falls[places.nodes[rows], meters[:, None]]
        return PhaseEquivalents(
            places, self._meters.gains(places.nodes, line_draws(self._sources, lines), rows, meters, falls)
        )
