"""Lines for OpenDSS: cut at each fault, and as one multi-circuit line where they are coupled."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

import networkx as nx
import numpy as np

from faultdesk.files.opendss.script import Script, nodes, phase_nodes, value_text
from faultdesk.model.cases import Fault
from faultdesk.model.equipment.branches import Coupling, Line
from faultdesk.model.study import Study
from faultdesk.solver.line_constants import construction_matrices
from faultdesk.solver.line_stamps import run_opposite_ways
from faultdesk.solver.phasors import Complexes, Floats

Meter = tuple[str, int]
"""An OpenDSS element, and the first of the conductors that carry a current, from 0."""


def _impedances(line: Line) -> tuple[complex, complex]:
    r0 = line.r1_ohm_km if line.r0_ohm_km is None else line.r0_ohm_km
    x0 = line.x1_ohm_km if line.x0_ohm_km is None else line.x0_ohm_km
    return complex(line.r1_ohm_km, line.x1_ohm_km), complex(r0, x0)


def _lower_half(matrix: Floats) -> str:
    return "[" + " | ".join(value_text(row[: k + 1])[1:-1] for k, row in enumerate(matrix.tolist())) + "]"


def _key(percent: float) -> float:
    return round(percent, 9)


class LineWriter:
    def __init__(self, script: Script, study: Study, faults: Sequence[Fault], stray_nf_km: float) -> None:
        """Lines without capacitance get `stray_nf_km`."""
        self.script, self._frequency_hz, self._stray_nf_km = script, study.frequency_hz, stray_nf_km
        self._constructions = {construction.id: construction for construction in study.line_constructions}
        self.meters: dict[tuple[str, str], Meter] = {}
        self._cuts: dict[str, set[float]] = defaultdict(set)
        self._broken: dict[tuple[str, float], str] = defaultdict(str)
        for fault in faults:
            for line, percent in ((fault.line, fault.percent), (fault.to_line, fault.to_percent)):
                self._cuts[line].add(_key(percent or 0))
            if fault.type == "broken":
                self._broken[fault.line, _key(fault.percent or 0)] += fault.phases

    def _matrices(self, line: Line) -> tuple[Complexes, Floats]:
        """Ω/km and nF/km between its phases, in the order a, b, c."""
        if line.construction:
            ohm, nanofarad = construction_matrices(line, self._constructions[line.construction], self._frequency_hz)
        else:
            z1, z0 = _impedances(line)
            ohm = np.asarray(z1 * np.eye(3) + (z0 - z1) / 3, dtype=complex)
            nanofarad = line.c1_nf_km * np.eye(3) + (line.c0_nf_km - line.c1_nf_km) / 3
        rows = sorted("abc".index(phase) for phase in line.phases)
        return ohm[np.ix_(rows, rows)], (nanofarad if nanofarad.any() else self._stray_nf_km * np.eye(3))[
            np.ix_(rows, rows)
        ]

    def point(self, line: str, percent: float, beyond_break: bool = False) -> str:
        is_beyond = beyond_break and (line, _key(percent)) in self._broken
        return self.script.name(line, f"at_{_key(percent):.12g}" + "_beyond" * is_beyond)

    def write(self, lines: Sequence[Line], couplings: Sequence[Coupling], ends: Mapping[tuple[str, str], str]) -> None:
        by_id = {line.id: line for line in lines}
        graph = nx.Graph()
        graph.add_nodes_from(by_id)
        for item in couplings:
            if item.line_a in by_id and item.line_b in by_id:
                first, second = by_id[item.line_a], by_id[item.line_b]
                ohm = complex(item.r0m_ohm_km, item.x0m_ohm_km) * min(first.length_km, second.length_km)
                graph.add_edge(first.id, second.id, ohm=ohm, opposite=run_opposite_ways(item, first, second))
        written: set[str] = set()
        for line in lines:
            if line.id not in written:
                backwards = {line.id: False}
                for known, other in nx.bfs_edges(graph, line.id) if graph[line.id] else ():
                    backwards[other] = backwards[known] != graph[known][other]["opposite"]
                written.update(backwards)
                self._write_route([by_id[name] for name in backwards], backwards, graph, ends)

    def _write_route(
        self, lines: list[Line], backwards: dict[str, bool], graph: nx.Graph, ends: Mapping[tuple[str, str], str]
    ) -> None:
        def turned(line: Line, percent: float) -> float:
            return _key(100 - percent if backwards[line.id] else percent)

        script, first = self.script, lines[0]
        stops = sorted({0.0, 100.0} | {turned(line, percent) for line in lines for percent in self._cuts[line.id]})
        breaks = {turned(line, at) for line in lines for at in self._cuts[line.id] if (line.id, at) in self._broken}
        own_stops = [sorted({0.0, 100.0, *breaks, *(turned(line, at) for at in self._cuts[line.id])}) for line in lines]
        for number, (start, stop) in enumerate(pairwise(stops), start=1):
            # Where a line runs backwards, a piece starts on the near side of a break.
            starts = [self._node(line, turned(line, start), not backwards[line.id], ends) for line in lines]
            finishes = [self._node(line, turned(line, stop), backwards[line.id], ends) for line in lines]
            name, share = script.name(first.id, str(number) if number > 1 else ""), (stop - start) / 100
            if len(lines) == 1:
                element = self._write_piece(name, first, starts[0], finishes[0], share, ends)
            else:
                element = self._write_coupled(name, lines, starts + finishes, share, backwards, graph)
                self._write_charging(name, lines, (start, stop), own_stops)
            for position, line in enumerate(lines):
                near, far = line.terminals[::-1] if backwards[line.id] else line.terminals
                for end, (bus, is_reached) in enumerate(((near, start == 0), (far, stop == 100))):
                    if is_reached and len(lines) == 1:
                        self.meters[line.id, bus] = element, len(line.phases) * end
                    elif is_reached:
                        link = script.name(name, f"link{end * len(lines) + position}")
                        self.meters[line.id, bus] = f"Line.{link}", 0
        for line in lines:
            self._write_joints(line, ends)

    def _node(self, line: Line, percent: float, beyond: bool, ends: Mapping[tuple[str, str], str]) -> str:
        if percent in (0, 100) and percent not in self._cuts[line.id]:
            return ends[line.id, line.to_bus if percent else line.from_bus]
        point = self.point(line.id, percent, beyond)
        self.script.bus_kv[point] = self._kv(line, ends)
        return point

    def _kv(self, line: Line, ends: Mapping[tuple[str, str], str]) -> float:
        return self.script.bus_kv[ends[line.id, line.from_bus]]

    def _write_joints(self, line: Line, ends: Mapping[tuple[str, str], str]) -> None:
        """A fault at a line's very end is on the line's side of its breaker, so a link parts it from the bus."""
        script, kv = self.script, self._kv(line, ends)
        for percent in sorted(self._cuts[line.id]):
            near, far = self.point(line.id, percent), self.point(line.id, percent, True)
            if near != far and (sound := "".join(p for p in line.phases if p not in self._broken[line.id, percent])):
                script.link(script.name(line.id, f"break_{percent:.12g}"), near, far, kv, sound)
            if percent in (0, 100):
                bus = line.to_bus if percent else line.from_bus
                name = script.name(line.id, "end" if percent else "start")
                self.meters[line.id, bus] = (
                    script.link(name, ends[line.id, bus], far if percent else near, kv, line.phases),
                    0,
                )

    def _write_piece(
        self, name: str, line: Line, start: str, finish: str, share: float, ends: Mapping[tuple[str, str], str]
    ) -> str:
        ohm, nanofarad = self._matrices(line)
        if not (line.length_km and ohm.any()):
            return self.script.link(name, start, finish, self._kv(line, ends), line.phases)
        if line.construction or line.phases != "abc" or self._stray_nf_km:
            numbers = sorted(phase_nodes(line.phases))
            return self.script.new(
                "Line", name, phases=len(numbers), bus1=nodes(start, numbers), bus2=nodes(finish, numbers),
                rmatrix=_lower_half(ohm.real), xmatrix=_lower_half(ohm.imag), cmatrix=_lower_half(nanofarad),
                length=line.length_km * share, units="km",
            )  # fmt: skip
        z1, z0 = _impedances(line)
        z1, z0 = z1 or 1e-7 * z0, z0 or 1e-7 * z1
        return self.script.new(
            "Line", name, phases=3, bus1=start, bus2=finish, r1=z1.real, x1=z1.imag, r0=z0.real, x0=z0.imag,
            c1=line.c1_nf_km, c0=line.c0_nf_km, length=line.length_km * share, units="km",
        )  # fmt: skip

    def _write_coupled(
        self, name: str, lines: list[Line], buses: list[str], share: float, backwards: dict[str, bool], graph: nx.Graph
    ) -> str:
        """An OpenDSS terminal is on one bus, so each circuit is linked to its own three nodes of a shared one."""
        script, size, mean = self.script, 3 * len(lines), np.full((3, 3), 1 / 3)
        ohm = np.zeros((size, size), dtype=complex)
        for row, line in enumerate(lines):
            own = slice(3 * row, 3 * row + 3)
            ohm[own, own] = self._matrices(line)[0] * line.length_km
            for column, other in enumerate(lines):
                if edge := graph[line.id].get(other.id):
                    against = edge["opposite"] != (backwards[line.id] != backwards[other.id])
                    ohm[own, 3 * column : 3 * column + 3] = edge["ohm"] * mean * (-1 if against else 1)
        shared = [script.name(name, "towers_1"), script.name(name, "towers_2")]
        for position, bus in enumerate(buses):
            side, circuit = divmod(position, len(lines))
            far_nodes = nodes(shared[side], range(3 * circuit + 1, 3 * circuit + 4))
            script.link(script.name(name, f"link{position}"), bus, "", script.bus_kv[bus], far_nodes=far_nodes)
        bus1, bus2 = (nodes(bus, range(1, size + 1)) for bus in shared)
        return script.new(
            "Line", name, phases=size, bus1=bus1, bus2=bus2, rmatrix=_lower_half(ohm.real),
            xmatrix=_lower_half(ohm.imag), cmatrix=_lower_half(np.zeros((size, size))), length=share,
        )  # fmt: skip

    def _write_charging(
        self, name: str, lines: list[Line], piece: tuple[float, float], own_stops: list[list[float]]
    ) -> None:
        """A fault on one circuit does not part its neighbour into more pi sections."""
        for circuit, (line, stops) in enumerate(zip(lines, own_stops, strict=True)):
            microfarad = self._matrices(line)[1] * line.length_km / 1000
            for section in pairwise(stops) if microfarad.any() else ():
                for side in (side for side in (0, 1) if section[side] == piece[side]):
                    towers = self.script.name(name, f"towers_{side + 1}")
                    self.script.new(
                        "Capacitor", self.script.name(name, f"c{circuit}_{side}"), phases=3,
                        bus1=nodes(towers, range(3 * circuit + 1, 3 * circuit + 4)),
                        cmatrix=_lower_half(microfarad * (section[1] - section[0]) / 200),
                    )  # fmt: skip
