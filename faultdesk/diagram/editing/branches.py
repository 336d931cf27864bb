"""Draws a line, transformer, reactor or switch between sites, making buses where there are none."""

import math
from collections.abc import Sequence
from typing import Any

from faultdesk.diagram.editing.draft import LONG_BAR, SHORT_BAR, StudyDraft
from faultdesk.diagram.editing.places import across, along, is_upright, nearest_on_bar, point_by, with_tap
from faultdesk.diagram.editing.sites import WireLanding
from faultdesk.diagram.scene import Scene
from faultdesk.graphics.geometry import DOWN, GRID, LEFT, RIGHT, UP, Direction, Point, heading, snap, stepped
from faultdesk.i18n import tr
from faultdesk.model.drawing import Place, Rotation
from faultdesk.model.editing.new_equipment import USUAL_KV, level_above, level_below, new_element, tertiary_kv
from faultdesk.model.element import Element
from faultdesk.model.equipment.banks import TransformerBank
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.sources import Generator
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.phasing import phasing_of
from faultdesk.model.problems import Problem, StudyError

ROTATION_FACING: dict[Direction, Rotation] = {UP: 0, RIGHT: 90, DOWN: 180, LEFT: 270}
"""The rotation at which a symbol's first terminal points that way."""

_NEARLY_STRAIGHT = 1.5 * GRID
_HIGHEST_STEP_UP_KV = 52.0
_TRANSFORMER_SPAN, _SYMBOL_SPAN = 8 * GRID, 6 * GRID


def natural_type(draft: StudyDraft, start: WireLanding, end: WireLanding) -> type[Element]:
    """What a plain drag draws: a line, unless it joins two voltage levels."""
    levels = {draft.kv_at(start), draft.kv_at(end)} - {None}
    if len(levels) < 2:
        return Line
    phasing = phasing_of(draft.study)
    return Transformer if all(phasing.of(site.bus or site.line) == "abc" for site in (start, end)) else TransformerBank


def straightened_end(scene: Scene, start: WireLanding, end: WireLanding) -> WireLanding:
    """A hand that wanders a little still draws a straight wire."""
    (x0, y0), (x, y) = start.point, end.point
    point = (x0, y) if abs(x - x0) <= _NEARLY_STRAIGHT else (x, y0) if abs(y - y0) <= _NEARLY_STRAIGHT else (x, y)
    if end.line or point == start.point:
        return end
    return end._replace(point=nearest_on_bar(scene.places[end.bus], point) if end.bus else point)


def add_branch(draft: StudyDraft, element_type: type[Element], sites: Sequence[WireLanding], **values: Any) -> str:
    """One site for each terminal, in the order they were clicked. Returns the new branch's id."""
    named = [site.bus for site in sites if site.bus]
    if len(set(named)) < len(named) or len({site.point for site in sites}) < len(sites):
        raise StudyError(Problem("same-bus", tr("Two of its ends are on the same bus. Move one to another bus.")))
    steps_voltage = element_type in (Transformer, ThreeWindingTransformer, TransformerBank)
    levels = _winding_levels(draft, sites) if steps_voltage else _one_level(draft, sites)
    if element_type is TransformerBank:
        levels = _pole_levels(draft, sites, levels)
    facing = heading(sites[0].point, sites[1].point)
    length = LONG_BAR if element_type is Transformer or (len(sites) == 2 and not draft.study.buses) else SHORT_BAR
    if len(sites) == 3:
        facing = heading(sites[0].point, _middle(sites[1].point, sites[2].point))
    if element_type is Line:
        start = _at_the_tip(draft, _round_the_corner(draft, sites[0], sites[1]), sites[1])
        sites = [_clear_of_wires(draft, start, sites[1]), sites[1]]
    elif len(sites) == 2:
        sites = [_at_the_tip(draft, sites[0], sites[1]), _at_the_tip(draft, sites[1], sites[0])]
        sites = _far_enough_apart(sites[0], sites[1], _TRANSFORMER_SPAN if steps_voltage else _SYMBOL_SPAN)
    buses = []
    for site, kv in zip(sites, levels, strict=True):
        buses.append(draft.bus_at(site, kv, facing, length))
        if site.bus and draft.kv_at(site) != kv:
            draft.change(site.bus, kv=kv)
    order = sorted(range(len(sites)), key=lambda index: -levels[index])
    buses, points = [buses[index] for index in order], [sites[index].point for index in order]
    if element_type is Transformer and _steps_up_a_generator(draft, buses[1]) and not draft.attached(buses[0]):
        values = {"vector_group": "YNd1"} | values
    element = new_element(draft.study, element_type, *buses, **values)
    place = Place(id=element.id) if element_type is Line else _symbol_place(draft, element.id, buses, points)
    if element_type is Line:
        for index, (bus, point) in enumerate(zip(buses, points, strict=True)):
            place = with_tap(place, index, along(draft.place(bus), point))
    return draft.add(element, place)


