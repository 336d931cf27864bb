"""Chosen entries of a sparse symmetric matrix's inverse, by Takahashi's recurrence on its LU factors.

With A = L D Lᵀ, each entry of the inverse on the pattern of L follows from entries in later columns:
Z[i, j] = δ(i, j) / D[j] - Σ Z[i, k] L[k, j] over the rows k below j in column j. Crowded columns are worked in dense
blocks. For the rest the recurrence is itself a sparse triangular system, solved in compiled code, so the time does
not depend on how long the feeders are.
"""

from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.linalg.lapack import ztrtri
from scipy.sparse import coo_array, csr_array, diags_array
from scipy.sparse.linalg import splu, spsolve_triangular

from faultdesk.solver.indexing import ranges
from faultdesk.solver.loop_system import resonance_error
from faultdesk.solver.phasors import Complexes, Indices, Mask

_FEW_ENTRIES = 8
_FEW_NODES = 24
_CROWDED_ENTRIES = 20
_MOST_TERMS_AT_ONCE = 1_000_000
_MOST_DENSE_ENTRIES = 2_000_000


class _OpenPattern(Exception):
    """An entry of L cancelled to zero and was dropped, so the recurrence lacks a term."""


def factorise(matrix: Any) -> Any:
    """LU factors that keep to the diagonal where they safely can, as the sparse inverse needs."""
    try:
        return splu(
            matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=1e-6, relax=1, panel_size=1, options={"SymmetricMode": True}
        )
    except RuntimeError:
        raise resonance_error() from None


def inverse_entries(factors: Any, rows: Indices, columns: Indices) -> Complexes:
    """Entries of the inverse, on the diagonal or where the matrix has one. `factors` is SuperLU's result for it."""
    if factors.shape[0] <= _FEW_NODES:
        return np.asarray(factors.solve(np.eye(factors.shape[0], dtype=complex))[rows, columns])
    if len(columns) > _FEW_ENTRIES and np.array_equal(factors.perm_r, factors.perm_c):
        order, lower, pivots = factors.perm_c.astype(np.intp), factors.L, factors.U.diagonal()
        try:
            return _Recurrence(lower, pivots).entries(order[rows], order[columns])
        except _OpenPattern:
            with suppress(_OpenPattern):
                closed = _with_zeros(lower, order[rows], order[columns])
                return _Recurrence(closed, pivots).entries(order[rows], order[columns])
    entries = np.empty(len(columns), dtype=complex)
    for some in batches(len(columns), factors.shape[0]):
        count = len(columns[some])
        units = np.zeros((factors.shape[0], count), dtype=complex, order="F")
        units[columns[some], np.arange(count)] = 1
        entries[some] = factors.solve(units)[rows[some], np.arange(count)]
    return entries


def _with_zeros(lower: Any, rows: Indices, columns: Indices) -> Any:
    """L with its dropped zeros put back. A matrix of its pattern in which nothing can cancel shows where they were."""
    known = lower.tocoo()
    where = np.append(known.row, rows), np.append(known.col, columns)
    half = coo_array((np.ones(len(where[0])), where), shape=lower.shape).tocsc()
    ties = half + half.T
    generic = (diags_array(1.001 * ties.sum(axis=0)) - ties).tocsc()
    factors = splu(generic, "NATURAL", diag_pivot_thresh=0, relax=1, options={"SymmetricMode": True})
    if not np.array_equal(factors.perm_c, np.arange(lower.shape[0])):
        raise _OpenPattern
    whole = factors.L.tocoo()
    where = np.append(known.row, whole.row), np.append(known.col, whole.col)
    return coo_array((np.append(known.data, np.zeros(whole.nnz)), where), shape=lower.shape).tocsc()


