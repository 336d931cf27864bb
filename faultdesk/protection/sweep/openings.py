"""What is left of each fault once some breakers and poles have opened. It depends on the wiring alone."""

import numpy as np

from faultdesk.protection.devices.poles import Opened
from faultdesk.protection.devices.scheme import Scheme
from faultdesk.protection.sequence.history import OpenSets
from faultdesk.protection.sweep.back_feed import devices_before
from faultdesk.protection.sweep.sections import BranchEnd, Sections
from faultdesk.protection.sweep.trials import Places
from faultdesk.solver.batch.faults import FaultKind
from faultdesk.solver.batch.open_phases import OpenPhases, kind_left
from faultdesk.solver.phasors import Indices
from faultdesk.solver.topology import Topology

NO_SUPPLY = -1


class OpenStates:
    """For one switching state. The open phases of the devices that are `fed_back` are solved in full."""

    def __init__(self, scheme: Scheme, sections: Sections, topology: Topology, fed_back: set[str]) -> None:
        self._scheme, self._sections, self._topology, self.fed_back = scheme, sections, topology, fed_back
        self._before_banks = devices_before(sections.network, (item.id for item in scheme.study.transformer_banks))
        self._zone_hours = dict(zip(topology.zone.tolist(), topology.clock.tolist(), strict=True))
        self.sets = OpenSets()
        self.kinds: dict[FaultKind, int] = {}
        """Numbers those that `left` has met."""
        self._opened: dict[int, tuple[Opened, frozenset[BranchEnd]]] = {}
        self._left: dict[tuple[int, int, FaultKind, int, bool], tuple[int, int]] = {}

    def opened(self, open_set: int) -> Opened:
        return self._state(open_set)[0]

    def ends_opened(self, open_set: int) -> frozenset[BranchEnd]:
        """On all their phases."""
        return self._state(open_set)[1]

    def _state(self, open_set: int) -> tuple[Opened, frozenset[BranchEnd]]:
        if open_set not in self._opened:
            opened, rows = self._scheme.opened(self.sets.members[open_set]), self._scheme.breaker_rows
            self._opened[open_set] = opened, frozenset(self._sections.ends[rows[name]] for name in opened.whole)
        return self._opened[open_set]

    def left(self, places: Places, rows: Indices, open_sets: Indices, takes_shares: bool) -> tuple[Indices, Indices]:
        """For each of these faults, the open set and the number of the kind to solve it with, or `NO_SUPPLY`."""
        faults, topology = places.faults.take(rows), self._topology
        columns = open_sets, places.section[rows], faults.kind, topology.zone[faults.nearest_buses(topology.table)]
        sizes = len(self.sets.members), len(self._sections.members), len(faults.kinds), topology.size
        distinct, inverse = np.unique(np.ravel_multi_index(columns, sizes), return_inverse=True)
        found = []
        for open_set, section, kind, zone in np.transpose(np.unravel_index(distinct, sizes)).tolist():
            if (key := (open_set, section, faults.kinds[kind], zone, takes_shares)) not in self._left:
                self._left[key] = self._find_left(*key)
            found.append(self._left[key])
        solved_as, kinds = np.array(found, dtype=np.intp).reshape(-1, 2)[inverse].T
        return solved_as, kinds

    def _find_left(
        self, open_set: int, section: int, kind: FaultKind, zone: int, takes_shares: bool
    ) -> tuple[int, int]:
        opened, ends = self._state(open_set)
        if not self._sections.is_fed(section, ends):
            return NO_SUPPLY, NO_SUPPLY
        if opened.partly and (openings := self._open_phases(opened, section, zone)) is not None:
            if (left := kind_left(kind, openings) if openings else kind) is None:
                return NO_SUPPLY, NO_SUPPLY
            if takes_shares or not left.shares:
                whole = (row for row in self.sets.members[open_set] if self._scheme.breakers[row].id in opened.whole)
                open_set, kind = self.sets.number(frozenset(whole)), left
        return open_set, self.kinds.setdefault(kind, len(self.kinds))

    def _open_phases(self, opened: Opened, section: int, zone: int) -> tuple[OpenPhases, ...] | None:
        """Those on the way to a fault, or None where the network has to be solved with them open."""
        found = []
        for name, phases in sorted(opened.partly):
            breaker = self._scheme.breaker_rows[name]
            own_zone = int(self._topology.zone[self._topology.table.bus_rows[self._sections.ends[breaker][1]]])
            if name in self.fed_back or (own_zone != zone and name in self._before_banks):
                return None
            if self._sections.is_above(section, breaker):
                hours = (self._zone_hours[own_zone] - self._zone_hours[zone]) % 12
                found.append(OpenPhases(phases, None if own_zone == zone else hours))
        return tuple(found)
