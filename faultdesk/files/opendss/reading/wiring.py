"""What each node of the circuit is: a supplied phase, a neutral, or dead."""

import cmath
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import networkx as nx

from faultdesk.files.opendss.reading.commands import blaming
from faultdesk.files.opendss.reading.line_objects import DssLine
from faultdesk.files.opendss.reading.objects import EARTH, DssCircuit, DssObject, DssTerminal
from faultdesk.files.opendss.reading.one_port_objects import DssCapacitor, DssReactor, TwoEnded, VoltageSource
from faultdesk.files.opendss.reading.transformer_objects import DssTransformer, WiredUnit
from faultdesk.solver.phasors import Complexes

Node = tuple[str, int]
Passive = DssLine | DssReactor | DssCapacitor

_SOLID_OHM = 1e-6
_SOLID_SIEMENS = 0.999 / _SOLID_OHM
_MOST_BREAKS_IN_A_ROW = 10


def phase_of(node: int) -> str:
    """Nodes 4, 5 and 6 are a second circuit's a, b and c, where they are supplied."""
    return "abc"[(node - 1) % 3]


def bus_key(bus: str, node: int) -> str:
    """Each three nodes of an OpenDSS bus make one bus of the study."""
    return bus if node <= 3 else f"{bus}.{(node - 1) // 3 * 3 + 1}"


def phasor(letters: str) -> complex:
    """Of the voltage from the second node to the first. What is not a phase is at zero."""
    first, second = (cmath.rect(1, -2 * math.pi / 3 * "abc".index(p)) if p in "abc" else 0 for p in letters)
    return first - second


def whole_ohm(item: Passive, hz: float) -> Complexes | None:
    if isinstance(item, DssLine):
        matrices, length, _ = item.settled(hz)
        return matrices.ohm * length
    return item.ohm(hz)


def _is_star(terminal: DssTerminal) -> bool:
    return len(set(terminal.nodes)) == 1 and (len(terminal.nodes) > 1 or terminal.nodes[0] == EARTH)


