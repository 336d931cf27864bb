"""Connects a source, load or other one-port to the bus or line nearest to a point."""

import math
from typing import Any

from faultdesk.diagram.editing.branches import ROTATION_FACING
from faultdesk.diagram.editing.busbars import reach_to
from faultdesk.diagram.editing.draft import LONG_BAR, StudyDraft
from faultdesk.diagram.editing.picking import nearest_bus
from faultdesk.diagram.editing.places import across, along, is_upright, nearest_on_bar, point_by
from faultdesk.diagram.editing.sites import WireLanding, site_at
from faultdesk.diagram.scene import Scene
from faultdesk.graphics.geometry import DOWN, GRID, LEFT, RIGHT, UP, Point, heading, overlap, segment_box
from faultdesk.model.drawing import Place
from faultdesk.model.editing.new_equipment import new_element
from faultdesk.model.editing.rewiring import connect
from faultdesk.model.element import Element
from faultdesk.model.equipment.sources import Generator, Grid

HANGING_REACH = 90.0

_DROP = 50.0
_NEAREST_DROP = 30.0
_CLEARANCE = 16.0
_OWN_BUS_KV: dict[type[Element], float] = {Grid: 150.0, Generator: 11.0}


def hanging_site(scene: Scene, point: Point, reach: float, on_grid: bool = True) -> WireLanding:
    """The bus or line under the point, or else a bus close by."""
    site = site_at(scene, point, reach, on_grid)
    if site.is_paper and (bus := nearest_bus(scene, point, HANGING_REACH)):
        return WireLanding(nearest_on_bar(scene.places[bus], point, on_grid), bus=bus)
    return site


def add_one_port(draft: StudyDraft, element_type: type[Element], site: WireLanding, point: Point, **values: Any) -> str:
    """The symbol stands at `point` if that is clear of the bus. A source on empty paper brings its own bus."""
    is_source = element_type in _OWN_BUS_KV
    if site.is_paper and not is_source:
        loose = new_element(draft.study, element_type, **values)
        return draft.add(loose, Place(id=loose.id, x=point[0], y=point[1]))
    if site.is_paper:
        site = WireLanding((point[0], point[1] + _DROP))
    bus_id = draft.bus_at(site, _OWN_BUS_KV.get(element_type), DOWN, LONG_BAR)
    bus = draft.place(bus_id)
    if (abs(across(bus, point)) if bus.length else math.dist(point, site.point)) < _NEAREST_DROP:
        point = _free_spot(draft.scene, bus, site.point, above=is_source)
    draft.study = reach_to(draft.study, draft.attached(bus_id), bus_id, point)
    towards_bus = heading(point, point_by(bus, along(bus, point)) if bus.length else (bus.x, bus.y))
    element = new_element(draft.study, element_type, bus_id, **values)
    return draft.add(element, Place(id=element.id, x=point[0], y=point[1], rotation_deg=ROTATION_FACING[towards_bus]))


def _free_spot(scene: Scene, bus: Place, clicked: Point, above: bool) -> Point:
    """The nearest place along the bar where the symbol and its wire touch nothing."""
    if bus.length:
        steps = sorted(range(-40, 41), key=lambda step: (abs(step), -step))
        taps = [along(bus, clicked) + GRID * step for step in steps]
        sides = (-_DROP, _DROP) if above else (_DROP, -_DROP)
        # A level bar keeps sources above and loads below. Either side of an upright one will do.
        spots = [(tap, side) for tap in taps for side in sides[: 2 if is_upright(bus) else 1]]
        spots.sort(key=lambda spot: abs(spot[0]) > bus.length / 2)
        choices = [(point_by(bus, tap, side / 2), point_by(bus, tap, side)) for tap, side in spots]
    else:
        ways = (UP, LEFT, RIGHT, DOWN) if above else (DOWN, RIGHT, LEFT, UP)
        choices = [
            ((bus.x + dx * _DROP / 2, bus.y + dy * _DROP / 2), (bus.x + dx * _DROP, bus.y + dy * _DROP))
            for dx, dy in ways
        ]
    return next((far for near, far in choices if is_clear(scene, near, far)), choices[0][1])


def is_clear(scene: Scene, near: Point, far: Point) -> bool:
    room = segment_box(near, far, _CLEARANCE)
    return not any(overlap(room, solid) for name in scene.ids_in(room) for solid in scene.shape_of(name).solids)


def hang_loose(draft: StudyDraft, element_id: str, bus_id: str) -> None:
    """Connect a symbol that has no bus, and turn it to face that bus."""
    place = draft.place(element_id)
    towards_bus = heading((place.x, place.y), nearest_on_bar(draft.place(bus_id), (place.x, place.y)))
    draft.study = connect(draft.study, element_id, 0, bus_id)
    draft.set_place(place.model_copy(update={"rotation_deg": ROTATION_FACING[towards_bus], "ends": ()}))
