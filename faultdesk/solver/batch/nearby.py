"""How terminals answer a current drawn at the nodes near them, without a solve over the whole network for each.

With A = L D Lᵀ and W = L⁻¹, a terminal that reads r answers a draw at node n with -(W r)ᵀ D⁻¹ W[:, n]. In a nearly
radial network W is sparse. Where all but a few terms of W r are tiny, only the nodes of those rows of W can matter.
"""

from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array, eye_array

from faultdesk.solver.phasors import Complexes, Floats, Indices, Mask
from faultdesk.solver.sequence_network import SequenceNetwork
from faultdesk.solver.sparse_inverse import batches

_MOST_ENTRIES_PER_NODE = 2.5
_MOST_INVERSE_ENTRIES = 5_000_000
# A terminal that feels more than this share of the nodes is quicker to solve for.
_LOCAL_SHARE = 0.05


class NearbyResponses:
    """`readings` has a row for each terminal. `largest` bounds each node's draw, and `least_pu` is what matters."""

    def __init__(self, part: SequenceNetwork, readings: Any, largest: Floats, least_pu: Floats) -> None:
        factors, size = part.factors, part.size
        inverse = csr_array(_inverse_of(factors.L)[:, factors.perm_c])
        self._inverse, self._by_node = inverse, inverse.T.tocsr()
        self._weights = csr_array(readings @ self._by_node @ diags_array(-1 / factors.U.diagonal()))
        terms, reach, widths = self._weights.tocoo(), np.zeros(size), np.diff(inverse.indptr)
        np.maximum.at(reach, np.arange(size).repeat(widths), np.abs(inverse.data) * largest[inverse.indices])
        # The terms that are left out cannot add up to what matters.
        large = np.diff(self._weights.indptr)[terms.row] * np.abs(terms.data) * reach[terms.col] > least_pu[terms.row]
        self._terms = coo_array((large[large], (terms.row[large], terms.col[large])), shape=terms.shape).tocsr()
        self.is_local: Mask = least_pu > 0
        self.is_local[terms.row[large & (widths[terms.col] > _LOCAL_SHARE * size)]] = False

    @staticmethod
    def suits(part: SequenceNetwork) -> bool:
        """Whether the inverse of L is sparse enough."""
        factors = part.factors
        if not np.array_equal(factors.perm_r, factors.perm_c) or factors.L.nnz > _MOST_ENTRIES_PER_NODE * part.size:
            return False
        # A column of the inverse has an entry for each of its ancestors in the elimination.
        lower = factors.L.sorted_indices()
        depth = (np.diff(lower.indptr) > 1).astype(np.intp)
        ancestor = lower.indices[lower.indptr[:-1] + depth]
        for _ in range(part.size.bit_length()):
            depth, ancestor = depth + depth[ancestor], ancestor[ancestor]
        return bool(depth.sum() <= _MOST_INVERSE_ENTRIES)

    def felt(self, terminals: Indices) -> tuple[Indices, Indices]:
        """Pairs of a node and one of these terminals, among them all that matter."""
        pairs = (self._terms[terminals] @ self._inverse.astype(bool)).tocoo()
        return pairs.col.astype(np.intp), terminals[pairs.row]

    def currents(self, nodes: Indices, terminals: Indices) -> Complexes:
        """For a unit drawn at each node. These are exact."""
        found = np.empty(len(nodes), dtype=complex)
        for some in batches(len(nodes), int(np.diff(self._by_node.indptr).max())):
            found[some] = (self._weights[terminals[some]] * self._by_node[nodes[some]]).sum(axis=1)
        return found


def _inverse_of(lower: Any) -> Any:
    """With L = 1 - N, it is (1 + N)(1 + N²)(1 + N⁴)…, and a high enough power of N is zero."""
    inverse = eye_array(lower.shape[0], dtype=complex, format="csr")
    power = csr_array(inverse - lower)
    while power.count_nonzero():
        inverse, power = inverse + inverse @ power, power @ power
    return inverse
