"""What makes a pair of faults bad, worked out for a whole tile of pairs."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from faultdesk.model.switching import is_closed
from faultdesk.protection.devices.response import picks_up
from faultdesk.solver.fault_pairs import Ports, solve_pairs
from faultdesk.solver.phases.pairs import PhasePairs, PhasePorts, by_places
from faultdesk.solver.phases.readings import PhaseMeters
from faultdesk.solver.phasors import PHASE_TO_SEQUENCE, SEQUENCE_TO_PHASE, SQRT3, Complexes, Floats, Indices, Mask
from faultdesk.solver.prefault import Prefault
from faultdesk.solver.stamps import NEGATIVE, POSITIVE, ZERO

# Few enough to stay in the processor's cache.
_MOST_VALUES_AT_ONCE = 16_000


class Tile(ABC):
    """Every measure has shape (first places, second places, phases).

    The last axis is 3 times the first fault's phase plus the second's. A balanced study needs only the first three.
    """

    prefault: Prefault
    exists: Mask
    """False where a place has not that phase."""
    valid: Mask
    """False too where the pair has no single answer."""
    amps: Floats
    """The larger earth-fault current."""

    @abstractmethod
    def _currents(self, terminals: Indices) -> Iterator[Complexes]:
        """Each terminal's sequence amperes, on one more axis."""

    @abstractmethod
    def _voltage_pu(self, bus: int) -> Complexes:
        """Its sequence voltages, on one more axis."""

    @abstractmethod
    def _overvoltage_pu(self) -> Floats: ...

    @cached_property
    def overvoltage_pu(self) -> Floats:
        """The highest phase-to-earth voltage at any bus."""
        return self._overvoltage_pu()

    @cached_property
    def generator_heating_per_s(self) -> Floats:
        """The largest I2² / K: one over the shortest permitted time."""
        generators = [generator for generator in self.prefault.study.generators if generator.i2t_limit_s]
        heating = np.zeros(self.valid.shape)
        if generators:
            terminals = np.array([self.prefault.table.terminal(item.id, item.bus) for item in generators])
            for generator, amps in zip(generators, self._currents(terminals), strict=True):
                i2_pu = np.abs(amps[..., NEGATIVE]) / generator.rated_a
                heating = np.maximum(heating, i2_pu**2 / (generator.i2t_limit_s or np.inf))
        return heating

    @cached_property
    def seen(self) -> Mask:
        """Whether any device picks up."""
        study, table = self.prefault.study, self.prefault.table
        devices = [device for device in study.devices if is_closed(device, self.prefault.case.switching)]
        seen = np.zeros(self.valid.shape, dtype=bool)
        if devices:
            terminals = np.array([table.terminal(device.branch, device.bus) for device in devices])
            for device, amps in zip(devices, self._currents(terminals), strict=True):
                bus, unseen = table.bus_rows[device.bus], ~seen
                directional = getattr(device, "direction", "none") != "none"
                kv = self._voltage_pu(bus)[unseen] * table.bus_kv[bus] / SQRT3 if directional else None
                seen[unseen] = picks_up(study, device, amps[unseen], kv)
        return seen


