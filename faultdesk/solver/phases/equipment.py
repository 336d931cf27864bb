"""Stamps all of a study's equipment phase by phase."""

from dataclasses import dataclass

import numpy as np

from faultdesk.model.equipment.banks import Regulator, TransformerBank
from faultdesk.model.equipment.branches import Coupling, Line, Reactor
from faultdesk.model.equipment.buses import Switch
from faultdesk.model.equipment.shunts import Load, Shunt
from faultdesk.model.phasing import phasing_of
from faultdesk.model.study import EQUIPMENT_TYPES
from faultdesk.solver.equipment_table import EquipmentTable
from faultdesk.solver.phases.branch_stamps import stamp_banks, stamp_lines, stamp_reactors_and_switches
from faultdesk.solver.phases.legs import Legs
from faultdesk.solver.phases.stamps import PhaseStamps, own_phases, phase_masks
from faultdesk.solver.phasors import SEQUENCE_TO_PHASE, Complexes, Mask
from faultdesk.solver.stamp_table import STAMPS, StampInputs
from faultdesk.solver.stamps import POSITIVE, Basis, Stamps
from faultdesk.solver.topology import OperatingPoint, Topology

# Every other kind is three-phase, and enters through its sequence stamps.
_BY_PHASE = (Line, Coupling, Reactor, Switch, TransformerBank, Regulator, Load, Shunt)


@dataclass(frozen=True)
class PhaseOperatingPoint(OperatingPoint):
    leg_admittance: Complexes
    """What each leg of the loads comes to in the load flow."""


def bus_phases(table: EquipmentTable) -> Mask:
    """Shape (buses, 3)."""
    by_bus = phasing_of(table.study).by_bus
    return phase_masks(by_bus.values()) if by_bus else np.ones((len(table.bus_kv), 3), dtype=bool)


def terminal_phases(table: EquipmentTable, at_buses: Mask) -> Mask:
    """Shape (terminals, 3)."""
    present = np.ones((len(table.terminal_bus), 3), dtype=bool)
    for kind in (Line, Regulator, Load, Shunt, Reactor, Switch):
        present[table[kind].terminals] = own_phases(table[kind])[:, None]
    for kind in (Reactor, Switch):
        present[table[kind].terminals] &= at_buses[table[kind].buses].all(axis=1, keepdims=True)
    banks = table[TransformerBank]
    kinds, which = banks.alike("hv_windings", "lv_windings")
    for end in (0, 1):
        present[banks.terminals[:, end]] = phase_masks(bank.phases_at(end) for bank in kinds)[which]
    return present


def _leg_admittance(legs: Legs, topology: Topology, flow: OperatingPoint) -> Complexes:
    if isinstance(flow, PhaseOperatingPoint):
        return flow.leg_admittance
    balanced = np.abs(flow.voltage[legs.conductors[:, 0] // 3] * (legs.across @ SEQUENCE_TO_PHASE[POSITIVE]))
    return legs.admittance_at(topology.table[Load], balanced)


def stamp_phases(topology: Topology, basis: Basis, present: Mask, flow: OperatingPoint | None) -> PhaseStamps:
    """They hold for every topology with the same equipment in service."""
    stamps, given = PhaseStamps(present, topology.active), StampInputs(topology, basis, {})
    turns = topology.turns(topology.point)
    for sequence in range(3):
        for role in ("passive", "machine"):
            balanced = Stamps(sequence, topology.active)
            for kind in EQUIPMENT_TYPES:
                if kind not in _BY_PHASE and STAMPS[kind].role == role and (stamp := STAMPS[kind].stamp):
                    stamp(balanced, given)
            stamps.add_sequence(balanced, turns[:, sequence])
            if (sequence, role) == (POSITIVE, "machine"):
                stamps.machine_admittance = balanced.to_earth
    stamp_lines(stamps, topology)
    stamp_reactors_and_switches(stamps, topology)
    stamp_banks(stamps, topology, magnetising=basis.load_flow)
    Legs.of_shunts(topology).stamp(stamps)
    if basis.loads:
        legs = Legs.of_loads(topology)
        legs.stamp(stamps, _leg_admittance(legs, topology, flow) if flow else None)
    stamps.finish()
    return stamps
