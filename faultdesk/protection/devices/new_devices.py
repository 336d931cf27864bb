"""New devices with plausible settings, from the ratings around their place. Nothing is solved."""

import math
from dataclasses import dataclass
from typing import Any, TypeVar

from faultdesk.model.devices.kinds import Fuse, Overcurrent, Quantity, Recloser, Relay, Sectionaliser, Stage
from faultdesk.model.element import Device, Element
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.equipment.sources import Generator, Motor
from faultdesk.model.study import Study
from faultdesk.model.validation import build
from faultdesk.protection.devices.fuses import family_named
from faultdesk.protection.devices.library import GG, shipped
from faultdesk.protection.devices.ratings import rated_current_a, rating_at, ratings_of, suggest_ct_primary_a
from faultdesk.protection.devices.zones import ZoneMap

D = TypeVar("D", bound=Device)

_USUAL_A = 400.0
_USUAL_FUSE_A = 40.0
_EARTH_SHARE = 0.1
# A device further out is set a little under the one behind it.
_STEP_DOWN = 0.8
# A link of this size rides through the inrush of the transformers that it feeds.
_LINK_OVER_LOAD = 1.5
_GG_OVER_LOAD, _GG_OVER_MOTOR = 1.25, 2.0
# Two sizes apart, fuses in series are selective.
_FUSE_OVER_FUSE = 1.55
_FAST_CURVE, _DELAYED_CURVE = "recloser-101", "recloser-133"


@dataclass(frozen=True)
class _Place:
    study: Study
    item: Element | None
    kv: float
    own_a: float
    """The rated current of its own branch, if that has one."""
    above: list[Device]
    beyond: list[Element]
    below: list[Device]


def new_device(study: Study, device_type: type[D], id: str, branch: str, bus: str) -> D:
    topology = ZoneMap(study)
    place = _place(topology, branch, bus)
    rating = rating_at(topology, branch, bus)
    ampacity_a = getattr(place.item, "ampacity_a", None) or _USUAL_A
    if rating and _joins_bars(topology, place.item):
        ampacity_a = rating.amps
    carried_a = place.own_a or min(ampacity_a, rating.amps if rating else math.inf)
    phase_a = study.protection.rated_factor * carried_a
    if not (place.own_a and issubclass(device_type, Relay)):
        phase_a = _between(place, "phase", phase_a)
    phase_a, earth_a = _tidy(phase_a), _tidy(_between(place, "earth", _EARTH_SHARE * phase_a))

    values: dict[str, Any] = {"id": id, "branch": branch, "bus": bus}
    if issubclass(device_type, Relay):
        values |= {"phase": _stages("iec-si", phase_a, 0.1), "earth": _stages("iec-si", earth_a, 0.1)}
        values |= {"ct_primary_a": suggest_ct_primary_a(carried_a), "ct_secondary_a": 5.0}
    elif issubclass(device_type, Recloser):
        for field, pickup_a in (("phase", phase_a), ("earth", earth_a)):
            values[field] = _stages(_DELAYED_CURVE, pickup_a, 1.0)
            values[f"{field}_fast"] = _stages(_FAST_CURVE, pickup_a, 1.0)
    elif issubclass(device_type, Fuse):
        values |= _fuse_values(place)
    elif issubclass(device_type, Sectionaliser):
        shots = next((item.shots for item in place.above if isinstance(item, Overcurrent) and item.shots > 1), 4)
        values |= {"pickup_a": phase_a, "earth_pickup_a": earth_a, "counts": shots - 1}
    return build(device_type, values)


def _place(topology: ZoneMap, branch: str, bus: str) -> _Place:
    study = topology.study
    item, kv = study.elements.get(branch), _kv(study, bus)
    beyond: list[Element] = []
    below: list[Device] = []
    if bus in topology.neighbours.get(branch, ()):
        probe = Device(id="?", branch=branch, bus=bus)
        beyond = [study.elements[name] for name in topology.zone(probe, lambda _: False).nodes]
        below = [study.get(Device, name) for name in topology.zone(probe).downstream]
    above = [*topology.between(branch, bus), *topology.devices_above(bus)]
    return _Place(study, item, kv, _rated_a(item, bus, kv), above, beyond, below)