class BalancedTile(Tile):
    def __init__(self, first: Ports, second: Ports) -> None:
        self.first, self.second = first, second
        self.prefault = first.prefault
        self.solved = solve_pairs(first, second)
        self.exists, self.valid, self.amps = np.ones_like(self.solved.valid), self.solved.valid, self.solved.amps

    def _superposed(self, before: Complexes, responses: list[Complexes]) -> Complexes:
        """One place's sequence values for every pair, from its responses of shape (ports, sequences)."""
        first_units, second_units = self.solved.sequence_units
        values = first_units * responses[0][:, None, None, :] + second_units * responses[1][None, :, None, :]
        values[..., POSITIVE] += before
        return np.asarray(values)

    def _currents(self, terminals: Indices) -> Iterator[Complexes]:
        responses = [ports.current_response(terminals) for ports in (self.first, self.second)]
        units = self.prefault.topology.terminal_amps[terminals, POSITIVE]
        per_inverter = self.prefault.inverter_effect_on(terminals)
        for k, terminal in enumerate(terminals):
            before = self.prefault.currents[terminal] + self.solved.inverter_currents @ per_inverter[k]
            yield self._superposed(before * units[k], [response[:, k] for response in responses])

    def _voltages_before(self, buses: Indices) -> Complexes:
        """Shape (1 + inverters, buses): without the inverters, then for a unit of current from each."""
        prefault = self.prefault
        nodes = prefault.network[POSITIVE].node[buses]
        voltages = np.vstack([prefault.voltages[nodes], prefault.inverter_columns[nodes].T])
        return np.asarray(voltages * prefault.topology.turns(buses)[:, POSITIVE])

    def _voltage_pu(self, bus: int) -> Complexes:
        buses, ports = np.array([bus]), (self.first, self.second)
        before = self._voltages_before(buses)[:, 0]
        before = before[0] + self.solved.inverter_currents @ before[1:]
        values = self._superposed(before, [p.voltage_response(buses)[:, 0] for p in ports])
        values[..., ZERO] += self.solved.lifts[0] * self.first.lift_response(buses)[:, :, None]
        values[..., ZERO] += self.solved.lifts[1] * self.second.lift_response(buses)[None]
        return values

    def _overvoltage_pu(self) -> Floats:
        topology = self.prefault.topology
        buses = np.flatnonzero(topology.live[: len(topology.table.bus_kv)])
        by_phase = (self._voltages_before(buses)[..., None] * SEQUENCE_TO_PHASE[:, POSITIVE]).reshape(
            -1, 3 * len(buses)
        )
        before, per_inverter = by_phase[0], by_phase[1:]
        # Rows: the three sequences, then the island's lift. Columns: each bus's three phases.
        first, second = (
            np.concatenate(
                [
                    (ports.voltage_response(buses).transpose(0, 2, 1)[..., None] * SEQUENCE_TO_PHASE.T[:, None, :]),
                    ports.lift_response(buses)[:, None, :, None].repeat(3, axis=3),
                ],
                axis=1,
            ).reshape(len(ports), 4, -1)
            for ports in (self.first, self.second)
        )
        first_units, second_units = (
            np.concatenate([units, lift[..., None]], axis=-1)
            for units, lift in zip(self.solved.sequence_units, self.solved.lifts, strict=True)
        )
        # The voltages before the faults ride along as a fifth row.
        second = np.concatenate([second, np.broadcast_to(before, (len(second), 1, len(before)))], axis=1)
        second_units = np.concatenate([second_units, np.ones((*second_units.shape[:-1], 1))], axis=-1)
        highest_squared = np.empty(self.solved.valid.shape)
        step = max(1, _MOST_VALUES_AT_ONCE // (3 * len(before)))
        for start in range(0, len(self.first), step):
            rows = slice(start, start + step)
            for column in range(len(self.second)):
                voltages = first_units[rows, column] @ first[rows]
                voltages += (second_units[rows, column].reshape(-1, 5) @ second[column]).reshape(voltages.shape)
                if len(per_inverter):
                    voltages += self.solved.inverter_currents[rows, column] @ per_inverter
                parts = voltages.view(float)
                parts *= parts
                highest_squared[rows, column] = (parts[..., ::2] + parts[..., 1::2]).max(axis=-1)
        return np.sqrt(highest_squared)


class PhaseTile(Tile):
    def __init__(self, prefault: Prefault, first: PhasePorts, second: PhasePorts) -> None:
        self.prefault, self._pairs = prefault, PhasePairs(first, second)
        self.exists, self.valid, self.amps = map(by_places, (self._pairs.exists, self._pairs.valid, self._pairs.amps))

    def _currents(self, terminals: Indices) -> Iterator[Complexes]:
        meters = PhaseMeters(self._pairs.sources, terminals, terminals[:0])
        gains = self._pairs.gains(meters)
        for meter, amps_per_unit in enumerate(meters.units):
            yield by_places(self._pairs.read(meters, gains, meter)) @ PHASE_TO_SEQUENCE * amps_per_unit

    def _voltages(self, buses: Indices) -> Iterator[Complexes]:
        meters = PhaseMeters(self._pairs.sources, buses[:0], buses)
        gains = self._pairs.gains(meters)
        return (self._pairs.read(meters, gains, meter) for meter in range(len(buses)))

    def _voltage_pu(self, bus: int) -> Complexes:
        return np.asarray(by_places(next(self._voltages(np.array([bus])))) @ PHASE_TO_SEQUENCE)

    def _overvoltage_pu(self) -> Floats:
        highest = np.zeros(self._pairs.valid.shape)
        for voltages in self._voltages(np.flatnonzero(self.prefault.topology.live[: len(self.prefault.table.bus_kv)])):
            for phase in range(3):
                np.maximum(highest, np.abs(voltages[..., phase]), out=highest)
        return np.asarray(by_places(highest))


def tile_of(prefault: Prefault, first: Ports | PhasePorts, second: Ports | PhasePorts) -> Tile:
    if isinstance(first, Ports) and isinstance(second, Ports):
        return BalancedTile(first, second)
    assert isinstance(first, PhasePorts) and isinstance(second, PhasePorts)
    return PhaseTile(prefault, first, second)
