"""Collects what the equipment adds to the phase network, between the conductors of its terminals."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from faultdesk.solver.equipment_table import Group
from faultdesk.solver.phasors import SEQUENCE_TO_PHASE, Complexes, Floats, Indices, Mask
from faultdesk.solver.stamps import Stamps

# Far too small to count. It keeps an entry in the factors' pattern, where the sparse inverse can then find it.
PLACEHOLDER_PU = 1e-30
_CODES = {phases: sum(1 << "abc".index(p) for p in phases) for phases in ("a", "b", "c", "ab", "bc", "ca", "abc")}


def conductors(places: Indices) -> Indices:
    """The three numbered conductors of each terminal or point, on a new last axis."""
    return 3 * places[..., None] + np.arange(3)


def phase_masks(phase_sets: Iterable[str]) -> Mask:
    return np.asarray(np.fromiter(map(_CODES.__getitem__, phase_sets), np.intp)[:, None] & [1, 2, 4] > 0)


def own_phases(group: Group) -> Mask:
    """Shape (items, 3)."""
    kinds, which = group.alike("phases")
    return np.asarray(phase_masks(item.phases for item in kinds)[which])


class PhaseStamps:
    """Beside the admittances it keeps which voltages drive any current, which tells what floats.

    A wire ties the voltages at its two ends together. Every other such tie is a row of `holding`, scaled to size one,
    so that the answer does not depend on how large an impedance is.
    """

    def __init__(self, present: Mask, active: Mask) -> None:
        self.present, self._active = present, active
        """Shape (terminals, 3)."""
        no_pairs = np.empty((0, 2), dtype=np.intp)
        self.wires, self.links = [no_pairs], [no_pairs]
        self._entries: list[tuple[Indices, Indices, Complexes]] = []
        self._holding: list[tuple[Indices, Indices, Any]] = []
        self._holding_rows = 0
        self.lacking: dict[int, str] = {}
        """Terminals whose equipment has no zero-sequence data, with the empty field."""
        self.machine_admittance: Complexes = np.zeros(len(present), dtype=complex)
        """For each terminal, in the positive sequence."""
        self.line_series: Complexes = np.empty((0, 3, 3), dtype=complex)
        self.line_charging: Complexes = np.empty((0, 3, 3), dtype=complex)
        self.line_mutual: dict[tuple[int, int], tuple[complex, bool]] = {}
        """As in `LineConstants`, in the zero sequence."""

    def add(self, places: Indices, blocks: Any, holds: bool, whole: bool = False) -> None:
        """Square blocks of admittance, each between a row of `places`. `whole` keeps their zeros in the pattern."""
        size, values = places.shape[1], blocks.ravel()
        rows, columns = places.repeat(size), places.repeat(size, axis=0).ravel()
        kept = slice(None) if whole else np.flatnonzero(values)
        self._entries.append((rows[kept], columns[kept], values[kept] + PLACEHOLDER_PU))
        if holds:
            self.hold(places, blocks / np.abs(blocks).max(axis=(1, 2), keepdims=True, initial=PLACEHOLDER_PU))

    def hold(self, places: Indices, rows: Any) -> None:
        block, row, column = np.nonzero(rows)
        self._add_holding(block * rows.shape[1] + row, places[block, column], rows[block, row, column])

    def _add_holding(self, rows: Indices, columns: Indices, values: Any) -> None:
        self._holding.append((self._holding_rows + rows, columns, values))
        self._holding_rows += int(rows.max(initial=-1)) + 1

    def add_sequence(self, stamps: Stamps, turns: Complexes) -> None:
        """Three-phase equipment, as one sequence network has it. `turns` are each terminal's in that sequence."""
        rows, columns, values = stamps.entries()
        into, out_of = (turns[ends, None] * SEQUENCE_TO_PHASE[stamps.sequence] for ends in (rows, columns))
        blocks = values[:, None, None] * into[:, :, None] * out_of[:, None, :].conj() / 3
        self._entries.append((conductors(rows).repeat(3), conductors(columns).repeat(3, 0).ravel(), blocks.ravel()))
        # The admittances to earth come last, and each is a tie of its own.
        earthed = np.count_nonzero(stamps.to_earth)
        ties = np.append(rows[: len(rows) - earthed], len(turns) + np.arange(earthed))
        sizes = np.zeros(len(turns) + earthed)
        np.maximum.at(sizes, ties, np.abs(values))
        scaled = (values / np.maximum(sizes[ties], PLACEHOLDER_PU))[:, None] * out_of.conj()
        self._add_holding(ties.repeat(3), conductors(columns).ravel(), scaled.ravel())
        self.lacking |= stamps.lacking

    def lack(self, terminals: Indices, field: str) -> None:
        self.lacking.update(dict.fromkeys(terminals[self._active[terminals]].tolist(), field))

    def finish(self) -> None:
        size = self.present.size
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        self.admittance: Any = coo_array((values, (rows, columns)), shape=(size, size))
        """From the conductors' voltages to their currents."""
        rows, columns, values = map(np.concatenate, zip(*self._holding, strict=True))
        self.holding: Any = coo_array((values, (rows, columns)), shape=(self._holding_rows, size))
        self.rounding_pu: Floats = 1e-11 + 1e-14 * np.bincount(self.admittance.row, np.abs(self.admittance.data), size)
        """For each conductor, the size below which a current is only rounding error."""
        self._entries, self._holding = [], []
