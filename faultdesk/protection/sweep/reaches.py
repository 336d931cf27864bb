"""How far a distance relay would have to reach to see each of the faults tried."""

from dataclasses import dataclass

import numpy as np

from faultdesk.model.devices.distance import DistanceZone
from faultdesk.model.devices.kinds import Relay
from faultdesk.protection.devices.measuring import Meter
from faultdesk.protection.devices.scheme import Readings
from faultdesk.protection.distance.lines import line_map
from faultdesk.protection.distance.loops import Loops
from faultdesk.protection.distance.shapes import MEMORY_S, reaches_needed, resistances_needed
from faultdesk.protection.distance.units import Phasors, Terminal
from faultdesk.protection.sweep.sweep import Sweep
from faultdesk.protection.sweep.trials import Places
from faultdesk.solver.phasors import Floats, Indices, Mask


def _loops(terminal: Terminal, readings: Readings) -> tuple[Indices, Loops]:
    faults, seen = readings.seen_by([Meter(*end) for end in terminal.ends])
    return faults, terminal.loops(Phasors(seen.amps, seen.kv, seen.kv_before))


def needed_ohm(terminal: Terminal, zone: DistanceZone, readings: Readings, count: int) -> Floats:
    """Shape (faults, 2): for the phase loops and for the earth loops. Infinite where no reach would do."""
    (faults, loops), needed = _loops(terminal, readings), np.full((count, 2), np.inf)
    needed[faults] = reaches_needed(zone, loops, zone.delay_s <= MEMORY_S)
    return needed


def least_resistance_ohm(
    terminal: Terminal, zone: DistanceZone, readings: Readings, chosen: Mask, earth: bool
) -> float:
    """The least resistive reach with which a quadrilateral would start for any of the chosen faults."""
    faults, loops = _loops(terminal, readings)
    return float(resistances_needed(zone, loops, zone.delay_s <= MEMORY_S, earth)[chosen[faults]].min(initial=np.inf))


@dataclass(frozen=True)
class RelayFaults:
    """The faults of one sweep, as they lie to one relay."""

    on_line: Mask
    """On the line that it protects: bolted, or through an arc."""
    outside: Mask
    """Beyond another breaker."""

    @classmethod
    def of(cls, sweep: Sweep, places: Places, relay: Relay) -> "RelayFaults":
        study = sweep.network.study
        names = [span.name for item in line_map(study).protected(relay) for span in item.spans]
        inside = places.section == sweep.sections.section.get(relay.branch, -1)
        r_ohm = np.array([kind.r_ohm for kind in places.faults.kinds])[places.faults.kind]
        arc_ohm = np.array([sweep.network.arcs_ohm.get(name, 0.0) for name in places.names])
        return cls(inside & np.isin(places.names, names) & (r_ohm <= arc_ohm), ~inside)
