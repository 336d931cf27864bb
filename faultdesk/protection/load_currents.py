"""The current that each device carries without a fault."""

import math

from faultdesk.model.cases import Case
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.equipment.sources import Motor
from faultdesk.model.study import Study
from faultdesk.protection.devices.response import readings
from faultdesk.solver.solve import Solver, solver_for


def load_currents(study: Study) -> dict[str, float]:
    """A device's own `load_a`, or else the load flow's current or that of the loads as constant impedances."""
    given: dict[str, float] = {item.id: amps for item in study.devices if (amps := getattr(item, "load_a", None))}
    if len(given) == len(study.devices):
        return given
    if study.protection.load_flow:
        result = solver_for(study).solve(Case(id="load", load_flow=True))
    else:
        running = study.replace(loads=running_loads(study), motors=())
        solver = Solver(running) if study.motors else solver_for(study)
        result = solver.solve(Case(id="load", loads=True, inverters=False))
    solved = readings(study, study.devices, result)[:, 0].round(6).tolist()
    return dict(zip((device.id for device in study.devices), solved, strict=True)) | given


def running_loads(study: Study) -> tuple[Load, ...]:
    """The loads, and each motor as the load that it is while it runs."""
    return (*study.loads, *map(_as_load, study.motors))


def _as_load(motor: Motor) -> Load:
    mva = motor.mva * motor.load_percent / 100
    mw, mvar = mva * motor.power_factor, mva * math.sqrt(1 - motor.power_factor**2)
    return Load(id=motor.id, bus=motor.bus, mw=mw, mvar=mvar, in_service=motor.in_service)
