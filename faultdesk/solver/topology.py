"""Which terminals meet, which parts are live, and how far the vector groups turn each part."""

from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from operator import attrgetter

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from faultdesk.i18n import tr
from faultdesk.model.equipment.banks import Regulator, TransformerBank
from faultdesk.model.equipment.branches import Line, Reactor
from faultdesk.model.equipment.buses import Switch
from faultdesk.model.equipment.sources import Generator, Grid
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.switching import OpenParts
from faultdesk.solver.equipment_table import EquipmentTable
from faultdesk.solver.memo import Memo
from faultdesk.solver.phasors import SQRT3, Complexes, Floats, Indices, Mask, base_amps

_WINDINGS = "hv_windings", "lv_windings"
_FEW_EDGES = 60
# So that a part without lines still has some capacitance.
_POINT_KM = 1e-6
_KEPT_PER_TOPOLOGY = 9
_CLOCK_TURNS = np.exp(-1j * np.pi / 6 * np.outer(np.arange(12), [0, 1, -1]))


@dataclass(frozen=True)
class OperatingPoint:
    """A load flow's per-unit positive-sequence voltage at, and current into, each terminal."""

    voltage: Complexes
    current: Complexes


def components(size: int, starts: Indices, ends: Indices) -> Indices:
    """Label the connected parts of a graph."""
    if len(starts) <= _FEW_EDGES:
        return _few_components(size, starts.tolist(), ends.tolist())
    graph = coo_array((np.ones(len(starts)), (starts, ends)), shape=(size, size))
    labels: Indices = connected_components(graph.tocsr(), directed=False)[1].astype(np.intp)
    return labels


def _few_components(size: int, starts: list[int], ends: list[int]) -> Indices:
    """Union-find. For a few edges it is done before scipy has checked its arguments."""
    parent: dict[int, int] = {}

    def root(node: int) -> int:
        while node in parent:
            node = parent[node]
        return node

    for start, end in zip(starts, ends, strict=True):
        low, high = sorted((root(start), root(end)))
        if low != high:
            parent[high] = low
    roots = np.arange(size)
    roots[list(parent)] = [root(node) for node in parent]
    return np.asarray((np.cumsum(roots == np.arange(size)) - 1)[roots])


