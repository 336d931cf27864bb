"""A device that is fed from its other side is one cause, whatever trips before it. Directional stages mend it."""

from collections.abc import Mapping

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import QUANTITY_NAMES, Quantity
from faultdesk.progress import no_progress
from faultdesk.protection.check.remedies import tidy_down
from faultdesk.protection.devices.elements import StageElement
from faultdesk.protection.devices.poles import NO_CURRENT_A, Opened
from faultdesk.protection.sweep.played import PlayedSweep
from faultdesk.protection.sweep.sections import BranchEnd
from faultdesk.protection.sweep.sweep import Sweep
from faultdesk.solver.phasors import Indices, Mask

# Time enough for the relays of the feeders next to it, at their fastest time and one margin.
_LONGEST_S = 1.0
_SHORTEST_S = 0.1


def lacks_direction(played: PlayedSweep, end: BranchEnd, quantity: Quantity | None = None) -> bool:
    """Whether the breaker has stages alone, and for this quantity, or for any, the same ones in both directions."""
    elements = played.elements_at(end)
    stages = [item for item in elements if isinstance(item, StageElement)]
    directional = {item.quantity for item in stages if item.direction != "none"}
    is_plain = len(stages) == len(elements) and any(item.direction == "none" for item in stages)
    return is_plain and not (quantity in directional if quantity else directional)


def lack_direction(played: PlayedSweep, end: BranchEnd, runs: Indices) -> Mask:
    """For each fault, by the quantity that should clear it."""
    by_earth = played.places.of_type("slg")[runs]
    return np.where(by_earth, lacks_direction(played, end, "earth"), lacks_direction(played, end, "phase"))


def stage_bounds(played: PlayedSweep, end: BranchEnd, runs: Indices, within_s: float) -> dict[str, float]:
    """The least phase and earth currents that a stage must trip for, and the time that it has."""
    sections, places, meters = played.sections, played.places, played.elements_at(end)[0].meters
    sizes_a = np.zeros((len(runs), 3))
    # The check's own sweep leaves out currents under the present pickups, and a back-feed may well be that weak.
    sweep = Sweep(played.sweep.network, played.sweep.conditions, {meters[0]: (NO_CURRENT_A, False)}, no_progress)
    for section in np.unique(places.section[runs]).tolist():
        rows = np.flatnonzero(places.section[runs] == section)
        others = frozenset(played.devices_at(other)[0] for other in sections.feeding(section) if other != end)
        for opened in (Opened(), Opened(others)):
            faults, seen = sweep.solve(places.faults.take(runs[rows]), opened)[1].seen_by(meters)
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
    quantities: list[Quantity] = [name for name in QUANTITY_NAMES if name in bounds]
    wanted = [name for name in quantities if lacks_direction(played, end, name)] or quantities
    if "phase" in wanted:
        parts.append(
            tr("Add a directional phase stage ({direction}) of {phase} A or less and {time} s or less.", **values)
        )
    if "earth" in wanted:
        parts.append(
            tr("Add a directional earth stage ({direction}) of {earth} A or less and {time} s or less.", **values)
        )
    return " ".join((*parts, tr("Then run the settings flow.")))
