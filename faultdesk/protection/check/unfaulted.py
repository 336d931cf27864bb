"""Judges what operates without a fault, and whether pickups fall away from the source."""

import math
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from faultdesk.i18n import figures, tr
from faultdesk.model.cases import Case
from faultdesk.model.devices.kinds import Quantity
from faultdesk.model.equipment.buses import Bus
from faultdesk.protection.check.evidence import Evidence, named
from faultdesk.protection.check.findings import Finding, FindingKind, Severity
from faultdesk.protection.check.normal_currents import NormalCurrents
from faultdesk.protection.check.remedies import larger_fuse_remedy, tidy_up
from faultdesk.protection.devices.elements import CountingElement, FuseElement, StageElement
from faultdesk.protection.devices.measuring import COLUMNS
from faultdesk.protection.sweep.sweep import SwitchedNetwork

# Pickups that differ by less than a tap or a setting step are taken as equal.
SAME_PICKUP = 1.03

_Current = StageElement | FuseElement | CountingElement


def judge_normal_currents(network: SwitchedNetwork, currents: NormalCurrents, evidence: Evidence) -> None:
    judge = _Judge(network, currents, evidence)
    for element in dict.fromkeys(network.scheme.elements):
        if isinstance(element, _Current) and element.meters[0][:2] in network.sections.breakers_at:
            judge.steady(element)
            if not isinstance(element, CountingElement) and element.quantity == "phase":
                judge.starts(element)
                judge.inrush(element)


class _Judge:
    def __init__(self, network: SwitchedNetwork, currents: NormalCurrents, evidence: Evidence) -> None:
        self._state, self._currents, self._evidence = network.state, currents, evidence
        self._rules = network.study.protection

    def _add(
        self, kind: FindingKind, item: _Current, problem: str, remedy: str, badness: float, element: str = ""
    ) -> None:
        # A fast shot recloses onto the delayed curves, so the supply comes back.
        severity: Severity = "warning" if item.fast and kind == "inrush" else "error"
        if self._state.words:
            problem += " " + tr("That is {state}.", state=self._state.words)
        case = Case(id=tr("Load"), loads=True, switching=self._state.switching) if kind == "load" else None
        finding = Finding(kind, problem, remedy, (item.owner,), element, case, item.quantity, severity)
        # One size of fuse on one size of transformer is one cause, however often it is used.
        cause: Hashable = item.owner
        if isinstance(item, FuseElement) and kind == "inrush":
            cause = (item.device.curve, item.device.rating_a, round(badness))
        self._evidence.add_alike((kind, cause, severity), finding, badness)

    def steady(self, element: _Current) -> None:
        load_a = self._currents.load_of(element)
        export_a = self._currents.export_a[element.owner][COLUMNS[element.quantity]]
        if isinstance(element, StageElement):
            limit_a = element.stage.pickup_a
        else:
            limit_a = element.device.rating_a if isinstance(element, FuseElement) else element.device.pickup_a
        if (amps := max(load_a, export_a)) >= limit_a:
            values = {"device": element.owner, "amps": figures(amps), "limit": figures(limit_a)}
            problem = (
                tr("“{device}” carries a load of {amps} A but is set or rated for {limit} A.", **values)
                if load_a >= export_a
                else tr("“{device}” carries an export of {amps} A but is set or rated for {limit} A.", **values)
            )
            remedy = tr("Raise that to {amps} A or more.", amps=tidy_up(self._rules.load_factor * amps))
            self._add("load", element, problem, remedy, amps / limit_a)

    def starts(self, element: StageElement | FuseElement) -> None:
        for start in self._currents.starts_of(element):
            time_s, motor = float(element.times_at(np.array(start.amps))), start.motor
            values = {"device": element.owner, "time": figures(time_s), "motor": motor.id, "amps": figures(start.amps)}
            if time_s <= start.lasts_s:
                problem = tr("“{device}” operates {time} s into a start of “{motor}”, which draws {amps} A.", **values)
                if motor.start_s is None:
                    problem += " " + tr("A typical start takes {time} s.", time=start.lasts_s)
                if isinstance(element, FuseElement):
                    remedy = larger_fuse_remedy(element.study, element.device, start.amps, start.lasts_s)
                else:
                    amps = tidy_up(self._rules.high_set_factor * start.amps)
                    remedy = tr("Raise the pickup of {stage} to {amps} A.", stage=element.name, amps=amps)
                    if element.stage.is_inverse:
                        remedy = tr(
                            "Slow {stage} to over {time} s at that current.", stage=element.name, time=start.lasts_s
                        )
                finding = Finding("motor_start", problem, remedy, (element.owner,), motor.id)
                key, badness = ("motor_start", element.owner, element.part), start.lasts_s / max(time_s, 1e-3)
                self._evidence.add_finding(key, finding, badness)
            elif motor.start_s is None and math.isfinite(time_s):
                reason = tr("Its starting time is not given. “{device}” allows it {time} s.", **values)
                self._evidence.leave_unchecked(motor.id, reason)

    def inrush(self, element: StageElement | FuseElement) -> None:
        if (inrush := self._currents.inrush_of(element)) is None:
            return
        times_s = element.times_at(inrush.amps)
        if (operates := times_s <= inrush.lasts_s).any():
            k = int(np.argmax(operates))
            problem = tr(
                "“{device}” operates in {time} s on the inrush of {names}: {amps} A for {lasting} s.",
                device=element.owner,
                time=figures(times_s[k]),
                names=named(inrush.transformers),
                amps=figures(inrush.amps[k]),
                lasting=float(inrush.lasts_s[k]),
            )
            if isinstance(element, FuseElement):
                remedy = larger_fuse_remedy(element.study, element.device, inrush.amps, inrush.lasts_s)
            else:
                remedy = tr("Give it inrush restraint, or delay {stage} beyond 0.1 s.", stage=element.name)
            self._add("inrush", element, problem, remedy, float(inrush.amps[k]), inrush.transformers[0])


