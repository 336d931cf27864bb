"""Puts equipment on other phases, and carries that on to all that it alone supplies."""

import math
from collections import defaultdict
from collections.abc import Container, Iterable
from typing import Any, NamedTuple

from faultdesk.model.cases import Fault
from faultdesk.model.editing.edits import put
from faultdesk.model.element import Element
from faultdesk.model.equipment.banks import Regulator, TransformerBank
from faultdesk.model.equipment.branches import Line, Reactor
from faultdesk.model.equipment.buses import Switch
from faultdesk.model.equipment.phases import PHASE_SETS, spelled
from faultdesk.model.equipment.shunts import Load, Shunt
from faultdesk.model.phasing import phasing_of, possible_phases
from faultdesk.model.study import EQUIPMENT_TYPES, Study
from faultdesk.model.switching import open_parts

PHASED_TYPES = (Line, Load, Shunt, TransformerBank, Regulator, Reactor)

_Attached = dict[str, list[Element]]


class _Arrival(NamedTuple):
    """What an edit does to the phases of one place."""

    before: str
    after: str
    steps: int
    """How far they turn: one step takes a to b, b to c and c to a."""


def phases_on_offer(study: Study, element: Element, is_supplied: bool = True) -> tuple[str, ...]:
    """Those that its supply has. A bank keeps its number of phases."""
    phasing, is_bank = phasing_of(study), isinstance(element, TransformerBank)
    short_at = [bus for name, bus in phasing.lacking if name == element.id]
    buses = short_at or element.terminals[: 1 if is_bank else None]
    present = set("".join(map(phasing.of, buses)) if is_supplied else "abc")
    sizes = [len(element.phases_at(0))] if is_bank else range(1, _most_phases(study, element) + 1)
    return tuple(phases for phases in PHASE_SETS if set(phases) <= present and len(phases) in sizes)


def set_phases(study: Study, element_id: str, phases: str) -> Study:
    element = study.get(Element, element_id)
    steps = _steps_between(element.phases_at(0), phases)
    return put_with_downstream(study, _moved(element, phases, steps))


def put_with_downstream(study: Study, edited: Element) -> Study:
    """Replace an element. Equipment and faults beyond it follow its phases; what cannot is left as a problem."""
    old, phasing = study.get(Element, edited.id), phasing_of(study)
    attached = _attached(study)
    supplied = _reached(attached, (source.bus for source in (*study.grids, *study.generators)), old.id)
    if supplied.isdisjoint(old.terminals):
        supplied |= _reached(attached, old.terminals[:1], old.id)
    changed, arrivals = {old.id: edited}, {old.id: _arrival(old, edited, 0, 0)}
    waiting = [(bus, _arrival(old, edited, end, 0)) for end, bus in enumerate(old.terminals)]
    for bus, arrival in waiting:
        if bus in supplied or bus in arrivals:
            continue
        arrivals[bus] = arrival
        for item in (item for item in attached[bus] if item.id not in changed):
            near = item.terminals.index(bus)
            changed[item.id] = new = _following(study, item, near, arrival)
            if isinstance(item, Switch | Reactor):
                passed = spelled(set(new.phases_at(0)) & set(arrival.after)) or new.phases_at(0)
                ends = [_Arrival(phasing.of(item.id), passed, arrival.steps)] * 2
            else:
                steps = arrival.steps if isinstance(item, Line | Regulator) or new is not item else 0
                ends = [_arrival(item, new, end, steps) for end in range(len(item.terminals))]
            arrivals[item.id] = ends[near]
            waiting += zip(item.terminals, ends, strict=True)
    study = put(study, *(new for name, new in changed.items() if new != study.elements[name]))
    cases = tuple(
        case if (faults := tuple(_fault_after(f, arrivals) for f in case.faults)) == case.faults
        else case.changed(faults=faults)
        for case in study.cases
    )  # fmt: skip
    return study if cases == study.cases else study.replace(cases=cases)


def fitted_fault(fault: Fault, present: str, other_present: str = "abc") -> Fault | None:
    """On phases that its place has: its own if it can. None if its type cannot happen there."""
    possible = possible_phases(fault.type, present)
    if not possible:
        return None
    values = {}
    if fault.phases not in possible and possible != ("",):
        values["phases"] = min(possible, key=lambda phases: abs(len(phases) - len(fault.phases)))
    if fault.to_phases and fault.to_phases not in other_present:
        values["to_phases"] = other_present[0]
    return fault.changed(**values) if values else fault


def turned_phases(letters: str, steps: int) -> str:
    """Each of a, b and c moves on by `steps`. Anything else stays."""
    return letters.translate(str.maketrans("abc", ("abc" * 2)[steps % 3 :][:3]))


def _steps_between(before: str, after: str, otherwise: int = 0) -> int:
    return ("abc".index(after[0]) - "abc".index(before[0])) % 3 if len(before) == len(after) < 3 else otherwise


