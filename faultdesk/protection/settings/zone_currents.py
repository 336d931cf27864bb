"""What each stage sees of the faults in its own zone and of those outside it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from faultdesk.protection.devices.elements import StageElement
from faultdesk.protection.devices.poles import Opened
from faultdesk.protection.devices.ratings import ratings_of
from faultdesk.protection.devices.scheme import Readings
from faultdesk.protection.settings.stages import FaultCurrent
from faultdesk.protection.sweep.sections import BranchEnd
from faultdesk.protection.sweep.sweep import Sweep
from faultdesk.protection.sweep.trials import Places, Trials
from faultdesk.solver.phasors import Floats, Indices, Mask


@dataclass(frozen=True)
class StageCurrents:
    """One row for each fault of one sweep that the stage sees, as its direction lets it."""

    sweep: Sweep
    element: StageElement
    breaker: int
    places: Places
    rows: Indices
    """Of the trials."""
    amps: Floats
    """In its own zone, the larger of the first current and that once the zone's other breakers have opened."""
    own: Mask
    """The faults that it has to clear."""
    outside: Mask
    """Those that it must not operate for."""

    def extreme(self, chosen: Mask, largest: bool) -> FaultCurrent | None:
        """Of equal currents, the first is named: the simplest fault, nearest the source."""
        if not chosen.any():
            return None
        amps = np.where(chosen, self.amps, np.nan)
        value = float(np.nanmax(amps) if largest else np.nanmin(amps))
        return FaultCurrent(value, self.sweep.words(self.places, int(np.argmax(np.abs(amps - value) <= 1e-9 * value))))

    def largest_own(self) -> FaultCurrent | None:
        """Of those that it operates for. A device that looks into a transformer is timed by those beyond it."""
        chosen, meter = self.own & (self.element.times_at(self.amps) < np.inf), self.element.meters[0]
        if len(ratings_of(self.element.study.elements[meter.branch])) > 1:
            terminal = self.sweep.network.solver.table.terminal_rows[meter[:2]]
            beyond = chosen & (self.places.faults.terminal != terminal)
            chosen = beyond if beyond.any() else chosen
        return self.extreme(chosen, largest=True)


def _left_to_unit_protection(sweep: Sweep, places: Places, breaker: int) -> Mask:
    """Inside a differential: earth faults on the transformer's other side, and what only a generator feeds back."""
    table, sections = sweep.network.solver.table, sweep.sections
    own_kv = table.bus_kv[table.bus_rows[sections.ends[breaker][1]]]
    beyond = (table.bus_kv[places.faults.nearest_buses(table)] != own_kv) & places.of_type("slg")
    is_weak = beyond | sections.looks_away(breaker, places.section)
    return np.asarray(is_weak & np.isin(places.names, list(sections.in_differential)))


def stage_currents(sweep: Sweep, trials: Trials) -> Iterator[StageCurrents]:
    scheme, sections, section = sweep.network.scheme, sweep.sections, trials.places.section
    feeds: dict[BranchEnd, list[int]] = defaultdict(list)
    shared: dict[BranchEnd, list[tuple[Indices, Readings]]] = defaultdict(list)
    relays = {item.meters[0][:2] for item in scheme.elements if isinstance(item, StageElement)}
    for number in np.unique(section).tolist():
        ends = sections.feeding(number)
        for end in relays.intersection(ends):
            feeds[end].append(number)
            if len(ends) > 1:
                rows = np.flatnonzero(section == number)
                others = frozenset(scheme.breakers[sections.breakers_at[other][0]].id for other in ends if other != end)
                shared[end].append((rows, sweep.solve(trials.places.faults.take(rows), Opened(others))[1]))
    for row, element in enumerate(scheme.elements):
        if not isinstance(element, StageElement) or (end := element.meters[0][:2]) not in sections.breakers_at:
            continue
        amps = np.zeros(len(trials))
        for rows, readings in ((np.arange(len(trials)), trials.readings), *shared[end]):
            faults, seen = readings.seen_by(element.meters)
            amps[rows[faults]] = np.maximum(amps[rows[faults]], element.respond(seen).amps)
        rows = np.flatnonzero(amps > 1e-3)
        rightful = sections.is_rightful(section[rows], np.full(len(rows), row))
        own = rightful & np.isin(section[rows], feeds[end])
        places, breaker = trials.places.take(rows), int(scheme.breaker[row])
        if sections.in_differential:
            own &= ~_left_to_unit_protection(sweep, places, breaker)
        yield StageCurrents(sweep, element, breaker, places, rows, amps[rows], own, ~rightful)
