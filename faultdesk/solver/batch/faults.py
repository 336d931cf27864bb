"""What a batch is asked, and what it gives."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from faultdesk.model.cases import Fault, FaultType
from faultdesk.model.equipment.branches import Line
from faultdesk.solver.equipment_table import EquipmentTable
from faultdesk.solver.phasors import Complexes, Floats, Indices, Mask


class FaultKind(NamedTuple):
    type: FaultType
    phases: str
    r_ohm: float = 0.0
    shares: tuple[float, ...] = ()
    """Where open phases leave it only one way for its current: each phase's share of that. `r_ohm` lies in that way."""


@dataclass(frozen=True)
class FaultSet:
    """Short circuits, one to a row. Each is on a line, just inside a terminal or at a bus; the other two hold -1."""

    kinds: tuple[FaultKind, ...]
    kind: Indices
    line: Indices
    share: Floats
    """Of the way along the line."""
    terminal: Indices
    bus: Indices

    def __len__(self) -> int:
        return len(self.kind)

    def _columns(self) -> list[Any]:
        return [getattr(self, field.name) for field in fields(self)[1:]]

    def take(self, rows: Indices | Mask) -> Self:
        return type(self)(self.kinds, *(column[rows] for column in self._columns()))

    def joined(self, other: Self) -> Self:
        return type(self)(self.kinds, *map(np.concatenate, zip(self._columns(), other._columns(), strict=True)))

    def nearest_buses(self, table: EquipmentTable) -> Indices:
        """The row of each fault's bus, or of its line's start."""
        terminals = self.terminal.copy()
        terminals[self.line >= 0] = table[Line].terminals[self.line[self.line >= 0], 0]
        return np.where(terminals >= 0, table.terminal_bus[terminals], self.bus)

    def fault(self, table: EquipmentTable, row: int) -> Fault:
        kind, study = self.kinds[self.kind[row]], table.study
        place: dict[str, Any]
        if self.line[row] >= 0:
            place = {"line": study.lines[self.line[row]].id, "percent": float(f"{100 * self.share[row]:.10g}")}
        elif (terminal := int(self.terminal[row])) >= 0:
            place = {"branch": table.owner(terminal).id, "bus": study.buses[table.terminal_bus[terminal]].id}
        else:
            place = {"bus": study.buses[self.bus[row]].id}
        return Fault(type=kind.type, phases=kind.phases, r_ohm=kind.r_ohm, **place)


def fault_set(table: EquipmentTable, faults: Sequence[Fault]) -> FaultSet:
    """Of short circuits at buses and on lines."""
    kinds = [FaultKind(fault.type, fault.phases, fault.r_ohm) for fault in faults]
    distinct = tuple(dict.fromkeys(kinds))
    lines = np.array([table[Line].positions.get(fault.line, -1) for fault in faults], dtype=np.intp)
    buses = np.array([-1 if fault.line else table.bus_rows[fault.bus] for fault in faults], dtype=np.intp)
    shares = np.array([(fault.percent or 0) / 100 for fault in faults])
    numbers = np.array([distinct.index(kind) for kind in kinds], dtype=np.intp)
    return FaultSet(distinct, numbers, lines, shares, np.full(len(faults), -1), buses)


@dataclass(frozen=True)
class Watched:
    """The terminals whose currents are wanted."""

    terminals: Indices
    least_a: Floats
    """A reading may be left out if neither a phase current nor 3·I0 reaches this."""
    with_voltage: Mask
    least_phase_a: Floats | None = None
    """Where only 3·I0 matters at `least_a`: the phase current that does."""

    @cached_property
    def key(self) -> tuple[bytes, ...]:
        columns = self.terminals, self.least_a, self.with_voltage, self.least_phase_a
        return tuple(b"" if column is None else column.tobytes() for column in columns)


@dataclass(frozen=True)
class BatchResult:
    """Sequence amperes and kilovolts. Readings are sparse: one for each fault and terminal that matter."""

    fault_amps: Complexes
    """Shape (faults, 3)."""
    unearthed: Mask
    """For each fault: no neutral earths its part of the network."""
    lacks_data: Mask
    """For each fault: it needs zero-sequence data that is missing, so it has no readings."""
    rows: Indices
    watched: Indices
    """For each reading, its fault and its place in `Watched`."""
    amps: Complexes
    kv: Complexes
    """Shape (readings, 3), at the terminal's bus. Zero unless the voltage was asked for."""
    kv_before: Complexes
    """The positive-sequence voltage there before the fault."""


def merged(parts: Sequence[tuple[Indices, BatchResult]], count: int) -> BatchResult:
    """One result from those of some rows each."""
    fault_amps, flags = np.zeros((count, 3), dtype=complex), np.zeros((2, count), dtype=bool)
    for rows, part in parts:
        fault_amps[rows], flags[0, rows], flags[1, rows] = part.fault_amps, part.unearthed, part.lacks_data
    readings = [(rows[part.rows], part.watched, part.amps, part.kv, part.kv_before) for rows, part in parts]
    nothing = (*np.zeros((2, 0), np.intp), *np.zeros((2, 0, 3), complex), np.zeros(0, complex))
    return BatchResult(fault_amps, flags[0], flags[1], *map(np.concatenate, zip(nothing, *readings, strict=True)))
