"""Sets the pickup of each element's most sensitive stage, and keeps every value on the way."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import networkx as nx
import numpy as np

from faultdesk.i18n import figures, tr
from faultdesk.model.devices.kinds import Quantity
from faultdesk.model.equipment.sources import Generator
from faultdesk.model.phasing import phasing_of
from faultdesk.protection.check.normal_currents import NormalCurrents
from faultdesk.protection.check.unfaulted import pickup_pairs
from faultdesk.protection.devices.elements import StageElement
from faultdesk.protection.devices.measuring import COLUMNS
from faultdesk.protection.devices.menus import menu_of
from faultdesk.protection.devices.ranges import dialled_pickup, pickup_on_step
from faultdesk.protection.devices.ratings import Rating, rating_at, ratings_of, series_conductors, suggest_ct_primary_a
from faultdesk.protection.settings.stages import FaultCurrent, StageKey, key_of
from faultdesk.protection.settings.zone_currents import StageCurrents
from faultdesk.protection.sweep.sweep import SwitchedNetwork

# A pickup stands at this share of the next one towards the source, on the same voltage level.
STEP_DOWN = 0.9
_EARTH_OVER_CT = 0.5
# However it is hemmed in, a stage must start for the smallest fault of its zone with this to spare.
_LEAST_SENSITIVITY = 1.1

Basis = Literal[
    "transformer", "equipment", "rated", "load", "earth_fault", "export", "start", "charging", "ahead", "behind", "ct",
    "sensitivity", "reach", "outside", "inrush", "present", "utility",
]  # fmt: skip


@dataclass(frozen=True)
class Term:
    """One way to a pickup, or one bound on it: a factor on a current."""

    basis: Basis
    of: str
    """Whose current it is, or the fault's description."""
    factor: float
    base_a: float

    @property
    def amps(self) -> float:
        return self.factor * self.base_a


@dataclass
class PickupDecision:
    key: StageKey
    element: StageElement
    """As it was before."""
    candidates: list[Term] = field(default_factory=list)
    """By the rule. The smallest counts."""
    floors: list[Term] = field(default_factory=list)
    ceilings: list[Term] = field(default_factory=list)
    smallest: FaultCurrent | None = None
    """In its zone: line to line for the phase element, line to earth for the earth element."""
    rating: Rating | None = None
    suggested_ct_primary_a: float | None = None
    pickup_a: float = 0.0
    covers_nothing: bool = False
    notes: list[str] = field(default_factory=list)

    @property
    def quantity(self) -> Quantity:
        return self.element.quantity

    @property
    def floor_a(self) -> float:
        return max((term.amps for term in self.floors), default=0.0)

    @property
    def deciding(self) -> Term:
        """The rule's value, unless a ceiling is lower. A floor wins over both."""
        lowest = min(
            (*self.candidates, *self.ceilings), key=lambda term: term.amps * (1 + 1e-9 * (term in self.ceilings))
        )
        return max(self.floors, key=lambda term: term.amps) if self.floor_a > lowest.amps * (1 + 1e-9) else lowest

    def settle(self) -> None:
        """Put it on the device's step, on the safe side of the bound that decides it."""
        device, stage, term = self.element.device, self.element.stage, self.deciding
        pickup_a = term.amps
        if term in self.candidates:
            ceiling_a = min((item.amps for item in self.ceilings), default=np.inf)
            for pickup_a in self._near(term):
                if self.floor_a * (1 - 1e-4) <= pickup_a <= ceiling_a * 1.0001:
                    self.pickup_a = pickup_a
                    return
        rounds_up = term in self.floors or (term in self.candidates and pickup_a < self.floor_a)
        step_a = 10 ** (np.floor(np.log10(term.amps)) - 2)
        tidy_a = step_a * (np.ceil(term.amps / step_a - 1e-6) if rounds_up else np.floor(term.amps / step_a + 1e-6))
        tidy_a = tidy_a if rounds_up or tidy_a >= self.floor_a else term.amps
        self.pickup_a = dialled_pickup(device, stage, float(f"{tidy_a:.5g}"), "up" if rounds_up else "down")
        if self.pickup_a < self.floor_a * (1 - 1e-4):
            self.pickup_a = dialled_pickup(device, stage, self.floor_a, "up")

    def _near(self, term: Term) -> list[float]:
        """The values that may stand for a rule's, the best first."""
        device, stage = self.element.device, self.element.stage
        # Without a step, the user's own value stays, and a rule that the user chose agrees with its own sheet.
        is_chosen = term.basis in ("present", "utility") or self.element.study.protection.pickup_rule != "equipment"
        if is_chosen and not menu_of(device, stage).pickups_a.step:
            return [pickup_on_step(device, stage, float(f"{amps:.5g}")) for amps in _round_figures(term)]
        return [dialled_pickup(device, stage, term.amps)]