def _arrival(old: Element, new: Element, end: int, steps: int) -> _Arrival:
    before, after = old.phases_at(end), new.phases_at(end)
    if isinstance(old, TransformerBank) and isinstance(new, TransformerBank):
        own, now = old.lv_windings, new.lv_windings
        steps = next((k for k in range(3) if turned_phases(own, k) == now), 0) if end else steps
    return _Arrival(before, after, _steps_between(before, after, steps))


def _attached(study: Study) -> _Attached:
    """By bus. An open tie ends a lateral, but an open device within one does not."""
    parts = open_parts(study)
    attached: _Attached = defaultdict(list)
    item: Element
    for item in (item for kind in EQUIPMENT_TYPES for item in study.wired(kind)):
        for bus in item.terminals:
            attached[bus].append(item)
    is_tie = parts.equipment | {branch for branch, _ in parts.ends}
    if is_tie:
        closed = defaultdict(list, {bus: [i for i in items if i.id not in is_tie] for bus, items in attached.items()})
        live = _reached(closed, (source.bus for source in (*study.grids, *study.generators)), "")
        for item in (study.elements[name] for name in is_tie if name in study.elements):
            if len(item.terminals) > 1 and live.issuperset(item.terminals):
                for bus in item.terminals:
                    attached[bus] = [other for other in attached[bus] if other is not item]
    attached.pop("", None)
    return attached


def _reached(attached: _Attached, starts: Iterable[str], barred: str) -> set[str]:
    waiting, reached = list(starts), set[str]()
    for bus in waiting:
        if bus not in reached:
            reached.add(bus)
            waiting += [other for item in attached[bus] if item.id != barred for other in item.terminals]
    return reached


def _most_phases(study: Study, element: Element) -> int:
    name = element.construction if isinstance(element, Line) else ""
    return next((each.positions for each in study.line_constructions if each.id == name), 3)


def _following(study: Study, item: Element, end: int, arrival: _Arrival) -> Element:
    own, after = item.phases_at(end), arrival.after
    takes_any = isinstance(item, Switch | Reactor) and own == "abc"
    if takes_any or not isinstance(item, (*PHASED_TYPES, Switch)) or (end and isinstance(item, TransformerBank)):
        return item
    phases = spelled(turned_phases(own, arrival.steps))
    grows = isinstance(item, Line | Regulator | Switch | Reactor) and own == arrival.before
    if grows and len(own) < len(after) <= _most_phases(study, item):
        phases = after
    elif isinstance(item, TransformerBank):
        phases = phases if _within(phases, after) else next(iter(_subsets(after, len(own))), phases)
    elif not _within(phases, after):
        phases = spelled(set(phases) & set(after)) or _subsets(after, min(len(own), len(after)))[0]
    steps = _steps_between(own, phases, arrival.steps)
    return _moved(item, phases, steps) if steps or phases != own else item


def _within(phases: str, present: Container[str]) -> bool:
    return all(phase in present for phase in phases)


def _subsets(present: str, size: int) -> list[str]:
    return [phases for phases in PHASE_SETS if len(phases) == size and _within(phases, present)]


def _moved(item: Element, phases: str, steps: int) -> Element:
    if isinstance(item, TransformerBank):
        # The two legs of a lone centre-tapped secondary are a and b, whichever phase feeds it.
        lv_steps = 0 if item.centre_tap and len(item.lv_windings.split()) == 1 else steps
        return item.changed(
            hv_windings=turned_phases(item.hv_windings, steps), lv_windings=turned_phases(item.lv_windings, lv_steps)
        )
    values: dict[str, Any] = {"phases": phases}
    if isinstance(item, Line) and item.phase_order:
        order = turned_phases(item.phase_order, steps)
        values["phase_order"] = order if spelled(order) == phases else ""
    elif isinstance(item, Regulator):
        values |= {f"tap_{turned_phases(phase, steps)}": getattr(item, f"tap_{phase}") for phase in "abc"}
        common = turned_phases(item.common_phase, steps)
        values["common_phase"] = common if len(phases) > 1 and common in phases else "none"
    elif isinstance(item, Load | Shunt) and item.kv and (len(phases) == 1) != (len(item.phases) == 1):
        # Its rated voltage is to earth on one phase, and between lines on more.
        values["kv"] = float(f"{item.kv * math.sqrt(3) ** (-1 if len(phases) == 1 else 1):.6g}")
    return item.changed(**values)


def _fault_after(fault: Fault, arrivals: dict[str, _Arrival]) -> Fault:
    unchanged = _Arrival("abc", "abc", 0)
    place = fault.line or fault.branch or fault.bus
    own = arrivals.get(place, unchanged)
    if fault.branch and fault.bus in arrivals and not _within(own.after, arrivals[fault.bus].after):
        own = arrivals[fault.bus]
    other = arrivals.get(fault.to_line or fault.to_bus, unchanged)
    if own is unchanged and other is unchanged:
        return fault
    turned = fault.changed(
        phases=spelled(turned_phases(fault.phases, own.steps)), to_phases=turned_phases(fault.to_phases, other.steps)
    )
    return fitted_fault(turned, own.after, other.after) or fault
