"""Faults through an arc, on the lines that distance relays protect. An arc matters little to overcurrent devices."""

from dataclasses import replace

import numpy as np

from faultdesk.model.cases import FAULT_PHASES, Case, FaultType
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.study import Study
from faultdesk.protection.devices.measuring import magnitudes
from faultdesk.protection.distance.lines import line_map
from faultdesk.protection.distance.reach_rules import arc_length_m, arc_ohm
from faultdesk.protection.sweep.trials import Places
from faultdesk.solver.batch.faults import FaultKind, Watched
from faultdesk.solver.batch.solve import FaultBatch
from faultdesk.solver.solve import Solver

# Of the arc's resistance, in each fault's own terms: a three-phase fault has its impedance in each phase.
_SHARES: dict[FaultType, float] = {"3ph": 0.5, "ll": 1.0, "slg": 1.0}


def zoned_lines(study: Study) -> set[str]:
    relays = [relay for relay in study.relays if relay.distance]
    return {span.name for relay in relays for item in line_map(study).protected(relay) for span in item.spans}


def line_arcs_ohm(solver: Solver, weakest: Case, places: Places) -> dict[str, float]:
    """For each such line, Warrington's resistance at the smaller line-to-line fault current of its two ends."""
    study = solver.table.study
    if not (names := zoned_lines(study)):
        return {}
    ends = places.take(places.of_type("ll") & (places.faults.line >= 0) & np.isin(places.names, list(names)))
    nothing = Watched(np.zeros(0, dtype=np.intp), np.zeros(0), np.zeros(0, dtype=bool))
    amps = magnitudes(FaultBatch(solver, weakest, nothing).solve(ends.faults).fault_amps)[:, 0]
    found = {}
    for name in dict.fromkeys(ends.names[amps > 0]):
        kv = study.get(Bus, study.get(Line, name).from_bus).kv
        if length_m := arc_length_m(study.protection.distance, kv):
            found[name] = float(f"{arc_ohm(length_m, amps[(ends.names == name) & (amps > 0)].min()):.2g}")
    return found


def with_arcs(places: Places, arcs_ohm: dict[str, float]) -> Places:
    kinds, line_ends = list(places.faults.kinds), places.take(places.of_type("ll") & (places.faults.line >= 0))
    for name, ohm in arcs_ohm.items():
        ends = line_ends.take(line_ends.names == name)
        for fault_type, share in _SHARES.items():
            kind = FaultKind(fault_type, FAULT_PHASES[fault_type][0], share * ohm)
            if kind not in places.faults.kinds:
                kinds += [kind] * (kind not in kinds)
                numbers = np.full(len(ends), kinds.index(kind))
                places = places.joined(replace(ends, faults=replace(ends.faults, kind=numbers)))
    return replace(places, faults=replace(places.faults, kinds=tuple(kinds))) if arcs_ohm else places
