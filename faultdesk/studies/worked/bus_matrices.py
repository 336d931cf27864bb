"""Ybus and Zbus of a small network, as tables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.cases import Case
from faultdesk.model.problems import StudyError
from faultdesk.solver.phasors import BASE_MVA, Complexes
from faultdesk.solver.solve import Solver
from faultdesk.studies.worked.blocks import Block, Listing, Remark, Working, value_text

MOST_BUSES = 10
_SINGULAR = 1e12
_NOISE_PU = 1e-9


@dataclass(frozen=True)
class BusMatrix:
    """Of one sequence."""

    names: list[str]
    admittances: Complexes

    @cached_property
    def inverse(self) -> tuple[list[str], Complexes] | None:
        """The buses that it has, and Zbus. None where part of the network has no reference."""
        # A bus joined to nothing in this sequence has an empty row.
        kept = np.flatnonzero(np.abs(self.admittances).max(axis=1) > 0)
        joined = self.admittances[np.ix_(kept, kept)]
        if not len(kept) or np.linalg.cond(joined) >= _SINGULAR:
            return None
        return [self.names[row] for row in kept], np.linalg.inv(joined).astype(complex)

    def impedance(self, first: str, second: str) -> complex:
        """Raises `KeyError` if Zbus lacks either bus."""
        names, values = self.inverse or ([], self.admittances)
        rows = {bus: row for row, name in enumerate(names) for bus in (*name.split(" = "), name)}
        return complex(values[rows[first], rows[second]])


def bus_matrices(solver: Solver, case: Case, base_mva: float) -> list[BusMatrix]:
    """Of sequences 0, 1 and 2. None for a larger network."""
    if len(solver.study.buses) > MOST_BUSES:
        return []
    try:
        names, sparse = solver.matrices(case)
    except StudyError:
        return []
    return [BusMatrix(names, matrix.toarray() * (BASE_MVA / base_mva)) for matrix in sparse]


def show_bus_matrices(sheet: Working, matrices: Sequence[BusMatrix], base_mva: float, with_zero: bool) -> None:
    if not matrices:
        return
    zero, positive, negative = matrices
    if np.allclose(positive.admittances, negative.admittances):
        sequences = {tr("positive and negative sequence"): positive}
    else:
        sequences = {tr("positive sequence"): positive, tr("negative sequence"): negative}
    if with_zero:
        sequences[tr("zero sequence")] = zero
    text = tr(
        "Ybus holds each bus's total admittance on its diagonal, and minus the admittance between two buses "
        "elsewhere. Zbus is its inverse. Both are per unit on {mva} MVA, before the fault, without the vector "
        "groups' phase shifts.",
        mva=base_mva,
    )
    blocks: list[Block] = [Remark(text)]
    for sequence, matrix in sequences.items():
        blocks += _pair(sequence, matrix)
    sheet.add_unless_shown(tr("Bus admittance and impedance matrices"), blocks)


def _pair(sequence: str, matrix: BusMatrix) -> Iterator[Block]:
    yield _listing(tr("Ybus, {sequence} (pu)", sequence=sequence), matrix.names, matrix.admittances)
    if matrix.inverse:
        yield _listing(tr("Zbus, {sequence} (pu)", sequence=sequence), *matrix.inverse)
    else:
        yield Remark(
            tr("There is no Zbus for the {sequence}: part of that network has no reference.", sequence=sequence)
        )


def _listing(caption: str, names: list[str], values: Complexes) -> Listing:
    rows = [[value_text(value) for value in cells] for cells in np.where(np.abs(values) > _NOISE_PU, values, 0)]
    return Listing(caption, (tr("Bus"), *names), tuple((name, *row) for name, row in zip(names, rows, strict=True)))
