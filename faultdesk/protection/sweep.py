"""Solves every fault type at every bus, and along each line until neighbouring currents are close."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.progress import Progress, no_progress
from faultdesk.protection.devices.measuring import Meters, magnitudes
from faultdesk.protection.devices.ratings import ratings_of
from faultdesk.protection.devices.response import lowest_pickups
from faultdesk.protection.devices.zones import ZoneMap
from faultdesk.protection.probe import Probe
from faultdesk.protection.spots import Kind, Spot, kinds_to_sweep
from faultdesk.solver.phasors import SQRT3
from faultdesk.solver.solve import solver_for

# Between two faults whose currents differ by less than this, straight lines are good to a few parts in 10,000.
_CLOSE = 0.04
# A stretch that drops more of the voltage than this may hide a peak or a dip, even if its ends are alike.
_SHORT_DROP_PU = 0.2
_SHORTEST_PERCENT = 0.02
_MOST_PIECES = 8
_FAULTS_AT_ONCE = 250
_NOTHING_A = 1e-3
_NO_CURRENT = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Sample:
    spot: Spot
    fault_a: float
    seen: dict[str, tuple[float, float, float]]
    """The reading of each device that carries current."""
    generator_i2_pu: dict[str, float]
    transformer_pu: dict[str, float]
    """The current in the most loaded winding of each overloaded transformer."""

    def reading(self, device: str) -> tuple[float, float, float]:
        return self.seen.get(device, _NO_CURRENT)


Run = list[Sample]
"""Samples along one line, between which currents may be interpolated. A bus gives a run of one."""


class Sweep:
    """Solves places as they are asked for, and keeps them. Multipliers and delays do not affect it."""

    def __init__(self, study: Study, progress: Progress = no_progress) -> None:
        self.study = study
        self._solver = solver_for(study)
        self.topology = ZoneMap(study)
        self.kinds = kinds_to_sweep(study)
        self.warnings: list[Problem] = []
        self._progress = progress
        devices = self.topology.devices
        self._pickups = {device.id: lowest_pickups(study, device) for device in devices}
        self._ids = list(self._pickups)
        transformers = (*study.transformers, *study.three_winding_transformers)
        self._generators = [item for item in study.generators if item.i2t_limit_s]
        self._rated_a = {
            (item.id, bus): rating.amps
            for item in (*self._generators, *transformers)
            for bus, rating in ratings_of(item).items()
        }
        ends = [*((device.branch, device.bus) for device in devices), *self._rated_a]
        self._terminals = np.array([self._solver.table.terminal_rows[end] for end in ends], dtype=np.intp)
        self._states: dict[tuple[bool, tuple[str, ...]], tuple[Probe, Meters]] = {}
        self._at_bus: dict[Spot, Sample] = {}
        self._runs: dict[tuple[str, Kind], list[Run]] = {}

    def runs(self, nodes: Iterable[str], opened: tuple[str, ...] = ()) -> list[Run]:
        """Every kind of fault on these buses and this equipment, from the source outwards."""
        depth = self.topology.depth
        live = sorted((node for node in nodes if node in depth), key=lambda node: (depth[node], node))
        found = []
        for kind in (replace(usual, opened=opened) for usual in self.kinds):
            self._fill_or_pass_over([node for node in live if (node, kind) not in self._runs], kind)
            found += [run for node in live for run in self._runs[node, kind]]
        return found

    def report_progress(self) -> None:
        """Solving is most of the work, so the share of the places solved stands for the whole."""
        self._progress(min(0.95, len(self._runs) / max(1, len(self.topology.depth) * len(self.kinds))))

    def _fill_or_pass_over(self, nodes: list[str], kind: Kind) -> None:
        """Phase elements can be set without zero-sequence data; earth elements cannot."""
        try:
            self._fill(nodes, kind)
        except StudyError as refusal:
            has_earth_stages = any(np.isfinite(pickups[1]) for pickups in self._pickups.values())
            if refusal.problems[0].code != "no-zero-sequence" or has_earth_stages:
                raise StudyError(replace(problem, case="") for problem in refusal.problems) from None
            self._runs |= {(node, kind): [] for node in nodes}
            message = tr("Earth faults were left out. {reason}", reason=replace(refusal.problems[0], case=""))
            self.warnings[:] = self.warnings or [Problem("no-earth-faults", message, severity="warning")]

    def _fill(self, nodes: list[str], kind: Kind) -> None:
        items = [self.study.elements[node] for node in nodes]
        lines = [item for item in items if isinstance(item, Line)]
        spots = {
            item.id: [
                Spot(kind, bus, branch=item.id) for bus in item.terminals if (item.id, bus) in self.topology.at_end
            ]
            for item in items
            if not isinstance(item, Line | Bus)
        } | {item.id: [Spot(kind, item.id)] for item in items if isinstance(item, Bus)}
        ends = {line.id: [self._line_end(line, end, kind) for end in (0, 1)] for line in lines}
        wanted = dict.fromkeys(spot for group in (*spots.values(), *ends.values()) for spot in group)
        self._at_bus |= {sample.spot: sample for sample in self._solve([s for s in wanted if s not in self._at_bus])}
        along = {
            name: [
                replace(self._at_bus[spot], spot=Spot(kind, line=name, percent=100.0 * end))
                for end, spot in enumerate(pair)
            ]
            for name, pair in ends.items()
        }
        self._runs |= {(name, kind): runs for name, runs in self._refined(along).items()}
        self._runs |= {(name, kind): [[self._at_bus[spot]] for spot in group] for name, group in spots.items()}

    def _line_end(self, line: Line, end: int, kind: Kind) -> Spot:
        """Without a CT between them, a fault at a line's end is the one on its bus."""
        bus = line.terminals[end]
        if kind.opened or bus not in self.topology.neighbours[line.id] or (line.id, bus) in self.topology.at_end:
            return Spot(kind, line=line.id, percent=100.0 * end)
        return Spot(kind, bus)

    def _refined(self, along: dict[str, Run]) -> dict[str, list[Run]]:
        """Add faults between those that are not yet close, on all the lines at once."""
        jumps = set()
        waiting = [(near, far) for near, far in along.values()]
        while waiting:
            splits = []
            for near, far in waiting:
                if (pieces := self._pieces(near, far)) > 1:
                    start, span = near.spot.percent, far.spot.percent - near.spot.percent
                    if span < _SHORTEST_PERCENT:
                        jumps.add(far.spot)
                    else:
                        inner = [replace(near.spot, percent=start + span * k / pieces) for k in range(1, pieces)]
                        splits.append((near, inner, far))
            solved = iter(self._solve([spot for _, inner, _ in splits for spot in inner]))
            waiting = []
            for near, inner, far in splits:
                samples = [next(solved) for _ in inner]
                along[near.spot.line] += samples
                waiting += pairwise((near, *samples, far))
        return {name: _parted(samples, jumps) for name, samples in along.items()}

    def _pieces(self, near: Sample, far: Sample) -> int:
        line = self.study.get(Line, near.spot.line)
        ohms = (
            line.length_km * abs(complex(line.r1_ohm_km, line.x1_ohm_km)) * (far.spot.percent - near.spot.percent) / 100
        )
        drop_pu = max(near.fault_a, far.fault_a) * ohms * SQRT3 / (1000 * self.study.get(Bus, line.from_bus).kv)
        change = drop_pu / _SHORT_DROP_PU
        for name in near.seen.keys() | far.seen.keys():
            for one_a, other_a, pickup_a in zip(
                near.reading(name), far.reading(name), self._pickups[name], strict=True
            ):
                if (larger_a := max(one_a, other_a)) > 0.7 * pickup_a:
                    change = max(change, abs(one_a - other_a) / (_CLOSE * larger_a))
        return min(1 + int(change), _MOST_PIECES)

    def _state(self, kind: Kind) -> tuple[Probe, Meters]:
        key = (kind.minimum, kind.opened)
        if key not in self._states:
            conditions = kind.conditions(self.study)
            meters = Meters(self._solver.study, self.topology.devices, conditions, self._solver)
            probe = Probe(self._solver, conditions, self._terminals, self._terminals[meters.directional])
            # Each open far end is a state of its own, and is needed only once.
            self._states = {state: kept for state, kept in self._states.items() if not state[1]} | {
                key: (probe, meters)
            }
        return self._states[key]

    def _solve(self, spots: list[Spot]) -> list[Sample]:
        batches = (spots[first : first + _FAULTS_AT_ONCE] for first in range(0, len(spots), _FAULTS_AT_ONCE))
        return [sample for batch in batches for sample in self._samples(batch)]

    def _samples(self, spots: Sequence[Spot]) -> Iterator[Sample]:
        self.report_progress()
        probe, meters = self._state(spots[0].kind)
        solved, count = probe.solve(spots[0].kind, spots), len(self._ids)
        for row, spot in enumerate(spots):
            if spot.branch:
                # Just inside a terminal, the fault's own current passes through that terminal as well.
                inside = self._terminals[:count] == self._solver.table.terminal_rows[spot.branch, spot.bus]
                solved.amps[row, :count][inside] += solved.fault_amps[row]
        seen = meters.read(solved.amps[:, :count], solved.kv)
        seen[seen < _NOTHING_A] = 0
        loading = magnitudes(solved.amps[:, count:]) / np.array(list(self._rated_a.values()))[:, None]
        names, machines = [name for name, _ in self._rated_a], len(self._generators)
        fault_a = magnitudes(solved.fault_amps)[:, 0].tolist()
        for row, spot in enumerate(spots):
            carrying = np.flatnonzero(seen[row].any(axis=1))
            readings = zip(carrying.tolist(), seen[row, carrying].tolist(), strict=True)
            overloaded = machines + np.flatnonzero(loading[row, machines:, 0] > 1)
            yield Sample(
                spot,
                fault_a[row],
                {self._ids[k]: tuple(reading) for k, reading in readings},
                dict(zip(names, loading[row, :machines, 2].tolist(), strict=False)),
                {
                    names[k]: pu
                    for pu, k in sorted(zip(loading[row, overloaded, 0].tolist(), overloaded.tolist(), strict=True))
                },
            )


def _parted(samples: Run, jumps: set[Spot]) -> list[Run]:
    """In order along the line, with a new run after each jump, as where a relay's direction turns."""
    runs: list[Run] = []
    for sample in sorted(samples, key=lambda sample: sample.spot.percent):
        if not runs or sample.spot in jumps:
            runs.append([])
        runs[-1].append(sample)
    return runs
