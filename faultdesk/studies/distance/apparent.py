"""What one distance relay measures in a solved case."""

from typing import NamedTuple

import numpy as np

from faultdesk.model.devices.kinds import Relay
from faultdesk.model.phase_names import phase_name
from faultdesk.model.study import Study
from faultdesk.protection.devices.case_readings import case_readings
from faultdesk.protection.devices.measuring import Meter
from faultdesk.protection.distance.loops import IS_EARTH, LOOP_PHASES, Loops
from faultdesk.protection.distance.units import DistanceUnit, Phasors, Terminal, distance_units
from faultdesk.solver.results import CaseResult


class LoopReading(NamedTuple):
    column: int
    name: str
    ohm: complex
    is_earth: bool
    is_faulted: bool


class Apparent(NamedTuple):
    loops: Loops
    measured: list[LoopReading]
    """The loops that have enough current, the faulted ones first."""
    fastest: DistanceUnit | None
    time_s: float


def apparent(study: Study, relay: Relay, result: CaseResult) -> Apparent | None:
    """None if it carries no current."""
    terminal, units = Terminal(study, relay), list(distance_units(study, relay))
    ends = dict.fromkeys((*terminal.ends, *(end for unit in units for end in unit.ends)))
    readings = case_readings(study, {Meter(*end): (0.0, True) for end in ends}, result)
    if Meter(*relay.branch_end) not in readings.rows:
        return None

    def phasors(ends: list[tuple[str, str]]) -> Phasors:
        seen = readings.seen_by([Meter(*end) for end in ends])[1]
        return Phasors(seen.amps, seen.kv, seen.kv_before)

    loops = terminal.loops(phasors(terminal.ends))
    measured = [
        LoopReading(k, loop_name(study, k), complex(loops.ohms[0, k]), bool(IS_EARTH[k]), bool(loops.faulted[0, k]))
        for k in np.flatnonzero(loops.measured[0]).tolist()
    ]
    times = [(float(unit.times(phasors(unit.ends))[0]), unit) for unit in units]
    time_s, fastest = min([(np.inf, None), *times], key=lambda pair: pair[0])
    return Apparent(loops, sorted(measured, key=lambda item: not item.is_faulted), fastest, time_s)


def loop_name(study: Study, column: int) -> str:
    """Such as B–C, or A–N for an earth loop."""
    names = [phase_name(phase, study.phase_names).upper() for phase in LOOP_PHASES[column]]
    return "–".join([*names, "N"][:2])
