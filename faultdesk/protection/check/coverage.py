"""Lists what the check could not judge, and says what it tried."""

from collections.abc import Iterator, Sequence

from faultdesk.i18n import tr, tr_count
from faultdesk.model.cases import METHOD_NAMES
from faultdesk.model.devices.kinds import Overcurrent
from faultdesk.model.devices.rules import is_place
from faultdesk.model.element import Device, Element
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.sources import Generator
from faultdesk.model.fields import field_specs
from faultdesk.model.study import Study
from faultdesk.model.switching import is_closed
from faultdesk.protection.check.evidence import Evidence, named
from faultdesk.protection.devices.data_grades import data_caveat
from faultdesk.protection.devices.elements import group_in_use
from faultdesk.protection.devices.limits import conductor_strength
from faultdesk.protection.devices.poles import opens_one_phase
from faultdesk.protection.sweep.states import SwitchingState, conditions_in
from faultdesk.protection.sweep.sweep import SwitchedNetwork


class Coverage:
    """Follows the switching states, and keeps what none of them reached."""

    def __init__(self, study: Study, evidence: Evidence) -> None:
        self._study, self._evidence = study, evidence
        self._marked = set(study.protection.protected_by_others)
        self._live: set[str] = set()
        self._covered: set[str] = set()
        self._groups: set[tuple[str, str]] = set()

    def add(self, network: SwitchedNetwork) -> None:
        sections, study = network.sections, self._study
        self._live.update(sections.section)
        for zone, members in zip(sections.zones, sections.members, strict=True):
            if zone.covered:
                self._covered.update(members)
                continue
            for name in members:
                if is_place(study.elements[name]) and name not in self._marked:
                    reason = tr("No device stands between it and the supply, so its faults were not tried.")
                    self._evidence.leave_unchecked(name, reason, may_be_marked=True)
        for name, why in network.not_by_phase.items():
            self._evidence.leave_unchecked(name, tr("Back-feed after one phase opens was not tried. {why}", why=why))
        for device in study.devices:
            if device.branch_end in sections.breakers_at:
                self._live.add(device.id)
                if isinstance(device, Overcurrent):
                    self._groups.add((device.id, group_in_use(study, device, network.state.switching)))

    def add_missing_data(self, network: SwitchedNetwork) -> None:
        lacking = network.solver.network(conditions_in(self._study, network.state)[0])[0].lacking
        for name, _ in (entry for entries in lacking.values() for entry in entries):
            reason = tr("Its zero-sequence data is missing, so no earth fault near it was tried.")
            self._evidence.leave_unchecked(name, reason)

    def finish(self) -> None:
        for item in self._study.all_elements():
            for reason in self._reasons(item):
                self._evidence.leave_unchecked(item.id, reason)

    def _reasons(self, item: Element) -> Iterator[str]:
        if item.id not in self._live:
            if isinstance(item, Device):
                yield tr("It is open or dead in every switching state that was tried. Add a case that closes it.")
            elif is_place(item) and is_closed(item) and item.id not in self._marked:
                yield tr("It is dead in every switching state that was tried. Add a case that energises it.")
            return
        if item.assumed:
            specs = field_specs(type(item))
            labels = ", ".join(tr(specs[name].about.label) if name in specs else name for name in item.assumed)
            yield tr("The results rest on assumed values: {fields}.", fields=labels)
        if isinstance(item, Overcurrent):
            for group in (group.id for group in item.groups if (item.id, group.id) not in self._groups):
                yield tr("Its group “{name}” is in use in no switching state that was tried.", name=group)
            if item.groups and (item.id, "") not in self._groups:
                yield tr("Its usual settings are in use in no switching state that was tried.")
        is_tried = item.id in self._covered and item.id not in self._marked
        if isinstance(item, Line) and is_tried and item.length_km and not conductor_strength(item):
            yield tr("It has no cross-section or damage constant, so its damage was not checked.")
        if isinstance(item, Generator) and not item.i2t_limit_s and item.id not in self._marked:
            yield tr("It has no I2²t limit, so its damage was not checked.")


def what_was_tried(study: Study, states: Sequence[SwitchingState]) -> Iterator[str]:
    rules = study.protection
    yield tr(
        "Three-phase, line-to-line, line-to-earth and double line-to-earth faults were played out to their end at "
        "each bus and all along each line that a device covers. Method: {method}, without load current.",
        method=tr(METHOD_NAMES[rules.method]),
    )
    if rules.fault_r_ohm:
        yield tr("Earth faults through {ohms} Ω were included.", ohms=rules.fault_r_ohm)
    else:
        yield tr("All faults were bolted.")
    yield tr("For weaker earth faults, only the order of the relays' and reclosers' earth curves was compared.")
    if study.fuses:
        yield tr("An earth fault that is too weak to melt a fuse in time trips the earth stage behind it.")
    if len(conditions_in(study, states[0])) > 1:
        yield tr("Maximum and minimum cases were tried.")
    elif rules.minimum:
        yield tr("No weaker supply is given, so the minimum case is the maximum one.")
    else:
        yield tr("Minimum cases were left out.")
    cases, outages = [state.case for state in states if state.case], [state.outage for state in states if state.outage]
    yield (
        tr("The switching states were the study's own and those of the cases {names}.", names=named(cases))
        if cases
        else tr("The switching state was the study's own.")
    )
    if outages:
        yield tr("These were taken out in turn: {names}.", names=named(outages))
    elif not rules.outages:
        yield tr("Outages were not tried.")
    yield tr(
        "The margin is {margin} s, and the longest time {longest} s. Each breaker was also made to fail. "
        "Load, export, inrush, motor starting and the order of the pickups were checked.",
        margin=rules.margin_s,
        longest=rules.longest_s,
    )
    if any(opens_one_phase(study, fuse) for fuse in study.fuses):
        yield tr(
            "A fuse opens only its own phase. "
            "Back-feed through the loads, motors and capacitance beyond it was not judged."
        )
    doubtful: dict[str, list[str]] = {}
    for device in study.devices:
        doubtful.setdefault(data_caveat(study, device, times_only=True), []).append(device.id)
    yield from (f"{named(names)}. {caveat}" for caveat, names in doubtful.items() if caveat)
    if marked := rules.protected_by_others:
        yield tr_count(
            "Marked as protected by others, and not tried: {names} ({count} place).",
            "Marked as protected by others, and not tried: {names} ({count} places).",
            len(marked),
            names=", ".join(marked),
        )
