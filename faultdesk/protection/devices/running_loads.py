"""The load of a study while nothing is faulted."""

import math

from faultdesk.model.equipment.shunts import Load
from faultdesk.model.equipment.sources import Motor
from faultdesk.model.study import Study


def running_loads(study: Study) -> tuple[Load, ...]:
    """The loads, and each motor as the load that it is while it runs."""
    return (*study.loads, *map(_as_load, study.motors))


def _as_load(motor: Motor) -> Load:
    mva = motor.mva * motor.load_percent / 100
    mw, mvar = mva * motor.power_factor, mva * math.sqrt(1 - motor.power_factor**2)
    return Load(id=motor.id, bus=motor.bus, mw=mw, mvar=mvar, in_service=motor.in_service)