class Topology:
    """A point is a bus, or a terminal that an open switch or open conductors part from its bus."""

    def __init__(self, table: EquipmentTable, parts: OpenParts) -> None:
        self.table = table
        self.parts = parts
        self.active: Mask = np.ones(len(table.terminal_bus), dtype=bool)
        """For each terminal, whether its equipment is in service."""
        for name in parts.equipment:
            self.active[table.terminals_of(name)] = False
        self.point: Indices = table.terminal_bus.copy()
        """For each terminal."""
        self.point_bus: Indices = np.arange(len(table.bus_kv))
        self._detach(sorted(table.terminal(*end) for end in parts.ends))
        self.zone = self._zones()
        """For each point: a label shared by all that lines, reactors and switches join."""
        self.clock, self.island = self._clocks_and_islands()
        self._finish()

    def open_conductors(self, gaps: Sequence[int], cuts: Sequence[int]) -> None:
        """On a copy. `gaps` are terminals with one or two open conductors, and `cuts` those with three."""
        table, self.point = self.table, self.point.copy()
        gaps, cuts = ([terminal for terminal in group if self.conducts(terminal)] for group in (gaps, cuts))
        self._detach([*gaps, *cuts])
        new_buses = self.point_bus[len(self.clock) :]
        self.clock = np.append(self.clock, self.clock[new_buses])
        self.island = np.append(self.island, self.island[new_buses])
        if gaps or cuts:
            self.zone = self._zones()
        if cuts:
            across = self.point[self.pairs_across_transformers()[0]]
            self.island = self.zones_joined_by(
                np.vstack([across, np.column_stack([self.point[gaps], table.terminal_bus[gaps]])])
            )
        self._finish()

    def _finish(self) -> None:
        self.live: Mask = np.isin(self.island, self.island[self.source_points()])
        """For each point."""
        self.stamps, self.patterns = Memo(_KEPT_PER_TOPOLOGY), Memo(_KEPT_PER_TOPOLOGY)
        self.links, self._scales = Memo(2), Memo(2)

    @property
    def size(self) -> int:
        return len(self.point_bus)

    def conducts(self, terminal: int) -> bool:
        """Whether the terminal is in service and on its bus."""
        return bool(self.active[terminal] and self.point[terminal] == self.table.terminal_bus[terminal])

    def source_points(self) -> Indices:
        terminals = np.concatenate([self.table[kind].terminals[:, 0] for kind in (Grid, Generator)])
        return np.asarray(self.point[terminals[self.active[terminals]]])

    def turns(self, points: Indices) -> Complexes:
        """For each point and sequence, the phase shift that the networks leave out to stay symmetric."""
        return np.asarray(_CLOCK_TURNS[self.clock[points]])

    @property
    def terminal_amps(self) -> Complexes:
        """From per-unit sequence currents in the networks to true amperes."""
        kv, buses = self.table.bus_kv, self.table.terminal_bus
        return self._scales.get("A", lambda: np.asarray(self.turns(self.point) * base_amps(kv[buses])[:, None]))

    @property
    def bus_phase_kv(self) -> Complexes:
        """From per-unit sequence voltages in the networks to true kilovolts."""
        kv = self.table.bus_kv
        return self._scales.get("kV", lambda: self.turns(np.arange(len(kv))) * (kv / SQRT3)[:, None])

    def stray_capacitance(self) -> tuple[Floats, Floats]:
        """A vanishing capacitance to earth, the same on each km of line, in proportion: by point and by terminal."""
        kv, lines = self.table.bus_kv, self.table[Line]
        by_terminal = np.zeros(len(self.point))
        by_terminal[lines.terminals] = lines["length_km"][:, None] / 2 * lines.bus_kv**2 * self.active[lines.terminals]
        return np.bincount(self.point, by_terminal, self.size) + _POINT_KM * kv[self.point_bus] ** 2, by_terminal

    def _detach(self, terminals: list[int]) -> None:
        self.point[terminals] = self.size + np.arange(len(terminals))
        self.point_bus = np.append(self.point_bus, self.table.terminal_bus[terminals])

    def _zones(self) -> Indices:
        pairs = np.vstack([self.table[kind].terminals for kind in (Line, Reactor, Switch, Regulator)])
        return components(self.size, *self.point[pairs[self.active[pairs[:, 0]]]].T)

    def zones_joined_by(self, point_pairs: Indices) -> Indices:
        """For each point, a label shared by the zones that these pairs join."""
        return components(int(self.zone.max(initial=-1)) + 1, *self.zone[point_pairs].T)[self.zone]

    def pairs_across_transformers(self) -> tuple[Indices, list[int]]:
        pairs, clocks = [], []
        for kind in (Transformer, ThreeWindingTransformer):
            group = self.table[kind]
            for item, (high, *lower) in zip(group.items, group.terminals.tolist(), strict=True):
                if self.active[high]:
                    pairs += [(high, terminal) for terminal in lower]
                    clocks += [winding.clock for winding in item.group.windings[1:]]
        banks = self.table[TransformerBank]
        active = self.active[banks.terminals[:, 0]]
        clocks += banks.by_kind(attrgetter("clock"), *_WINDINGS)[active].tolist()
        return np.vstack([np.array(pairs, dtype=np.intp).reshape(-1, 2), banks.terminals[active]]), clocks

    def _clocks_and_islands(self) -> tuple[Indices, Indices]:
        zone = self.zone
        pairs, clocks = self.pairs_across_transformers()
        banks = self.table[TransformerBank]
        # Units side by side may each turn the voltage their own way, so only a whole bank's shift is binding.
        partial = set(banks.terminals[banks.by_kind(attrgetter("is_whole"), *_WINDINGS) == 0, 0].tolist())
        steps = defaultdict(list)
        ends = zone[self.point[pairs]].tolist()
        for (high, low), clock, terminal in zip(ends, clocks, pairs[:, 0].tolist(), strict=True):
            steps[high].append((low, clock, terminal))
            steps[low].append((high, -clock, terminal))
        clock_of: dict[int, int] = {}
        island_of = np.arange(self.size)
        # Each island's first source lies at 0°.
        for root in [*zone[self.source_points()].tolist(), *steps]:
            starts = [(root, 0)]
            for start, clock in starts:
                waiting = [] if start in clock_of else [start]
                clock_of.setdefault(start, clock)
                for here in waiting:
                    island_of[here] = root
                    for there, step, terminal in steps.get(here, ()):
                        if terminal in partial:
                            starts.append((there, (clock_of[here] + step) % 12))
                        elif there not in clock_of:
                            clock_of[there] = (clock_of[here] + step) % 12
                            waiting.append(there)
                        elif hours := (clock_of[here] + step - clock_of[there]) % 12:
                            raise self._loop_error(terminal, hours)
        zone_clock = np.zeros(self.size, dtype=np.intp)
        zone_clock[list(clock_of)] = list(clock_of.values())
        return zone_clock[zone], island_of[zone]

    def _loop_error(self, terminal: int, hours: int) -> StudyError:
        message = tr(
            "Phase shifts round a loop through it disagree by {degrees}°. Correct a vector group, or open the loop.",
            degrees=30 * min(hours, 12 - hours),
        )
        owner = self.table.owner(terminal)
        field = "lv_windings" if isinstance(owner, TransformerBank) else "vector_group"
        return StudyError(Problem("phase-shift", message, owner.id, field))


def topology_of(table: EquipmentTable, parts: OpenParts, gaps: tuple[int, ...], cuts: tuple[int, ...]) -> Topology:
    """Worked out once for all the tables that are wired alike."""

    def without_table() -> Topology:
        # The table holds the memo, and a cycle would keep a large study alive.
        if gaps or cuts:
            made = topology_of(table, parts, (), ())
            made.open_conductors(gaps, cuts)
        else:
            made = Topology(table, parts)
        del made.table
        return made

    topology = copy(table.topologies.get((parts, gaps, cuts), without_table))
    topology.table = table
    return topology
