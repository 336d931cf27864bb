"""The parts of the network that breakers and fuses bound, and which of them may open for a fault in each."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from faultdesk.model.element import Element
from faultdesk.protection.devices.elements import Role, StageElement
from faultdesk.protection.devices.ratings import ratings_of
from faultdesk.protection.devices.scheme import Scheme
from faultdesk.protection.devices.zones import ZoneMap
from faultdesk.protection.sequence.memory import row_keys
from faultdesk.solver.phasors import Indices, Mask

BranchEnd = tuple[str, str]
"""Equipment, and the bus at one of its ends."""


def end_of(breaker: Element) -> BranchEnd:
    return breaker.branch_end if breaker.branch_end[0] else (breaker.id, breaker.terminals[0])


@dataclass(frozen=True)
class ProtectionZone:
    """A section, with those that join it through ends at which nothing would open for its faults."""

    sections: frozenset[int]
    boundary: frozenset[BranchEnd]
    within: frozenset[BranchEnd]
    covered: bool
    """False if the main supply itself is inside, so that no device could clear it."""


class Sections:
    """For one switching state. Every end that has a breaker parts two sections."""

    def __init__(self, scheme: Scheme, switching: Mapping[str, bool]) -> None:
        study = scheme.study
        self.network = network = ZoneMap(study, switching)
        self.ends = [end_of(item) for item in scheme.breakers]
        """For each breaker."""
        self.breakers_at: dict[BranchEnd, list[int]] = {}
        for row, (branch, bus) in enumerate(self.ends):
            if bus in network.depth and bus in network.neighbours.get(branch, ()):
                self.breakers_at.setdefault((branch, bus), []).append(row)
        self.section: dict[str, int] = {}
        """For each energised bus and piece of equipment."""
        self.members: list[list[str]] = []
        for node in network.depth:
            if node not in self.section:
                self._grow(node)
        self.links: list[list[tuple[BranchEnd, int]]] = [[] for _ in self.members]
        for end in self.breakers_at:
            on_branch, on_bus = self.sides(end)
            self.links[on_branch].append((end, on_bus))
            self.links[on_bus].append((end, on_branch))
        sources = [item.id for item in (*study.grids, *study.generators) if item.id in self.section]
        self._sources = {self.section[name] for name in sources}
        self._main = {self.section[name] for name in sources if network.depth[name] == 0}
        self._hang_from_main_sources()
        self._stops_from_branch: set[BranchEnd] = set()
        self._stops_from_bus: set[BranchEnd] = set()
        for row, element in enumerate(scheme.elements):
            for breaker in scheme.opened_by(row) if element.role <= Role.MELTS else ():
                if element.zone:
                    # Unit protection opens its breakers for faults on their inner side alone.
                    on_branch, on_bus = (node in element.zone for node in end_of(breaker))
                    self._stops_from_branch.update([end_of(breaker)] * on_branch)
                    self._stops_from_bus.update([end_of(breaker)] * on_bus)
                    continue
                self._stops_from_branch.add(end_of(breaker))
                if element.sees_bus or breaker.id != element.owner:
                    self._stops_from_bus.add(end_of(breaker))
        self.zones = [self._zone(section) for section in range(len(self.members))]
        self._list_rightful()
        self._sees_bus = np.array([element.sees_bus for element in scheme.elements], dtype=bool)
        self._is_unit = np.array([bool(element.zone) for element in scheme.elements], dtype=bool)
        inside = [(name, row) for row, item in enumerate(scheme.elements) for name in item.zone if name in self.section]
        self._unit_keys = row_keys(
            np.array([self.section[name] for name, _ in inside], dtype=np.intp),
            np.array([row for _, row in inside], dtype=np.intp),
        )
        self.in_differential = {name for name, row in inside if scheme.elements[row].clears_zone}
        self._scheme = scheme
        self._is_radial: dict[BranchEnd, bool] = {}
        self._supplied: dict[frozenset[BranchEnd], dict[int, bool]] = {}

    def _grow(self, start: str) -> None:
        members, number = [start], len(self.members)
        self.members.append(members)
        self.section[start] = number
        for node in members:
            for other in self.network.neighbours[node]:
                parted = (node, other) in self.breakers_at or (other, node) in self.breakers_at
                if not parted and other not in self.section:
                    self.section[other] = number
                    members.append(other)

    def sides(self, end: BranchEnd) -> tuple[int, int]:
        """The sections of its branch and of its bus."""
        return self.section[end[0]], self.section[end[1]]

    @cached_property
    def side_numbers(self) -> Indices:
        """The `sides` of each breaker, or -1 where it is open or dead."""
        return np.array([self.sides(end) if end in self.breakers_at else (-1, -1) for end in self.ends]).reshape(-1, 2)

    def _hang_from_main_sources(self) -> None:
        """A tree of shortest ways from the supply, numbered so that a subtree is a run of numbers."""
        self.depth = dict.fromkeys(sorted(self._main), 0)
        self._child: dict[BranchEnd, int] = {}
        children: list[list[int]] = [[] for _ in self.members]
        order = list(self.depth)
        for section in order:
            for end, other in self.links[section]:
                if other not in self.depth:
                    self.depth[other], self._child[end] = self.depth[section] + 1, other
                    children[section].append(other)
                    order.append(other)
        sizes = [1] * len(self.members)
        for section in reversed(order):
            sizes[section] += sum(sizes[child] for child in children[section])
        self._number: Indices = np.zeros(len(self.members), dtype=np.intp)
        for parent, group in ((-1, sorted(self._main)), *((section, children[section]) for section in order)):
            first = 0 if parent < 0 else self._number[parent] + 1
            for section in group:
                self._number[section], first = first, first + sizes[section]
        below = [self._child.get(end) for end in self.ends]
        spans = [(0, 0) if child is None else (self._number[child], sizes[child]) for child in below]
        self._first_below, self._count_below = np.array(spans, dtype=np.intp).reshape(-1, 2).T

    def is_above(self, sections: Indices | int, breakers: Indices | int) -> Mask:
        """Whether each breaker is on the shortest way from the main supply to its section."""
        offset = self._number[sections] - self._first_below[breakers]
        return np.asarray((offset >= 0) & (offset < self._count_below[breakers]))

    def steps_from_supply(self, breaker: int) -> int:
        return min(self.depth[section] for section in self.sides(self.ends[breaker]))

    def _zone(self, start: int) -> ProtectionZone:
        sections, ends = [start], set()
        for section in sections:
            for end, other in self.links[section]:
                ends.add(end)
                stops = self._stops_from_branch if self.section[end[0]] == section else self._stops_from_bus
                if end not in stops and other not in sections:
                    sections.append(other)
        inside = frozenset(sections)
        within = frozenset(end for end in ends if inside.issuperset(self.sides(end)))
        return ProtectionZone(inside, frozenset(ends) - within, within, inside.isdisjoint(self._main))

    def _list_rightful(self) -> None:
        pairs = [
            (section, breaker, self.section[end[0]] in zone.sections)
            for section, zone in enumerate(self.zones)
            for end in zone.boundary | zone.within
            for breaker in self.breakers_at[end]
        ]
        section, breaker, on_branch = np.array(pairs, dtype=np.intp).reshape(-1, 3).T
        order = np.argsort(keys := row_keys(section, breaker))
        self._rightful_keys, self._on_branch = np.append(keys[order], 2**62), np.append(on_branch[order], 0) > 0

    def _look_up(self, sections: Indices, breakers: Indices) -> tuple[Mask, Mask]:
        rows = np.searchsorted(self._rightful_keys, keys := row_keys(sections, breakers))
        return self._rightful_keys[rows] == keys, self._on_branch[rows]

    def bounds(self, sections: Indices, breakers: Indices) -> Mask:
        """Whether each breaker is in or at the edge of its section's zone."""
        return self._look_up(sections, breakers)[0]

    def is_rightful(self, sections: Indices, elements: Indices) -> Mask:
        """Whether each element is one that should clear a fault in its section."""
        bounds, on_branch = self._look_up(sections, self._scheme.breaker[elements])
        rightful = np.asarray(bounds & (on_branch | self._sees_bus[elements]))
        if len(self._unit_keys):
            units = self._is_unit[elements]
            rightful[units] = np.isin(row_keys(sections, elements)[units], self._unit_keys)
        return rightful

    def may_act(self, sections: Indices, elements: Indices) -> Mask:
        """The rightful elements, sectionalisers, and the fast shots of a recloser that the fault lies beyond."""
        scheme, breakers = self._scheme, self._scheme.breaker[elements]
        saving = (
            scheme.fast[elements] & (scheme.fast_shots < scheme.shots)[breakers] & self.is_above(sections, breakers)
        )
        return np.asarray(self.is_rightful(sections, elements) | saving | (scheme.role[elements] == Role.COUNTS))

    def _reach(self, start: int, opened: Collection[BranchEnd]) -> Iterator[int]:
        """The sections still joined to `start`, heading for the supply first."""
        seen, waiting = {start}, [start]
        while waiting:
            yield (section := waiting.pop())
            onward = {other for end, other in self.links[section] if other not in seen and end not in opened}
            seen |= onward
            waiting += sorted(onward, key=self.depth.__getitem__, reverse=True)

    def is_fed(self, section: int, opened: frozenset[BranchEnd]) -> bool:
        """By any grid or generator."""
        known = self._supplied.setdefault(opened, {})
        if section not in known:
            passed, fed = [], False
            for other in self._reach(section, opened):
                passed.append(other)
                if fed := other in self._sources or known.get(other, False):
                    break
            known.update(dict.fromkeys(passed, fed))
        return known[section]

    def feeding(self, section: int, opened: frozenset[BranchEnd] = frozenset()) -> list[BranchEnd]:
        """The ends of its zone's boundary that are not opened, and behind which there is still a source."""
        zone = self.zones[section]
        parted = zone.boundary | opened
        outside = {end: next(side for side in self.sides(end) if side not in zone.sections) for end in zone.boundary}
        return sorted(end for end, side in outside.items() if end not in opened and self.is_fed(side, parted))

    def looks_away(self, breaker: int, sections: Indices | int) -> Mask:
        """Whether the main supply reaches each section without this breaker, and its far side only through it."""
        return self.is_radial(self.ends[breaker]) & ~self.is_above(sections, breaker)

    def is_radial(self, end: BranchEnd) -> bool:
        if end not in self._is_radial:
            self._is_radial[end] = end in self._child and self._main.isdisjoint(self._reach(self._child[end], {end}))
        return self._is_radial[end]

    def feeds_branch(self, end: BranchEnd) -> bool | None:
        """Whether the main supply comes from its bus. None where it is open, or as far from the supply both ways."""
        if end not in self.breakers_at:
            return None
        on_branch, on_bus = (self.depth[side] for side in self.sides(end))
        return None if on_branch == on_bus else on_branch > on_bus

    def faces_supply(self, element: StageElement) -> bool:
        """Whether it is directional, and looks towards the main supply."""
        feeds_branch = self.feeds_branch(element.meters[0][:2])
        return feeds_branch is not None and element.direction == ("reverse" if feeds_branch else "forward")

    def is_turned(self, breaker: int, sections: Indices, usually_feeds_branch: bool | None) -> Mask:
        """Whether it feeds the faults in each section against its usual direction.

        A coupler or a recloser in a ring does too. A line with a breaker at each end is left to directional relays.
        """
        end, elements = self.ends[breaker], self._scheme.study.elements
        bounds, on_branch = self._look_up(sections, np.full(len(sections), breaker))
        turned: Mask = bounds & (on_branch != usually_feeds_branch) & (usually_feeds_branch is not None)
        if self.is_radial(end):
            return turned
        with_transformer = [
            section
            for section in np.unique(sections[turned]).tolist()
            if any(len(ratings_of(elements[name])) > 1 for name in self.members[section])
        ]
        turned &= np.isin(sections, with_transformer)
        # A coupler between two supplied bars has no usual direction, but has one while either transformer is out.
        feeds_branch = self.feeds_branch(end) if usually_feeds_branch is None else usually_feeds_branch
        if feeds_branch is None or all((end[0], bus) in self.breakers_at for bus in elements[end[0]].terminals):
            return turned
        supply_side = self.sides(end)[feeds_branch]
        behind = [section for section in np.unique(sections).tolist() if supply_side in self.zones[section].sections]
        return turned | np.isin(sections, behind)

    def load_side(self, breaker: int) -> int:
        """Of its two sections, the one further from the main supply."""
        return max(self.sides(self.ends[breaker]), key=self.depth.__getitem__)

    @cached_property
    def load_sides(self) -> Indices:
        """The `load_side` of each breaker. It means nothing for one that is open or dead."""
        return np.array([self.load_side(row) if end in self.breakers_at else 0 for row, end in enumerate(self.ends)])

    def island_generators(self, section: int, opened: frozenset[BranchEnd]) -> list[str]:
        """Those that feed it, if no grid still does."""
        joined, study = set(self._reach(section, opened)), self._scheme.study
        grids, generators = (
            [item.id for item in kind if self.section.get(item.id) in joined]
            for kind in (study.grids, study.generators)
        )
        return [] if grids else generators