def _round_figures(term: Term) -> list[float]:
    """Values within 0.1 % of it, the plainest first. One that is exact in five figures, as 1.05 × 115 is, stays."""
    amps = term.amps
    if abs(float(f"{amps:.5g}") / amps - 1) < 1e-9:
        return [amps]
    step = 10 ** (np.floor(np.log10(amps)) - 3)
    near = (float(f"{amps:.3g}"), float(f"{amps:.4g}"), step * np.ceil(amps / step), step * np.floor(amps / step))
    # A utility's rule keeps four figures, to agree with its own sheet.
    return [float(value) for value in near[term.basis == "utility" :] if abs(value / amps - 1) <= 1e-3]


def back_feed_stages(surveys: Sequence[tuple[SwitchedNetwork, NormalCurrents]]) -> set[tuple[str, str]]:
    """They keep their pickups: the rules, which start from the load, say nothing about them."""
    return {stage for _, currents in surveys for stage in currents.for_back_feed}


def is_main(element: StageElement, kept: Collection[tuple[str, str]]) -> bool:
    """Whether it is the most sensitive stage of an unlocked phase or earth element, apart from those that are kept."""
    rivals = [
        (stage.pickup_a, k)
        for k, stage in enumerate(element.device.stage_lists[element.field])
        if stage.group == element.stage.group and (element.owner, f"{element.field} {k}") not in kept
    ]
    is_free = not element.device.locked and element.field in ("phase", "earth")
    return is_free and min(rivals, default=(0, -1))[1] == element.index


def decide_pickups(
    surveys: Sequence[tuple[SwitchedNetwork, NormalCurrents]],
    seen: Iterable[StageCurrents],
    given: Mapping[StageKey, PickupDecision] | None = None,
) -> dict[StageKey, PickupDecision]:
    """Over all the switching states at once. A stage that sees no fault of its own gets no decision.

    Those that are `given` stand, and the others fit around them.
    """
    given, kept = given or {}, back_feed_stages(surveys)
    by_stage: dict[StageKey, list[StageCurrents]] = defaultdict(list)
    for currents in seen:
        if is_main(currents.element, kept) and key_of(currents.element) not in given:
            by_stage[key_of(currents.element)].append(currents)
    normal = {id(network): currents for network, currents in surveys}
    decisions = {}
    for key, sweeps in by_stage.items():
        decision = PickupDecision(key, sweeps[0].element)
        states = [normal[id(item.sweep.network)] for item in sweeps]
        if (_decide_phase if decision.quantity == "phase" else _decide_earth)(decision, sweeps, states):
            decisions[key] = decision
    _fall_away_from_the_source([network for network, _ in surveys], decisions, given)
    for decision in decisions.values():
        if decision.smallest and decision.pickup_a * _LEAST_SENSITIVITY > decision.smallest.amps:
            note = tr(
                "A pickup of {pickup} A is too high for the {amps} A of a {fault}, and it cannot go lower. "
                "Add a device further out.",
                pickup=figures(decision.pickup_a),
                amps=figures(decision.smallest.amps),
                fault=decision.smallest.where,
            )
            decision.notes.append(note)
    return {**decisions, **given}


def _least(sweeps: Sequence[StageCurrents], masks: Iterable[np.ndarray]) -> FaultCurrent | None:
    found = filter(None, (item.extreme(mask, largest=False) for item, mask in zip(sweeps, masks, strict=True)))
    return min(found, key=lambda current: round(current.amps, 6), default=None)


def _ahead(item: StageCurrents) -> np.ndarray:
    """The faults of its zone, apart from those that it only feeds backwards."""
    return item.own & ~item.sweep.sections.looks_away(item.breaker, item.places.section)


def _phase_faults(item: StageCurrents) -> np.ndarray:
    """Line to line, or to earth where there is only one phase."""
    places, study = item.places, item.element.study
    if not study.unbalanced:
        return places.of_type("ll")
    phasing = phasing_of(study)
    is_single = np.array([len(phasing.of(name)) == 1 for name in places.names], dtype=bool)
    return np.asarray(places.of_type("ll") | (is_single & places.bolted))


def _sensitive_to(decision: PickupDecision, fault: FaultCurrent | None, if_possible: bool = False) -> None:
    if fault:
        term = Term("sensitivity", fault.where, 1 / decision.element.study.protection.sensitivity, fault.amps)
        if not if_possible or fault.amps > _LEAST_SENSITIVITY * decision.floor_a:
            decision.ceilings.append(term)


