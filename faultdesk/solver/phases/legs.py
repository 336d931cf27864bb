"""Loads and shunts as legs, each from one phase to earth or to another phase."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from faultdesk.model.equipment.shunts import Load, Shunt
from faultdesk.solver.equipment_table import Group
from faultdesk.solver.load_voltage import drawn_power
from faultdesk.solver.phases.stamps import PhaseStamps, conductors
from faultdesk.solver.phasors import BASE_MVA, SQRT3, Complexes, Floats, Indices
from faultdesk.solver.topology import Topology

_DEAD_PU = 1e-6


@dataclass(frozen=True)
class Legs:
    item: Indices
    """Its row among the loads or shunts."""
    conductors: Indices
    across: Floats
    """Both of shape (legs, 3): its terminal's conductors, and its voltage in terms of theirs."""
    rated_pu: Floats
    admittance: Complexes
    """At its rated voltage."""

    @classmethod
    def of_loads(cls, topology: Topology) -> Self:
        loads = topology.table[Load]
        return cls._of(loads, loads["mw"] - 1j * loads["mvar"], topology)

    @classmethod
    def of_shunts(cls, topology: Topology) -> Self:
        shunts = topology.table[Shunt]
        mvar = np.where(shunts.where("kind", "capacitor"), 1, -1) * shunts["mvar"]
        return cls._of(shunts, shunts["loss_mw"] + 1j * mvar, topology)

    @classmethod
    def _of(cls, group: Group, conjugate_mva: Complexes, topology: Topology) -> Self:
        rows, counts, across = [], [], []
        for row in np.flatnonzero(topology.active[group.terminals[:, 0]] & (conjugate_mva != 0)).tolist():
            legs = group.items[row].legs()
            rows += [row] * len(legs)
            counts += [len(legs)] * len(legs)
            across += [_ACROSS[leg] for leg in legs]
        item, wiring = np.array(rows, dtype=np.intp), np.array(across, dtype=float).reshape(-1, 3)
        to_earth, bus_kv = wiring.sum(axis=1) > 0, group.bus_kv[item, 0]
        rating = group["kv"][item] / bus_kv * np.where(to_earth & (np.array(counts) == 1), SQRT3, 1)
        rated_pu = np.where(np.isnan(rating), 1, rating) * np.where(to_earth, 1, SQRT3)
        admittance = 3 * conjugate_mva[item] / BASE_MVA / counts / rated_pu**2
        return cls(item, conductors(group.terminals[item, 0]), wiring, rated_pu, admittance)

    def admittance_at(self, loads: Group, voltage_pu: Floats) -> Complexes:
        """What the loads' legs come to in a load flow, with these voltages across them."""
        sizes, rated = np.maximum(voltage_pu, _DEAD_PU), self.admittance.conj() * self.rated_pu**2
        power = drawn_power(loads, self.item, rated, sizes / self.rated_pu)
        return np.where(sizes > _DEAD_PU, power.conj() / sizes**2, self.admittance)

    def stamp(self, stamps: PhaseStamps, admittance: Complexes | None = None) -> None:
        values = self.admittance if admittance is None else admittance
        stamps.add(self.conductors, values[:, None, None] * self.across[:, :, None] * self.across[:, None], holds=True)


_ACROSS = {"a": (1, 0, 0), "b": (0, 1, 0), "c": (0, 0, 1), "ab": (1, -1, 0), "bc": (0, 1, -1), "ca": (-1, 0, 1)}
