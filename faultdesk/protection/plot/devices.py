"""Which devices, and which of their elements, belong on a time-current plot."""

from collections.abc import Sequence

from faultdesk.model.cases import Fault
from faultdesk.model.devices.kinds import Quantity
from faultdesk.model.element import Device
from faultdesk.model.graph import Switching
from faultdesk.model.study import Study
from faultdesk.protection.devices.response import element_stages
from faultdesk.protection.devices.zones import ZoneMap, can_trip, devices_to_source

MOST_DEVICES = 12
_MOST_STARTS = 8


def devices_for(study: Study, starts: Sequence[str | Fault] | None, switching: Switching = None) -> tuple[str, ...]:
    """From each element or fault back to the source. With None, from the device that is furthest out."""
    if not study.devices:
        return ()
    if starts is None:
        depth = ZoneMap(study, switching).depth
        starts = [max(study.devices, key=lambda device: depth.get(device.branch, -1)).id]
    # Of a large selection, its devices say most about what is wanted.
    starts = sorted(starts, key=lambda start: not isinstance(study.elements.get(str(start)), Device))[:_MOST_STARTS]
    paths = sorted((devices_to_source(study, start, switching) for start in starts), key=len, reverse=True)
    names = dict.fromkeys(name for path in paths for name in path)
    return tuple(name for name in names if can_trip(study.get(Device, name)))[:MOST_DEVICES]


def quantity_for(study: Study, fault: Fault, device_ids: Sequence[str]) -> Quantity:
    """The elements that matter most for this fault. An earth fault beyond a transformer is seen in the phases."""

    def kv(name: str) -> float | None:
        return getattr(study.elements.get(name), "kv", None)

    places = filter(None, map(study.elements.get, [fault.bus] if fault.bus else fault.places))
    levels = {kv(bus) for place in places for bus in place.terminals or (place.id,)}
    devices = (study.get(Device, name) for name in device_ids)
    has_earth = any(element_stages(device, "earth") and kv(device.bus) in levels for device in devices)
    return "earth" if has_earth and fault.type == "slg" else "phase"