def _steady_floors(decision: PickupDecision, states: Sequence[NormalCurrents], factor: float) -> None:
    name, column = decision.key.device, COLUMNS[decision.quantity]
    load_a, export_a = (
        max(amps) for amps in zip(*((s.load_a[name][column], s.export_a[name][column]) for s in states), strict=True)
    )
    terms = (Term("load", name, factor, float(load_a)), Term("export", name, factor, float(export_a)))
    decision.floors += [term for term in terms if term.base_a]


def _decide_phase(decision: PickupDecision, sweeps: Sequence[StageCurrents], states: Sequence[NormalCurrents]) -> bool:
    element, rules = decision.element, decision.element.study.protection
    device, wiring = element.device, sweeps[0].sweep.sections.network
    decision.smallest = _least(sweeps, (_ahead(item) & _phase_faults(item) for item in sweeps))
    backwards = _least(sweeps, (item.own & _phase_faults(item) for item in sweeps))
    # Where others protect its own zone, as a transformer's differential does, it is still the backup beyond it.
    backs_up = (not item.sweep.sections.looks_away(item.breaker, item.places.section).all() for item in sweeps)
    if not (decision.smallest or backwards or any(backs_up)):
        return False
    _steady_floors(decision, states, rules.load_factor)
    if not element.stage.is_inverse:
        starts = (start for state in states for start in state.starts.get(device.id, ()))
        decision.floors += [Term("start", item.motor.id, rules.high_set_factor, item.amps) for item in starts]
    load_a = max((term.base_a for term in decision.floors if term.basis in ("load", "export")), default=0.0)
    decision.rating = rating = rating_at(wiring, device.branch, device.bus)
    series = {item.id: item.ampacity_a for item in series_conductors(wiring, device) if item.ampacity_a}
    if carried_a := [*series.values(), *([rating.amps] if rating else [])]:
        decision.suggested_ct_primary_a = suggest_ct_primary_a(max(min(carried_a), load_a))
    if rules.pickup_rule == "rated" and rating:
        decision.candidates = [Term("rated", rating.element, rules.rated_factor, rating.amps)]
    elif rules.pickup_rule == "load" and load_a:
        decision.candidates = [Term("load", device.id, rules.load_factor, load_a)]
    else:
        if rules.pickup_rule != "equipment":
            decision.notes.append(
                tr("The chosen rule has no current to start from, so the equipment's ratings were used.")
            )
        series = {device.id: device.ct_primary_a} | series
        weakest = min(series, key=series.__getitem__)
        decision.candidates = (
            [Term("transformer", rating.element, rules.transformer_factor, rating.amps)] if rating else []
        )
        decision.candidates.append(Term("equipment", weakest, rules.equipment_factor, series[weakest]))
    decision.ceilings.append(Term("ct", device.id, rules.equipment_factor, device.ct_primary_a))
    if decision.floor_a > decision.ceilings[-1].amps:
        decision.notes.append(tr("Its load is above the rating of its CT. Fit a larger one."))
    _sensitive_to(decision, decision.smallest)
    if not _has_back_feed_stage(decision, states):
        _sensitive_to(decision, backwards, if_possible=True)
    # Beyond a delta winding an earth fault shows only in the phase currents. That must not derate the transformer.
    beyond = (_beyond_a_transformer(item) & item.own & item.places.of_type("slg") for item in sweeps)
    earth_fault, own = _least(sweeps, beyond), rating and rating.element == device.branch
    if earth_fault and not (rating and own and earth_fault.amps < rules.sensitivity * rating.amps):
        _sensitive_to(decision, earth_fault, if_possible=True)
    return True


def _has_back_feed_stage(decision: PickupDecision, states: Sequence[NormalCurrents]) -> bool:
    stages = (stage for state in states for stage in state.for_back_feed)
    return any(name == decision.key.device and part.startswith(decision.key.field) for name, part in stages)


def _beyond_a_transformer(item: StageCurrents) -> np.ndarray:
    table = item.sweep.network.solver.table
    own_kv = table.bus_kv[table.bus_rows[item.element.device.bus]]
    fault_kv = table.bus_kv[item.places.faults.nearest_buses(table)]
    return np.asarray((fault_kv != own_kv) & ~item.places.needs_unit_protection)


