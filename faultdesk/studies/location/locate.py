"""Every place in front of a relay that fits its reading."""

from dataclasses import dataclass, replace
from itertools import groupby

import networkx as nx
import numpy as np

from faultdesk.i18n import number, significant, tr, tr_count
from faultdesk.model.cases import FAULT_PHASES, Case, Fault
from faultdesk.model.element import Device
from faultdesk.model.equipment.branches import Line
from faultdesk.model.problems import Problem, StudyError, raise_errors
from faultdesk.model.study import Study
from faultdesk.progress import Progress, no_progress
from faultdesk.protection.devices.checks import check_devices
from faultdesk.protection.devices.measuring import magnitudes
from faultdesk.protection.devices.response import picks_up
from faultdesk.protection.devices.zones import ZoneMap, can_trip
from faultdesk.solver.line_sweep import LineSweep
from faultdesk.solver.phases.line_sweep import PhaseLineSweep
from faultdesk.solver.phasors import Floats, Indices, Mask
from faultdesk.solver.prefault import Prefault
from faultdesk.solver.solve import solver_for
from faultdesk.solver.stamps import ZERO
from faultdesk.studies.location.fit import Fit, Fitter, halve
from faultdesk.studies.location.map_place import MapPlace, StudyMap
from faultdesk.studies.location.reading import Reading

_SAMPLES_PER_LINE = (9, 41)
_SAMPLES_AIMED_AT = 20_000
_PLACES_AT_ONCE = 5_000
_HALVINGS = 20
# A reading rounded to the ampere may point just past the feeder's end.
_ROUNDING_SHARE = 5e-4
_AT_BUS_SHARE = 1e-4
_FLAT_SHARE = 0.2
# Pickups and CTs err, so a flag rules a place out only when it clearly disagrees.
_FLAG_DOUBT = 0.1


@dataclass(frozen=True)
class LocationCandidate:
    line: str
    percent: float
    distance_km: float
    r_ohm: float
    amps: float
    on_map: MapPlace | None = None
    phases: str = ""
    """Set in an unbalanced study, where each phase gives other places."""


@dataclass(frozen=True)
class LocationBand:
    """A stretch of one line that fits within the uncertainty."""

    line: str
    from_percent: float
    to_percent: float
    near_km: float
    far_km: float


@dataclass(frozen=True)
class Location:
    reading: Reading
    conditions: Case
    candidates: tuple[LocationCandidate, ...]
    bands: tuple[LocationBand, ...]
    notes: tuple[str, ...]

    def fault(self, candidate: LocationCandidate) -> Fault:
        phases, r_ohm = candidate.phases or self.reading.faulted_phases, round(candidate.r_ohm, 3)
        return Fault(
            type=self.reading.type, phases=phases, line=candidate.line, percent=round(candidate.percent, 3), r_ohm=r_ohm
        )


def locate(
    study: Study, reading: Reading, conditions: Case | None = None, progress: Progress = no_progress
) -> Location:
    """`conditions` gives the switching, loads and pre-fault voltage."""
    prefault = Prefault(solver_for(study), conditions or Case(id=tr("Fault location")))
    raise_errors(check_devices(study))
    if study.unbalanced:
        return _locate_by_phase(prefault, reading, progress)
    return _Search(prefault, reading, progress).location()


def _locate_by_phase(prefault: Prefault, reading: Reading, progress: Progress) -> Location:
    """A reading that names no phases is tried on each that the lines have."""
    choices = (reading.phases,) if reading.phases else FAULT_PHASES[reading.type]
    searches = [_Search(prefault, replace(reading, phases=phases), progress) for phases in choices]
    found = [search.location() for search in searches if len(search.lines)]
    if not found:
        message = tr("No line in front of this device has the phases for this fault. Check the type and phases.")
        raise StudyError(Problem("no-lines", message, reading.relay))
    fitting = [each for each in found if each.candidates] or [each for each in found if each.bands] or found[:1]
    candidates = [replace(place, phases=each.reading.phases) for each in fitting for place in each.candidates]
    notes = list(dict.fromkeys(note for each in fitting for note in each.notes))
    if len(found) > 1:
        notes.append(
            tr("The faulted phases were not given, so every choice was tried. Give them to narrow the search.")
        )
    return Location(
        reading,
        prefault.case,
        tuple(sorted(candidates, key=lambda place: place.distance_km)),
        tuple(sorted((band for each in found for band in each.bands), key=lambda band: band.near_km)),
        tuple(notes),
    )


