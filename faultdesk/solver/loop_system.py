"""The faults' loop equations against a network's Thevenin equivalent, in sequences or in phases."""

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.problems import Problem, StudyError
from faultdesk.solver.phasors import Complexes, Floats, Indices, Mask

# The matrices tested against this hold only ones, ratios and turns, so rank is clear-cut.
DEPENDENT = 1e-7
_SINGULAR = 1e-13


class LoopSystem:
    """`impedance` x - `floating` w = driving voltages, and `floating`ᴴ x = currents pushed into the floating parts.

    x holds the loops' currents, and w lifts each part that has no path to earth. Where the loops cannot tell some
    lifts apart, the later ones stay at zero, and `free` spans the changes of w that alter no current.
    `sizes` holds the size of the terms on the diagonal, against which rounding is judged.
    """

    def __init__(self, impedance: Complexes, sizes: Floats, floating: Complexes) -> None:
        self._count, self._parts = floating.shape
        is_free = first_dependent(floating)
        self._fixed: Indices = np.flatnonzero(~is_free)
        border = floating[:, self._fixed]
        self.free: Complexes = np.eye(self._parts, dtype=complex)[:, is_free]
        if len(self._fixed):
            self.free[self._fixed] = -np.linalg.lstsq(border, floating[:, is_free])[0]
            self.free[np.abs(self.free) < DEPENDENT] = 0
            impedance = np.block([[impedance, -border], [border.conj().T, np.zeros((len(self._fixed),) * 2)]])
            sizes = np.append(sizes, (np.abs(border) ** 2 / sizes[:, None]).sum(axis=0))
        self._scale = sizes**-0.5
        self._scaled = impedance * self._scale * self._scale[:, None]
        if self._count and not (
            np.isfinite(self._scaled).all() and np.linalg.svd(self._scaled, compute_uv=False)[-1] > _SINGULAR
        ):
            raise resonance_error()

    def solve(self, driving: Complexes, pushed: Complexes) -> tuple[Complexes, Complexes]:
        """The loops' currents and the parts' lifts."""
        unknowns = self._scale * np.linalg.solve(self._scaled, self._scale * np.append(driving, pushed[self._fixed]))
        lifts = np.zeros(self._parts, dtype=complex)
        lifts[self._fixed] = unknowns[self._count :]
        return unknowns[: self._count], lifts


def first_dependent(columns: Complexes) -> Mask:
    """For each column, whether those before it already span it."""
    basis = np.zeros((len(columns), 0), dtype=complex)
    dependent = np.zeros(columns.shape[1], dtype=bool)
    for position, column in enumerate(columns.T):
        rest = column - basis @ (basis.conj().T @ column)
        rest -= basis @ (basis.conj().T @ rest)
        size = np.linalg.norm(rest)
        dependent[position] = size <= DEPENDENT
        if not dependent[position]:
            basis = np.column_stack([basis, rest / size])
    return dependent


def resonance_error() -> StudyError:
    message = tr("A reactance and a capacitance cancel exactly, so there is no finite answer. Add their resistance.")
    return StudyError(Problem("resonance", message))
