"""Sets the stages that the study's utility rules cover, and guards against pickups that could never start."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from faultdesk.i18n import figures, number, tr
from faultdesk.model.cases import FAULT_PHASES, Case, Fault, FaultType
from faultdesk.model.devices.kinds import Relay, Stage
from faultdesk.model.devices.stages import FIXED_TIME_CURVES
from faultdesk.model.devices.utility_rules import RULE_CURRENT_NAMES, RuleCurrent, StageRule
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.transformers import Transformer
from faultdesk.model.study import Study
from faultdesk.protection.devices.elements import StageElement
from faultdesk.protection.devices.ratings import ratings_of, series_conductors
from faultdesk.protection.devices.response import measure
from faultdesk.protection.devices.zones import ZoneMap
from faultdesk.protection.settings.pickups import PickupDecision, Term
from faultdesk.protection.settings.stages import FaultCurrent, StageKey
from faultdesk.protection.settings.substation_roles import Bay, bays_of
from faultdesk.protection.settings.time_decision import TimeDecision, setting_at
from faultdesk.solver.phasors import SQRT3
from faultdesk.solver.solve import solver_for

_FAULTS: dict[RuleCurrent, FaultType] = {"three_phase": "3ph", "line_to_line": "ll", "earth": "slg"}
# A rule's own pickup stands while the smallest fault of its zone is this many times as large.
_GUARD = 1.2


@dataclass(frozen=True)
class RuledStage:
    key: StageKey
    rule: StageRule
    bay: Bay


def _rules_by_element(study: Study) -> Iterator[tuple[Bay, str, list[StageRule]]]:
    """The inverse rule comes first."""
    rules = study.protection.utility_rules
    for bay in bays_of(study).values() if rules else ():
        for field in () if bay.relay.locked else ("phase", "earth")[bay.relay.measures == "neutral" :]:
            own = [rule for rule in rules if (rule.role, rule.quantity) == (bay.role, field)]
            # A relay for earth faults alone, beside another for phase faults, stays so.
            if own and bay.relay.stage_lists[field]:
                yield bay, field, sorted(own, key=lambda rule: rule.curve in FIXED_TIME_CURVES)


def ruled_stages(study: Study) -> list[RuledStage]:
    """Where `with_ruled_stages` puts them. An element without an inverse rule keeps its first stage for the flow."""
    return [
        RuledStage(StageKey(bay.relay.id, field, position), rule, bay)
        for bay, field, rules in _rules_by_element(study)
        for position, rule in enumerate(rules, start=int(rules[0].curve in FIXED_TIME_CURVES))
    ]


def with_ruled_stages(study: Study) -> Study:
    """Each element that has rules gets one stage for each, in place of its usual ones. Setting groups stay."""
    for bay, field, rules in list(_rules_by_element(study)):
        relay = study.get(Relay, bay.relay.id)
        usual = sorted((stage for stage in relay.stage_lists[field] if not stage.group), key=lambda s: s.pickup_a)
        main = usual[0] if usual else Stage(curve="iec-si", pickup_a=relay.ct_primary_a, tms=0.1)
        stages = [main] * (rules[0].curve in FIXED_TIME_CURVES)
        for rule in rules:
            stage = main.changed(curve=rule.curve, blocked_by=bay.outgoing if rule.blocked_by_feeders else ())
            stages.append(stage if stage.is_inverse else stage.changed(pickup_a=2 * main.pickup_a))
        grouped = [stage for stage in relay.stage_lists[field] if stage.group]
        study = put(study, relay.changed(**{field: (*stages, *grouped)}))
    return study


def _element(study: Study, key: StageKey) -> StageElement:
    return StageElement(study, study.get(Relay, key.device), key.field, key.position, key.of(study))


def _current(study: Study, item: RuledStage, name: RuleCurrent) -> FaultCurrent:
    """On the relay's own side of the transformer. One that the study lacks gives way to the nearest in meaning."""
    bay, relay, transformer = item.bay, item.bay.relay, item.bay.transformer
    rated_a = ratings_of(transformer)[relay.bus if bay.role == "hv" else bay.winding_bus].amps
    winding = transformer.bus_fields[transformer.terminals.index(bay.winding_bus)].removesuffix("_bus")
    if name == "ampacity":
        limits_a = [line.ampacity_a for line in series_conductors(ZoneMap(study), relay) if line.ampacity_a]
        if not limits_a:
            return FaultCurrent(relay.ct_primary_a, tr("its CT's rating, since no ampacity is given"))
        amps = min(limits_a)
    elif name == "rated":
        amps = rated_a
    elif name == "transformer_fault" and isinstance(transformer, Transformer):
        amps = 100 * rated_a / transformer.uk_percent
    elif name == "resistor" and (r_ohm := getattr(transformer, f"{winding}_neutral_r_ohm")):
        amps = 1000 * study.get(Bus, bay.winding_bus).kv / SQRT3 / r_ohm
    elif name not in _FAULTS:
        return _current(study, item, "earth" if name == "resistor" else "three_phase")
    else:
        kind = _FAULTS[name]
        bus = relay.bus if kind == "slg" and bay.role == "hv" else bay.bar
        fault = Fault(type=kind, phases=FAULT_PHASES[kind][0], bus=bus)
        result = solver_for(study).solve(Case(id="–", method=study.protection.method, faults=(fault,)))
        if bay.role in ("feeder", "coupler"):
            amps = float(np.abs(result.faults[0].amps).max())
        else:
            amps = measure(study, relay.changed(direction="none"), result)[item.rule.quantity]
    return FaultCurrent(amps, tr(RULE_CURRENT_NAMES[name]))


