"""Which phases each bus and branch has, and where one is missing."""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from itertools import compress
from operator import is_not, or_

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
_MASKS = {"a": 1, "b": 2, "ab": 3, "c": 4, "ca": 5, "bc": 6, "abc": 7}
_NAMES = {mask: phases for phases, mask in _MASKS.items()}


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
        if not study.unbalanced:
            found = Phasing(study, {})
        elif found and found.by_bus and _is_wired_alike(found.study, study):
            found = replace(found, study=study)
        else:
            found = _Tracer(study).traced()
        _recent[:] = [found]
    return found


def _is_wired_alike(known: Study, study: Study) -> bool:
    """As after an edit of values, or switching. Only the records that differ are read."""
    if known.buses is not study.buses:
        return False
    for kind in EQUIPMENT_TYPES:
        before, after = known.wired(kind), study.wired(kind)
        if before is after:
            continue
        edited = compress(zip(before, after, strict=True), map(is_not, before, after))
        if len(before) != len(after) or any(_wiring(old) != _wiring(new) for old, new in edited):
            return False
    return True


def _wiring(item: Element) -> tuple[object, ...]:
    return item.id, item.terminals, *map(item.phases_at, range(len(item.terminals)))


_End = tuple[str, int, bool, bool, tuple[tuple[str, int], ...]]
"""One end of some equipment: its id; the phases that it needs there; whether any of them will do, as for a switch;
whether each passes through alone, unlike in a transformer; and the bus and phases at each other end.

Plain tuples and bit masks make a large feeder several times quicker.
"""


class _Tracer:
    def __init__(self, study: Study) -> None:
        self.study = study
        attached: dict[str, list[_End]] = defaultdict(list)
        self.attached = attached
        for kind in EQUIPMENT_TYPES:
            takes_any, by_conductor = kind in (Switch, Reactor), kind in (Switch, Reactor, Line, Regulator)
            for item in study.wired(kind):
                fields = item.__dict__
                if by_conductor:
                    needed, start, finish = _MASKS[fields["phases"]], fields[kind.bus_fields[0]], fields["to_bus"]
                    attached[start].append((fields["id"], needed, takes_any, True, ((finish, needed),)))
                    attached[finish].append((fields["id"], needed, takes_any, True, ((start, needed),)))
                    continue
                ends = tuple([(fields[name], _MASKS[item.phases_at(k)]) for k, name in enumerate(kind.bus_fields)])
                for k, (bus, needed) in enumerate(ends):
                    attached[bus].append((fields["id"], needed, False, False, ends[:k] + ends[k + 1 :]))
        self.has: dict[str, int] = {}
        self.lacking: dict[str, str] = {}
        self.doubtful: deque[tuple[_End, str]] = deque()

    def traced(self) -> Phasing:
        self._supply([(source.bus, _MASKS["abc"]) for source in (*self.study.grids, *self.study.generators)])
        lacking = self.lacking
        while self.doubtful:
            (name, needed, takes_any, _, others), bus = self.doubtful.popleft()
            had = self.has[bus] & needed
            if name not in lacking and had != needed and not (had and takes_any):
                lacking[name] = bus
                # What lies beyond is judged as if this were mended, so that one slip is one problem.
                self._supply(list(others))
        by_bus = {bus.id: _NAMES[self.has.get(bus.id) or self._wired_phases(bus.id)] for bus in self.study.buses}
        return Phasing(self.study, by_bus, tuple(lacking.items()))

    def _wired_phases(self, bus: str) -> int:
        own = (needed for _, needed, takes_any, *_ in self.attached[bus] if not takes_any)
        return reduce(or_, own, 0) or _MASKS["abc"]

    def _supply(self, waiting: list[tuple[str, int]]) -> None:
        for bus, arriving in waiting:
            before = self.has.get(bus, 0)
            if not (bus and arriving & ~before):
                continue
            self.has[bus] = present = before | arriving
            for end in self.attached[bus]:
                name, needed, _, by_conductor, others = end
                if name in self.lacking:
                    # Or the phase that it was lent would come back through it.
                    continue
                if present & needed == needed:
                    waiting += others
                else:
                    self.doubtful.append((end, bus))
                    if by_conductor:
                        waiting.append((others[0][0], present & needed))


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
    for line in map(vars, study.lines):
        if (name := line["construction"]) and positions.get(name, 0) < len(line["phases"]):
            message = tr("There is no line construction “{name}” for so many phases.", name=name)
            yield Problem("construction", message, line["id"], "construction")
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
            yield field, cannot_happen(study, place, present)


def cannot_happen(study: Study, place: str, present: str) -> str:
    return tr(
        "This fault cannot happen at “{place}”, which has only {present}. Choose another type or phase.",
        place=place,
        present=phase_name(present, study.phase_names),
    )


def require_balanced(study: Study, method: str) -> None:
    """For what assumes three equal phases. `method` is its translated name."""
    if cause := study.unbalanced_by:
        message = tr(
            "It makes the study unbalanced, and this needs a balanced three-phase study: {method}.", method=method
        )
        raise StudyError(Problem("unbalanced", message, cause))