def _joins_bars(topology: ZoneMap, item: Element | None) -> bool:
    """A coupler or an incomer's breaker, which carries a whole transformer's current. A feeder's breaker does not."""
    if not isinstance(item, Switch) or item.branch:
        return False
    branches = [other for other in topology.study.elements.values() if other is not item and other.terminals[1:]]
    sides = {bus: [other for other in branches if bus in other.terminals] for bus in item.terminals}
    return all(others[1:] or any(map(ratings_of, others)) for others in sides.values())


def _kv(study: Study, bus: str) -> float:
    return found.kv if isinstance(found := study.elements.get(bus), Bus) else 0.0


def _rated_a(item: Element | None, bus: str, kv: float) -> float:
    if isinstance(item, Load) and kv:
        return rated_current_a(math.hypot(item.mw, item.mvar), kv)
    return rating.amps if (rating := ratings_of(item).get(bus)) else 0.0


def _pickups_a(place: _Place, devices: list[Device], quantity: Quantity) -> list[float]:
    """The lowest of each device, referred to this voltage. Earth current does not pass a transformer."""
    found = []
    for device in devices:
        ratio = _kv(place.study, device.bus) / place.kv if place.kv else 0.0
        stages = getattr(device, quantity, ()) if ratio == 1 or (ratio and quantity == "phase") else ()
        found += [ratio * min(stage.pickup_a for stage in stages)] if stages else []
    return found


def _between(place: _Place, quantity: Quantity, wanted_a: float) -> float:
    """Under the devices behind it and, where there is room, over those ahead."""
    ceiling_a = min(_pickups_a(place, place.above, quantity), default=math.inf)
    floor_a = max(_pickups_a(place, place.below, quantity), default=0.0)
    pickup_a = min(max(wanted_a, floor_a / _STEP_DOWN), _STEP_DOWN * ceiling_a)
    return math.sqrt(floor_a * ceiling_a) if pickup_a <= floor_a < ceiling_a else pickup_a


def _fuse_values(place: _Place) -> dict[str, Any]:
    is_link = place.kv > 1
    load_a = place.own_a or sum(
        _rated_a(item, bus, place.kv)
        for item in place.beyond
        for bus in item.terminals[:1]
        if _kv(place.study, bus) == place.kv and not isinstance(item, Generator)
    )
    if is_link:
        factor = _LINK_OVER_LOAD
    else:
        factor = _GG_OVER_MOTOR if isinstance(place.item, Motor) else 1.0 if ratings_of(place.item) else _GG_OVER_LOAD
    ahead = [item for item in place.below if isinstance(item, Fuse) and _kv(place.study, item.bus) == place.kv]
    wanted_a = max([factor * load_a or _USUAL_FUSE_A, *(_FUSE_OVER_FUSE * fuse.rating_a for fuse in ahead)])
    curve = "link-k" if is_link else GG if wanted_a <= shipped().fuse_families[GG].ratings_a[-1] else "lsi"
    family = family_named(place.study, curve) or shipped().fuse_families[curve]
    rating_a = next((size for size in family.ratings_a if size >= wanted_a), family.ratings_a[-1])
    values: dict[str, Any] = {"curve": curve, "rating_a": rating_a}
    if place.kv and not family.suits(place.kv):
        # Above the cut-outs' class the link's curve stands in for a power fuse's, which the user must confirm.
        values |= {"voltage_kv": place.kv, "assumed": ("curve", "voltage_kv")}
    return values


def _tidy(amps: float) -> float:
    return float(f"{min(max(amps, 0.1), 1e6):.3g}")


def _stages(curve: str, pickup_a: float, tms: float) -> tuple[Stage, ...]:
    return (Stage(curve=curve, pickup_a=pickup_a, tms=tms),)
