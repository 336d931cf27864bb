"""What is open, once a case's own switching state is laid over the study's."""

from collections.abc import Mapping
from dataclasses import dataclass

from faultdesk.model.element import Device, Element, Equipment
from faultdesk.model.equipment.buses import Switch
from faultdesk.model.study import EQUIPMENT_TYPES, Study


@dataclass(frozen=True)
class OpenParts:
    equipment: frozenset[str]
    """Out of service, or an open switch between buses."""
    ends: frozenset[tuple[str, str]]
    """(equipment, bus) where a switch or device is open."""


def is_closed(element: Element, switching: Mapping[str, bool] | None = None) -> bool:
    """Whether a switch or device is closed, or other equipment is in service."""
    if switching and element.id in switching:
        return switching[element.id]
    if isinstance(element, Switch):
        return element.closed and element.in_service
    if isinstance(element, Device):
        return element.closed
    return not isinstance(element, Equipment) or element.in_service


def open_parts(study: Study, switching: Mapping[str, bool] | None = None) -> OpenParts:
    switching = switching or {}
    equipment = {item.id for kind in EQUIPMENT_TYPES for item in study.of_type(kind) if not item.in_service}
    equipment.update(switch.id for switch in study.switches if not switch.closed)
    equipment = {name for name in equipment | switching.keys() if not switching.get(name, False)}
    at_ends: list[Switch | Device] = [*(switch for switch in study.switches if switch.branch), *study.devices]
    ends = {(item.branch, item.bus) for item in at_ends if not is_closed(item, switching)}
    return OpenParts(frozenset(equipment.difference(item.id for item in at_ends)), frozenset(ends))
