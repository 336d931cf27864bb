"""The ways in which a phase network's voltages can move with no current flowing."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import splu

from faultdesk.solver.phasors import Complexes, Floats, Indices
from faultdesk.solver.topology import components

# The ties are scaled to size one, so a pivot is either near one or only rounding error.
_SHIFT, _NO_PIVOT, _NO_LIFT = 1e-14, 1e-8, 1e-7


class FloatingModes:
    """A mode lifts an unearthed island, a loose conductor or a dead part. The matrix is singular along each.

    `run` labels the nodes that wires join, and the rows of `ties` are the sums of node voltages that drive a current.
    Each mode is one at its node in `pins`, which the caller earths, and zero at the others. A vanishing capacitance,
    in proportion to `stray`, decides the lifts that nothing else does.
    """

    def __init__(self, run: Indices, ties: Any, stray: Floats) -> None:
        self._stray, count = stray, int(run.max(initial=-1)) + 1
        by_run = coo_array((ties.data, (ties.row, run[ties.col])), shape=(ties.shape[0], count)).tocsr()
        gram = (by_run.conj().T @ by_run).real.tocsc()
        factors = _symmetric_factors(gram + diags_array(_SHIFT * np.maximum(gram.diagonal(), 1)))
        pinned = np.flatnonzero(np.abs(factors.U.diagonal())[factors.perm_c] < _NO_PIVOT)
        self.pins: Indices = np.unique(run, return_index=True)[1][pinned]
        self.family: Indices = np.zeros(0, dtype=np.intp)
        """For each mode, a label shared by those that move some of the same nodes."""
        self.shapes: Any = coo_array((len(run), 0)).tocsr()
        """Sparse, of shape (nodes, modes)."""
        if len(pinned):
            self.shapes = self._shapes_by_run(gram, pinned)[run]

    def __len__(self) -> int:
        return len(self.pins)

    def _shapes_by_run(self, gram: Any, pinned: Indices) -> Any:
        count, pins = gram.shape[0], np.zeros(gram.shape[0])
        pins[pinned] = 1
        factors = _symmetric_factors(gram + diags_array(pins))
        # Unequal lifts, so that no two modes cancel.
        pins[pinned] = 2 + np.sin(np.arange(len(pinned)))
        moving = np.abs(factors.solve(pins)) > _NO_LIFT
        ties = gram.tocoo()
        within = moving[ties.row] & moving[ties.col]
        family = components(count, ties.row[within].astype(np.intp), ties.col[within].astype(np.intp))
        self.family = family[pinned]
        # Families do not overlap, so one solve finds a mode of each.
        order = np.argsort(self.family, kind="stable")
        turn = np.empty(len(pinned), dtype=np.intp)
        turn[order] = np.arange(len(pinned)) - np.searchsorted(self.family[order], self.family[order])
        entries = []
        for number in range(turn.max() + 1):
            modes, lifted, mode_of = np.flatnonzero(turn == number), np.zeros(count), np.zeros(count, dtype=np.intp)
            lifted[pinned[modes]], mode_of[self.family[modes]] = 1, modes
            shape = factors.solve(lifted)
            runs = np.flatnonzero(moving & (np.abs(shape) > _NO_LIFT))
            entries.append((runs, mode_of[family[runs]], shape[runs]))
        runs, modes, values = map(np.concatenate, zip(*entries, strict=True))
        return coo_array((values, (runs, modes)), shape=(count, len(pinned))).tocsr()

    def touching(self, nodes: Indices) -> Indices:
        """The modes that move these nodes, with their families."""
        return np.flatnonzero(np.isin(self.family, self.family[self.shapes[nodes.ravel()].indices]))

    @cached_property
    def charges(self) -> Any:
        """Sparse rows: the stray charge that node voltages put on each mode."""
        return (self.shapes.T @ diags_array(self._stray)).tocsr()

    @cached_property
    def elastance(self) -> Any:
        """Sparse: the modes' lifts for a unit of charge on each."""
        capacitance = (self.charges @ self.shapes).tocsr()
        shared = np.bincount(self.family)[self.family] > 1
        alone = np.flatnonzero(~shared)
        entries = [(alone, alone, 1 / capacitance.diagonal()[alone])]
        for family in np.unique(self.family[shared]):
            modes = np.flatnonzero(self.family == family)
            inverse = np.linalg.inv(capacitance[modes][:, modes].toarray())
            entries.append((modes.repeat(len(modes)), np.tile(modes, len(modes)), inverse.ravel()))
        rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
        return coo_array((values, (rows, columns)), shape=capacitance.shape).tocsr()

    def settled(self, voltages: Complexes) -> Complexes:
        """With each mode lifted until it holds no charge."""
        return (
            np.asarray(voltages - self.shapes @ (self.elastance @ (self.charges @ voltages))) if len(self) else voltages
        )

    def settled_readings(self, readings: Complexes) -> Complexes:
        """Columns that read from any voltages what `readings` would read from the settled ones."""
        if not len(self):
            return readings
        return np.asarray(readings - self.charges.T @ (self.elastance @ (self.shapes.T @ readings)))

    def lifts(self, nodes: Indices, charged: Indices) -> Floats:
        """For each pair of nodes, the first one's lift for a unit of charge on the second."""
        nodes, charged = np.broadcast_arrays(nodes, charged)
        found = np.zeros(nodes.shape)
        moves = np.diff(self.shapes.indptr) > 0
        if (both := moves[nodes] & moves[charged]).any():
            found[both] = (self.shapes[nodes[both]] @ self.elastance).multiply(self.shapes[charged[both]]).sum(axis=1)
        return found


def _symmetric_factors(matrix: Any) -> Any:
    return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, relax=1, options={"SymmetricMode": True})
