"""The faults that are tried in one switching state, with their first currents."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import accumulate
from typing import Any, Self

import numpy as np

from faultdesk.model.cases import FAULT_PHASES, FaultType
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.sources import Generator, Grid
from faultdesk.model.phasing import phasing_of
from faultdesk.protection.devices.scheme import Readings, Responses, Scheme, joined_responses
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
    responses: dict[Scheme, Responses] = field(default_factory=dict, repr=False)

    def __len__(self) -> int:
        return len(self.places)

    def first_responses(self, scheme: Scheme) -> Responses:
        """To the first currents, in the order of the faults. The last are kept."""
        if (known := self.responses.get(scheme)) is None:
            first = scheme.respond(self.readings)
            self.responses.clear()
            self.responses[scheme] = known = first.take(np.argsort(first.fault, kind="stable"))
        return known


def joined_trials(parts: Sequence[Trials]) -> Trials:
    """End to end, with the first responses that they all have."""
    if len(parts) == 1:
        return parts[0]
    starts = list(zip(parts, accumulate(map(len, parts), initial=0), strict=False))
    readings = Readings.merged([replace(part.readings, fault=part.readings.fault + start) for part, start in starts])
    responses = {}
    for scheme in set.intersection(*(set(part.responses) for part in parts)):
        own = ((part.responses[scheme], start) for part, start in starts)
        responses[scheme] = joined_responses(first._replace(fault=first.fault + start) for first, start in own)
    fault_a, unearthed = map(np.concatenate, zip(*((part.fault_a, part.unearthed) for part in parts), strict=True))
    return Trials(reduce(Places.joined, (part.places for part in parts)), fault_a, unearthed, readings, responses)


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
