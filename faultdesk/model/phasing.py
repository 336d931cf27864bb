"""Which phases each bus and branch has, and where one is missing."""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from faultdesk.i18n import tr
from faultdesk.model.cases import FAULT_PHASES, Fault, FaultType
from faultdesk.model.element import Element
from faultdesk.model.equipment.banks import Regulator
from faultdesk.model.equipment.branches import Line, Reactor
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.phases import spelled
from faultdesk.model.phase_names import phase_name
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import EQUIPMENT_TYPES, Study

_MOST_PROBLEMS = 200


@dataclass(frozen=True)
class Phasing:
    """What sources would supply with everything closed, so switching changes nothing here."""

    study: Study
    by_bus: Mapping[str, str]
    """Empty for a balanced study."""
    lacking: tuple[tuple[str, str], ...] = ()
    """(equipment, bus) where equipment needs a phase that the bus has not."""

    def of(self, element_id: str, bus: str = "") -> str:
        """The phases of a bus, of equipment at its end on `bus` (by default its first), or of a device."""
        element = self.study.elements.get(element_id)
        if element is None or isinstance(element, Bus) or not self.by_bus:
            return self.by_bus.get(element_id, "abc")
        if element.branch_end[0]:
            branch = self.study.elements.get(element.branch_end[0])
            return self.of(*element.branch_end) if branch and branch.terminals else "abc"
        ends = element.terminals
        own = element.phases_at(ends.index(bus) if bus in ends else 0)
        if isinstance(element, Switch | Reactor):
            return spelled(set(own).intersection(*(self.by_bus.get(end, "abc") for end in ends))) or own
        return own

    def at_fault(self, fault: Fault) -> str:
        return self.of(fault.line or fault.branch or fault.bus, fault.bus)


def possible_phases(kind: FaultType, present: str) -> tuple[str, ...]:
    """The `phases` that a fault of this type can have on those conductors. Empty if it cannot happen there."""
    return tuple(phases for phases in FAULT_PHASES[kind] if set(phases or "abc") <= set(present))


_recent: list[Phasing] = []


def phasing_of(study: Study) -> Phasing:
    """The last one is kept, so asking again about the same network costs nothing."""
    found = next(iter(_recent[:]), None)
    if found is None or not found.study.shares_network_with(study):
        found = _Tracer(study).traced() if study.unbalanced else Phasing(study, {})
        _recent[:] = [found]
    return found


class _Tracer:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.attached: dict[str, list[tuple[Element, int]]] = defaultdict(list)
        for kind in EQUIPMENT_TYPES:
            for item in study.wired(kind):
                for end, bus in enumerate(item.terminals):
                    self.attached[bus].append((item, end))
        self.has: dict[str, frozenset[str]] = {}
        self.doubtful: deque[tuple[Element, int, str]] = deque()

    def traced(self) -> Phasing:
        for source in (*self.study.grids, *self.study.generators):
            self._supply(source.bus, frozenset("abc"))
        lacking: dict[str, str] = {}
        while self.doubtful:
            item, end, bus = self.doubtful.popleft()
            if item.id not in lacking and not self.has[bus].issuperset(item.phases_at(end)):
                lacking[item.id] = bus
                # What lies beyond is judged as if this were mended, so that one slip is one problem.
                for far, far_bus in enumerate(item.terminals):
                    if far != end:
                        self._supply(far_bus, frozenset(item.phases_at(far)))
        names = {phases: spelled(phases) for phases in set(self.has.values())}
        by_bus = {
            bus.id: names[self.has[bus.id]] if bus.id in self.has else self._wired_phases(bus.id)
            for bus in self.study.buses
        }
        return Phasing(self.study, by_bus, tuple(lacking.items()))

    def _wired_phases(self, bus: str) -> str:
        own = (item.phases_at(end) for item, end in self.attached[bus] if not isinstance(item, Switch | Reactor))
        return spelled("".join(own)) or "abc"

    def _supply(self, start: str, supplied: frozenset[str]) -> None:
        waiting = [(start, supplied)]
        for bus, arriving in waiting:
            before = self.has.get(bus, frozenset())
            if not bus or arriving <= before:
                continue
            self.has[bus] = present = before | arriving
            for item, end in self.attached[bus]:
                needed = item.phases_at(end)
                is_whole, takes_any = present.issuperset(needed), type(item) in (Switch, Reactor)
                if not is_whole and (not takes_any or present.isdisjoint(needed)):
                    self.doubtful.append((item, end, bus))
                if takes_any or type(item) in (Line, Regulator):
                    waiting.append((item.terminals[1 - end], present.intersection(needed)))
                elif is_whole:
                    waiting += [(far, frozenset(item.phases_at(k))) for k, far in enumerate(item.terminals) if k != end]


def phase_problems(study: Study) -> Iterator[Problem]:
    phasing, style = phasing_of(study), study.phase_names
    for name, bus in phasing.lacking[:_MOST_PROBLEMS]:
        item = study.elements[name]
        message = tr(
            "It needs phases {needed}, but “{bus}” has only {present}. Change its phases, or those that supply it.",
            needed=phase_name(item.phases_at(item.terminals.index(bus)), style),
            bus=bus,
            present=phase_name(phasing.of(bus), style),
        )
        fields = (f"{item.bus_fields[item.terminals.index(bus)][:2]}_windings", "phases")
        yield Problem("missing-phase", message, name, next((f for f in fields if f in type(item).model_fields), ""))
    positions = {construction.id: construction.positions for construction in study.line_constructions}
    for line in study.lines:
        if line.construction and positions.get(line.construction, 0) < len(line.phases):
            message = tr("There is no line construction “{name}” for so many phases.", name=line.construction)
            yield Problem("construction", message, line.id, "construction")
    for coupling in study.couplings:
        lines = (study.elements.get(name) for name in (coupling.line_a, coupling.line_b))
        if any(isinstance(line, Line) and line.phases != "abc" for line in lines):
            yield Problem("coupling", tr("Only three-phase lines can be coupled."), coupling.id, "line_b")


def impossible_fault(study: Study, fault: Fault) -> Iterator[tuple[str, str]]:
    """The field at fault and the message, if the fault is on a conductor that its place has not."""
    phasing = phasing_of(study)
    sides = [("phases", fault.phases or "abc", fault.places[0], phasing.at_fault(fault))]
    if other := fault.to_line or fault.to_bus:
        sides.append(("to_phases", fault.to_phases, other, phasing.of(other)))
    for field, phases, place, present in sides:
        # Opening all three is how a breaker opens, whatever phases it has.
        if not set(phases) <= set(present) and not (fault.type == "open" and phases == "abc"):
            message = tr(
                "This fault cannot happen at “{place}”, which has only {present}. Choose another type or phase.",
                place=place,
                present=phase_name(present, study.phase_names),
            )
            yield field, message


def require_balanced(study: Study, method: str) -> None:
    """For what assumes three equal phases. `method` is its translated name."""
    if cause := study.unbalanced_by:
        message = tr(
            "It makes the study unbalanced, and this needs a balanced three-phase study: {method}.", method=method
        )
        raise StudyError(Problem("unbalanced", message, cause))