class PickupPair(NamedTuple):
    """The most sensitive stages of two breakers in series."""

    ahead: StageElement
    behind: StageElement
    ratio: float
    """Amperes behind for each ampere ahead."""
    supplies: int
    """How many breakers share the supply with the one behind."""


def pickup_pairs(network: SwitchedNetwork) -> Iterator[PickupPair]:
    sections, scheme, study = network.sections, network.scheme, network.study
    lowest: dict[tuple[tuple[str, str], Quantity], StageElement] = {}
    for row, item in enumerate(scheme.elements):
        breaker = int(scheme.breaker[row])
        if isinstance(item, StageElement) and sections.ends[breaker] in sections.breakers_at:
            end = sections.ends[breaker]
            towards_supply = "reverse" if sections.load_side(breaker) == sections.section[end[0]] else "forward"
            known = lowest.get((end, item.quantity))
            counts = item.direction != towards_supply and not item.meters[0].in_winding and not item.fast
            if counts and (known is None or item.stage.pickup_a < known.stage.pickup_a):
                lowest[end, item.quantity] = item
    for (end, quantity), ahead in lowest.items():
        breaker = sections.breakers_at[end][0]
        steps, side = sections.steps_from_supply(breaker), min(sections.sides(end), key=sections.depth.__getitem__)
        others = {other: sections.breakers_at[other][0] for other in sections.feeding(side) if other != end}
        supplies = [other for other, row in others.items() if not sections.looks_away(row, side)]
        for other in supplies:
            ratio = study.get(Bus, end[1]).kv / study.get(Bus, other[1]).kv
            is_nearer = sections.steps_from_supply(others[other]) < steps
            if is_nearer and (other, quantity) in lowest and (quantity != "earth" or ratio == 1):
                yield PickupPair(ahead, lowest[other, quantity], ratio, len(supplies))


def judge_pickup_order(network: SwitchedNetwork, evidence: Evidence) -> None:
    for ahead, behind, ratio, supplies in pickup_pairs(network):
        limit_a = behind.stage.pickup_a * supplies / ratio
        if ahead.stage.pickup_a > SAME_PICKUP * limit_a:
            problem = tr(
                "The {stage} of “{ahead}” picks up at {amps} A, but “{behind}” nearer the source at {limit} A. "
                "A current between the two trips the wrong one.",
                stage=ahead.name,
                ahead=ahead.owner,
                behind=behind.owner,
                amps=figures(ahead.stage.pickup_a),
                limit=figures(limit_a),
            )
            remedy = tr("Set “{ahead}” under {limit} A.", ahead=ahead.owner, limit=figures(limit_a))
            if ahead.quantity == "earth" and ahead.direction == "none":
                remedy += " " + tr(
                    "If the charging current of its own feeder is higher, also make that stage directional, "
                    "with an earth angle of -45°."
                )
            finding = Finding("pickup_order", problem, remedy, (ahead.owner, behind.owner), quantity=ahead.quantity)
            evidence.add_finding(("pickup_order", ahead.owner, ahead.quantity), finding, ahead.stage.pickup_a / limit_a)
