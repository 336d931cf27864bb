"""The faults that are tried in one switching state, with their first currents."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from faultdesk.model.cases import FAULT_PHASES, FaultType
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.sources import Generator, Grid
from faultdesk.model.phasing import phasing_of
from faultdesk.protection.devices.scheme import Readings
from faultdesk.protection.sweep.sections import Sections
from faultdesk.solver.batch.faults import FaultKind, FaultSet
from faultdesk.solver.equipment_table import EquipmentTable
from faultdesk.solver.phasors import Floats, Indices, Mask

_TYPES: tuple[FaultType, ...] = ("3ph", "ll", "slg", "llg")


@dataclass(frozen=True)
class Places:
    """Faults with what is known of each before it is solved."""

    faults: FaultSet
    names: Any
    """The id of the bus or equipment that each is on."""
    section: Indices
    needs_unit_protection: Mask
    """Inside equipment, where overcurrent devices cannot be expected to tell it from a fault outside,
    and no differential protects it."""

    def __len__(self) -> int:
        return len(self.faults)

    def take(self, rows: Indices | Mask) -> Self:
        return type(self)(
            self.faults.take(rows), self.names[rows], self.section[rows], self.needs_unit_protection[rows]
        )

    def joined(self, other: Self) -> Self:
        columns = ((item.names, item.section, item.needs_unit_protection) for item in (self, other))
        return type(self)(self.faults.joined(other.faults), *map(np.concatenate, zip(*columns, strict=True)))

    def of_type(self, *types: FaultType) -> Mask:
        return np.array([kind.type in types for kind in self.faults.kinds])[self.faults.kind]

    @property
    def bolted(self) -> Mask:
        return np.array([not kind.r_ohm for kind in self.faults.kinds])[self.faults.kind]


@dataclass(frozen=True)
class Trials:
    places: Places
    fault_a: Floats
    unearthed: Mask
    readings: Readings

    def __len__(self) -> int:
        return len(self.places)

    def joined(self, other: Self) -> Self:
        readings = self.readings.joined(other.readings, len(self))
        fault_a, unearthed = np.append(self.fault_a, other.fault_a), np.append(self.unearthed, other.unearthed)
        return type(self)(self.places.joined(other.places), fault_a, unearthed, readings)


def first_places(table: EquipmentTable, sections: Sections) -> Places:
    """Every fault type at every bus, at both ends of every line, and just inside each end that has a breaker."""
    study, rules = table.study, table.study.protection
    # In a balanced network one choice of phases stands for the others.
    choices, phasing = 3 if study.unbalanced else 1, phasing_of(study)
    kinds = [FaultKind(kind, phases) for kind in _TYPES for phases in FAULT_PHASES[kind][:choices]]
    kinds += [
        FaultKind("slg", phase, rules.fault_r_ohm) for phase in FAULT_PHASES["slg"][:choices] if rules.fault_r_ohm
    ]
    left_out = set(rules.protected_by_others)
    rows: list[tuple[int, float, int, int, int, bool]] = []
    names: list[str] = []
    present: list[str] = []
    for name, section in sections.section.items():
        item = study.elements[name]
        if name in left_out or not sections.zones[section].covered or isinstance(item, Grid | Generator):
            continue
        if isinstance(item, Bus):
            rows.append((-1, 0.0, -1, table.bus_rows[name], section, False))
        elif isinstance(item, Line):
            rows += [(table[Line].positions[name], share, -1, -1, section, False) for share in (0.0, 1.0)]
        elif not isinstance(item, Switch) or len(sections.members[section]) == 1:
            for end in ((name, bus) for bus in item.terminals if (name, bus) in sections.breakers_at):
                is_plain = (
                    isinstance(item, Switch) or sections.feeding(section) == [end] or name in sections.in_differential
                )
                rows.append((-1, 0.0, table.terminal_rows[end], -1, section, not is_plain))
                present.append(phasing.of(*end))
        names += [name] * (len(rows) - len(names))
        present += [phasing.of(name)] * (len(rows) - len(present))
    line, share, terminal, bus, within, inside = np.tile(np.array(rows).reshape(-1, 6), (len(kinds), 1)).T
    kind = np.arange(len(kinds)).repeat(len(rows))
    faults = FaultSet(tuple(kinds), kind, line.astype(np.intp), share, terminal.astype(np.intp), bus.astype(np.intp))
    places = Places(faults, np.tile(np.array(names, dtype=object), len(kinds)), within.astype(np.intp), inside > 0)
    if not study.unbalanced:
        return places
    possible = [set(item.phases or "abc").issubset(phases) for item in kinds for phases in present]
    return places.take(np.array(possible, dtype=bool))