def _round_the_corner(draft: StudyDraft, start: WireLanding, end: WireLanding) -> WireLanding:
    """A turn or a spur in line with a feeder's short bar would run along the feeder, so the bar becomes a dot."""
    bar = draft.place(start.bus)
    attached = [draft.scene.study.elements[name] for name in draft.graph.attached(start.bus)]
    if bar.length != SHORT_BAR or across(bar, end.point) or {type(element) for element in attached} != {Line}:
        return start
    taps = [draft.scene.shape_of(line.id).wires[0][-line.terminals.index(start.bus)] for line in attached]
    if len(taps) > 2 or (taps[1:] and any(along(bar, tap) for tap in taps)):
        return start
    draft.set_place(bar.model_copy(update={"length": 0.0}))
    return start._replace(point=(bar.x, bar.y))


def _clear_of_wires(draft: StudyDraft, start: WireLanding, end: WireLanding) -> WireLanding:
    """A line that left a bar on top of another would look like a tee, and their arrows would coincide."""
    bar = draft.place(start.bus)
    side, lean = across(bar, end.point), along(bar, end.point) - along(bar, start.point)
    if not (bar.length and lean):
        return start
    known = draft.scene.study.elements
    wires = [
        draft.scene.shape_of(name).wires[known[name].terminals.index(start.bus)]
        for name in draft.graph.attached(start.bus)
    ]
    taken = {along(bar, wire[0]) for wire in wires if across(bar, wire[1]) * side > 0}
    tap = along(bar, start.point)
    while tap in taken:
        tap += math.copysign(2 * GRID, lean)
    return start._replace(point=point_by(bar, tap)) if abs(tap) <= bar.length / 2 else start


def _at_the_tip(draft: StudyDraft, site: WireLanding, other: WireLanding) -> WireLanding:
    """What is drawn in line with a bar starts from the bar's tip."""
    bar = draft.place(site.bus)
    return site if not site.bus or across(bar, other.point) else site._replace(point=nearest_on_bar(bar, other.point))


def _far_enough_apart(start: WireLanding, end: WireLanding, span: float) -> list[WireLanding]:
    """A new bus steps back from a symbol that would not fit, and whose wires would have to loop."""
    lacking = span - max(abs(a - b) for a, b in zip(start.point, end.point, strict=True))
    if lacking > 0 and end.is_paper:
        end = WireLanding(stepped(end.point, heading(start.point, end.point), lacking))
    elif lacking > 0 and start.is_paper:
        start = WireLanding(stepped(start.point, heading(end.point, start.point), lacking))
    return [start, end]


def _middle(a: Point, b: Point) -> Point:
    return snap((a[0] + b[0]) / 2), snap((a[1] + b[1]) / 2)


