"""How a load's power follows its voltage in the load flow."""

import numpy as np

from faultdesk.solver.equipment_table import Group
from faultdesk.solver.phasors import Complexes, Floats, Indices

_IMPEDANCE_BELOW_PU = 0.5


def follows_voltage(loads: Group) -> bool:
    limits = np.concatenate([loads["min_voltage_pu"], loads["max_voltage_pu"]])
    return bool(loads["mw_exponent"].any() or loads["mvar_exponent"].any() or np.isfinite(limits).any())


def drawn_power(loads: Group, rows: Indices, rated: Complexes, voltage_pu: Floats) -> Complexes:
    """`rated` is the power of some loads or their legs at rated voltage, which `voltage_pu` is referred to."""
    lowest, highest = loads.filled("min_voltage_pu", 0.0)[rows], loads.filled("max_voltage_pu", np.inf)[rows]
    held = np.maximum(np.clip(voltage_pu, lowest, highest), 1e-9)
    power = rated.real * held ** loads["mw_exponent"][rows] + 1j * rated.imag * held ** loads["mvar_exponent"][rows]
    # Below its range the current falls in a straight line to that of the rated impedance.
    floor = np.minimum(_IMPEDANCE_BELOW_PU, lowest / 1.01)
    share = (voltage_pu - floor) / np.maximum(lowest - floor, 1e-9)
    fading = voltage_pu * (rated * floor * (1 - share) + power / held * share)
    ranges = [voltage_pu < floor, voltage_pu < lowest, voltage_pu > highest]
    return np.select(ranges, [rated * voltage_pu**2, fading, power * (voltage_pu / held) ** 2], power)
