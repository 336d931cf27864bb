"""Each device's own colour, which is the same on every plot, table and sheet."""

from collections.abc import Iterable

from faultdesk.charts.line_chart import series_colour
from faultdesk.model.element import Device
from faultdesk.model.study import Study
from faultdesk.protection.devices.network_memo import for_network
from faultdesk.protection.devices.zones import ZoneMap

_COLOURS = 9


def device_colours(study: Study, names: Iterable[str]) -> dict[str, str]:
    """By its place in the study's lists, but unlike the nearest devices between it and the source."""
    known: dict[str, int] = for_network(study, "colours", dict)
    devices = [item for item in map(study.elements.get, names) if isinstance(item, Device)]
    if missing := [device for device in devices if device.id not in known]:
        topology, places = ZoneMap(study), {device.id: place for place, device in enumerate(study.devices)}
        for device in missing:
            behind: list[int] = []
            path = [*topology.between(device.branch, device.bus), *topology.devices_above(device.bus)]
            for name in dict.fromkeys((*(item.id for item in reversed(path)), device.id)):
                if name not in known:
                    shades = ((places[name] + step) % _COLOURS for step in range(_COLOURS))
                    known[name] = next(shade for shade in shades if shade not in behind[1 - _COLOURS :])
                behind.append(known[name])
    return {device.id: series_colour(known[device.id]) for device in devices}
