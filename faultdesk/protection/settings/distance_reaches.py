"""Sets the reaches of distance zones: by the rules first, and then to fit the faults as each relay really sees them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from faultdesk.i18n import figures, tr
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.editing.edits import put
from faultdesk.model.study import Study
from faultdesk.progress import Progress
from faultdesk.protection.check.normal_currents import NormalCurrents
from faultdesk.protection.check.reach import BEYOND, SHORT_OF
from faultdesk.protection.devices.poles import Opened
from faultdesk.protection.devices.scheme import Readings
from faultdesk.protection.distance.lines import line_map
from faultdesk.protection.distance.load import encroachment_for, zones_seeing_load
from faultdesk.protection.distance.ruled_relay import RuledRelay, needs_reverse_zone, ruled_relay, settable_ohm
from faultdesk.protection.distance.units import Terminal
from faultdesk.protection.sweep.reaches import RelayFaults, needed_ohm
from faultdesk.protection.sweep.sweep import Sweep, SwitchedNetwork
from faultdesk.protection.sweep.trials import Trials

# A rule's reach stands unless a fault comes this close to its edge.
_CLOSE = 0.95
# Where a fault on the line looks more lines away than this, zone 2 waits for the far end to open.
_MOST_LINES = 1.6


@dataclass(frozen=True)
class FittedReach:
    """A reach that the rule's value could not stand for: a factor on what the relay needs to see something."""

    basis: Literal["outside", "own_line", "far_zone_2", "zone_2"]
    index: int
    earth: bool
    factor: float
    base_ohm: float
    of: str
    """The fault in words, or the other relay."""


@dataclass(frozen=True)
class Wait:
    """Why a zone is slower than its rule says."""

    primary: str
    where: str
    primary_s: float
    margin_s: float


@dataclass
class ZoneDecision:
    """For one relay."""

    old: Relay
    ruled: RuledRelay
    new: Relay
    fits: list[FittedReach] = field(default_factory=list)
    waits: dict[int, Wait] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def changed_zones(self) -> int:
        """A change of k0 or of load encroachment counts as one."""
        shared = [(item.k0, item.k0_deg, item.load_encroachment) for item in (self.old, self.new)]
        count = sum((zone,) != self.old.distance[index : index + 1] for index, zone in enumerate(self.new.distance))
        return count or int(shared[0] != shared[1])

    def fit(self, study: Study, fit: FittedReach) -> None:
        zone, ohm = self.new.distance[fit.index], settable_ohm(study, self.new, fit.factor * fit.base_ohm)
        phase_ohm, earth_ohm = (zone.reach_ohm, ohm) if fit.earth else (ohm, zone.reach_of(True))
        if not fit.earth and fit.basis != "outside":
            # Earth loops that were as long as the phase loops grow with them.
            earth_ohm = max(earth_ohm, phase_ohm)
        zone = zone.changed(reach_ohm=phase_ohm, earth_reach_ohm=None if earth_ohm == phase_ohm else earth_ohm)
        self.new = self.new.with_zone(fit.index, zone)
        self.fits = [*(old for old in self.fits if (old.index, old.earth) != (fit.index, fit.earth)), fit]


def decide_reaches(
    study: Study, surveys: Sequence[tuple[SwitchedNetwork, NormalCurrents]], progress: Progress
) -> tuple[Study, list[ZoneDecision]]:
    """For the unlocked relays that have a zone and are on a line."""
    decisions = []
    for relay in (relay for relay in study.relays if relay.distance and not relay.locked):
        spans = [span.name for item in line_map(study).protected(relay) for span in item.spans]
        load_a = max(float(currents.steady_a(relay.id)[0]) for _, currents in surveys)
        arc_ohm = max((network.arcs_ohm.get(name, 0.0) for network, _ in surveys for name in spans), default=0.0)
        if ruled := ruled_relay(study, relay, load_a, arc_ohm):
            decisions.append(ZoneDecision(relay, ruled, ruled.relay))
    if not decisions:
        return study, []
    for network, _ in surveys:
        for sweep in network.sweeps(progress):
            trials = sweep.trials(network.places)
            for decision in decisions:
                if decision.new.branch_end in sweep.sections.breakers_at:
                    _fit_to_faults(study, decision, sweep, trials)
    for decision in decisions:
        _keep_zone_3_outermost(study, decision)
    study = put(study, *(decision.new for decision in decisions))
    for decision in decisions:
        _cover_far_zone_2(study, decision)
        ruled = decision.ruled
        if zones_seeing_load(study, decision.new, ruled.kv, ruled.largest_a):
            wedges = encroachment_for(ruled.kv, ruled.largest_a, ruled.largest_a)
            decision.new = decision.new.changed(load_encroachment=wedges)
        decision.notes += _notes(study, decision)
    return put(study, *(decision.new for decision in decisions)), decisions


