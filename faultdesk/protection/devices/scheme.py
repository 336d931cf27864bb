"""All the elements and breakers of a study as arrays, and their response to readings of many faults."""

from collections.abc import Container, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, Self

import numpy as np

from faultdesk.model.devices.kinds import Overcurrent, Recloser, Sectionaliser
from faultdesk.model.element import Element
from faultdesk.model.study import Study
from faultdesk.model.switching import is_closed
from faultdesk.protection.devices.elements import ProtectionElement, Role, elements_of
from faultdesk.protection.devices.measuring import Meter, Seen, magnitudes
from faultdesk.protection.devices.poles import Opened, poles_of
from faultdesk.solver.indexing import distinct, ranges
from faultdesk.solver.phasors import Complexes, Floats, Indices

_USUAL_BREAKER_S = 0.06
_MOST_SHOTS = 20


@dataclass(frozen=True)
class Readings:
    """Sparse: a fault and a meter that have no row saw next to nothing. Sorted by meter, then by fault."""

    meters: Sequence[Meter]
    fault: Indices
    meter: Indices
    amps: Complexes
    kv: Complexes
    kv_before: Complexes

    @classmethod
    def sorted(cls, meters: Sequence[Meter], *columns: Any) -> Self:
        order = np.argsort(columns[1] * (columns[0].max(initial=0) + 1) + columns[0], kind="stable")
        return cls(meters, *(column.take(order, axis=0) for column in columns))

    @classmethod
    def merged(cls, parts: Sequence[Self]) -> Self:
        """Of the same meters, and of different faults."""
        if len(parts) == 1:
            return parts[0]
        columns = ((part.fault, part.meter, part.amps, part.kv, part.kv_before) for part in parts)
        return cls.sorted(parts[0].meters, *map(np.concatenate, zip(*columns, strict=True)))

    @cached_property
    def sizes_a(self) -> Floats:
        return magnitudes(self.amps)

    @cached_property
    def rows(self) -> dict[Meter, slice]:
        """Of each meter that has any."""
        counts = np.bincount(self.meter)
        present = np.flatnonzero(counts)
        spans = zip(present.tolist(), counts.cumsum()[present].tolist(), counts[present].tolist(), strict=True)
        return {self.meters[meter]: slice(end - count, end) for meter, end, count in spans}

    def take(self, rows: Indices | slice) -> tuple[Indices, Seen]:
        """The faults of these rows, and what an element with one meter sees in each."""
        columns = (column[rows] if isinstance(rows, slice) else column.take(rows, axis=0) for column in self._columns)
        return self.fault[rows], Seen(*(column[:, None] for column in columns))

    @property
    def _columns(self) -> tuple[Any, ...]:
        return self.amps, self.sizes_a, self.kv, self.kv_before

    @cached_property
    def _padded_columns(self) -> list[Any]:
        """With a last row of zeros, for a meter that saw nothing."""
        return [np.concatenate([column, np.zeros((1, *column.shape[1:]), column.dtype)]) for column in self._columns]

    def seen_by(self, meters: Sequence[Meter]) -> tuple[Indices, Seen]:
        """The faults for which any of the meters has a reading, and what they all see."""
        spans = [self.rows.get(meter, slice(0, 0)) for meter in meters]
        if len(spans) == 1:
            return self.take(spans[0])
        faults = distinct(np.concatenate([self.fault[span] for span in spans]))
        source = np.full((len(faults), len(spans)), len(self.fault))
        for position, span in enumerate(spans):
            source[faults.searchsorted(self.fault[span]), position] = np.arange(span.start, span.stop)
        return faults, Seen(*(column.take(source, axis=0) for column in self._padded_columns))


class Responses(NamedTuple):
    """One row for each fault and element that takes notice of it."""

    fault: Indices
    element: Indices
    time_s: Floats
    clearing_s: Floats
    amps: Floats

    def take(self, rows: Any) -> "Responses":
        return Responses(*(column[rows] for column in self))


def joined_responses(parts: Iterable[Responses]) -> Responses:
    nothing = Responses(*np.zeros((2, 0), dtype=np.intp), *np.zeros((3, 0)))
    return Responses(*map(np.concatenate, zip(nothing, *parts, strict=True)))


