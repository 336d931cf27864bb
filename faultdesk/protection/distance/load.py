"""Whether a relay's zones take load for a fault."""

import math

import numpy as np

from faultdesk.model.devices.distance import LoadEncroachment
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.study import Study
from faultdesk.protection.distance.reach_rules import LOAD_ANGLE_DEG, LOAD_VOLTAGE_PU, load_ohm
from faultdesk.protection.distance.shapes import starts
from faultdesk.protection.distance.units import Phasors, Terminal


def zones_seeing_load(study: Study, relay: Relay, kv: float, amps: float) -> list[int]:
    """Of those that trip, for a balanced current in either direction."""
    terminal, angles = Terminal(study, relay), np.radians(np.linspace(-1, 1, 13) * (LOAD_ANGLE_DEG - 1e-6))
    currents, volts = np.zeros((2, 2 * len(angles), len(terminal.ends), 3), dtype=complex)
    currents[:, 0, 1] = amps * np.outer([1, -1], np.exp(1j * angles)).ravel()
    volts[:, 0, 1] = LOAD_VOLTAGE_PU * kv / math.sqrt(3)
    loops = terminal.loops(Phasors(currents, volts, volts[:, :, 1]))
    return [index for index, zone in enumerate(relay.distance) if zone.trips and starts(zone, loops, False).any()]


def encroachment_for(kv: float, forward_a: float, reverse_a: float) -> LoadEncroachment:
    """The wedges that just hold these currents."""
    forward, reverse = (math.floor(100 * LOAD_VOLTAGE_PU * load_ohm(kv, amps)) / 100 for amps in (forward_a, reverse_a))
    return LoadEncroachment(forward_ohm=max(forward, 0.01), reverse_ohm=None if reverse == forward else reverse)
