"""What is left of a short circuit once some phases are open on its only way from the supply.

With no source or earthed winding beyond the opening, an open phase only forbids the fault currents that it would
carry. What is left is another short circuit on the same network, so nothing has to be factored again.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space

from faultdesk.model.equipment.phases import spelled
from faultdesk.solver.batch.faults import FaultKind
from faultdesk.solver.fault_circuit import PHASES, short_circuit_loops
from faultdesk.solver.phasors import PHASE_TO_SEQUENCE, SEQUENCE_TO_PHASE, Floats

_ROUNDING = 1e-9


class OpenPhases(NamedTuple):
    phases: str
    hours: int | None
    """How far transformers turn the opening's phases behind the fault's, or None with no transformer between."""


@cache
def kind_left(kind: FaultKind, openings: tuple[OpenPhases, ...]) -> FaultKind | None:
    """None where no current can flow."""
    loops, pattern = short_circuit_loops(kind.type, kind.phases)
    forbidden = (
        np.hstack([_carried(item.hours)[:, [PHASES.index(p) for p in item.phases]] for item in openings]).T @ loops
    )
    if np.abs(forbidden).max() < _ROUNDING:
        return kind
    ways = null_space(forbidden, _ROUNDING)
    if ways.shape[1] != 1:
        # Only a three-phase fault to earth has three loops, and no sweep tries one.
        assert not ways.shape[1]
        return None
    way = ways[:, 0] / (loops @ ways[:, 0])[np.argmax(np.abs(loops @ ways[:, 0]).round(9))]
    shares, r_ohm = (loops @ way).round(12), kind.r_ohm * round(float(way @ pattern @ way), 9)
    phases = spelled("".join(phase for phase, share in zip(PHASES, shares, strict=True) if share))
    if len(phases) == 1:
        return FaultKind("slg", phases, r_ohm)
    if len(phases) == 2 and not shares.sum():
        return FaultKind("ll", phases, r_ohm)
    return FaultKind(kind.type, kind.phases, r_ohm, tuple(shares.tolist()))


def _carried(hours: int | None) -> Floats:
    """From a row of the fault's phase currents to the opening's, apart from the transformers' ratio."""
    if hours is None:
        return np.eye(3)
    turn = np.exp(-1j * np.pi / 6 * hours)
    return np.asarray((PHASE_TO_SEQUENCE * [0, turn, turn.conjugate()] @ SEQUENCE_TO_PHASE).real)