def _fit_to_faults(study: Study, decision: ZoneDecision, sweep: Sweep, trials: Trials) -> None:
    relay, places = decision.new, trials.places
    terminal, faults, numbers = Terminal(study, relay), RelayFaults.of(sweep, places, relay), relay.zone_numbers()
    for index in numbers[:1]:
        needed = needed_ohm(terminal, relay.distance[index], trials.readings, len(trials))
        needed = np.where(faults.outside[:, None] & (needed > 0), needed, np.inf)
        for earth, run in enumerate(needed.argmin(axis=0).tolist() if len(trials) else ()):
            if _CLOSE * needed[run, earth] < relay.distance[index].reach_of(bool(earth)):
                fit = FittedReach("outside", index, bool(earth), SHORT_OF, needed[run, earth], sweep.words(places, run))
                decision.fit(study, fit)
    rows = np.flatnonzero(faults.on_line)
    for index in numbers[1:2] if len(rows) else ():
        zone, line_ohm = relay.distance[index], abs(decision.ruled.around.line.ohm)
        at_first = needed_ohm(terminal, zone, trials.readings, len(trials))[rows]
        alone = needed_ohm(terminal, zone, _with_far_ends_open(sweep, trials, relay, rows), len(rows))
        in_reach = places.bolted[rows, None] & (at_first <= _MOST_LINES * line_ohm)
        needed = np.where(in_reach, at_first, np.minimum(at_first, alone))
        # Beyond this, only a quadrilateral is a sound remedy. The check says so.
        needed[needed > 2 * max(_MOST_LINES * line_ohm, zone.reach_ohm)] = 0
        for earth, row in enumerate(needed.argmax(axis=0).tolist()):
            if needed[row, earth] > _CLOSE * decision.new.distance[index].reach_of(bool(earth)):
                where = sweep.words(places, int(rows[row]))
                decision.fit(study, FittedReach("own_line", index, bool(earth), BEYOND, needed[row, earth], where))


def _with_far_ends_open(sweep: Sweep, trials: Trials, relay: Relay, rows: np.ndarray) -> Readings:
    sections, breakers = sweep.sections, sweep.network.scheme.breakers
    ends = [end for end in sections.feeding(sections.section[relay.branch]) if end != relay.branch_end]
    opened = frozenset(breakers[sections.breakers_at[end][0]].id for end in ends)
    return sweep.solve(trials.places.faults.take(rows), Opened(opened))[1]


def _keep_zone_3_outermost(study: Study, decision: ZoneDecision) -> None:
    if len(numbers := decision.new.zone_numbers()) > 2:
        for earth in (False, True):
            second, third = (decision.new.distance[index] for index in numbers[1:3])
            if third.reach_of(earth) < second.reach_of(earth):
                decision.fit(
                    study, FittedReach("zone_2", numbers[2], earth, 1.0, second.reach_of(earth), decision.new.id)
                )


def _cover_far_zone_2(study: Study, decision: ZoneDecision) -> None:
    """A reverse zone that blocks must see every fault behind it that the far end's zone 2 sees."""
    factor = study.protection.distance.over_percent / 100
    for index in decision.new.zone_numbers("reverse")[:1] if needs_reverse_zone(decision.new) else ():
        for other in line_map(study).far_relays(decision.new):
            for zone in (other.distance[number] for number in other.zone_numbers()[1:2]):
                for earth in (False, True):
                    if decision.new.distance[index].reach_of(earth) < factor * zone.reach_of(earth):
                        decision.fit(
                            study, FittedReach("far_zone_2", index, earth, factor, zone.reach_of(earth), other.id)
                        )
                sides = {
                    name: settable_ohm(study, decision.new, factor * zone.resistance_of(earth))
                    for earth, name in ((False, "resistance_ohm"), (True, "earth_resistance_ohm"))
                    if zone.shape_of(earth) == "quad"
                }
                shapes = {"shape": zone.shape, "earth_shape": zone.earth_shape}
                decision.new = decision.new.with_zone(index, decision.new.distance[index].changed(**shapes, **sides))


def _notes(study: Study, decision: ZoneDecision) -> Iterator[str]:
    ruled, ends = decision.ruled, {item.end for item in line_map(study).protected(decision.new)}
    for grid in [grid for grid in study.grids if grid.bus in ends and not ruled.around.shortest_next][:1]:
        yield tr(
            "The study ends at “{bus}”, so zones 2 and 3 allow for no line beyond it. Draw the next lines to set them.",
            bus=grid.bus,
        )
    for number, zone in enumerate(ruled.zones, start=1):
        if zone.is_cut_short and ruled.around.transformer:
            yield tr(
                "“{name}” limits zone {number} to {limit} Ω, under the {least} Ω that it should reach.",
                name=ruled.around.transformer.name,
                number=number,
                limit=figures(abs(zone.chosen.ohm)),
                least=figures(abs(zone.candidates[0].ohm)),
            )
