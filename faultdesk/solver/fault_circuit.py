"""Writes faults as a small circuit of loops between the phases of sites. A new kind of fault is a few lines here."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.cases import Fault, FaultType
from faultdesk.model.equipment.branches import Line
from faultdesk.model.phasing import phasing_of
from faultdesk.model.problems import Problem, StudyError
from faultdesk.solver.equipment_table import EquipmentTable
from faultdesk.solver.loop_system import first_dependent
from faultdesk.solver.phasors import Complexes, Floats, Indices, Mask, base_ohms
from faultdesk.solver.ports import FaultSite, site_at, site_on_line, with_line_ends
from faultdesk.solver.topology import Topology

PHASES = "abc"

Loop = list[tuple[int, str, float]]
"""Site, phase, and the share of the loop's current that leaves the network there."""


@dataclass(frozen=True)
class PlacedFault:
    site: int | None
    """None on equipment that is out of service."""
    far_site: int | None = None
    loops: slice | None = None
    """None where the fault has no effect."""


@cache
def short_circuit_loops(kind: FaultType, phases: str) -> tuple[Floats, Floats]:
    """Each phase's share in each current loop, and how many times the fault's impedance lies between two loops."""
    to_earth = np.eye(3)[:, [PHASES.index(phase) for phase in phases or PHASES]]
    if kind == "3ph":
        return to_earth[:, :2] - to_earth[:, 2:], np.eye(2) + 1
    if kind == "3phg":
        return to_earth, np.eye(3)
    if kind == "ll":
        return to_earth[:, :1] - to_earth[:, 1:], np.ones((1, 1))
    # One or two phases share one impedance to earth.
    return to_earth, np.ones((len(phases),) * 2)


def open_phases_by_terminal(table: EquipmentTable, faults: Sequence[Fault]) -> dict[int, str]:
    opened: dict[int, str] = defaultdict(str)
    for number, fault in enumerate(faults, start=1):
        if fault.type == "open":
            terminal = table.terminal(fault.branch, fault.bus)
            if set(fault.phases) & set(opened[terminal]):
                message = tr("It opens a conductor that an earlier fault already opens there. Remove one of them.")
                raise StudyError(Problem("contradiction", message, fault.branch, f"faults #{number}"))
            opened[terminal] += fault.phases
    if table.study.unbalanced:
        # With its last conductor open, an end is as open as a three-phase one.
        for fault in faults:
            terminal = table.terminal(fault.branch, fault.bus) if fault.type == "open" else -1
            if terminal >= 0 and set(opened[terminal]) >= set(phasing_of(table.study).at_fault(fault)):
                opened[terminal] = PHASES
    return dict(opened)