class Scheme:
    """The protection in one switching state. A breaker is whatever can open: a device, or a switch that one trips."""

    def __init__(
        self,
        study: Study,
        switching: Mapping[str, bool],
        heating: Iterable[ProtectionElement] = (),
        phase_by_phase: Container[str] = (),
        same_fuses: "Scheme | None" = None,
    ) -> None:
        """Each pole of a device that opens `phase_by_phase` is a breaker, with the device's elements once more.

        The fuses' elements are taken over from `same_fuses`.
        """
        self.study = study
        known = {item.owner: [item] for item in (same_fuses.elements if same_fuses else ()) if item.role == Role.MELTS}
        own_elements = {
            device.id: known.get(device.id) or list(elements_of(study, device, switching)) for device in study.devices
        }
        trips = {relay.id: relay.trips for relay in study.relays if relay.trips}
        named = (*trips.values(), *(item.trips for own in own_elements.values() for item in own))
        tripped = (study.elements[name] for names in named for name in names)
        self.breakers: list[Element] = []
        self.poles: list[str] = []
        """For each breaker, its phase or "" for all."""
        self.elements: list[ProtectionElement] = []
        rows_of: dict[str, list[int]] = {}
        own_breakers = []
        for breaker in {item.id: item for item in (*study.devices, *tripped)}.values():
            own = own_elements.get(breaker.id, [])
            for pole in poles_of(study, breaker) if breaker.id in phase_by_phase else ("",):
                rows_of.setdefault(breaker.id, []).append(len(self.breakers))
                own_breakers += [len(self.breakers)] * len(own)
                self.elements += own
                self.breakers.append(breaker)
                self.poles.append(pole)
        self.elements += heating
        self.breaker_rows = {name: rows[0] for name, rows in rows_of.items()}

        elements = self.elements
        self.also_trips = {
            row: [
                other
                for name in dict.fromkeys((*item.trips, *trips.get(item.owner, ()) * (item.role == Role.TRIPS)))
                if name != item.owner and is_closed(study.elements[name], switching)
                for other in rows_of[name]
            ]
            for row, item in enumerate(elements)
            if item.trips or item.owner in trips
        }
        """By element: the other breakers that it opens."""
        self.sends = np.array([bool(item.trips) for item in elements], dtype=bool)
        """Whether it goes on timing while its own breaker is not free to trip."""
        self.starters = {
            row: [other for name in item.started_by for other in rows_of[name]]
            for row, item in enumerate(elements)
            if item.started_by
        }
        self.role = np.array([item.role for item in elements], dtype=np.intp)
        self.breaker: Indices = np.array(own_breakers + [-1] * (len(elements) - len(own_breakers)), dtype=np.intp)
        """Of each element's own device."""
        self.delay_s = np.array([np.nan if item.delay_s is None else item.delay_s for item in elements])
        self.fast = np.array([item.fast for item in elements], dtype=bool)
        memory = [(item.hold_s, item.reset_s, item.cooling_s) for item in elements]
        self.hold_s, self.reset_s, self.cooling_s = np.array(memory, dtype=float).reshape(-1, 3).T
        self.blockers = {
            row: [other for name in item.blocked_by for other in rows_of[name]]
            for row, item in enumerate(elements)
            if item.blocked_by
        }
        self._read_breakers()
        self._numbered: tuple[Sequence[Meter], Indices] | None = None

    @cached_property
    def starter_table(self) -> Indices:
        """A row of `starters` for each element, filled up with its first."""
        table = np.zeros((len(self.elements), max(map(len, self.starters.values()))), dtype=np.intp)
        for row, breakers in self.starters.items():
            table[row] = breakers[0]
            table[row, : len(breakers)] = breakers
        return table

    def _read_breakers(self) -> None:
        count = len(self.breakers)
        self.breaker_s: Floats = np.full(count, _USUAL_BREAKER_S)
        self.shots, self.counts = np.ones((2, count), dtype=np.intp)
        self.fast_shots: Indices = np.zeros(count, dtype=np.intp)
        self.dead_s: Floats = np.zeros((count, _MOST_SHOTS + 1))
        """By the number of trips so far."""
        self.forgets_s: Floats = np.full(count, np.inf)
        self.starts_anew, self.follows_shots = np.zeros((2, count), dtype=bool)
        for row, item in enumerate(self.breakers):
            if isinstance(item, Overcurrent):
                self.breaker_s[row], self.shots[row], self.fast_shots[row] = item.breaker_s, item.shots, item.fast_shots
                self.dead_s[row, 1 : item.shots] = [item.dead_time_s(trips) for trips in range(1, item.shots)]
                self.forgets_s[row], self.follows_shots[row] = item.reset_s, item.sequence_coordination
                self.starts_anew[row] = isinstance(item, Recloser)
            elif isinstance(item, Sectionaliser):
                self.counts[row], self.forgets_s[row] = item.counts, item.reset_s

    def meters(self) -> dict[Meter, tuple[float, bool]]:
        """For each, the least current that any element notices, and whether any needs the voltage."""
        found: dict[Meter, tuple[float, bool]] = {}
        for item in self.elements:
            for meter in item.meters:
                least_a, with_voltage = found.get(meter, (np.inf, False))
                found[meter] = min(least_a, item.least_a), with_voltage or item.needs_voltage
        return found

    def least_phase_currents_a(self) -> dict[Meter, float]:
        """For each meter, the least that any element notices where it has no earth current."""
        found: dict[Meter, float] = {}
        for item in self.elements:
            for meter in item.meters:
                is_earth = item.quantity == "earth" and not item.zone
                found[meter] = min(found.get(meter, np.inf), np.inf if is_earth else item.least_a)
        return found

    @cached_property
    def _alike(self) -> list[tuple[ProtectionElement, Indices, Indices]]:
        """Each element that answers for others, the rows of them all, and their poles' phases or -1."""
        phase = np.array([*("abc".index(pole) if pole else -1 for pole in self.poles), -1])[self.breaker]
        groups: dict[Hashable, list[int]] = {}
        for row, (item, on_pole) in enumerate(zip(self.elements, (phase >= 0).tolist(), strict=True)):
            groups.setdefault((item.likeness or row, on_pole), []).append(row)
        return [(self.elements[rows[0]], np.array(rows), phase[rows]) for rows in groups.values()]

    def _first_meters(self, meters: Sequence[Meter]) -> Indices:
        """Where each element's first meter is among these, or -1. The last answer is kept."""
        if self._numbered is None or self._numbered[0] is not meters:
            numbers = {meter: number for number, meter in enumerate(meters)}
            self._numbered = meters, np.array([numbers.get(item.meters[0], -1) for item in self.elements], np.intp)
        return self._numbered[1]

    def respond(self, readings: Readings) -> Responses:
        parts, first_meter = [], self._first_meters(readings.meters)
        seen_by = lru_cache(1)(readings.seen_by)
        shared: dict[frozenset[Meter], dict[Hashable, Any]] = {}
        counts = np.bincount(readings.meter, minlength=len(readings.meters) + 1)
        starts, counts = (counts.cumsum() - counts)[first_meter], counts[first_meter]
        for element, rows, phase in self._alike:
            if len(rows) == 1:
                if not any(meter in readings.rows for meter in element.meters):
                    continue
                faults, seen = seen_by(element.meters)
                if element.needs_voltage:
                    seen = replace(seen, shared=shared.setdefault(frozenset(element.meters), {}))
                member = np.zeros(len(faults), dtype=np.intp)
            elif len(member := np.arange(len(rows)).repeat(counts[rows])):
                faults, seen = readings.take(ranges(starts[rows], counts[rows]))
            else:
                continue
            time_s, amps, clearing_s = element.respond(seen.on_poles(phase[member]) if phase[0] >= 0 else seen)
            kept = np.flatnonzero(amps > 0 if element.reset_s else time_s < np.inf)
            clearing_s = time_s if clearing_s is None else clearing_s
            parts.append(Responses(faults[kept], rows[member[kept]], time_s[kept], clearing_s[kept], amps[kept]))
        return joined_responses(parts)

    def opened(self, breakers: Iterable[int]) -> Opened:
        return Opened.of(self.study, ((self.breakers[row], self.poles[row]) for row in breakers))

    def opened_by(self, row: int) -> list[Element]:
        """The breakers that an element opens."""
        own = int(self.breaker[row])
        return [self.breakers[k] for k in (own, *self.also_trips.get(row, ()))]
