"""Searches all pairs in tiles, keeping only the worst and a heat map of bounded size."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

import numpy as np

from faultdesk.i18n import msg, tr, tr_count
from faultdesk.model.cases import Case, Fault
from faultdesk.model.equipment.banks import TransformerBank
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.transformers import Transformer
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.progress import Progress, no_progress
from faultdesk.solver.fault_circuit import PHASES
from faultdesk.solver.fault_pairs import Ports
from faultdesk.solver.phases.pairs import PhasePorts
from faultdesk.solver.phasors import Floats, Indices, Mask
from faultdesk.solver.prefault import Prefault
from faultdesk.solver.solve import solver_for
from faultdesk.solver.stamps import POSITIVE, ZERO
from faultdesk.studies.screening.measures import Tile, tile_of

Kind = Literal["earth", "open"]
Ranking = Literal["current", "overvoltage", "generator", "unseen"]
KIND_NAMES: dict[Kind, str] = {"earth": msg("Two earth faults"), "open": msg("Open conductor and earth fault")}
RANKINGS: dict[Ranking, tuple[str, str]] = {
    "current": (msg("Larger fault current"), "A"),
    "overvoltage": (msg("Highest phase-to-earth voltage"), "pu"),
    "generator": (msg("Generator heating, I2² / K"), "1/s"),
    "unseen": (msg("Current that no device sees"), "A"),
}
"""What is ranked, and its unit."""

MOST_MAP_CELLS = 400
_MEASURED_AT_ONCE = 16
_LARGEST_TILE = 150
_MOST_COLUMN_ENTRIES = 300_000


@dataclass(frozen=True)
class FaultPair:
    faults: tuple[Fault, Fault]
    amps: float
    overvoltage_pu: float
    withstand_s: float | None
    """The shortest permitted time of any generator."""
    seen: bool | None
    """Whether any device picks up; None in a study without devices."""


@dataclass(frozen=True)
class Screening:
    kind: Kind
    ranking: Ranking
    conditions: Case
    pairs: tuple[FaultPair, ...]
    """Worst first. In a balanced study the first fault is on phase a."""
    pair_count: int
    undetermined_count: int
    first_faults: tuple[Fault, ...]
    buses: tuple[str, ...]
    heat: Floats
    """The worst value for each first fault and bus, or for each run of them in a large network. NaN for none."""
    heat_pairs: Indices
    """For each cell: the first fault, the bus and the phase that give it."""
    warnings: tuple[Problem, ...]
    turns: int
    """How many pairs each stands for: 3 in a balanced study, where moving both on by a phase changes no size."""

    def faults_at(self, row: int, column: int) -> tuple[Fault, Fault] | None:
        if np.isnan(self.heat[row, column]):
            return None
        first, bus, phase = self.heat_pairs[row, column]
        return _pair(self.first_faults[first], self.buses[bus], phase)

    @property
    def labels(self) -> tuple[list[str], list[str]]:
        """For each row and column of the heat map, its first place."""
        places = [fault.places[0] for fault in self.first_faults], list(self.buses)
        rows, columns = (
            [names[-(-cell * len(names) // cells)] for cell in range(cells)]
            for names, cells in zip(places, self.heat.shape, strict=True)
        )
        return rows, columns


def screen(
    study: Study,
    kind: Kind = "earth",
    ranking: Ranking = "current",
    within: Collection[str] | None = None,
    conditions: Case | None = None,
    top: int = 20,
    progress: Progress = no_progress,
) -> Screening:
    """Bolted faults on every pair of phases. `within` limits the places; `conditions` gives loads and switching."""
    prefault = Prefault(solver_for(study), conditions or Case(id=tr("Screening"), loads=kind == "open"))
    _refuse_unrankable(study, ranking)
    buses, warnings = _buses(prefault, within)
    second = _ports(prefault, buses, series=False)
    first = second if kind == "earth" else _ports(prefault, _terminals(prefault, within), series=True)
    if len(first) < 1 + (kind == "earth") or not len(second):
        raise StudyError(
            Problem("too-few-places", tr("There is no pair to try. Choose more energised buses and lines."))
        )
    names = tuple(study.buses[bus].id for bus in buses)
    first_faults = tuple(_first_fault(prefault, place, kind) for place in first.places.tolist())

    keeper = _Keeper(len(first), len(second), top, mirrored=kind == "earth")
    turns = 1 if prefault.by_phase else 3
    step = max(1, min(_LARGEST_TILE * turns // 3, _MOST_COLUMN_ENTRIES // prefault.topology.size))
    step = max(1, min(step, int((_MOST_COLUMN_ENTRIES / max(len(prefault.inverters), 1)) ** 0.5)))
    tiles = [range(row if kind == "earth" else 0, len(second), step) for row in range(0, len(first), step)]
    done, total = 0, sum(map(len, tiles))
    for row, columns in zip(range(0, len(first), step), tiles, strict=True):
        some_first = first.some(slice(row, row + step))
        for column in columns:
            progress(done / total)
            tile = tile_of(prefault, some_first, second.some(slice(column, column + step)))
            keeper.add(row, column, _scores(tile, ranking), tile.exists, tile.valid)
            done += 1

    pairs = []
    for start in range(0, len(keeper.worst), _MEASURED_AT_ONCE):
        progress(1.0)
        some = keeper.worst[start : start + _MEASURED_AT_ONCE]
        tile = tile_of(prefault, first.some(some[:, 0]), second.some(some[:, 1]))
        for k, (row, column, phase) in enumerate(some.tolist()):
            pairs.append(_measured(_pair(first_faults[row], names[column], phase), tile, (k, k, phase)))
    heat, heat_pairs = keeper.heat_map()
    counts = (turns * keeper.tried, turns * keeper.undetermined)
    return Screening(
        kind, ranking, prefault.case, tuple(pairs), *counts, first_faults, names, heat, heat_pairs, warnings, turns
    )


def _ports(prefault: Prefault, places: Indices, series: bool) -> Ports | PhasePorts:
    return PhasePorts(prefault.by_phase, places, series) if prefault.by_phase else Ports(prefault, places, series)


def _pair(first: Fault, bus: str, phases: int) -> tuple[Fault, Fault]:
    return first.changed(phases=PHASES[phases // 3]), Fault(type="slg", phases=PHASES[phases % 3], bus=bus)


def _refuse_unrankable(study: Study, ranking: Ranking) -> None:
    if ranking == "generator" and not any(generator.i2t_limit_s for generator in study.generators):
        raise StudyError(Problem("no-generator-limit", tr("No generator has an I2²t limit. Fill one in.")))
    if ranking == "unseen" and not study.devices:
        raise StudyError(Problem("no-devices", tr("The study has no protective devices. Add some first.")))


def _buses(prefault: Prefault, within: Collection[str] | None) -> tuple[Indices, tuple[Problem, ...]]:
    study = prefault.study
    chosen = prefault.topology.live[: len(study.buses)].copy()
    if within is not None:
        named = {*within, *(bus for name in within for bus in study.elements[name].terminals)}
        chosen &= np.array([bus.id in named for bus in study.buses])
    buses = np.flatnonzero(chosen)
    lacking = prefault.lacks_zero_sequence(buses)
    if not lacking.any():
        return buses, ()
    zero = prefault.network[ZERO]
    element, field = zero.lacking[int(zero.part[zero.node[buses[lacking][0]]])][0]
    message = tr_count(
        "{count} bus is left out for want of zero-sequence data. Fill in this field.",
        "{count} buses are left out for want of zero-sequence data. Fill in this field.",
        count=int(lacking.sum()),
    )
    problem = Problem("no-zero-sequence", message, element, field, severity="error" if lacking.all() else "warning")
    if lacking.all():
        raise StudyError(problem)
    return buses[~lacking], (problem,)


def _terminals(prefault: Prefault, within: Collection[str] | None) -> Indices:
    """The first end of each live line and transformer that has an impedance."""
    topology, table = prefault.topology, prefault.table
    chosen = None if within is None else set(within)
    terminals = np.array(
        [
            terminal
            for kind in (Line, Transformer, TransformerBank)
            for item, terminal in zip(table[kind].items, table[kind].terminals[:, 0].tolist(), strict=True)
            if topology.conducts(terminal)
            and (chosen is None or item.id in chosen or chosen.issuperset(item.terminals))
        ],
        dtype=np.intp,
    )
    points = topology.point[terminals]
    if prefault.by_phase:
        links = np.concatenate(prefault.by_phase.network.stamps.links) // 3
    else:
        links = np.concatenate([prefault.network[sequence].stamps.links() for sequence in (ZERO, POSITIVE)])
    solid = np.isin(terminals, links)
    return np.asarray(terminals[topology.live[points] & ~solid & ~prefault.lacks_zero_sequence(points)])


def _first_fault(prefault: Prefault, place: int, kind: Kind) -> Fault:
    if kind == "earth":
        return Fault(type="slg", phases="a", bus=prefault.study.buses[place].id)
    branch = prefault.table.owner(place)
    return Fault(type="open", phases="a", branch=branch.id, bus=branch.terminals[0])


def _scores(tile: Tile, ranking: Ranking) -> Floats:
    """Larger is worse. Minus infinity marks what is not to be listed."""
    if ranking == "overvoltage":
        return tile.overvoltage_pu
    if ranking == "generator":
        return tile.generator_heating_per_s
    return np.where(tile.seen, -np.inf, tile.amps) if ranking == "unseen" else tile.amps


def _measured(faults: tuple[Fault, Fault], tile: Tile, at: tuple[int, int, int]) -> FaultPair:
    heating = float(tile.generator_heating_per_s[at])
    seen = bool(tile.seen[at]) if tile.prefault.study.devices else None
    return FaultPair(
        faults,
        float(tile.amps[at]),
        float(tile.overvoltage_pu[at]),
        1 / heating if heating > 1e-15 else None,
        seen,
    )


class _Keeper:
    def __init__(self, rows: int, columns: int, top: int, mirrored: bool) -> None:
        self._counts, self._top, self._mirrored = (rows, columns), top, mirrored
        self._heat = np.full((min(rows, MOST_MAP_CELLS), min(columns, MOST_MAP_CELLS)), -np.inf)
        self._heat_pairs = np.zeros((*self._heat.shape, 3), dtype=np.intp)
        self._scores = np.empty(0)
        self.worst = np.empty((0, 3), dtype=np.intp)
        self.tried = self.undetermined = 0

    def add(self, first_row: int, first_column: int, scores: Floats, exists: Mask, valid: Mask) -> None:
        where = np.indices(scores.shape).reshape(3, -1).T + np.array([first_row, first_column, 0])
        wanted = exists.ravel() & (where[:, 0] < where[:, 1] if self._mirrored else True)
        self.tried += int(wanted.sum())
        self.undetermined += int((wanted & ~valid.ravel()).sum())
        kept = wanted & valid.ravel() & (scores.ravel() > -np.inf)
        where, values = where[kept], scores.ravel()[kept]

        cells = tuple(where[:, axis] * self._heat.shape[axis] // self._counts[axis] for axis in (0, 1))
        np.maximum.at(self._heat, cells, values)
        leading = values == self._heat[cells]
        self._heat_pairs[cells[0][leading], cells[1][leading]] = where[leading]

        if len(self._scores) == self._top:
            contenders = values > self._scores.min(initial=np.inf)
            where, values = where[contenders], values[contenders]
        where, values = np.vstack([self.worst, where]), np.append(self._scores, values)
        order = np.argsort(-values, kind="stable")[: self._top]
        self.worst, self._scores = where[order], values[order]

    def heat_map(self) -> tuple[Floats, Indices]:
        heat, pairs = self._heat, self._heat_pairs
        if self._mirrored:
            pairs = np.where((heat < heat.T)[..., None], pairs.transpose(1, 0, 2), pairs)
            heat = np.maximum(heat, heat.T)
        return np.where(heat > -np.inf, heat, np.nan), pairs