def _decide_earth(decision: PickupDecision, sweeps: Sequence[StageCurrents], states: Sequence[NormalCurrents]) -> bool:
    rules, device = decision.element.study.protection, decision.element.device
    earth_faults = [item.places.of_type("slg") for item in sweeps]
    # All the faults of a generator's own relay lie towards the supply.
    is_on_generator = isinstance(decision.element.study.elements[device.branch], Generator)
    strict = [
        kinds & (item.own if is_on_generator else _ahead(item)) & ~item.places.needs_unit_protection
        for item, kinds in zip(sweeps, earth_faults, strict=True)
    ]
    decision.smallest = smallest = _least(sweeps, strict)
    if smallest is None:
        return False
    decision.candidates = [Term("earth_fault", smallest.where, rules.earth_share, smallest.amps)]
    decision.ceilings.append(Term("ct", device.id, _EARTH_OVER_CT, device.ct_primary_a))
    _sensitive_to(decision, smallest)
    _steady_floors(decision, states, rules.sensitivity)
    backwards = [
        kinds & item.own & ~item.places.needs_unit_protection for item, kinds in zip(sweeps, earth_faults, strict=True)
    ]
    for item, kinds in zip(sweeps, earth_faults, strict=True):
        sections = item.sweep.sections
        away = sections.looks_away(item.breaker, item.places.section)
        # An earthed winding feeds earth faults behind it with a large current, which is graded by time.
        is_on_winding = is_on_generator or len(ratings_of(item.element.study.elements[device.branch])) > 1
        if not is_on_winding and (healthy := item.extreme(kinds & away & ~item.own, largest=True)):
            factor = min(rules.sensitivity, (smallest.amps / healthy.amps) ** 0.5)
            if factor >= _LEAST_SENSITIVITY:
                decision.floors.append(Term("charging", healthy.where, factor, healthy.amps))
            elif not decision.notes and not _has_back_feed_stage(decision, states):
                note = tr(
                    "A {fault} draws {amps} A back through it, too much for any pickup that still sees its own faults. "
                    "Make it directional.",
                    fault=healthy.where,
                    amps=figures(healthy.amps),
                )
                decision.notes.append(note)
        # So that it backs up the zones next to its own.
        own = np.unique(item.places.section[item.own]).tolist()
        # A fault that is no further from the supply may show it only the charging current of its own lines.
        depth = sections.depth
        neighbours = [other for side in own for _, other in sections.links[side] if depth[other] > depth[side]]
        next_zones = kinds & item.outside & ~away & np.isin(item.places.section, neighbours)
        if backed_up := item.extreme(
            next_zones & ~item.places.needs_unit_protection & item.places.bolted, largest=False
        ):
            decision.ceilings.append(Term("reach", backed_up.where, 1 / rules.sensitivity, backed_up.amps))
    if not _has_back_feed_stage(decision, states):
        _sensitive_to(decision, _least(sweeps, backwards), if_possible=True)
    return True


def _fall_away_from_the_source(
    networks: Sequence[SwitchedNetwork],
    decisions: Mapping[StageKey, PickupDecision],
    given: Mapping[StageKey, PickupDecision],
) -> None:
    """Floors are carried towards the source, and then ceilings away from it."""

    def pickup_a(element: StageElement) -> float:
        decision = decisions.get(key_of(element)) or given.get(key_of(element))
        return decision.pickup_a if decision else element.stage.pickup_a

    pairs = [
        (network.sections.steps_from_supply(network.scheme.breaker_rows[pair.ahead.owner]), pair)
        for network in networks
        for pair in pickup_pairs(network)
    ]
    pairs.sort(key=lambda item: item[0])
    # Breakers that change places with the switching can only have equal pickups.
    order = nx.DiGraph((key_of(pair.ahead), key_of(pair.behind)) for _, pair in pairs)
    peers = {key: group for group in nx.strongly_connected_components(order) for key in group}
    links = [
        (
            pair,
            (STEP_DOWN if pair.ratio == 1 and key_of(pair.behind) not in peers[key_of(pair.ahead)] else 1) / pair.ratio,
        )
        for _, pair in pairs
    ]
    passes = max(map(len, peers.values()), default=0)
    for (ahead, behind, *_), share in reversed(links * passes):
        own = decisions.get(key_of(ahead))
        least_a = own.floor_a if own else pickup_a(ahead)
        if least_a and (decision := decisions.get(key_of(behind))):
            term = Term("ahead", ahead.owner, 1 / share, least_a)
            if decision.smallest is None or term.amps * _LEAST_SENSITIVITY < decision.smallest.amps:
                decision.floors.append(term)
    for decision in decisions.values():
        decision.settle()
    # Again, for switching states that put the same breakers in another order.
    for (ahead, behind, *_), share in links * (passes + 1):
        if decision := decisions.get(key_of(ahead)):
            decision.ceilings = [
                term for term in decision.ceilings if (term.basis, term.of) != ("behind", behind.owner)
            ]
            decision.ceilings.append(Term("behind", behind.owner, share, pickup_a(behind)))
            decision.settle()
