"""Sources, motors, loads and shunts in the sequence networks."""

from collections.abc import Mapping

import numpy as np

from faultdesk.model.equipment.shunts import EarthingTransformer, Load, Shunt
from faultdesk.model.equipment.sources import Generator, Grid, Motor
from faultdesk.solver import iec60909
from faultdesk.solver.equipment_table import EquipmentTable
from faultdesk.solver.load_voltage import drawn_power
from faultdesk.solver.phasors import BASE_MVA, Floats, base_ohms
from faultdesk.solver.stamps import NEGATIVE, ZERO, Basis, Stamps


def stamp_grids(stamps: Stamps, table: EquipmentTable, basis: Basis) -> None:
    grids = table[Grid]
    mva, r_x = grids["sc_mva"], grids["r_x"]
    if basis.minimum:
        mva, r_x = grids.filled("min_sc_mva", mva), grids.filled("min_r_x", r_x)
    factor = iec60909.voltage_factor(table.study, grids.bus_kv[:, 0], basis.minimum) if basis.iec else 1.0
    reactance = factor * BASE_MVA / mva / np.hypot(1, r_x)
    terminals = grids.terminals[:, 0]
    if stamps.sequence == ZERO:
        stamps.shunt(terminals, grids["earthed"] / (reactance * grids.filled("x0_x1", 1.0) * (grids["r0_x0"] + 1j)))
        stamps.lack(terminals[np.isnan(grids["x0_x1"]) & (grids["earthed"] > 0)], "x0_x1")
    else:
        stamps.shunt(terminals, 1 / basis.at_frequency(reactance * (r_x + 1j)))


def stamp_generators(stamps: Stamps, table: EquipmentTable, basis: Basis, corrections: Mapping[str, float]) -> None:
    generators = table[Generator]
    if not len(generators):
        return
    field = {ZERO: "x0_pu", NEGATIVE: "x2_pu"}.get(stamps.sequence, "x1_pu")
    reactance = generators.filled(field, generators["x1_pu"])
    resistance = iec60909.peak_resistance_share(generators) * reactance if basis.peak else generators["r_pu"]
    factor = np.array([corrections.get(item.id, 1.0) for item in generators.items])
    ohm = factor * (resistance + 1j * reactance) * base_ohms(generators["kv"], generators["mva"])
    base_ohm = base_ohms(generators.bus_kv[:, 0])
    if stamps.sequence == ZERO:
        stamps.shunt(
            generators.terminals[:, 0], generators["earthed"] * base_ohm / (ohm + 3 * generators.neutral_ohm())
        )
    else:
        stamps.shunt(generators.terminals[:, 0], base_ohm / basis.at_frequency(ohm))


def stamp_motors(stamps: Stamps, table: EquipmentTable, basis: Basis) -> None:
    motors = table[Motor]
    if len(motors) and stamps.sequence != ZERO and not basis.minimum:
        r_x = iec60909.motor_r_x(motors)
        ohm = base_ohms(motors["kv"], motors.derived("mva")) / motors["locked_rotor_pu"] * (r_x + 1j) / np.hypot(1, r_x)
        stamps.shunt(motors.terminals[:, 0], base_ohms(motors.bus_kv[:, 0]) / basis.at_frequency(ohm))


def stamp_loads(stamps: Stamps, table: EquipmentTable, terminal_voltage_pu: Floats | None) -> None:
    """As the impedances that take their power at nominal voltage, or at the given voltages."""
    loads = table[Load]
    terminals = loads.terminals[:, 0]
    rated, to_rating = loads["mw"] + 1j * loads["mvar"], loads.bus_kv[:, 0] / loads.filled("kv", loads.bus_kv[:, 0])
    admittance = rated.conj() / BASE_MVA * to_rating**2
    if terminal_voltage_pu is not None:
        voltage = np.where(terminal_voltage_pu[terminals] > 0, terminal_voltage_pu[terminals], 1)
        admittance = (
            drawn_power(loads, np.arange(len(loads)), rated, voltage * to_rating).conj() / BASE_MVA / voltage**2
        )
    stamps.shunt(terminals, admittance * loads["earthed"] if stamps.sequence == ZERO else admittance)


def stamp_shunts(stamps: Stamps, table: EquipmentTable, basis: Basis) -> None:
    shunts = table[Shunt]
    if len(shunts) and (stamps.sequence == ZERO or not basis.iec):
        bus_kv = shunts.bus_kv[:, 0]
        mva = shunts["loss_mw"] + 1j * np.where(shunts.where("kind", "capacitor"), 1, -1) * shunts["mvar"]
        admittance = mva / BASE_MVA * (bus_kv / shunts.filled("kv", bus_kv)) ** 2
        stamps.shunt(shunts.terminals[:, 0], admittance * shunts["earthed"] if stamps.sequence == ZERO else admittance)


def stamp_earthing_transformers(stamps: Stamps, table: EquipmentTable) -> None:
    earthings = table[EarthingTransformer]
    if len(earthings) and stamps.sequence == ZERO:
        ohm = earthings["r0_ohm"] + 1j * earthings["x0_ohm"] + 3 * earthings.neutral_ohm()
        stamps.shunt(earthings.terminals[:, 0], base_ohms(earthings.bus_kv[:, 0]) / ohm)