def recording_device(study: Study, name: str) -> Device:
    if not isinstance(device := study.elements.get(name), Device):
        names = ", ".join(f"“{device.id}”" for device in study.devices[:20]) or "–"
        raise StudyError(
            Problem("unknown-id", tr("There is no such device. The study has: {names}.", names=names), name)
        )
    return device


class _Search:
    def __init__(self, prefault: Prefault, reading: Reading, progress: Progress) -> None:
        self.study, self.prefault, self.reading, self.progress = prefault.study, prefault, reading, progress
        self.relay = relay = recording_device(self.study, reading.relay)
        self.flagged = [self.study.get(Device, name) for name in reading.flags]
        self.entries = self._lines_in_front()
        """For each line: the distance to its start and to its end, where it can be entered there."""
        self.lines: Indices = np.array([k for k in sorted(self.entries) if self._has_phases(k)], dtype=np.intp)
        notes = self._drop_lines_without_data() if reading.type in ("slg", "llg") and not prefault.by_phase else []
        self.notes: list[str] = notes
        terminals = [prefault.table.terminal(device.branch, device.bus) for device in (relay, *self.flagged)]
        watched = np.array(terminals)
        self.sweep = PhaseLineSweep(prefault.by_phase, watched) if prefault.by_phase else LineSweep(prefault, watched)

    def _has_phases(self, line: int) -> bool:
        return set(self.reading.faulted_phases or "abc") <= set(self.study.lines[line].phases)

    def _lines_in_front(self) -> dict[int, tuple[float, float]]:
        topology, relay = ZoneMap(self.study, self.prefault.case.switching), self.relay
        if relay not in topology.devices or relay.bus not in topology.depth:
            message = tr("It is open or not energised, so it records no current. Close it first.")
            raise StudyError(Problem("not-energised", message, relay.id))
        graph = nx.Graph(topology.neighbours)
        graph.remove_edge(relay.branch, relay.bus)
        lengths_km = {line.id: line.length_km for line in self.study.lines}
        ahead = topology.sides(relay)[1]
        self.faces_branch = ahead == relay.branch
        # A line is a node of the graph, so each of its two edges counts for half its length.
        reached = nx.single_source_dijkstra_path_length(
            graph, ahead, weight=lambda a, b, _: (lengths_km.get(a, 0) + lengths_km.get(b, 0)) / 2
        )
        head_km = lengths_km.get(ahead, 0) / 2
        entries = {}
        for position, line in enumerate(self.study.lines):
            if line.id in reached and line.length_km:
                start, end = (
                    0.0
                    if (line.id, bus) == (ahead, relay.bus)
                    else reached[bus] + head_km
                    if graph.has_edge(line.id, bus)
                    else np.inf
                    for bus in line.terminals
                )
                entries[position] = (start, end)
        if not entries:
            raise StudyError(Problem("no-lines", tr("There is no line in front of this device."), relay.id))
        return entries

    def _drop_lines_without_data(self) -> list[str]:
        prefault = self.prefault
        points = prefault.topology.point[prefault.table[Line].terminals[self.lines, 0]]
        lacking = prefault.lacks_zero_sequence(points)
        if lacking.all():
            zero = prefault.network[ZERO]
            message = tr("Locating an earth fault needs its zero-sequence data. Fill in this field.")
            raise StudyError(
                Problem("no-zero-sequence", message, *zero.lacking[int(zero.part[zero.node[points[0]]])][0])
            )
        self.lines = self.lines[~lacking]
        return [
            tr_count(
                "{count} line is left out for want of zero-sequence data.",
                "{count} lines are left out for want of zero-sequence data.",
                count=int(lacking.sum()),
            )
        ] * bool(lacking.any())

    def _distance_km(self, line: int, share: float) -> float:
        (start_km, end_km), length_km = self.entries[line], self.study.lines[line].length_km
        return float(min(start_km + share * length_km, end_km + (1 - share) * length_km))

    def _fit(self, lines: Indices, shares: Floats, done: float) -> Fit:
        parts = []
        for start in range(0, max(len(lines), 1), _PLACES_AT_ONCE):
            self.progress(done)
            places = self.sweep.at(lines[start : start + _PLACES_AT_ONCE], shares[start : start + _PLACES_AT_ONCE])
            fit = Fitter(self.reading, places, self.faces_branch).fit()
            amps = places.seen(self.reading.type, self.reading.faulted_phases, fit.r_ohm)[0]
            parts.append((fit.error, np.where(self._flags_agree(amps), fit.slack, -1.0), fit.r_ohm, fit.amps))
        return Fit(*map(np.concatenate, zip(*parts, strict=True)))

    def _flags_agree(self, sequence_amps: np.ndarray) -> Mask:
        agree = np.ones(len(sequence_amps), dtype=bool)
        bus_kv, rows = self.prefault.table.bus_kv, self.prefault.table.bus_rows
        for column, device in enumerate(self.flagged, start=1):
            flag, amps = self.reading.flags[device.id], sequence_amps[:, column]
            if can_trip(device):
                agree &= picks_up(self.study, device, amps * (1 + _FLAG_DOUBT if flag else 1 - _FLAG_DOUBT)) == flag
            else:
                # Without settings it serves as a fault indicator: did the relay's current pass through it?
                referred = magnitudes(amps)[:, 0] * bus_kv[rows[device.bus]] / bus_kv[rows[self.relay.bus]]
                agree &= (referred > magnitudes(sequence_amps[:, 0])[:, 0] / 2) == flag
        return agree

    def _crossings(
        self, lines: Indices, shares: Floats, values: Floats, measure: str, done: float
    ) -> tuple[Indices, Floats]:
        """Where a measure of the fit changes sign between neighbouring samples of one line."""
        inside = values >= 0
        at = np.flatnonzero((lines[1:] == lines[:-1]) & (inside[1:] != inside[:-1]))

        def is_past(middle: Floats) -> Mask:
            return np.asarray((getattr(self._fit(lines[at], middle, done), measure) >= 0) == inside[at + 1])

        return at, halve(is_past, shares[at], shares[at + 1], _HALVINGS)

    def location(self) -> Location:
        per_line = int(np.clip(_SAMPLES_AIMED_AT // len(self.lines), *_SAMPLES_PER_LINE))
        lines, shares = self.lines.repeat(per_line), np.tile(np.linspace(0, 1, per_line), len(self.lines))
        sampled = self._fit(lines, shares, 0.1)
        at, roots = self._crossings(lines, shares, sampled.error, "error", 0.4)
        at_roots = self._fit(lines[at], roots, 0.6)
        near = np.flatnonzero(
            (shares % 1 == 0) & (np.abs(sampled.error) <= _ROUNDING_SHARE) & ~np.isin(lines, lines[at])
        )
        ends = [k for k in near.tolist() if self._is_extremity(lines[k], shares[k])]
        found = [(lines[k], share, at_roots, row) for row, (k, share) in enumerate(zip(at, roots, strict=True))]
        found += [(lines[k], shares[k], sampled, k) for k in ends]
        candidates = self._candidates([entry for entry in found if entry[2].slack[entry[3]] >= -_ROUNDING_SHARE])

        # A band narrower than the samples still holds its exact place.
        columns = zip((lines, shares, sampled.slack), (lines[at], roots, at_roots.slack), strict=True)
        bands = self._bands(*(np.insert(old, at + 1, new) for old, new in columns))
        about_record = self.reading.origin.notes if self.reading.origin else ()
        remarks = [*self.notes, *self._remarks(lines, sampled, candidates, bands)]
        notes = [*about_record, *remarks] if candidates else [*remarks, *about_record]
        return Location(self.reading, self.prefault.case, candidates, bands, tuple(notes))

    def _is_extremity(self, line: int, share: float) -> bool:
        bus = self.study.lines[line].terminals[int(share)]
        return bus == self.relay.bus or sum(bus in self.study.lines[other].terminals for other in self.lines) == 1

    def _candidates(self, found: list[tuple[int, float, Fit, int]]) -> tuple[LocationCandidate, ...]:
        by_place: dict[object, LocationCandidate] = {}
        study_map = StudyMap(self.study)
        for position, share, fit, row in sorted(found, key=lambda entry: min(self.entries[entry[0]])):
            line = self.study.lines[position]
            at_bus = min(share, 1 - share) < _AT_BUS_SHARE
            values = (
                100 * float(share),
                self._distance_km(position, share),
                float(fit.r_ohm[row]),
                float(fit.amps[row]),
                study_map.place(line, 100 * float(share)),
            )
            by_place.setdefault(
                line.terminals[round(share)] if at_bus else (position, share), LocationCandidate(line.id, *values)
            )
        return tuple(sorted(by_place.values(), key=lambda candidate: candidate.distance_km))

    def _bands(self, lines: Indices, shares: Floats, slack: Floats) -> tuple[LocationBand, ...]:
        edges = dict(zip(*(part.tolist() for part in self._crossings(lines, shares, slack, "slack", 0.8)), strict=True))
        bands = []
        for (line, inside), run in groupby(range(len(lines)), key=lambda k: (int(lines[k]), slack[k] >= 0)):
            if inside:
                first, *rest = run
                last = rest[-1] if rest else first
                start, end = float(edges.get(first - 1, shares[first])), float(edges.get(last, shares[last]))
                distances = [self._distance_km(line, share) for share in (start, *shares[first : last + 1], end)]
                bands.append(
                    LocationBand(self.study.lines[line].id, 100 * start, 100 * end, min(distances), max(distances))
                )
        return tuple(sorted(bands, key=lambda band: band.near_km))

    def _remarks(
        self, lines: Indices, sampled: Fit, candidates: tuple[LocationCandidate, ...], bands: tuple[LocationBand, ...]
    ) -> list[str]:
        reading, notes = self.reading, []
        line_kv = self.prefault.table[Line].bus_kv[lines, 0]
        amps = sampled.amps[line_kv == line_kv.max()]
        by_current = reading.loop_kv is None and reading.loop_ohm is None
        span = {"low": significant(float(amps.min())), "high": significant(float(amps.max()))}
        if not candidates and not bands:
            notes.append(tr("Nothing fits. Check the fault type, the switching, the flags and the fault resistance."))
            if by_current:
                notes.append(tr("Such faults on this feeder give from {low} A to {high} A at the relay.", **span))
        elif not candidates:
            notes.append(tr("No place fits exactly, but the marked stretches fit within the uncertainty."))
        if by_current and amps.min() >= (1 - _FLAT_SHARE) * amps.max():
            notes.append(
                tr(
                    "The current hardly depends on distance: it stays between {low} A and {high} A on the whole "
                    "feeder. Do not rely on the distance; use voltages or other devices' flags.",
                    **span,
                )
            )
        if reading.loop_ohm is not None and candidates:
            off_percent = 100 * min(abs(candidate.amps / reading.amps - 1) for candidate in candidates)
            if off_percent > 2 * reading.tolerance_percent:
                wording = tr(
                    "The study's current there is {percent} % off the recorded one. Check the source's strength.",
                    percent=number(off_percent, 0),
                )
                notes.append(wording)
        if straight := dict.fromkeys(c.line for c in candidates if c.on_map and c.on_map.is_on_straight_line):
            wording = tr(
                "Only the ends of {lines} are on the map, so the coordinates lie on the straight line between them.",
                lines=", ".join(f"“{line}”" for line in list(straight)[:5]) + ", …" * (len(straight) > 5),
            )
            notes.append(wording)
        return notes