def _symbol_place(draft: StudyDraft, element_id: str, buses: list[str], points: list[Point]) -> Place:
    start, end = points[0], points[1] if len(points) == 2 else _middle(points[1], points[2])
    facing = heading(end, start)
    bars = [draft.place(bus) for bus in buses]
    axis = int(not is_upright(bars[0]))
    if bars[0].length and abs(start[axis] - end[axis]) >= 6 * GRID:
        # Wires leave a bar at right angles, so the symbol lies that way if there is room.
        facing = heading((0, 0), (0, start[1] - end[1]) if axis else (start[0] - end[0], 0))
    x, y = _middle(start, end)
    if start[0] == end[0] or (len(points) == 2 and not facing[0]):
        x = start[0]
    if start[1] == end[1] or (len(points) == 2 and facing[0]):
        y = start[1]
    return Place(id=element_id, x=x, y=y, rotation_deg=ROTATION_FACING[facing])


def _is_bare(draft: StudyDraft, site: WireLanding) -> bool:
    """Nothing is wired to it yet, so its voltage can follow what is being wired now."""
    return not site.line and not draft.graph.attached(site.bus)


def _one_level(draft: StudyDraft, sites: Sequence[WireLanding]) -> list[float]:
    settled = {kv for site in sites if not _is_bare(draft, site) and (kv := draft.kv_at(site))}
    if len(settled) > 1:
        start_kv, end_kv = (draft.kv_at(site) for site in sites)
        message = tr(
            "It joins a {start} kV bus to a {end} kV bus. Use a transformer, or correct a bus's voltage.",
            start=start_kv,
            end=end_kv,
        )
        raise StudyError(Problem("voltage-levels", message))
    known = [*settled, *filter(None, map(draft.kv_at, sites)), *(bus.kv for bus in draft.study.buses[-1:]), USUAL_KV]
    return [known[0]] * len(sites)


def _steps_up_a_generator(draft: StudyDraft, bus_id: str) -> bool:
    return any(isinstance(draft.scene.study.elements[name], Generator) for name in draft.graph.attached(bus_id))


def _winding_levels(draft: StudyDraft, sites: Sequence[WireLanding]) -> list[float]:
    levels = [draft.kv_at(site) for site in sites]
    for index in reversed(range(len(sites))):
        if levels.count(levels[index]) > 1 and _is_bare(draft, sites[index]):
            levels[index] = None
    first, second = levels[:2]
    if first == USUAL_KV and second is None and _is_bare(draft, sites[0]) and sites[1].bus:
        # Two buses fresh from the palette: the usual substation.
        first, second = None, first
    if first is None and second is None:
        first, second = level_above(USUAL_KV), USUAL_KV
    first = first or _other_side(draft, sites[1], sites[0], second or USUAL_KV, usually_up=True)
    second = second or _other_side(draft, sites[0], sites[1], first, usually_up=False)
    return [first, second, *(kv or tertiary_kv(min(first, second)) for kv in levels[2:])]


def _pole_levels(draft: StudyDraft, sites: Sequence[WireLanding], levels: list[float]) -> list[float]:
    """A pole transformer steps a feeder down, whichever way it is drawn."""
    settled = [draft.kv_at(site) if not _is_bare(draft, site) else None for site in sites]
    if all(settled):
        return levels
    kv = settled[0] or settled[1] or draft.kv_at(sites[0]) or USUAL_KV
    other = level_below(kv) if level_below(kv) < kv else level_above(kv)
    return [other, kv] if settled[1] else [kv, other]


def _other_side(draft: StudyDraft, known: WireLanding, new: WireLanding, kv: float, usually_up: bool) -> float:
    direction = heading(known.point, new.point)
    upwards = direction == UP or (usually_up and direction != DOWN) or _steps_up_a_generator(draft, known.bus)
    return level_above(kv) if (upwards and kv < _HIGHEST_STEP_UP_KV) or level_below(kv) == kv else level_below(kv)
