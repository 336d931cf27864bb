"""A device that is fed from its other side is one cause, whatever trips before it. Directional stages mend it."""

from collections.abc import Mapping

import numpy as np

from faultdesk.i18n import tr
from faultdesk.protection.check.remedies import tidy_down
from faultdesk.protection.devices.elements import StageElement
from faultdesk.protection.devices.poles import Opened
from faultdesk.protection.sweep.played import PlayedSweep
from faultdesk.protection.sweep.sections import BranchEnd
from faultdesk.solver.phasors import Indices

# Time enough for the relays of the feeders next to it, at their fastest time and one margin.
_LONGEST_S = 1.0
_SHORTEST_S = 0.1


def lacks_direction(played: PlayedSweep, end: BranchEnd) -> bool:
    """Whether the breaker has stages alone, and the same ones for both directions."""
    elements = played.elements_at(end)
    return bool(elements) and all(isinstance(item, StageElement) and item.direction == "none" for item in elements)


def stage_bounds(played: PlayedSweep, end: BranchEnd, runs: Indices, within_s: float) -> dict[str, float]:
    """The least phase and earth currents that a stage must trip for, and the time that it has."""
    sections, places, meters = played.sections, played.places, played.elements_at(end)[0].meters
    sizes_a = np.zeros((len(runs), 3))
    for section in np.unique(places.section[runs]).tolist():
        rows = np.flatnonzero(places.section[runs] == section)
        others = frozenset(played.devices_at(other)[0] for other in sections.feeding(section) if other != end)
        for opened in (Opened(), Opened(others)):
            faults, seen = played.sweep.solve(places.faults.take(runs[rows]), opened)[1].seen_by(meters)
            sizes_a[rows[faults]] = np.maximum(sizes_a[rows[faults]], seen.sizes_a[:, 0])
    phase_a, earth_a, _ = sizes_a.T
    by_earth = places.of_type("slg")[runs] & (earth_a > 0.1 * phase_a)
    # Through a neutral resistor, a double earth fault has about half the earth current of a single one.
    double = places.of_type("llg")[runs] & (earth_a > 0.3 * earth_a[by_earth].min(initial=np.inf))
    amps = {"phase": phase_a[~by_earth & (phase_a > 0)], "earth": earth_a[by_earth | double]}
    return {name: float(values.min()) for name, values in amps.items() if len(values)} | {"time": within_s}


def back_feed_remedy(played: PlayedSweep, end: BranchEnd, run: int, bounds: Mapping[str, float]) -> str:
    """Its stages are graded for the usual direction, so making them quicker would only move the trouble."""
    on_branch = played.sections.sides(end)[0] in played.sections.zones[played.places.section[run]].sections
    sensitivity = played.study.protection.sensitivity
    values = {name: tidy_down(bounds[name] / sensitivity) for name in ("phase", "earth") if name in bounds}
    values["time"] = tidy_down(min(max(bounds["time"], _SHORTEST_S), _LONGEST_S))
    values["direction"] = tr("forward") if on_branch else tr("reverse")
    parts = [tr("“{device}” carries only a back-feed here.", device=played.devices_at(end)[0])]
    if "phase" in bounds:
        parts.append(
            tr("Add a directional phase stage ({direction}) of {phase} A or less and {time} s or less.", **values)
        )
    if "earth" in bounds:
        parts.append(
            tr("Add a directional earth stage ({direction}) of {earth} A or less and {time} s or less.", **values)
        )
    return " ".join((*parts, tr("Then run the settings flow.")))
