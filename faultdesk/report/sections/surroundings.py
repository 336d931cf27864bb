"""The few buses round a case's faults, drawn afresh, for a network that is too large for a page."""

from dataclasses import replace

from faultdesk.diagram.overlays.overlay import Overlay
from faultdesk.diagram.picture import diagram_picture
from faultdesk.graphics.palette import level_colour
from faultdesk.graphics.primitives import VectorImage
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.study import ELEMENT_TYPES, Study
from faultdesk.solver.results import CaseResult

_MOST_BUSES = 8
_MOST_BUSES_NEXT_TO_THE_FAULTS = 16


def surroundings(study: Study, result: CaseResult, overlay: Overlay) -> VectorImage:
    buses = _buses_round(study, result)
    kept = buses | {e.id for e in study.all_elements() if e.terminals and buses.issuperset(e.terminals)}
    kept |= {element.id for element in study.all_elements() if getattr(element, "branch", "") in kept}
    lists = {kind.list_name: tuple(e for e in study.of_type(kind) if e.id in kept) for kind in ELEMENT_TYPES}
    part = study.replace(drawing=None, **lists)
    # The source may lie outside the part, which would then be drawn dead.
    colours = {}
    for element in part.all_elements():
        bus = element.id if isinstance(element, Bus) else next(iter(element.terminals), getattr(element, "bus", ""))
        colours[element.id] = level_colour(study.get(Bus, bus).kv) if result.energised(bus) else "dead"
    return diagram_picture(part, [replace(overlay, colours=colours)], result.case, caption=False)


def _buses_round(study: Study, result: CaseResult) -> set[str]:
    """Whole rings of neighbours, so that the currents at each inner bus add up."""
    places = [study.elements[name] for fault in result.case.faults for name in fault.places]
    buses = {bus for place in places for bus in place.terminals or (place.id,) if bus in result.bus_rows}
    branches = [ends for element in study.all_elements() if len(ends := element.terminals) > 1]
    most = _MOST_BUSES_NEXT_TO_THE_FAULTS
    while True:
        wider = buses.union(*(ends for ends in branches if not buses.isdisjoint(ends)))
        if not len(buses) < len(wider) <= most:
            return buses
        buses, most = wider, _MOST_BUSES
