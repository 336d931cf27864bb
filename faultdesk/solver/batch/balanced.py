"""A batch on the sequence networks. After a few solves for the watched terminals, each fault is only arithmetic."""

import numpy as np

from faultdesk.model.cases import Case
from faultdesk.solver.batch.faults import BatchResult, FaultSet, Watched
from faultdesk.solver.batch.spans import Spans, span_numbers
from faultdesk.solver.iec60909 import source_voltage_pu
from faultdesk.solver.indexing import distinct, positions_in, ranges
from faultdesk.solver.network import Network
from faultdesk.solver.phasors import (
    PHASE_TO_SEQUENCE,
    SEQUENCE_TO_PHASE,
    Complexes,
    Floats,
    Indices,
    Mask,
    base_amps,
    base_ohms,
)
from faultdesk.solver.single_fault import currents_per_volt, is_capacitive, odd_phase_turns, one_way_currents_per_volt
from faultdesk.solver.stamps import POSITIVE, ZERO


class BalancedBatch:
    def __init__(self, network: Network, conditions: Case, watched: Watched) -> None:
        self._network, self._topology, self._watched = network, network.topology, watched
        topology, positive = network.topology, network[POSITIVE]
        if network.basis.iec:
            # The standard starts from a flat voltage that carries no current, and scales by c at the fault.
            self._voltages = np.zeros(positive.size, dtype=complex)
            self._voltages[positive.node] = topology.live
            self._currents = np.zeros(len(watched.terminals), dtype=complex)
        else:
            source_pu = 1.0 if conditions.load_flow else conditions.prefault_pu
            self._voltages = source_pu * network.source_voltages
            currents = positive.terminal_currents(self._voltages, -source_pu * network.source_currents)
            self._currents = currents[watched.terminals]
        self._buses = network.table.terminal_bus[watched.terminals]
        self._amp_units = topology.terminal_amps[watched.terminals]
        self._spans: Spans | None = None

    def _spans_for(self, numbers: Indices) -> Spans:
        # Threads may share a batch, so each holds on to the spans that it found.
        spans = self._spans
        if spans is None or (positions_in(spans.numbers, numbers) < 0).any():
            known = numbers if spans is None else np.append(numbers, spans.numbers)
            self._spans = spans = Spans(self._network, distinct(known), self._watched, self._least_changes_pu())
        return spans

    def _least_changes_pu(self) -> Floats:
        """For each terminal and sequence, the least change that a fault must make in its current to matter."""
        watched, unit_a, before = self._watched, np.abs(self._amp_units[:, POSITIVE]), np.abs(self._currents)
        # A phase current is a sum of three sequences, so one of them has a third of it.
        least = watched.least_a / unit_a / 3
        least_phase = least if watched.least_phase_a is None else watched.least_phase_a / unit_a / 3
        # A dip in voltage changes the charging current of every line, which an earth element does not feel.
        balanced = np.maximum(least, before)
        return np.asarray(np.where(before >= least_phase, -1.0, [least, balanced, balanced]).T)

    def solve(self, faults: FaultSet) -> BatchResult:
        network, topology, watched = self._network, self._topology, self._watched
        numbers = span_numbers(network, faults)
        spans = self._spans_for(numbers)
        span = np.searchsorted(spans.numbers, numbers)
        points = spans.points[span, 0]
        impedance, open_circuit, weights, moved = self._equivalents(spans, span, faults)

        zero, zero_nodes = network[ZERO], spans.nodes[ZERO][span, 0]
        floats = zero.floating[zero_nodes]
        to_earth = np.array([kind.type in ("slg", "llg", "3phg") for kind in faults.kinds])[faults.kind]
        lacks_data = to_earth & (bool(zero.lacking) and np.isin(zero.part[zero_nodes], list(zero.lacking)))
        drawn, lifts = self._fault_currents(faults, points, impedance, open_circuit, floats)
        scale = (topology.live[points] & ~lacks_data).astype(float)
        if network.basis.iec:
            scale *= source_voltage_pu(topology, network.basis, points)

        rows = np.arange(len(faults)).repeat(spans.counts[span])
        pairs = ranges(spans.starts[span], spans.counts[span])
        seen = spans.watched[pairs]
        at_ends = weights * drawn[:, None, :]
        at_ends[:, :, POSITIVE] += moved
        amps = np.einsum("pes,pes->ps", spans.amps.take(pairs, axis=0), at_ends.repeat(spans.counts[span], axis=0))
        amps[:, POSITIVE] += self._currents[seen]
        amps *= self._amp_units.take(seen, axis=0) * scale[rows, None]
        sizes = np.abs(amps)
        kept = (sizes @ [3.0, 1.0, 1.0] >= watched.least_a[seen]) & (scale[rows] > 0)
        rows, pairs, seen, amps = rows[kept], pairs[kept], seen[kept], amps.compress(kept, axis=0)

        kv, kv_before = np.zeros((len(rows), 3), dtype=complex), np.zeros(len(rows), dtype=complex)
        if len(wanted := np.flatnonzero(watched.with_voltage[seen])):
            row, buses = rows[wanted], self._buses[seen[wanted]]
            volts = np.einsum("pes,pes->ps", spans.volts.take(pairs[wanted], axis=0), at_ends.take(row, axis=0))
            before = self._voltages[network[POSITIVE].node[buses]]
            volts[:, POSITIVE] += before
            if floats.any():
                own, theirs, shape = zero_nodes[row], zero.node[buses], zero.floating_shape
                lifted = floats[row] & (zero.part[own] == zero.part[theirs])
                volts[lifted, ZERO] += (lifts[row] * shape[theirs])[lifted] / shape[own[lifted]]
            units = topology.bus_phase_kv[buses] * scale[row, None]
            kv[wanted], kv_before[wanted] = volts * units, before * units[:, POSITIVE]

        nominal_kv = network.table.bus_kv[topology.point_bus[points]]
        fault_amps = drawn * topology.turns(points) * (base_amps(nominal_kv) * scale)[:, None]
        unearthed = floats | is_capacitive(impedance[:, ZERO])
        return BatchResult(fault_amps, unearthed, lacks_data, rows, seen, amps, kv, kv_before)

    def _equivalents(
        self, spans: Spans, span: Indices, faults: FaultSet
    ) -> tuple[Complexes, Complexes, Complexes, Complexes]:
        """At each place: the sequence impedances, the voltage, each end's share of the current, and charging moved."""
        shares, count = faults.share, len(span)
        at_place = np.column_stack([1 - shares, shares])
        between, charging = spans.between[span], spans.charging[span]
        impedance = np.einsum("pa,psab,pb->ps", at_place, between, at_place)
        impedance += spans.series[span] * (shares * (1 - shares))[:, None]
        at_ends = self._voltages[spans.nodes[POSITIVE][span]]
        open_circuit = (at_place * at_ends).sum(axis=1)
        weights = np.repeat(at_place[:, :, None], 3, axis=2).astype(complex)
        moved_current = np.zeros((count, 2), dtype=complex)
        for sequence in range(3) if charging.any() else ():
            # A fault splits the pi section, which moves half the capacitance from the ends to the place.
            rows = np.flatnonzero((charging[:, sequence] != 0) & (shares > 0) & (shares < 1))
            if not len(rows):
                continue
            mix = np.concatenate([np.broadcast_to(np.eye(2), (len(rows), 2, 2)), at_place[rows, None]], axis=1)
            matrix = mix @ between[rows, sequence] @ mix.transpose(0, 2, 1)
            matrix[:, 2, 2] = impedance[rows, sequence]
            moved = charging[rows, sequence, None] / 2 * np.column_stack([-at_place[rows], np.ones(len(rows))])
            columns = np.concatenate([matrix[:, :, 2:], mix @ at_ends[rows, :, None]], axis=2)
            columns = np.linalg.solve(np.eye(3) + matrix * moved[:, None, :], columns)
            impedance[rows, sequence] = columns[:, 2, 0]
            weights[rows, :, sequence] -= np.einsum("pm,pme->pe", moved * columns[:, :, 0], mix)
            if sequence == POSITIVE:
                open_circuit[rows] = columns[:, 2, 1]
                moved_current[rows] = np.einsum("pm,pme->pe", moved * columns[:, :, 1], mix)
        return impedance, open_circuit, weights, moved_current

    def _fault_currents(
        self, faults: FaultSet, points: Indices, impedance: Complexes, open_circuit: Complexes, floats: Mask
    ) -> tuple[Complexes, Complexes]:
        """The sequence currents drawn, and V0 at a fault in a part that floats."""
        topology = self._topology
        turns, base_ohm = topology.turns(points), base_ohms(self._network.table.bus_kv[topology.point_bus[points]])
        drawn, lifts = np.zeros((len(faults), 3), dtype=complex), np.zeros(len(faults), dtype=complex)
        r_ohm = np.array([kind.r_ohm for kind in faults.kinds])[faults.kind]
        # Kinds that differ only in their resistance are solved together.
        shapes = [kind._replace(r_ohm=0.0) for kind in faults.kinds]
        shape = np.array([shapes.index(item) for item in shapes])[faults.kind]
        for number in np.flatnonzero(np.bincount(shape)).tolist():
            kind, rows = shapes[number], np.flatnonzero(shape == number)
            own = impedance[rows], ~floats[rows], r_ohm[rows] / base_ohm[rows]
            if kind.shares:
                per_volt = one_way_currents_per_volt(np.array(kind.shares) @ PHASE_TO_SEQUENCE / turns[rows], *own)
            else:
                per_volt = currents_per_volt(kind.type, *own) * odd_phase_turns(turns[rows], kind.phases)
            drawn[rows] = per_volt * open_circuit[rows, None]
            if kind.type in ("slg", "llg") and floats[rows].any():
                # No current returns through earth, so V0 is whatever brings a faulted phase to zero.
                voltages = -impedance[rows] * drawn[rows]
                voltages[:, POSITIVE] += open_circuit[rows]
                lifts[rows] = -(voltages * turns[rows]) @ SEQUENCE_TO_PHASE["abc".index(kind.phases[0])]
        return drawn, lifts
