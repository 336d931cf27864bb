"""The current up to which a CT is accurate, from its class, its leads and its burden."""

import math

from faultdesk.i18n import number
from faultdesk.model.devices.unit import CtCore

COPPER_OHM_MM2_PER_M = 0.0216
"""At 75 °C."""
CLASS_C_MULTIPLE = 20.0
LIMIT_OVER_KNEE = 1.3
"""Of a class P core. Makers use figures near this."""


def class_name(core: CtCore) -> str:
    if core.is_class_p:
        return f"{core.accuracy}{number(core.limit_factor)} {number(core.rated_va)} VA"
    return f"C{number(core.class_v or 0)}" if core.accuracy == "C" else f"PX {number(core.class_v or 0)} V"


def lead_ohm(core: CtCore) -> float:
    """One way."""
    return COPPER_OHM_MM2_PER_M * core.lead_m / core.lead_mm2


def circuit_ohm(core: CtCore, earth_fault: bool) -> float:
    """Winding, leads and relay. An earth fault's current comes back along the common lead."""
    return math.hypot(core.winding_ohm + (1 + earth_fault) * lead_ohm(core) + core.relay_ohm, core.relay_x_ohm)


def limit_v(core: CtCore, secondary_a: float) -> float:
    """The internal voltage up to which it keeps its class."""
    if core.is_class_p:
        return core.limit_factor * secondary_a * (core.winding_ohm + core.rated_va / secondary_a**2)
    return (core.class_v or 0.0) + (core.accuracy == "C") * CLASS_C_MULTIPLE * secondary_a * core.winding_ohm


def knee_v(core: CtCore, secondary_a: float) -> float:
    return limit_v(core, secondary_a) / (1.0 if core.accuracy == "PX" else LIMIT_OVER_KNEE)


def effective_limit_factor(core: CtCore, secondary_a: float, earth_fault: bool) -> float:
    """ALF′: the multiple of its rated current up to which it is accurate with the burden that it really has."""
    return limit_v(core, secondary_a) / (secondary_a * circuit_ohm(core, earth_fault))


def time_to_saturation_s(reserve: float, x_r: float, frequency_hz: float) -> float:
    """For a fully offset current. `reserve` is Ks, the limit over the symmetrical current. It errs early."""
    if reserve <= 1:
        return 0.0
    if reserve >= 1 + x_r:
        return math.inf
    return -x_r / (2 * math.pi * frequency_hz) * math.log(1 - (reserve - 1) / x_r)
