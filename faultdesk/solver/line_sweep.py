"""One short circuit at any number of places along lines at once, as seen from a few terminals."""

from dataclasses import dataclass

import numpy as np

from faultdesk.model.cases import FaultType
from faultdesk.model.equipment.branches import Line
from faultdesk.solver.inverters import Inverters, LowRankResponse
from faultdesk.solver.phasors import SEQUENCE_TO_PHASE, Complexes, Floats, Indices, base_ohms
from faultdesk.solver.prefault import Prefault
from faultdesk.solver.single_fault import currents_per_volt, odd_phase_turns
from faultdesk.solver.sparse_inverse import inverse_entries
from faultdesk.solver.stamps import NEGATIVE, POSITIVE, ZERO


@dataclass(frozen=True)
class InverterEffects:
    """What a unit of current from each inverter adds at some places, and what the inverters see from there."""

    inverters: Inverters
    open_circuit: Complexes
    """Shape (places, inverters). By reciprocity it is also their voltages' fall for a unit of current drawn."""
    readings: Complexes
    """Shape (places, readings, inverters)."""
    voltages: Complexes
    """Shape (places, inverters), before the fault and without their own currents."""
    between: LowRankResponse

    def currents(self, open_circuit: Complexes, admittance: Complexes) -> Complexes:
        """For faults that draw `admittance` times their open-circuit voltage in the positive sequence."""
        fall = self.open_circuit * admittance[:, None]
        response = LowRankResponse(
            self.between.shared,
            np.concatenate([self.between.left, -fall[:, :, None]], axis=2),
            np.concatenate([self.between.right, self.open_circuit[:, None, :]], axis=1),
        )
        return self.inverters.settle(self.voltages - fall * open_circuit[:, None], response)


@dataclass(frozen=True)
class PlaceEquivalents:
    """Per-unit equivalents at some places. A reading is a watched terminal's current, or the first one's voltage."""

    impedance: Complexes
    """Shape (places, sequences)."""
    open_circuit: Complexes
    earthed: np.ndarray
    turns: Complexes
    base_ohm: Floats
    readings: Complexes
    """Shape (places, readings), before the fault."""
    response: Complexes
    """Shape (places, readings, sequences), for each unit of current drawn."""
    lift: Complexes
    """How the watched voltage follows an unearthed island's V0 at each place."""
    reading_units: Complexes
    inverters: InverterEffects | None = None

    def __len__(self) -> int:
        return len(self.impedance)

    def _solved(self, kind: FaultType, phases: str, r_ohm: Floats | float) -> tuple[Complexes, Complexes, Complexes]:
        """The currents drawn, and the open-circuit voltages and readings with the inverters' settled currents."""
        per_volt = currents_per_volt(kind, self.impedance, self.earthed, r_ohm / self.base_ohm)
        open_circuit, readings = self.open_circuit, self.readings
        if self.inverters:
            injected = self.inverters.currents(open_circuit, per_volt[:, POSITIVE])
            open_circuit = open_circuit + (self.inverters.open_circuit * injected).sum(axis=1)
            readings = readings + np.einsum("pri,pi->pr", self.inverters.readings, injected)
        drawn = per_volt * odd_phase_turns(self.turns, phases) * open_circuit[:, None]
        return drawn, open_circuit, readings

    def seen(self, kind: FaultType, phases: str, r_ohm: Floats | float) -> tuple[Complexes, Complexes]:
        """Sequence amperes, shape (places, terminals, 3), and the first terminal's sequence kV, shape (places, 3)."""
        drawn, open_circuit, before = self._solved(kind, phases, r_ohm)
        readings = self.response * drawn[:, None, :]
        readings[:, :, POSITIVE] += before
        if kind in ("slg", "llg") and not self.earthed.all():
            # No current returns through earth, so V0 is whatever brings a faulted phase to zero.
            voltages = -self.impedance * drawn
            voltages[:, POSITIVE] += open_circuit
            faulted = (voltages * self.turns) @ SEQUENCE_TO_PHASE["abc".index(phases[0])]
            readings[:, -1, ZERO] -= self.lift * faulted
        readings *= self.reading_units
        return readings[:, :-1], readings[:, -1]


