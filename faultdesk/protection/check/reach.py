"""Judges what is special to distance relays: over-reach, under-reach, load inside a zone, and their teleprotection."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from faultdesk.i18n import figures, number, tr
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.study import Study
from faultdesk.protection.check.evidence import Cause, Evidence, named
from faultdesk.protection.check.findings import Finding, Severity
from faultdesk.protection.check.normal_currents import NormalCurrents
from faultdesk.protection.check.remedies import tidy_down, tidy_up
from faultdesk.protection.devices.case_readings import case_readings
from faultdesk.protection.devices.elements import DistanceElement
from faultdesk.protection.devices.measuring import Meter
from faultdesk.protection.distance.lines import line_map
from faultdesk.protection.distance.load import zones_seeing_load
from faultdesk.protection.distance.reach_rules import LOAD_ANGLE_DEG, LOAD_VOLTAGE_PU, load_ohm
from faultdesk.protection.distance.shapes import MEMORY_S
from faultdesk.protection.distance.units import Terminal, ZoneUnit
from faultdesk.protection.sweep.margins import ROUNDING_S
from faultdesk.protection.sweep.played import PlayedSweep
from faultdesk.protection.sweep.reaches import RelayFaults, least_resistance_ohm, needed_ohm
from faultdesk.protection.sweep.sweep import SwitchedNetwork
from faultdesk.solver.phasors import Indices

SHORT_OF = 0.9
BEYOND = 1.1
"""A reach that is fitted to a fault stops this far short of it, or goes this far beyond it."""
# A zone that had to grow more than this to cover a resistance would reach far into the next lines.
_MOST_WIDENING = 1.25


def distance_relays(network: SwitchedNetwork) -> list[Relay]:
    """Those that are closed and live."""
    return [item for item in network.study.relays if item.distance and item.branch_end in network.sections.breakers_at]


def judge_reaches(played: PlayedSweep, evidence: Evidence) -> None:
    """After `judge_selectivity`, since an over-reach that costs a margin is told there."""
    for relay in distance_relays(played.sweep.network):
        rows = {item.part: row for row, item in enumerate(played.scheme.elements) if item.owner == relay.id}
        faults, numbers = RelayFaults.of(played.sweep, played.places, relay), relay.zone_numbers()
        for index in numbers[:1]:
            if (row := rows.get(f"distance {index}")) is not None and relay.distance[index].delay_s <= MEMORY_S:
                _over_reach(played, row, faults, evidence)
        for index in numbers[1:2]:
            _under_reach(played, relay, index, faults, evidence)


def _over_reach(played: PlayedSweep, row: int, faults: RelayFaults, evidence: Evidence) -> None:
    element, first = played.scheme.elements[row], played.player.first
    runs = first.fault[(first.element == row) & faults.outside[first.fault]]
    if not len(runs) or evidence.has(("margin", element.owner, element.part)):
        return
    assert isinstance(element, DistanceElement)

    def describe(_: Cause) -> Finding:
        run = int(runs[0])
        problem = tr(
            "The {zone} of “{relay}” reaches past the end of its line: it trips at once for a {fault}.",
            zone=element.name,
            relay=element.owner,
            fault=played.words(run),
        )
        remedy, place = over_reach_remedy(played, element, run, 0.0), played.places.names[run]
        return Finding("over_reach", problem, remedy, (element.owner,), place, played.case(run))

    evidence.add(("over_reach", element.owner), 0.0, describe, played.names_at(runs))


def _under_reach(played: PlayedSweep, relay: Relay, index: int, faults: RelayFaults, evidence: Evidence) -> None:
    """It is an error where a slower element has to trip, and a warning where zone 2 must wait for the far end."""
    openings, zone = played.ideal.openings, relay.distance[index]
    own = (openings.breaker == played.scheme.breaker_rows[relay.id]) & faults.on_line[openings.run]
    if not len(late := np.flatnonzero(own & (openings.trip_s > zone.delay_s + ROUNDING_S))):
        return
    needed = needed_ohm(Terminal(played.study, relay), zone, played.trials.readings, len(played.trials)).min(axis=1)
    delays_s = np.array([np.inf if item.delay_s is None else item.delay_s for item in played.scheme.elements])
    is_slower = delays_s[openings.element[late]] > zone.delay_s
    # An inverse stage may be quicker than zone 2 would be once the far end has opened.
    is_slower &= openings.trip_s[late] > 2 * zone.delay_s + played.scheme.breaker_s.max()
    # Infeed hides many an arc until the far end opens, and that is usual.
    kinds: list[tuple[Severity, Indices]] = [
        ("error", late[is_slower]),
        ("warning", late[played.places.bolted[openings.run[late]] & ~is_slower.any()]),
    ]

    def describe(severity: Severity, opening: int, _: Cause) -> Finding:
        run, other = int(openings.run[opening]), played.scheme.elements[openings.element[opening]].name
        values = {"zone": relay.zone_name(index), "relay": relay.id, "fault": played.words(run)}
        values |= {"time": figures(openings.trip_s[opening])}
        problem = (
            tr(
                "The {zone} of “{relay}” does not see a {fault}, on its own line. "
                "Its {other} trips only after {time} s.",
                other=other,
                **values,
            )
            if severity == "error"
            else tr("The {zone} of “{relay}” does not see a {fault} at first, so the relay takes {time} s.", **values)
        )
        remedy, place = (
            " ".join((*_causes(played, relay, run), _widen(played, relay, index, run, 0))),
            played.places.names[run],
        )
        return Finding("under_reach", problem, remedy, (relay.id,), place, played.case(run), severity=severity)

    for severity, rows in ((severity, rows) for severity, rows in kinds if len(rows)):
        badness = np.minimum(needed[openings.run[rows]], 1e6) + 1e7 * played.places.bolted[openings.run[rows]]
        told, worst = (
            partial(describe, severity, int(rows[badness.argmax()])),
            badness.max() + 1e8 * (severity == "error"),
        )
        evidence.add(("under_reach", relay.id), worst, told, played.names_at(openings.run[rows]))


def _needed(played: PlayedSweep, relay: Relay, index: int, run: int, open_set: int) -> tuple[float, bool]:
    """The reach at which the zone just sees one fault, and whether an earth loop measures it."""
    terminal = Terminal(played.study, relay)
    meters = {Meter(*end): (0.0, True) for end in terminal.ends}
    readings = case_readings(played.study, meters, played.solved(run, open_set), played.sweep.network.solver)
    needed = needed_ohm(terminal, relay.distance[index], readings, 1)[0]
    return float(needed.min()), bool(needed[1] < needed[0])


def _causes(played: PlayedSweep, relay: Relay, run: int) -> Iterator[str]:
    """What makes a fault look nearer or further than it is."""
    kind, study = played.places.faults.kinds[played.places.faults.kind[run]], played.study
    own = {span.name for item in line_map(study).protected(relay) for span in item.spans}
    if kind.type == "slg":
        pairs = ({item.line_a, item.line_b} for item in study.couplings if item.in_service)
        if coupled := [name for pair in pairs if pair & own for name in pair - own]:
            yield tr("Its earth loops feel the mutual coupling with {names}.", names=named(coupled))
    if kind.r_ohm and len(played.sections.feeding(int(played.places.section[run]))) > 1:
        yield tr("Infeed from the other end magnifies the fault's resistance.")


def _widen(played: PlayedSweep, relay: Relay, index: int, run: int, open_set: int) -> str:
    (ohm, earth), values = _needed(played, relay, index, run, open_set), {"zone": relay.zone_name(index)}
    is_resistive = not played.places.bolted[run]
    if is_resistive and ohm > _MOST_WIDENING * relay.distance[index].reach_of(earth):
        return tr("Give the {zone} of “{relay}” a quadrilateral with more resistive reach.", relay=relay.id, **values)
    if ohm == np.inf:
        return tr(
            "“{relay}” has too little current or voltage to measure. Lower its least current, polarise it from "
            "memory, or use POTT with a weak-infeed trip.",
            relay=relay.id,
        )
    values |= {"relay": relay.id, "ohms": tidy_up(BEYOND * ohm)}
    if earth:
        return tr("Raise the earth reach of the {zone} of “{relay}” to {ohms} Ω primary.", **values)
    return tr("Raise the reach of the {zone} of “{relay}” to {ohms} Ω primary.", **values)


def blind_remedy(played: PlayedSweep, relay: Relay, run: int, open_set: int) -> str:
    """For a distance relay that should clear this fault and does not."""
    numbers = [index for index in relay.zone_numbers() if relay.distance[index].trips]
    if len(numbers) < 2:
        return tr("Give “{relay}” a delayed zone that reaches past the end of its line.", relay=relay.id)
    if played.places.section[run] != played.sections.section[relay.branch]:
        return _widen(played, relay, numbers[-1], run, open_set)
    return " ".join((*_causes(played, relay, run), _widen(played, relay, numbers[1], run, open_set)))


def over_reach_remedy(played: PlayedSweep, element: DistanceElement, run: int, wanted_s: float) -> str:
    """For one that starts for this fault outside its line. `wanted_s` is the delay that would keep the margin."""
    unit, relay = element.unit, element.device
    values = {"zone": element.name, "relay": relay.id, "time": number(round(wanted_s + 0.0049, 2))}
    if not isinstance(unit, ZoneUnit):
        return tr(
            "Its teleprotection takes this for a fault on its line. Let the far end's reverse zone reach further than "
            "zone 2 of “{relay}”, wait longer than the channel takes, and keep the far end's zone 1 on the line.",
            **values,
        )
    # Where the zone starts only after another breaker has opened, the first currents do not show its reach.
    ohm, earth = _needed(played, relay, unit.index, run, 0)
    is_seen = 0 < ohm <= unit.zone.reach_of(earth)
    if unit.delay_s > MEMORY_S:
        return tr("Raise the delay of the {zone} of “{relay}” to {time} s, or shorten its reach.", **values)
    if ohm <= 0 and unit.zone.shape_of(earth) == "quad":
        # It lies below the R axis, where no reach along the line keeps it out.
        outside = RelayFaults.of(played.sweep, played.places, relay).outside
        least_ohm = least_resistance_ohm(
            Terminal(played.study, relay), unit.zone, played.trials.readings, outside, earth
        )
        values["ohms"] = tidy_down(SHORT_OF * least_ohm)
        return (
            tr("Lower the earth resistive reach of the {zone} of “{relay}” to {ohms} Ω primary, and lock it.", **values)
            if earth
            else tr("Lower the resistive reach of the {zone} of “{relay}” to {ohms} Ω primary, and lock it.", **values)
        )
    if not is_seen:
        return tr("Shorten the reach of the {zone} of “{relay}”, or delay it.", **values)
    values |= {"seen": figures(ohm), "ohms": tidy_down(SHORT_OF * ohm)}
    remedy = (
        tr("It over-reaches: the fault looks {seen} Ω away. Shorten its earth reach to {ohms} Ω primary.", **values)
        if earth
        else tr("It over-reaches: the fault looks {seen} Ω away. Shorten its reach to {ohms} Ω primary.", **values)
    )
    return " ".join((*_causes(played, relay, run), remedy))


def judge_zones_against_load(network: SwitchedNetwork, currents: NormalCurrents, evidence: Evidence) -> None:
    study = network.study
    for relay in distance_relays(network):
        kv, load_a = study.get(Bus, relay.bus).kv, float(currents.steady_a(relay.id)[0])
        rated_a = next((item.ampacity_a for item in line_map(study).protected(relay)), None) or 0.0
        for amps in (amps for amps in (load_a, rated_a) if amps):
            ohm = LOAD_VOLTAGE_PU * load_ohm(kv, amps)
            if not (indices := zones_seeing_load(study, relay, kv, amps)):
                continue
            values = {"zone": relay.zone_name(indices[0]), "relay": relay.id, "amps": figures(amps)}
            values |= {"ohms": tidy_down(ohm), "pu": number(LOAD_VOLTAGE_PU), "angle": number(LOAD_ANGLE_DEG)}
            problem = (
                tr("The {zone} of “{relay}” takes its load of {amps} A for a fault.", **values)
                if amps == load_a
                else tr("The {zone} of “{relay}” would trip before its line carries its rated {amps} A.", **values)
            )
            problem += " " + tr("That is at {pu} pu, within {angle}° of the R axis.", **values)
            remedy = tr("Set load encroachment at {ohms} Ω primary, or shorten the zone.", **values)
            finding = Finding("load", problem, remedy, (relay.id,), severity="error" if amps == load_a else "warning")
            evidence.add_finding(("zone_load", relay.id), finding, amps + 1e9 * (amps == load_a))
            break


def judge_distance_settings(study: Study, evidence: Evidence) -> None:
    for relay in (relay for relay in study.relays if relay.distance):
        for problem in setting_doubts(study, relay):
            text = f"“{relay.id}”: {problem}"
            evidence.add_finding(text, Finding("setting", text, "", (relay.id,), severity="warning"))


def setting_doubts(study: Study, relay: Relay) -> Iterator[str]:
    """Settings that cannot do what they are there for."""
    lines, scheme = line_map(study), relay.teleprotection
    if relay.k0 is None and not isinstance(study.elements.get(relay.branch), Line):
        yield tr("It is on no line, so its k0 is taken as 0. Enter it.")
    if relay.parallel_line and not lines.mutual_factor(relay):
        yield tr("Its mutual compensation does nothing. Name a line on its bus that is coupled with its own.")
    if scheme == "none":
        return
    far = lines.far_relays(relay)
    if not far or any(other.teleprotection != scheme for other in far):
        yield tr("Its teleprotection needs a distance relay with the same scheme at each other end of its line.")
    if len(relay.zone_numbers()) < 2:
        yield tr("Its teleprotection works with zone 2. Add that zone.")
    if (scheme == "blocking" or (scheme == "pott" and relay.weak_infeed)) and not relay.zone_numbers("reverse"):
        yield tr("Its teleprotection needs a reverse zone, to know a fault behind it. Add one.")
    if scheme == "blocking" and relay.blocking_wait_s < relay.channel_s + 0.01 - 1e-9:
        yield tr("Its wait for a block should be at least 0.01 s longer than the channel time.")


def distance_tried(study: Study) -> Iterator[str]:
    if any(relay.distance for relay in study.relays):
        if study.protection.distance.arc_length_m != 0:
            yield tr("On lines with distance relays, faults through an arc were tried too, by Warrington's formula.")
        yield tr(
            "Distance zones were checked for over-reach, under-reach and load. Power swings, errors of CTs and VTs, "
            "a failed channel and a parallel line earthed at both ends were not tried."
        )
