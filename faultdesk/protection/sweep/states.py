"""The switching states and conditions under which the protection must hold."""

from collections.abc import Iterator
from dataclasses import dataclass

from faultdesk.i18n import tr
from faultdesk.model.cases import Case
from faultdesk.model.element import Element
from faultdesk.model.equipment.buses import Switch
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.study import Study
from faultdesk.model.switching import is_closed
from faultdesk.protection.devices.limits import AnyTransformer, all_transformers


@dataclass(frozen=True)
class SwitchingState:
    switching: dict[str, bool]
    """Only what differs from the study."""
    case: str = ""
    """The first case that names it."""
    outage: str = ""

    @property
    def words(self) -> str:
        """Empty for the study's own state."""
        parts = [
            tr("with “{name}” closed", name=name) if closed else tr("with “{name}” open", name=name)
            for name, closed in self.switching.items()
        ]
        return ", ".join(parts) if len(parts) <= 3 else tr("switched as in case “{name}”", name=self.case)


def switching_states(study: Study) -> list[SwitchingState]:
    """The study's own first, then each that a case names, and on request each outage."""
    states = [SwitchingState({})]
    for case in study.cases:
        known = {name: closed for name, closed in case.switching.items() if name in study.elements}
        changes = {name: closed for name, closed in known.items() if closed != is_closed(study.elements[name])}
        states.append(SwitchingState(changes, case.id))
    if study.protection.outages:
        states += _outages(study)
    distinct = {frozenset(state.switching.items()): state for state in reversed(states)}
    return [state for state in states if distinct[frozenset(state.switching.items())] is state]


def _outages(study: Study) -> Iterator[SwitchingState]:
    graph = NetworkGraph(study)
    live = graph.energised()
    couplers = [item for item in study.switches if not item.branch and item.in_service]
    for item in (*all_transformers(study), *study.grids, *study.generators):
        if item.id not in live:
            continue
        switching = {item.id: False}
        left = graph.energised(switching)
        for coupler in couplers:
            # An operator would close the coupler that brings back a bar which the outage left dead.
            if live.issuperset(coupler.terminals) and len(left.intersection(coupler.terminals)) == 1:
                switching |= dict.fromkeys(_open_parts_of(study, coupler), True)
                left = graph.energised(switching)
        lost = live - left - {item.id}
        # An outage that only cuts off what lies beyond it leaves the other faults as they were.
        if left and (len(switching) > 1 or not lost or _feeds_faults(item)):
            yield SwitchingState(switching, outage=item.id)


def _feeds_faults(item: Element) -> bool:
    """A source does, and so does a transformer whose first winding is earthed."""
    return not isinstance(item, AnyTransformer) or item.group.windings[0].earthed


def _open_parts_of(study: Study, coupler: Switch) -> list[str]:
    parts = (item for item in study.all_elements() if coupler.id in (item.id, item.branch_end[0]))
    return [item.id for item in parts if not is_closed(item)]


def conditions_in(study: Study, state: SwitchingState) -> list[Case]:
    """The maximum case, and the minimum one where it differs."""
    rules = study.protection
    maximum = Case(id="–", method=rules.method, switching=state.switching)
    weaker_grid = any(grid.min_sc_mva is not None or grid.min_r_x is not None for grid in study.grids)
    drops_inverters = bool(study.inverters) and not rules.minimum_inverters
    if rules.minimum and (rules.method != "classical" or weaker_grid or study.motors or drops_inverters):
        return [maximum, maximum.changed(minimum=True, minimum_inverters=rules.minimum_inverters)]
    return [maximum]