def ruled_pickup(study: Study, item: RuledStage, usual: PickupDecision | None) -> PickupDecision:
    """`usual` is what the flow would have decided for a most sensitive stage. It stands in where the rule is unsafe."""
    decision = PickupDecision(item.key, _element(study, item.key), smallest=usual.smallest if usual else None)
    base = _current(study, item, item.rule.pickup_of)
    term = Term("utility", base.where, item.rule.pickup_factor, base.amps)
    if usual and usual.smallest and _GUARD * term.amps > usual.smallest.amps:
        note = tr(
            "The utility's rule gives {pickup} A, but a {fault} gives it only {amps} A. The general rules were used.",
            pickup=figures(term.amps),
            fault=usual.smallest.where,
            amps=figures(usual.smallest.amps),
        )
    elif usual and term.amps < (load_a := max((t.base_a for t in usual.floors if t.basis != "ahead"), default=0.0)):
        note = tr(
            "The utility's rule gives {pickup} A, under the {amps} A that it must not trip for. "
            "The general rules were used.",
            pickup=figures(term.amps),
            amps=figures(load_a),
        )
    else:
        decision.candidates = [term if term.amps else Term("present", "", 1.0, decision.element.stage.pickup_a)]
        decision.settle()
        return decision
    usual.notes.append(note)
    return usual


def ruled_times(study: Study, items: Sequence[RuledStage]) -> dict[StageKey, TimeDecision]:
    """`study` has the new pickups. A stage that would not start at its rule's current is left to the grading."""
    decisions = {}
    for item in items:
        rule, decision = item.rule, TimeDecision(item.key, _element(study, item.key), by_rule=True)
        time_s = rule.time_s * (item.bay.transformer.resistor_time_s if rule.of_resistor_time else 1)
        if decision.element.stage.is_inverse:
            at = _current(study, item, rule.time_at)
            words = at.where if rule.time_factor == 1 else f"{number(rule.time_factor)} × {at.where}"
            decision.largest, decision.own_time_s = FaultCurrent(rule.time_factor * at.amps, words), time_s
            decision.own_zone = setting_at(decision.element, decision.largest.amps, time_s)
            if not decision.own_zone:
                continue
        decision.setting = decision.on_step(decision.own_zone or time_s)
        decisions[item.key] = decision
    return decisions
