"""How each kind of equipment enters the sequence networks. A kind that is missing here cannot be solved."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from faultdesk.model.element import Equipment
from faultdesk.model.equipment.banks import Regulator, TransformerBank
from faultdesk.model.equipment.branches import Coupling, Line, Reactor
from faultdesk.model.equipment.buses import Switch
from faultdesk.model.equipment.shunts import EarthingTransformer, Load, Shunt
from faultdesk.model.equipment.sources import Generator, Grid, Inverter, Motor
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.study import EQUIPMENT_TYPES
from faultdesk.solver import line_stamps, one_port_stamps, transformer_stamps
from faultdesk.solver.equipment_table import EquipmentTable
from faultdesk.solver.phasors import Floats
from faultdesk.solver.stamps import Basis, Stamps
from faultdesk.solver.topology import Topology

Role = Literal["passive", "machine", "load", "line", "injection", "single-phase"]
"""The load flow stamps only passive equipment and lines, and takes the rest as powers."""


@dataclass(frozen=True)
class StampInputs:
    topology: Topology
    basis: Basis
    corrections: Mapping[str, float]
    """IEC 60909's impedance correction factors, by id."""
    terminal_voltage_pu: Floats | None = None
    """From the load flow, for the loads' impedances."""

    @property
    def table(self) -> EquipmentTable:
        return self.topology.table


class KindStamp(NamedTuple):
    role: Role
    stamp: Callable[[Stamps, StampInputs], None] | None = None
    """None for lines, which `stamp_lines` adds last since they change most often, for current injections,
    and for what only the phase network holds."""


STAMPS: dict[type[Equipment], KindStamp] = {
    Reactor: KindStamp("passive", lambda out, given: line_stamps.stamp_reactors(out, given.topology, given.basis)),
    Switch: KindStamp("passive", lambda out, given: line_stamps.stamp_switches(out, given.topology)),
    Transformer: KindStamp(
        "passive",
        lambda out, given: transformer_stamps.stamp_transformers(out, given.topology, given.basis, given.corrections),
    ),
    ThreeWindingTransformer: KindStamp(
        "passive", lambda out, given: transformer_stamps.stamp_three_winding(out, given.topology, given.basis)
    ),
    Shunt: KindStamp("passive", lambda out, given: one_port_stamps.stamp_shunts(out, given.table, given.basis)),
    EarthingTransformer: KindStamp(
        "passive", lambda out, given: one_port_stamps.stamp_earthing_transformers(out, given.table)
    ),
    Grid: KindStamp("machine", lambda out, given: one_port_stamps.stamp_grids(out, given.table, given.basis)),
    Generator: KindStamp(
        "machine",
        lambda out, given: one_port_stamps.stamp_generators(out, given.table, given.basis, given.corrections),
    ),
    Motor: KindStamp("machine", lambda out, given: one_port_stamps.stamp_motors(out, given.table, given.basis)),
    Load: KindStamp(
        "load", lambda out, given: one_port_stamps.stamp_loads(out, given.table, given.terminal_voltage_pu)
    ),
    Line: KindStamp("line"),
    Coupling: KindStamp("line"),
    Inverter: KindStamp("injection"),
    TransformerBank: KindStamp("single-phase"),
    Regulator: KindStamp("single-phase"),
}


def stamp_equipment(sequence: int, given: StampInputs, roles: tuple[Role, ...]) -> Stamps:
    """The stamps of all the equipment in these roles."""
    if missing := [kind.__name__ for kind in EQUIPMENT_TYPES if kind not in STAMPS]:
        raise NotImplementedError(f"No stamp for {', '.join(missing)}")
    stamps = Stamps(sequence, given.topology.active)
    for role, stamp in STAMPS.values():
        if stamp and role in roles:
            stamp(stamps, given)
    return stamps
