"""How the three sequence networks connect at one short circuit."""

import numpy as np

from faultdesk.model.cases import FaultType
from faultdesk.solver.phasors import SEQUENCE_TO_PHASE, Complexes, Floats, Mask
from faultdesk.solver.stamps import POSITIVE

# The phase that is unlike the other two. The sequence networks connect simply when referred to it.
_ODD_PHASE = {"": 0, "abc": 0, "a": 0, "bc": 0, "b": 1, "ca": 1, "c": 2, "ab": 2}
# A zero-sequence impedance within 3° of a pure capacitance has no neutral in it.
_CAPACITIVE = 0.9986


def is_capacitive(zero_sequence: Complexes) -> Mask:
    return np.asarray(zero_sequence.imag < -_CAPACITIVE * np.abs(zero_sequence))


def currents_per_volt(kind: FaultType, impedance: Complexes, earthed: Mask, fault_pu: Floats | float) -> Complexes:
    """Shape (places, sequences), referred to the odd phase."""
    z0, z1, z2 = impedance.T
    y0 = earthed / (z0 + 3 * fault_pu)
    nothing = np.zeros(len(z1))
    if kind == "slg":
        per_volt = [y0 / (1 + (z1 + z2) * y0)] * 3
    elif kind == "ll":
        per_volt = [nothing, 1 / (z1 + z2 + fault_pu), -1 / (z1 + z2 + fault_pu)]
    elif kind == "llg":
        parallel = z2 / (1 + z2 * y0)
        per_volt = [share / (z1 + parallel) for share in (-parallel * y0, 1, -parallel / z2)]
    else:
        per_volt = [nothing, 1 / (z1 + fault_pu), nothing]
    return np.column_stack(per_volt)


def one_way_currents_per_volt(shares: Complexes, impedance: Complexes, earthed: Mask, fault_pu: Floats) -> Complexes:
    """For a fault with one loop, whose current the sequence networks carry in these shares."""
    loop = 3 * (np.abs(shares) ** 2 * impedance).sum(axis=1) + fault_pu
    flows = earthed | (np.abs(shares[:, 0]) < 1e-9)
    return np.asarray(shares * (3 * flows * shares[:, POSITIVE].conj() / loop)[:, None])


def odd_phase_turns(turns: Complexes, phases: str) -> Complexes:
    """From currents referred to the odd phase to those of the networks, which leave out the vector groups' `turns`."""
    referred = turns * SEQUENCE_TO_PHASE[_ODD_PHASE[phases]]
    return np.asarray(referred[:, POSITIVE, None] / referred)
