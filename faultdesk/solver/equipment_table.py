"""A study's equipment as arrays. Every end of every piece of equipment is one numbered terminal."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from functools import cached_property
from itertools import chain, compress, count
from operator import is_not, itemgetter
from typing import Any, Self

import numpy as np

from faultdesk.model.checks import is_soundly_wired
from faultdesk.model.element import Element
from faultdesk.model.equipment.banks import TransformerBank
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.study import EQUIPMENT_TYPES, Study
from faultdesk.solver.memo import Memo
from faultdesk.solver.phasors import Complexes, Floats, Indices, Mask

_KEPT_STATES = 6
# A check of a small study meets dozens of states, and the next check the same ones.
_MOST_KEPT_STATES, _MOST_KEPT_BUSES = 96, 4000
BANK_VALUES = tuple(sorted(TransformerBank.model_fields.keys() - {"id", "assumed", *TransformerBank.bus_fields}))


class Group:
    """All the equipment of one kind."""

    def __init__(self, kind: type[Element], items: Sequence[Any], first_terminal: int, table: "EquipmentTable") -> None:
        self.items = items
        self._wiring_fields = ("id", "vector_group", "hv_windings", "lv_windings", *kind.bus_fields)
        # Reading a record's dictionary is several times quicker than reading its attributes.
        self._fields = [item.__dict__ for item in items]
        self._columns: dict[str, Floats] = {}
        self._alike: dict[tuple[str, ...], tuple[list[Any], Indices]] = {}
        names = self.values(*kind.bus_fields)
        rows = np.fromiter(map(table.bus_rows.__getitem__, names), np.intp, len(items) * len(kind.bus_fields))
        self.buses: Indices = rows.reshape(-1, len(kind.bus_fields))
        """Shape (items, ends), as are `terminals` and `bus_kv`."""
        self.terminals: Indices = np.arange(first_terminal, first_terminal + self.buses.size).reshape(self.buses.shape)
        self.bus_kv: Floats = table.bus_kv[self.buses]

    def with_values_of(self, items: Sequence[Any]) -> Self | None:
        """Reads only the items that differ. None if the wiring differs too."""
        if len(items) != len(self.items):
            return None
        rows = [] if items is self.items else list(compress(count(), map(is_not, items, self.items)))
        if not rows:
            return self
        group = copy(self)
        group.items, group._fields = items, self._fields.copy()
        group._columns = {field: column.copy() for field, column in self._columns.copy().items()}
        group._alike = {
            fields: found
            for fields, found in self._alike.copy().items()
            if all(items[row].__dict__[name] == self._fields[row][name] for row in rows for name in fields)
        }
        for row in rows:
            group._fields[row] = fields = items[row].__dict__
            if any(fields.get(name) != self._fields[row].get(name) for name in self._wiring_fields):
                return None
            for field, column in group._columns.items():
                column[row] = fields[field]
        return group

    def values(self, *fields: str) -> Iterator[Any]:
        """Item by item."""
        found = map(itemgetter(*fields), self._fields)
        return chain.from_iterable(found) if len(fields) > 1 else found

    def read(self, *fields: str) -> None:
        """Fetch several columns in one pass over the items, which is quicker than one pass for each."""
        if not self._columns.keys() >= set(fields):
            table = np.fromiter(self.values(*fields), float, len(self.items) * len(fields)).reshape(-1, len(fields))
            self._columns.update(zip(fields, table.T.copy(), strict=True))

    def __len__(self) -> int:
        return len(self.items)

    def __getitem__(self, field: str) -> Floats:
        """One field of every item, with NaN for None."""
        if field not in self._columns:
            self._columns[field] = np.fromiter(self.values(field), float, len(self.items))
        return self._columns[field]

    def alike(self, *fields: str) -> tuple[list[Any], Indices]:
        """One item for each distinct set of these fields' values, and which of those each item is like.

        Only those fields of the items may be read, since the answer outlives edits of the others.
        """
        if fields not in self._alike:
            firsts: dict[Any, int] = {}
            rows = np.fromiter(map(firsts.setdefault, map(itemgetter(*fields), self._fields), count()), np.intp)
            distinct = list(firsts.values())
            self._alike[fields] = [self.items[row] for row in distinct], np.searchsorted(distinct, rows)
        return self._alike[fields]

    def by_kind(self, value_of: Callable[[Any], Any], *fields: str) -> Any:
        """What depends on these fields alone, for every item. A feeder has thousands of items but few kinds."""
        kinds, which = self.alike(*fields)
        return np.array([value_of(item) for item in kinds])[which]

    def batches(self, *fields: str) -> list[Indices]:
        """The rows of the items that have the same values in these fields, and the same voltages at their buses."""
        keys = np.vstack([self.alike(*fields)[1], self.bus_kv.T])
        order = np.lexsort(keys)
        return np.split(order, 1 + np.flatnonzero(np.diff(keys[:, order]).any(axis=0))) if len(self) else []

    def derived(self, name: str) -> Floats:
        """A property of every item."""
        return np.array([getattr(item, name) for item in self.items], dtype=float)

    def filled(self, field: str, fallback: Floats | float) -> Floats:
        return np.where(np.isnan(self[field]), fallback, self[field])

    def where(self, field: str, value: object) -> Mask:
        return np.array([held == value for held in self.values(field)], dtype=bool)

    def neutral_ohm(self, prefix: str = "") -> Complexes:
        return self[prefix + "neutral_r_ohm"] + 1j * self[prefix + "neutral_x_ohm"]

    @cached_property
    def positions(self) -> dict[str, int]:
        return dict(zip(self.values("id"), count(), strict=False))


class EquipmentTable:
    def __init__(self, study: Study) -> None:
        self.study = study
        buses = [bus.__dict__ for bus in study.buses]
        self.bus_rows: dict[str, int] = dict(zip(map(itemgetter("id"), buses), count(), strict=False))
        self.bus_kv: Floats = np.fromiter(map(itemgetter("kv"), buses), float, len(buses))
        self._groups: dict[type[Any], Group] = {}
        first_terminal = 0
        for kind in EQUIPMENT_TYPES:
            if kind.bus_fields:
                self._groups[kind] = Group(kind, study.wired(kind), first_terminal, self)
                first_terminal += self._groups[kind].buses.size
        self.terminal_bus: Indices = np.concatenate([group.buses.ravel() for group in self._groups.values()])
        self.kept_states = min(max(_KEPT_STATES, _MOST_KEPT_BUSES // max(len(buses), 1)), _MOST_KEPT_STATES)
        self.batches = Memo(self.kept_states) if self.kept_states > _KEPT_STATES else None
        """For a small study: what batches of faults have worked out, which outlasts a change of settings."""
        self.topologies = Memo(self.kept_states)
        """Shared by the tables that are wired alike."""

    def with_values_of(self, study: Study) -> Self | None:
        """The table of a study that an edit of values made from this one's. None if buses or wiring differ."""
        if study.buses is not self.study.buses:
            return None
        table = copy(self)
        table.study, table._groups = study, {}
        for kind, old in self._groups.items():
            if (group := old.with_values_of(study.wired(kind))) is None:
                return None
            table._groups[kind] = group
        return table

    def plainly_sound(self) -> list[type[Element]]:
        """The kinds whose wiring needs no closer look: most of a large study, checked in bulk."""
        buses, kv = self[Line].buses, self[Line].bus_kv
        sound: dict[type[Element], Any] = {
            Line: (buses[:, 0] != buses[:, 1]).all() and (kv[:, 0] == kv[:, 1]).all(),
            Load: np.isnan(self[Load]["kv"]).all() or self._are_sound(Load, "kv", "phases"),
            TransformerBank: self._are_sound(TransformerBank, *BANK_VALUES),
        }
        return [kind for kind, is_sound in sound.items() if is_sound]

    def _are_sound(self, kind: type[Element], *rating_fields: str) -> bool:
        """One item stands for all that have its ratings and its buses' voltages."""
        group = self[kind]
        if len(kind.bus_fields) > 1 and (group.buses[:, 0] == group.buses[:, 1]).any():
            return False
        return all(is_soundly_wired(self.study, group.items[rows[0]]) for rows in group.batches(*rating_fields))

    def __getitem__(self, kind: type[Element]) -> Group:
        return self._groups[kind]

    def terminals_of(self, equipment_id: str) -> Indices:
        """Empty for what is not wired to buses."""
        group = self._groups.get(type(self.study.elements[equipment_id]))
        if group is None or equipment_id not in group.positions:
            return np.empty(0, dtype=np.intp)
        terminals: Indices = group.terminals[group.positions[equipment_id]]
        return terminals

    def terminal(self, equipment_id: str, bus: str) -> int:
        return int(self.terminals_of(equipment_id)[self.study.elements[equipment_id].terminals.index(bus)])

    def owner(self, terminal: int) -> Element:
        group = next(group for group in self._groups.values() if len(group) and terminal <= group.terminals[-1, -1])
        item: Element = group.items[(terminal - group.terminals[0, 0]) // group.terminals.shape[1]]
        return item

    @cached_property
    def terminal_rows(self) -> dict[tuple[str, str], int]:
        rows: dict[tuple[str, str], int] = {}
        for kind, group in self._groups.items():
            for end, field in enumerate(kind.bus_fields):
                names = zip(group.values("id"), group.values(field), strict=True)
                rows.update(zip(names, group.terminals[:, end].tolist(), strict=True))
        return rows