def batches(count: int, column_length: int) -> list[slice]:
    """Splits `count` dense columns into runs that bound the memory held."""
    step = max(1, _MOST_DENSE_ENTRIES // max(column_length, 1))
    return [slice(first, first + step) for first in range(0, count, step)]


class _Recurrence:
    def __init__(self, lower: Any, pivots: Complexes) -> None:
        lower.sort_indices()
        self.size = len(pivots)
        self.starts: Indices = lower.indptr.astype(np.intp)
        self.rows: Indices = lower.indices.astype(np.intp)
        self.values: Complexes = lower.data
        self.pivots = pivots
        self.below: Indices = np.diff(self.starts) - 1
        self.columns = np.arange(self.size).repeat(self.below + 1)
        self._slots = csr_array((np.arange(1, len(self.rows) + 1), self.rows, self.starts), shape=lower.shape)
        # The inverse, entry for entry with L. It starts as the recurrence's constant term.
        self.inverse: Complexes = np.zeros(len(self.rows), dtype=complex)
        self.inverse[self.starts[:-1]] = 1 / pivots

    def entries(self, rows: Indices, columns: Indices) -> Complexes:
        if self.below.max() <= 1:
            self._solve_tree()
            return self.inverse[self._position(rows, columns)]
        crowded = self._solve_crowded()
        below = np.where(crowded, 0, self.below)
        batch = np.cumsum(below * (below + 1)) // _MOST_TERMS_AT_ONCE
        edges = [0, *(np.flatnonzero(np.diff(batch)) + 1).tolist(), self.size]
        for first, last in reversed(list(pairwise(edges))):
            self._solve_sparse(first, last, below)
        return self.inverse[self._position(rows, columns)]

    def _solve_tree(self) -> None:
        """A radial network: Z[j, j] = 1 / D[j] + L² Z[parent, parent]. Each round doubles the ancestors taken in."""
        last = self.starts[1:] - 1
        parent, link = self.rows[last], self.values[last] * self.below
        diagonal, weight, ancestor = 1 / self.pivots, link**2, parent
        for _ in range(self.size.bit_length()):
            if not weight.any():
                break
            diagonal = diagonal + weight * diagonal[ancestor]
            weight, ancestor = weight * weight[ancestor], ancestor[ancestor]
        self.inverse[last] = -link * diagonal[parent]
        self.inverse[self.starts[:-1]] = diagonal

    def _solve_crowded(self) -> Mask:
        """Work the crowded columns and all that they depend on, and say which those were."""
        crowded = self.below > _CROWDED_ENTRIES
        if not crowded.any():
            return crowded
        parent = self.rows[self.starts[:-1] + (self.below > 0)]
        while not crowded[parent[crowded]].all():
            crowded[self.rows[crowded[self.columns]]] = True
        # A block is a run of columns that share their rows.
        continues = crowded[:-1] & (parent[:-1] == np.arange(1, self.size)) & (np.diff(self.below) == -1)
        firsts = np.flatnonzero(crowded & ~np.append(False, continues))
        lasts = np.flatnonzero(crowded & ~np.append(continues, False))
        above = np.where(self.below[lasts] > 0, np.searchsorted(lasts, parent[lasts]), -1)
        waiting = np.bincount(above[above >= 0], minlength=len(lasts))
        fronts: dict[int, tuple[Indices, Complexes]] = {}
        for block in range(len(lasts) - 1, -1, -1):
            front = self._solve_block(int(firsts[block]), int(lasts[block]), fronts.get(int(above[block])))
            if waiting[block]:
                fronts[block] = front
            if above[block] >= 0:
                waiting[above[block]] -= 1
                if not waiting[above[block]]:
                    del fronts[int(above[block])]
        return crowded

    def _solve_block(self, first: int, last: int, above: tuple[Indices, Complexes] | None) -> tuple[Indices, Complexes]:
        """The rows of a block, and the dense inverse on them."""
        width = last - first + 1
        rows = self.rows[self.starts[first] : self.starts[first + 1]]
        span = slice(self.starts[first], self.starts[last + 1])
        stored = np.arange(len(rows)) >= np.arange(width)[:, None]
        panel = np.zeros(stored.shape, dtype=complex)
        panel[stored] = self.values[span]
        head = ztrtri(panel[:, :width], unitdiag=1)[0] if width > 1 else panel[:, :1]
        front = np.empty((len(rows), len(rows)), dtype=complex)
        front[:width, :width] = (head / self.pivots[first : last + 1]) @ head.T
        if above:
            within = above[0].searchsorted(rows[width:])
            if not np.array_equal(above[0].take(within, mode="clip"), rows[width:]):
                raise _OpenPattern
            front[width:, width:] = known = above[1][within[:, None], within]
            tail = head @ panel[:, width:]
            front[:width, width:] = beside = -tail @ known
            front[width:, :width] = beside.T
            front[:width, :width] -= beside @ tail.T
        self.inverse[span] = front[:width][stored]
        return rows, front

    def _solve_sparse(self, first: int, last: int, below: Indices) -> None:
        """One equation for each entry of these columns: its own term, then one for each row below the diagonal."""
        start, end = self.starts[first], self.starts[last]
        counts = below[self.columns[start:end]]
        entry = np.arange(start, end).repeat(counts)
        factor = ranges(self.starts[self.columns[start:end]] + 1, counts)
        term = self._position(self.rows[entry], self.rows[factor])
        weights = self.values[factor]
        constants = self.inverse[start:end].copy()
        if (known := term >= end).any():
            np.subtract.at(constants, entry[known] - start, weights[known] * self.inverse[term[known]])
            entry, term, weights = entry[~known], term[~known], weights[~known]
        size = end - start
        row_starts = np.append(0, np.cumsum(np.bincount(entry - start, minlength=size) + 1))
        columns, data = np.arange(size).repeat(np.diff(row_starts)), np.ones(row_starts[-1], dtype=complex)
        slots = np.arange(len(entry)) + entry - start + 1
        columns[slots], data[slots] = term - start, weights
        system = csr_array((data, columns.astype(np.int32), row_starts.astype(np.int32)), shape=(size, size))
        self.inverse[start:end] = spsolve_triangular(
            system, constants, lower=False, overwrite_A=True, unit_diagonal=True
        )

    def _position(self, rows: Indices, columns: Indices) -> Indices:
        """Where these entries of the symmetric inverse are held."""
        found = self._slots[np.minimum(rows, columns), np.maximum(rows, columns)] if len(rows) else rows
        if not found.all():
            raise _OpenPattern
        return np.asarray(found - 1)
