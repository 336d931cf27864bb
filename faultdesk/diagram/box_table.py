"""Rows of four numbers kept by owner in one array, so that an edit patches a few and numpy reads them all."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from faultdesk.graphics.geometry import Box
from faultdesk.solver.phasors import Floats, Indices

_FREE = -1


class BoxTable:
    """A table of boxes by element id. `rows_of` gives an element's boxes and the number of its colour group."""

    def __init__(self, owners: Iterable[str], rows_of: Callable[[str], tuple[Sequence[Box], int]]) -> None:
        self._rows_of = rows_of
        self._stale = set(owners)
        self._spans: dict[str, range] = {}
        self._rows: Floats = np.empty((0, 4))
        self._groups: Indices = np.empty(0, dtype=np.intp)

    def forget(self, owners: Iterable[str]) -> None:
        self._stale.update(owners)

    def read(self) -> tuple[Floats, Indices]:
        """The rows and their groups."""
        added: list[Box] = []
        groups: list[int] = []
        for owner in self._stale:
            rows, group = self._rows_of(owner)
            if span := self._spans.get(owner):
                self._groups[span.start : span.stop] = _FREE
                if 0 < len(rows) <= len(span):
                    self._rows[span.start : span.start + len(rows)] = rows
                    self._groups[span.start : span.start + len(rows)] = group
                    continue
            if rows:
                start = len(self._rows) + len(added)
                self._spans[owner] = range(start, start + len(rows))
                added += rows
                groups += [group] * len(rows)
        self._stale.clear()
        if added:
            self._rows, self._groups = np.concatenate([self._rows, added]), np.concatenate([self._groups, groups])
        used = self._groups != _FREE
        return self._rows[used], self._groups[used]
