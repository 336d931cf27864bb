"""The current of a motor against time, as it starts direct on line."""

from typing import NamedTuple

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.sources import Motor
from faultdesk.model.study import Study
from faultdesk.protection.check.normal_currents import TYPICAL_START_S
from faultdesk.protection.devices.ratings import rated_current_a
from faultdesk.solver.phasors import Floats

_SHORTEST_S, _LONGEST_S = 1e-3, 1e4


class MotorStart(NamedTuple):
    label: str
    amps: Floats
    seconds: Floats


def motor_start(study: Study, motor: Motor, reference_kv: float) -> MotorStart:
    """At its nameplate's currents. Of a group, one starts while the others run."""
    rated_a = rated_current_a(motor.mva, motor.kv) * study.get(Bus, motor.bus).kv / reference_kv
    starting_a = rated_a * (motor.locked_rotor_pu + motor.count - 1) / motor.count
    start_s = motor.start_s or TYPICAL_START_S
    label = tr("{name} start", name=motor.id) if motor.start_s else tr("{name} start (typical time)", name=motor.id)
    amps, seconds = [rated_a, rated_a, starting_a, starting_a], [_LONGEST_S, start_s, start_s, _SHORTEST_S]
    return MotorStart(label, np.array(amps), np.array(seconds))
