"""Finds the devices beyond which one open phase does more than take its part from the fault."""

from collections.abc import Iterable

from faultdesk.model.cases import Case
from faultdesk.model.devices.kinds import Fuse, Overcurrent
from faultdesk.model.element import Element
from faultdesk.model.equipment.banks import TransformerBank
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.protection.devices.limits import AnyTransformer, all_transformers
from faultdesk.protection.devices.poles import Opened, opens_one_phase
from faultdesk.protection.devices.zones import ZoneMap
from faultdesk.solver.solve import Solver


def fed_back(study: Study, network: ZoneMap) -> set[str]:
    """Single-pole reclosers, and fuses whose whole phases could feed a fault back, or polarise a relay beyond."""
    sources = [*study.generators, *study.earthing_transformers, *all_transformers(study), *study.transformer_banks]
    beyond = [item.id for item in sources if network.depth.get(item.id) and _feeds_back(item, network)]
    beyond += [item.id for item in study.regulators]
    beyond += [item.branch for item in (*study.relays, *study.reclosers) if _needs_voltage(item)]
    behind = devices_before(network, beyond)
    return {
        device.id
        for device in network.devices
        if opens_one_phase(study, device)
        and (not isinstance(device, Fuse) or device.id in behind or not network.is_only_way(*device.branch_end))
    }


def devices_before(network: ZoneMap, names: Iterable[str]) -> set[str]:
    """Those on the way from the supply to any of these."""
    found: set[str] = set()
    passed: set[str] = set()
    for name in names:
        for node, nearer in network.towards_source(name):
            if node in passed:
                break
            passed.add(node)
            found.update(device.id for device in network.between(node, nearer))
    return found


def refusal_of_open_phase(solver: Solver, conditions: Case, names: set[str]) -> str:
    """Why one phase of these devices cannot be opened under these conditions, or nothing."""
    if names and not solver.study.unbalanced:
        try:
            solver.solve(Opened(partly=frozenset([(min(names), "a")])).applied_to(solver.study, conditions))
        except StudyError as refusal:
            return str(refusal.problems[0])
    return ""


def _feeds_back(item: Element, network: ZoneMap) -> bool:
    if isinstance(item, TransformerBank):
        return len(item.phases_at(0)) > 1 and any(len(coil) > 1 for coil in item.lv_windings.split())
    if isinstance(item, AnyTransformer):
        supply_bus = next(network.towards_source(item.id))[1]
        return item.group.windings[item.terminals.index(supply_bus)].earthed
    return True


def _needs_voltage(device: Overcurrent) -> bool:
    stages = (stage for stages in device.stage_lists.values() for stage in stages)
    return bool(getattr(device, "distance", ())) or any(device.direction_of(stage) != "none" for stage in stages)