class FaultCircuit:
    """With loop currents x, the phases draw `incidence` x, and round the loops `incidence`ᵀ V = `impedance` x."""

    def __init__(self, topology: Topology, faults: Sequence[Fault], opened: dict[int, str]) -> None:
        self.topology, self.faults = topology, faults
        self._opened = opened
        self._sites: dict[FaultSite, int] = {}
        self._loops: list[Loop] = []
        self._blocks: list[tuple[slice, Complexes | complex]] = []
        self._gaps: dict[int, PlacedFault] = {}
        self.placed = [self._open(fault) if fault.type == "open" else self._short(fault) for fault in faults]
        self.sites = with_line_ends(list(self._sites))
        self.incidence: Floats = np.zeros((len(self.sites), 3, len(self._loops)))
        for column, loop in enumerate(self._loops):
            for site, phase, share in loop:
                self.incidence[site, PHASES.index(phase), column] += share
        self.impedance: Complexes = np.zeros((len(self._loops),) * 2, dtype=complex)
        for loops, block in self._blocks:
            self.impedance[loops, loops] = block

    def nominal_kv(self, site: int) -> float:
        point = list(self._sites)[site].point
        return float(self.topology.table.bus_kv[self.topology.point_bus[point]])

    def refuse_redundant_loops(self, node: Indices, solid_lines: Mask) -> None:
        """Solid paths in parallel share a current in no definite way. `node` has shape (points, phases)."""
        by_place: dict[object, Complexes] = {}
        for site, rows in zip(self.sites, self.incidence, strict=True):
            solid = site.line < 0 or site.share in (0, 1) or solid_lines[site.line]
            for phase, row in enumerate(rows):
                place = node[site.end_point if site.share == 1 else site.point, phase] if solid else site
                by_place[place, phase] = by_place.get((place, phase), 0) + row.astype(complex)
        sizes = np.abs(self.impedance).max(axis=1, keepdims=True, initial=0)
        dependent = first_dependent(np.vstack([*by_place.values(), self.impedance / np.where(sizes > 0, sizes, 1)]))
        for number, (fault, placed) in enumerate(zip(self.faults, self.placed, strict=True), start=1):
            if placed.loops and dependent[placed.loops].any():
                message = tr(
                    "It lies in parallel with another solid path, so the current in each is undetermined. "
                    "Remove one, or give one an impedance."
                )
                raise StudyError(Problem("undetermined", message, fault.places[0], f"faults #{number}"))

    def _add(self, loops: list[Loop], impedance: Complexes | complex = 0) -> slice:
        columns = slice(len(self._loops), len(self._loops) + len(loops))
        self._loops += loops
        self._blocks.append((columns, impedance))
        return columns

    def _index(self, site: FaultSite) -> int:
        return self._sites.setdefault(site, len(self._sites))

    def _place(self, bus: str, line: str, percent: float | None) -> int | None:
        table = self.topology.table
        if bus:
            return self._index(site_at(table.bus_rows[bus]))
        if line in self.topology.parts.equipment:
            return None
        return self._index(site_on_line(self.topology, table[Line].positions[line], (percent or 0) / 100))

    def _inside(self, fault: Fault) -> int | None:
        topology = self.topology
        if fault.branch in topology.parts.equipment:
            return None
        terminal = topology.table.terminal(fault.branch, fault.bus)
        point = int(topology.point[terminal])
        return self._index(FaultSite(point, point, terminal=terminal))

    def _open(self, fault: Fault) -> PlacedFault:
        """The network has the branch's end parted from its bus; the sound phases join them again."""
        topology = self.topology
        terminal = topology.table.terminal(fault.branch, fault.bus)
        near = self._index(site_at(topology.table.bus_rows[fault.bus]))
        if fault.branch in topology.parts.equipment or (fault.branch, fault.bus) in topology.parts.ends:
            return PlacedFault(near)
        if terminal not in self._gaps:
            far = self._index(site_at(int(topology.point[terminal])))
            sound = [phase for phase in PHASES if phase not in self._opened[terminal]]
            self._gaps[terminal] = PlacedFault(near, far, self._add([[(near, p, 1), (far, p, -1)] for p in sound]))
        return self._gaps[terminal]

    def _short(self, fault: Fault) -> PlacedFault:
        site = self._inside(fault) if fault.branch else self._place(fault.bus, fault.line, fault.percent)
        if site is None:
            return PlacedFault(None)
        impedance = complex(fault.r_ohm, fault.x_ohm) / base_ohms(self.nominal_kv(site))
        if fault.type == "contact":
            far = self._place(fault.to_bus, fault.to_line, fault.to_percent)
            if far is None:
                return PlacedFault(site)
            # The same amperes and volts are other per-unit values on the other circuit.
            touch = [(site, fault.phases, 1), (far, fault.to_phases, -self.nominal_kv(far) / self.nominal_kv(site))]
            return PlacedFault(site, far, self._add([touch], impedance))
        shares, pattern = short_circuit_loops(fault.type, fault.phases)
        loops = [
            [(site, phase, share) for phase, share in zip(PHASES, loop, strict=True)] for loop in shares.T.tolist()
        ]
        return PlacedFault(site, None, self._add(loops, np.asarray(impedance * pattern, dtype=complex)))