class DssWiring:
    """Supply is traced with everything closed and in service, as the study's own check of phases does."""

    def __init__(self, circuit: DssCircuit, hz: float) -> None:
        self.ends: dict[DssObject, Sequence[DssTerminal]] = {}
        self.units: dict[DssTransformer, list[WiredUnit]] = {}
        for item in (item for named in list(circuit.objects.values()) for item in named.values()):
            with blaming(f"{item.where}: {item.label}"):
                self._wire(item)
        self.fault_reactors = self._take_fault_reactors()
        """A fault with reactance is written as a fault and a reactor in a row."""
        self.series = {
            item: ends
            for item, ends in self.ends.items()
            if isinstance(item, Passive) and ends[0].bus != ends[1].bus and not any(map(_is_star, ends))
        }
        self._stars = {(end.bus, end.nodes[0]) for item, ends in self.ends.items() for end in ends[1:] if _is_star(end)}
        self._wires: dict[Node, list[Node]] = defaultdict(list)
        for ends in self.series.values():
            self._join(*ends)
        self.live = self._supplied()
        for _ in range(_MOST_BREAKS_IN_A_ROW):
            if not self._mend_breaks():
                break
        self.reached = {bus for bus, _ in self.live}
        self._neutrals: dict[Node, frozenset[Node]] = self._neutral_groups()
        self._siemens: dict[Node, complex] = defaultdict(complex)
        self._links: dict[Node, list[tuple[Node, complex]]] = defaultdict(list)
        """Impedances between two neutrals of one bus, as from a star point to the station's earth grid."""
        self.earthing_items: set[DssObject] = set()
        """They have become the neutral impedances of other equipment."""
        self._find_earthing(hz)
        self._used = {
            self._neutrals[end.bus, node]
            for item, ends in self.ends.items()
            if item not in self.series
            for end in ends
            for node in end.nodes
            if (end.bus, node) in self._neutrals
        }

    def _wire(self, item: DssObject) -> None:
        if isinstance(item, DssLine):
            self.ends[item] = [item.terminal(item.values.get(f"bus{end}"), end, item.size) for end in (1, 2)]
        elif isinstance(item, TwoEnded):
            self.ends[item] = item.terminals()
        elif isinstance(item, DssTransformer) and item.kind != "xfmrcode":
            self.ends[item], self.units[item] = item.terminals(), item.units()

    def _join(self, near: DssTerminal, far: DssTerminal) -> None:
        for first, second in zip(near.nodes, far.nodes, strict=True):
            self._wires[near.bus, first].append((far.bus, second))
            self._wires[far.bus, second].append((near.bus, first))

    def _mend_breaks(self) -> bool:
        """A bare link on only some phases of three-phase equipment stands for open conductors, as in our export."""
        links = [item for item in self.series if isinstance(item, DssLine) and item.size < 3 and item.is_bare_link]
        used = {(bus, node) for ends in self.ends.values() for bus, nodes in ends for node in nodes} if links else set()
        found = False
        for link in links:
            near, far = self.ends[link]
            missing = [node for node in (1, 2, 3) if node not in near.nodes]
            if near.nodes != far.nodes or len(missing) + link.size != 3:
                continue
            sides = [[(end.bus, node) for node in missing] for end in (near, far)]
            if all(map(used.issuperset, sides)) and self.live.issuperset(sides[0]) != self.live.issuperset(sides[1]):
                link.set("phases", "3")
                link.opened |= {(1, node) for node in missing}
                self.series[link] = self.ends[link] = [DssTerminal(end.bus, (1, 2, 3)) for end in (near, far)]
                self._join(*self.ends[link])
                found = True
        self.live = self._supplied() if found else self.live
        return found

    def _take_fault_reactors(self) -> dict[DssObject, DssReactor]:
        faults = [item for item in self.ends if item.kind == "fault"]
        uses = Counter(bus for ends in self.ends.values() for bus in {end.bus for end in ends}) if faults else {}
        reactors = {ends[0]: item for item, ends in self.ends.items() if isinstance(item, DssReactor)}
        found = {}
        for fault in faults:
            near, far = self.ends[fault]
            if far in reactors and far.bus != near.bus and uses[far.bus] == 2:
                found[fault] = reactors[far]
                self.ends[fault] = near, self.ends.pop(reactors[far])[1]
        return found

    def _supplied(self) -> set[Node]:
        coils_at: dict[Node, list[WiredUnit]] = defaultdict(list)
        for unit in (unit for units in self.units.values() for unit in units):
            for node in (node for coil in self._coil_phases(unit) for node in coil):
                coils_at[node].append(unit)
        sources = (ends[0] for item, ends in self.ends.items() if isinstance(item, VoltageSource) and item.enabled)
        waiting = [(end.bus, node) for end in sources for node in end.nodes]
        live: set[Node] = set()
        for node in waiting:
            if node not in live and node[1] != EARTH:
                live.add(node)
                waiting += self._wires.get(node, ())
                for coils in map(self._coil_phases, coils_at.get(node, ())):
                    if any(coil and live.issuperset(coil) for coil in coils):
                        waiting += [other for coil in coils for other in coil]
        return live

    def _coil_phases(self, unit: WiredUnit) -> list[list[Node]]:
        found = []
        for coil, end in zip(unit.coils, self.ends[unit.owner], strict=True):
            phases = end.nodes[:-1] if len(end.nodes) > 2 else ()
            found.append([(coil.bus, node) for node in coil.nodes if node != EARTH and (node <= 3 or node in phases)])
        return found

    def _neutral_groups(self) -> dict[Node, frozenset[Node]]:
        graph = nx.Graph()
        for ends in self.ends.values():
            spare = ((end.bus, node) for end in ends for node in end.nodes if node != EARTH)
            graph.add_nodes_from(node for node in spare if node not in self.live)
        graph.add_edges_from([(node, other) for node in graph for other in self._wires.get(node, ())])
        groups = {}
        for group in map(frozenset, nx.connected_components(graph)):
            if any(not 1 <= node[1] <= 3 or node in self._stars for node in group):
                groups.update({node: group for node in group if node[1] != EARTH})
        return groups

    def _find_earthing(self, hz: float) -> None:
        for item, ends in self.ends.items():
            with blaming(f"{item.where}: {item.label}"):
                for node, ohm in self._paths_to_earth(item, ends, hz):
                    if node in self._neutrals and item.enabled and not item.opened:
                        self._siemens[node] += 1 / (ohm or _SOLID_OHM)
                if isinstance(item, Passive) and item not in self.series:
                    self._link_neutrals(item, ends, hz)

    def _link_neutrals(self, item: Passive, ends: Sequence[DssTerminal], hz: float) -> None:
        nodes = [(end.bus, node) for end in ends for node in end.nodes]
        if len(set(nodes)) == len(nodes) == 2 and all(node in self._neutrals for node in nodes):
            self.earthing_items.add(item)
            if item.enabled and not item.opened and (ohm := whole_ohm(item, hz)) is not None:
                for node, other in (nodes, nodes[::-1]):
                    self._links[node].append((other, complex(ohm[0, 0])))

    def _paths_to_earth(
        self, item: DssObject, ends: Sequence[DssTerminal], hz: float
    ) -> Iterator[tuple[Node, complex]]:
        if isinstance(item, DssTransformer):
            for winding, end in zip(item.windings, ends, strict=True):
                if winding.rneut >= 0 and not winding.delta:
                    yield (end.bus, end.nodes[-1]), complex(winding.rneut, winding.xneut)
        elif item.number("rneut", -1) >= 0:
            yield (ends[1].bus, ends[1].nodes[0]), complex(item.number("rneut", 0), item.number("xneut", 0))
        elif isinstance(item, Passive) or item.kind == "fault":
            nodes = [(end.bus, node) for end in ends for node in end.nodes if node != EARTH]
            if len(ends[0].nodes) == len(nodes) == 1 and nodes[0] in self._neutrals:
                self.earthing_items.add(item)
                if not isinstance(item, Passive):
                    yield nodes[0], item.number("r", 1e-4)
                elif (ohm := whole_ohm(item, hz)) is not None:
                    yield nodes[0], complex(ohm[0, 0])

    def is_neutral(self, bus: str, node: int) -> bool:
        return node == EARTH or (bus, node) in self._neutrals

    def is_phase(self, bus: str, node: int) -> bool:
        """Where no source reaches, nodes 1 to 3 are taken at their word."""
        return (bus, node) in self.live or (bus not in self.reached and not self.is_neutral(bus, node))

    def carries_current(self, bus: str, node: int) -> bool:
        """Of a neutral wire: whether anything but other wires is joined to it."""
        group = self._neutrals.get((bus, node), frozenset())
        return node == EARTH or group in self._used or (bool(group) and self._meets_earth(group))

    def _meets_earth(self, group: frozenset[Node]) -> bool:
        return any(node == EARTH for _, node in group)

    def earthing_ohm(self, bus: str, node: int) -> complex | None:
        """None for a floating star point. A neutral that runs along lines counts as solidly earthed."""
        siemens = self._siemens_to_earth((bus, node), set())
        return None if not siemens else 0j if abs(siemens) >= _SOLID_SIEMENS else 1 / siemens

    def _siemens_to_earth(self, node: Node, passed: set[Node]) -> complex:
        if node[1] == EARTH or len(self._neutrals.get(node, ())) > 1:
            return 1 / _SOLID_OHM
        passed.add(node)
        beside: dict[Node, complex] = defaultdict(complex)
        for other, ohm in self._links.get(node, ()):
            beside[other] += 1 / (ohm or _SOLID_OHM / 1e6)
        total = self._siemens.get(node, 0j)
        for other, siemens in beside.items():
            if other not in passed and (beyond := self._siemens_to_earth(other, passed)):
                total += 1 / (1 / siemens + 1 / beyond)
        return total

    def is_taken_as_earthed(self, bus: str, node: int) -> bool:
        """Whether it is, or is linked to, a neutral wire that the script does not earth solidly at this bus."""
        nodes = [(bus, node)]
        for at in nodes:
            if abs(self._siemens.get(at, 0j)) < _SOLID_SIEMENS:
                if len(self._neutrals.get(at, ())) > 1:
                    return True
                nodes += [other for other, _ in self._links.get(at, ()) if other not in nodes]
        return False
