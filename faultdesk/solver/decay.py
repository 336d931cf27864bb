"""How a short-circuit current changes with time, after IEC 60909-0: peak, breaking and thermal current."""

import numpy as np

from faultdesk.model.equipment.sources import Generator, Motor
from faultdesk.solver.network import Network
from faultdesk.solver.phasors import BASE_MVA, Complexes, Floats, Indices
from faultdesk.solver.sparse_inverse import batches
from faultdesk.solver.stamps import POSITIVE

_BREAKING_TIMES_S = (0.02, 0.05, 0.10, 0.25)
# For each of those times: mu = a + b exp(-c r), and q = d + e ln m.
_MU = ((0.84, 0.26, 0.26), (0.71, 0.51, 0.30), (0.62, 0.72, 0.32), (0.56, 0.94, 0.38))
_Q = ((1.03, 0.12), (0.79, 0.12), (0.57, 0.12), (0.26, 0.10))
_NEAR_MACHINE_MULTIPLE = 2


def peak_factor(r_x: Floats) -> Floats:
    """Kappa."""
    return np.asarray(1.02 + 0.98 * np.exp(-3 * r_x))


def dc_heat_factor(kappa: Floats, frequency_hz: float, duration_s: float) -> Floats:
    """The standard's m. It tends to 2 as kappa does."""
    exponent = np.minimum(4 * frequency_hz * duration_s * np.log(kappa - 1), -1e-12)
    return np.asarray(2 * np.expm1(exponent) / exponent)


def _time_weights(breaking_time_s: float) -> list[float]:
    return [float(np.interp(breaking_time_s, _BREAKING_TIMES_S, row)) for row in np.eye(len(_BREAKING_TIMES_S))]


def machine_decay(multiple: Floats, breaking_time_s: float) -> Floats:
    """Mu, for a machine's initial current as a multiple of its rated current."""
    terms = zip(_time_weights(breaking_time_s), _MU, strict=True)
    mu = sum(weight * np.minimum(a + b * np.exp(-c * multiple), 1) for weight, (a, b, c) in terms if weight)
    return np.where(multiple <= _NEAR_MACHINE_MULTIPLE, 1.0, mu)


def motor_decay(mw_per_pole_pair: Floats, breaking_time_s: float) -> Floats:
    """The standard's q."""
    terms = zip(_time_weights(breaking_time_s), _Q, strict=True)
    return np.asarray(sum(weight * np.clip(d + e * np.log(mw_per_pole_pair), 0, 1) for weight, (d, e) in terms))


def breaking_currents(network: Network, nodes: Indices, initial: Complexes, source_pu: Floats) -> Floats:
    """Per-unit three-phase breaking currents at `nodes`: the initial currents less what each machine has lost."""
    table, positive = network.table, network[POSITIVE]
    time_s = table.study.duty.breaking_time_s
    generators, motors = table[Generator], table[Motor]
    terminals = np.concatenate([group.terminals[:, 0] for group in (generators, motors)])
    rated = np.concatenate([g.derived("mva") / BASE_MVA * g.bus_kv[:, 0] / g["kv"] for g in (generators, motors)])
    q = np.concatenate([np.ones(len(generators)), motor_decay(motors["mw"] / motors["pole_pairs"], time_s)])
    admittance = positive.stamps.to_earth[terminals]
    running = np.flatnonzero(admittance)
    lost = np.zeros(len(nodes), dtype=complex)
    for batch in batches(len(running), positive.size):
        some = running[batch]
        transfer = positive.impedance_columns(positive.terminal_node[terminals[some]])[nodes]
        currents = transfer * admittance[some] * initial[:, None]
        multiples = np.abs(currents) / rated[some]
        share_lost = (1 - machine_decay(multiples, time_s) * q[some]) * (multiples > _NEAR_MACHINE_MULTIPLE)
        lost += (1j * (1 / admittance[some]).imag * currents**2 * share_lost).sum(axis=1)
    return np.abs(initial - lost / source_pu)
