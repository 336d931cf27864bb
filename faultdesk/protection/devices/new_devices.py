"""New devices with plausible settings, from the ratings around their place. Nothing is solved."""

import math
from typing import Any, TypeVar

from faultdesk.model.devices.kinds import Fuse, Recloser, Relay, Sectionaliser, Stage
from faultdesk.model.element import Device
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.study import Study
from faultdesk.model.validation import build
from faultdesk.protection.devices.fuses import gg_ratings
from faultdesk.protection.devices.ratings import rated_current_a, rating_at, ratings_of, suggest_ct_primary_a
from faultdesk.protection.devices.response import element_stages
from faultdesk.protection.devices.zones import ZoneMap

D = TypeVar("D", bound=Device)

_USUAL_A = 400.0
_USUAL_FUSE_A = 40.0
_EARTH_SHARE = 0.1
# A device further out is set a little under the one behind it.
_STEP_DOWN = 0.8
# A fuse must ride through the inrush of what it feeds.
_FUSE_OVER_LOAD = 2.0


def new_device(study: Study, device_type: type[D], id: str, branch: str, bus: str) -> D:
    topology = ZoneMap(study)
    item = study.elements.get(branch)
    rating = rating_at(topology, branch, bus)
    own_a = rating.amps if rating and ratings_of(item) else _load_a(study, item)
    carried_a = own_a or min(getattr(item, "ampacity_a", None) or _USUAL_A, rating.amps if rating else math.inf)
    kv = getattr(study.elements.get(bus), "kv", None)
    above = [device for device in topology.devices_above(bus) if getattr(study.elements[device.bus], "kv", 0) == kv]
    phase_above = [stage.pickup_a for device in above for stage in element_stages(device, "phase")]
    earth_above = [stage.pickup_a for device in above for stage in element_stages(device, "earth")]
    under_a = math.inf if own_a else _STEP_DOWN * min(phase_above, default=math.inf)
    phase_a = _tidy(min(study.protection.rated_factor * carried_a, under_a))
    earth_a = _tidy(min(_EARTH_SHARE * phase_a, _STEP_DOWN * min(earth_above, default=math.inf)))

    values: dict[str, Any] = {"id": id, "branch": branch, "bus": bus}
    if issubclass(device_type, Relay | Recloser):
        values |= {"phase": (_inverse(phase_a, 0.1),), "earth": (_inverse(earth_a, 0.1),)}
    if issubclass(device_type, Relay):
        values |= {"ct_primary_a": suggest_ct_primary_a(carried_a), "ct_secondary_a": 5.0}
    elif issubclass(device_type, Recloser):
        values |= {"phase_fast": (_instant(phase_a),), "earth_fast": (_instant(earth_a),)}
    elif issubclass(device_type, Fuse):
        wanted_a = _FUSE_OVER_LOAD * own_a if own_a else _USUAL_FUSE_A
        values["rating_a"] = next((size for size in gg_ratings() if size >= wanted_a), gg_ratings()[-1])
    elif issubclass(device_type, Sectionaliser):
        shots = next((device.shots for device in above if isinstance(device, Recloser)), 4)
        values |= {"pickup_a": phase_a, "earth_pickup_a": earth_a, "counts": max(1, shots - 1)}
    return build(device_type, values)


def _load_a(study: Study, item: object) -> float:
    if isinstance(item, Load) and isinstance(bus := study.elements.get(item.bus), Bus):
        return rated_current_a(math.hypot(item.mw, item.mvar), bus.kv)
    return 0.0


def _tidy(amps: float) -> float:
    return float(f"{min(max(amps, 0.1), 1e6):.3g}")


def _inverse(pickup_a: float, tms: float) -> Stage:
    return Stage(curve="iec-si", pickup_a=pickup_a, tms=tms)


def _instant(pickup_a: float) -> Stage:
    return Stage(curve="instantaneous", pickup_a=pickup_a, delay_s=0.02)
