"""A relay's unit functions and its breaker-failure scheme, as the network around it makes them."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Overcurrent, Relay
from faultdesk.model.devices.unit import CtCore, Differential, RestrictedEarthFault
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Switch
from faultdesk.model.fields import Record
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.protection.unit.differential import DifferentialUnit
from faultdesk.protection.unit.restricted_earth import RestrictedEarthUnit
from faultdesk.protection.unit.zone import wiring_of
from faultdesk.solver.phasors import Complexes, Floats, Mask

UnitFunction = DifferentialUnit | RestrictedEarthUnit

_BREAKER_FAILURE_OVER_CT = 0.1
_BREAKER_FAILURE_MARGIN_S = 0.14
# Typical of a 5 A and of a 1 A secondary.
_WINDING_OHM_PER_TURN = (0.002, 0.005)


def unit_functions(study: Study, relay: Relay) -> list[UnitFunction]:
    """Without those that `unit_problems` refuses."""
    return list(wiring_of(study).units.get(relay.id, lambda: _unit_functions(study, relay), (relay,)))


def _unit_functions(study: Study, relay: Relay) -> list[UnitFunction]:
    found: list[UnitFunction] = []
    with suppress(StudyError):
        found += [DifferentialUnit.of(study, relay, relay.differential)] if relay.differential else []
    with suppress(StudyError):
        found += [RestrictedEarthUnit.of(study, relay, relay.restricted_earth)] if relay.restricted_earth else []
    return found


def all_unit_functions(study: Study) -> list[UnitFunction]:
    return [unit for relay in study.relays if relay.has_unit_protection for unit in unit_functions(study, relay)]


def first_setting(study: Study, relay: Relay, field: str) -> Record | float:
    """Plausible, for a field of `UnitFunctions` that is being switched on. Nothing is solved."""
    rules = study.protection.unit
    if field == "differential":
        slope2 = max(rules.slope1_percent, rules.slope2_percent)
        return Differential(pickup_pu=rules.pickup_pu, slope1_percent=rules.slope1_percent, slope2_percent=slope2)
    if field == "restricted_earth":
        setting = RestrictedEarthFault(pickup_a=rules.restricted_rated_share * relay.ct_primary_a)
        with suppress(StudyError):
            unit = RestrictedEarthUnit.of(study, relay, setting)
            amps = min(rules.restricted_rated_share * unit.rated_a, rules.restricted_fault_share * unit.neutral_limit_a)
            setting = setting.changed(pickup_a=float(f"{amps:.3g}"))
        return setting
    if field == "ct":
        return CtCore(winding_ohm=float(f"{_WINDING_OHM_PER_TURN[relay.ct_secondary_a < 2] * relay.ct_ratio:.2g}"))
    return round(relay.breaker_s + _BREAKER_FAILURE_MARGIN_S, 3)


def operates(unit: UnitFunction, sequence_amps: Complexes) -> tuple[Mask, Floats]:
    """For each fault: whether it trips, and its largest differential current in amperes at the relay's CT."""
    bias, operate = unit.points(sequence_amps)
    return np.asarray((operate > unit.threshold(bias)).any(axis=1)), operate.max(axis=1) * unit.amps_per_unit


def breaker_failure_a(relay: Relay) -> float:
    return relay.breaker_failure_a or _BREAKER_FAILURE_OVER_CT * relay.ct_primary_a


def sharing_its_breaker(study: Study, relay: Relay) -> list[Overcurrent]:
    """With itself."""
    return [item for item in wiring_of(study).mounted[relay.branch_end] if isinstance(item, Overcurrent)]


def breaker_failure_targets(study: Study, relay: Relay) -> tuple[str, ...]:
    """Those that it names, or else the next breakers on both its sides. The far end of a line is not reached."""
    if relay.breaker_failure_trips:
        return tuple(name for name in relay.breaker_failure_trips if name in study.elements)
    wiring, found = wiring_of(study), []
    nodes = [name for name in relay.branch_end if name in study.elements]
    for node in nodes:
        item = study.elements[node]
        if isinstance(item, Line):
            continue
        for end in (end for end in wiring.ends_of(node) if end != relay.branch_end):
            other = end[0] if end[1] == node else end[1]
            if cts := wiring.with_cts(end):
                found.append(cts[0].id)
            elif other not in nodes and not wiring.mounted.get(end):
                beyond = study.elements[other]
                # An open switch with no relay keeps the bar beyond it apart.
                nodes += [other] * (not isinstance(beyond, Switch) or beyond.closed)
            else:
                found += [switch.id for switch in wiring.mounted.get(end, ()) if isinstance(switch, Switch)]
    return tuple(dict.fromkeys(found))


def unit_problems(study: Study, relay: Relay) -> Iterator[Problem]:
    try:
        if relay.differential:
            DifferentialUnit.of(study, relay, relay.differential)
        if relay.restricted_earth:
            RestrictedEarthUnit.of(study, relay, relay.restricted_earth)
    except StudyError as refusal:
        yield from refusal.problems
    if relay.breaker_failure_s:
        slowest_s = max(item.breaker_s for item in sharing_its_breaker(study, relay))
        if relay.breaker_failure_s <= slowest_s:
            message = tr("A healthy breaker takes {time} s, so every trip would set it off. Raise it.", time=slowest_s)
            yield Problem("breaker-failure", message, relay.id, "breaker_failure_s")