class LineSweep:
    """After one sparse inverse and a few solves, each place costs only arithmetic."""

    def __init__(self, prefault: Prefault, terminals: Indices) -> None:
        self._prefault = prefault
        network, topology, table = prefault.network, prefault.topology, prefault.table
        self._ends = table[Line].terminals
        bus = table.terminal_bus[terminals[0]]
        self._between, self._through_network, self._direct = [], [], []
        for sequence in (ZERO, POSITIVE, NEGATIVE):
            part = network[sequence]
            nodes = part.terminal_node[self._ends]
            # A line that is out of service is no entry of the matrix.
            nodes[:, 1] = np.where(topology.active[self._ends[:, 0]], nodes[:, 1], nodes[:, 0])
            entries = inverse_entries(part.factors, nodes[:, [0, 0, 1, 1]].ravel(), nodes[:, [0, 1, 0, 1]].ravel())
            self._between.append(entries.reshape(-1, 2, 2))
            weights = part.current_weights(terminals)[0]
            voltage = np.zeros((1, part.size))
            voltage[0, part.node[bus]] = 1
            over_nodes = np.vstack([(weights @ part.to_terminals).toarray(), voltage]).astype(complex)
            self._through_network.append(-part.solve(over_nodes.T)[nodes])
            self._direct.append(np.vstack([weights.toarray(), np.zeros(weights.shape[1])]).T[self._ends])
        self._readings = np.append(prefault.currents[terminals], prefault.voltages[network[POSITIVE].node[bus]])
        self._units = np.vstack([topology.terminal_amps[terminals], topology.bus_phase_kv[bus]])
        self._watched_zero_node = network[ZERO].node[bus]
        self._with_inverters = len(prefault.inverters) > 0
        if self._with_inverters:
            at_bus = prefault.inverter_columns[network[POSITIVE].node[bus]]
            self._per_inverter = np.vstack([prefault.inverter_effect_on(terminals), at_bus])

    def at(self, lines: Indices, shares: Floats) -> PlaceEquivalents:
        prefault, count = self._prefault, len(lines)
        network = prefault.network
        # Rows: the line's start, its end and the place, each as a mix of the two ends.
        mix = np.zeros((count, 3, 2))
        mix[:, 0, 0], mix[:, 1, 1], mix[:, 2, 0], mix[:, 2, 1] = 1, 1, 1 - shares, shares
        impedance, response = np.empty((count, 3), complex), np.empty((count, len(self._readings), 3), complex)
        inverters = None
        for sequence in (ZERO, POSITIVE, NEGATIVE):
            constants = network[sequence].lines
            between = mix @ self._between[sequence][lines] @ mix.transpose(0, 2, 1)
            between[:, 2, 2] += constants.series[lines] * shares * (1 - shares)
            per_draw = mix @ (self._through_network[sequence][lines] + self._direct[sequence][lines])
            # The fault splits the pi section, which moves half the capacitance from the ends to the place.
            moved = constants.charging[lines, None] / 2 * np.column_stack([shares - 1, -shares, np.ones(count)])
            voltages = mix @ prefault.voltages[network[POSITIVE].terminal_node[self._ends[lines]]][:, :, None]
            columns = np.concatenate([between[:, :, 2:], voltages], axis=2)
            if moved.any():
                columns = np.linalg.solve(np.eye(3) + between * moved[:, None, :], columns)
            impedance[:, sequence] = columns[:, 2, 0]
            response[:, :, sequence] = per_draw[:, 2] - np.einsum("ps,psr->pr", moved * columns[:, :, 0], per_draw)
            if sequence == POSITIVE:
                open_circuit = columns[:, 2, 1]
                readings = self._readings + np.einsum("ps,psr->pr", moved * columns[:, :, 1], per_draw)
                if self._with_inverters:
                    inverters = self._inverter_effects(lines, mix, between, moved, per_draw, columns[:, :, 1])

        zero, starts = network[ZERO], self._ends[lines, 0]
        nodes, watched = zero.terminal_node[starts], self._watched_zero_node
        shared = zero.floating[nodes] & (zero.part[nodes] == zero.part[watched])
        lift = shared * zero.floating_shape[watched] / np.where(shared, zero.floating_shape[nodes], 1)
        turns = prefault.topology.turns(prefault.topology.point[starts])
        base_ohm = base_ohms(prefault.table[Line].bus_kv[lines, 0])
        earthed = ~zero.floating[nodes]
        return PlaceEquivalents(
            impedance, open_circuit, earthed, turns, base_ohm, readings, response, lift, self._units, inverters
        )

    def _inverter_effects(
        self, lines: Indices, mix: Floats, between: Complexes, moved: Complexes, per_draw: Complexes, before: Complexes
    ) -> InverterEffects:
        prefault = self._prefault
        columns, nodes = prefault.inverter_columns, prefault.inverter_nodes
        transfer = mix @ columns[prefault.network[POSITIVE].terminal_node[self._ends[lines]]]
        rise = np.linalg.solve(np.eye(3) + between * moved[:, None, :], transfer) if moved.any() else transfer
        charging = moved[:, :, None] * rise
        return InverterEffects(
            prefault.inverters,
            np.asarray(rise[:, 2], dtype=complex),
            self._per_inverter + per_draw.transpose(0, 2, 1) @ charging,
            prefault.voltages[nodes] - np.einsum("ps,psi->pi", moved * before, transfer),
            LowRankResponse(columns[nodes], -transfer.transpose(0, 2, 1), charging),
        )
