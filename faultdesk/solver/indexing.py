"""Index arithmetic for tables whose rows come in runs."""

import numpy as np

from faultdesk.solver.phasors import Indices


def ranges(starts: Indices, lengths: Indices) -> Indices:
    """start … start + length - 1 for each pair, end to end."""
    offsets = (starts + lengths - lengths.cumsum()).repeat(lengths)
    return np.asarray(np.arange(len(offsets)) + offsets)


def distinct(values: Indices) -> Indices:
    """Sorted. Much quicker than `np.unique`, which hashes."""
    values = np.sort(values, axis=None, kind="stable")
    return np.asarray(values[np.append(True, values[1:] != values[:-1])[: len(values)]])


def positions_in(known: Indices, wanted: Indices) -> Indices:
    """Of each wanted value among the sorted known ones, or -1."""
    if not len(known):
        return np.full(np.shape(wanted), -1)
    at = np.minimum(known.searchsorted(wanted), len(known) - 1)
    return np.where(known[at] == wanted, at, -1)
