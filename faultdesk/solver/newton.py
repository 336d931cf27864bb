"""Sparse Newton-Raphson for the power flow equations."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import block_array, coo_array, diags_array, triu
from scipy.sparse.linalg import splu

from faultdesk.solver.phasors import Complexes, Floats, Indices

_TOLERANCE_PU = 1e-10
_MOST_ITERATIONS = 30
# A converged voltage below this is the equations' other root, not an operating state.
_COLLAPSED_PU = 0.3
_LOSS_ROUNDS = 4
_WIDEST_RAD = 0.5


@dataclass(frozen=True)
class Attempt:
    voltages: Complexes
    """The solution, or the iterate that came nearest."""
    mismatch: Floats
    converged: bool
    iterations: int


def newton(matrix: Any, power: Complexes, start: Complexes, angle_nodes: Indices, size_nodes: Indices) -> Attempt:
    """Find the angles at `angle_nodes` and sizes at `size_nodes` at which the nodes inject `power`."""
    # Very short lines make the mismatch itself noisy, so the tolerance follows each node's admittance.
    tolerance = _TOLERANCE_PU + 1e-15 * np.asarray(abs(matrix).sum(axis=1)).ravel()
    voltages, best = start, None
    for iteration in range(_MOST_ITERATIONS + 1):
        currents = matrix @ voltages
        error = voltages * currents.conj() - power
        counted = np.zeros(len(power), dtype=complex)
        counted[angle_nodes] += error.real[angle_nodes]
        counted[size_nodes] += 1j * error.imag[size_nodes]
        mismatch = np.abs(counted)
        if (mismatch <= tolerance).all():
            collapsed = bool((np.abs(voltages[size_nodes]) < _COLLAPSED_PU).any())
            return best if collapsed and best else Attempt(voltages, mismatch, True, iteration)
        if best is None or mismatch.max() < best.mismatch.max():
            best = Attempt(voltages, mismatch, False, iteration)
        if not mismatch.max() < 1e12:
            break
        try:
            factors = splu(_jacobian(matrix, voltages, currents, angle_nodes, size_nodes))
        except RuntimeError:
            break
        step = factors.solve(-np.concatenate([error.real[angle_nodes], error.imag[size_nodes]]))
        angles, sizes = np.angle(voltages), np.abs(voltages)
        angles[angle_nodes] += step[: len(angle_nodes)]
        sizes[size_nodes] *= 1 + step[len(angle_nodes) :]
        voltages = sizes * np.exp(1j * angles)
    assert best is not None
    return best


def _jacobian(matrix: Any, voltages: Complexes, currents: Complexes, angle_nodes: Indices, size_nodes: Indices) -> Any:
    """Against angles and relative changes of size."""
    own = diags_array(voltages * currents.conj())
    shared = diags_array(voltages) @ (matrix @ diags_array(voltages)).conj()
    by_angle, by_size = (1j * (own - shared)).tocsr()[:, angle_nodes], (own + shared).tocsr()[:, size_nodes]
    rows = [
        [by_angle[angle_nodes].real, by_size[angle_nodes].real],
        [by_angle[size_nodes].imag, by_size[size_nodes].imag],
    ]
    return block_array(rows, format="csc")


def estimated_voltages(
    matrix: Any, power: Complexes, start: Complexes, angle_nodes: Indices, size_nodes: Indices
) -> Complexes:
    """A start from linear flows, which taps, phase shifters and heavily loaded meshes need."""
    links = triu(matrix, k=1, format="coo")
    links.eliminate_zeros()
    if not links.nnz:
        return start
    first, second, rows = links.row, links.col, np.arange(links.nnz)
    shifts = np.angle(links.data / matrix[second, first]) / 2
    mutual = links.data * np.exp(-1j * shifts)
    upper = coo_array((mutual, (first, second)), shape=matrix.shape)
    unshifted = (upper + upper.T + diags_array(matrix.diagonal())).tocsr()
    ends = np.concatenate([rows, rows]), np.concatenate([first, second])
    across = coo_array((np.repeat([1.0, -1.0], len(rows)), ends), shape=(len(rows), len(start))).tocsr()
    stiffness = np.abs(mutual) * np.where(mutual.imag < 0, -1, 1)
    laplacian = (across.T @ diags_array(stiffness) @ across).tocsr()
    try:
        by_size = splu(unshifted[size_nodes][:, size_nodes].tocsc())
        by_angle = splu(laplacian[angle_nodes][:, angle_nodes].tocsc())
    except RuntimeError:
        return start
    sizes, angles = np.abs(start), np.angle(start)
    sizes[size_nodes] += by_size.solve((power.conj() - unshifted @ sizes)[size_nodes]).real
    spare = power.real - sizes * (unshifted @ sizes).real
    # Without the losses, all their supply would be sent into the slack, whose branch may be far too weak for that.
    losses = np.zeros(len(rows))
    for _ in range(_LOSS_ROUNDS):
        mismatch = spare - abs(across).T @ losses / 2 - across.T @ (stiffness * (across @ angles - shifts))
        angles[angle_nodes] += by_angle.solve(mismatch[angle_nodes])
        losses = -mutual.real * np.clip(across @ angles - shifts, -_WIDEST_RAD, _WIDEST_RAD) ** 2
    return np.asarray(sizes * np.exp(1j * angles))
