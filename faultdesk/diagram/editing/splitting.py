"""Splits a line on the drawing, keeping its route."""

from faultdesk.diagram.editing.moving import rotate, translated
from faultdesk.diagram.editing.places import along, is_upright, place_of, with_places, with_tap, with_via
from faultdesk.diagram.scene import Scene
from faultdesk.graphics.geometry import Point, length_to, point_along, snap
from faultdesk.model.drawing import Place
from faultdesk.model.editing.split_line import Cut, split_line
from faultdesk.model.equipment.branches import Line
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.study import Study


def split_percent(scene: Scene, line_id: str, point: Point) -> float:
    return float(min(max(round(scene.percent_at(line_id, point)), 1), 99))


def split_at(
    scene: Scene, study: Study, line_id: str, point: Point, bar_length: float, bus_id: str = ""
) -> tuple[Study, list[Cut]]:
    """Put a new bus, or the bus `bus_id`, across the line at the point of its route nearest to `point`."""
    after, cuts = split_line(study, line_id, split_percent(scene, line_id, point), bus_id)
    places = []
    for cut in cuts:
        if cut.line != line_id:
            x, y = scene.point_at(cut.line, cut.percent)
            point, bar_length = (snap(x), snap(y)), 0.0
        places += _places(scene, study, cut, point, bar_length)
    return with_places(after, places), cuts


def drop_bus_on_line(scene: Scene, graph: NetworkGraph, study: Study, bus_id: str, line_id: str, point: Point) -> Study:
    """Split a line with a bus that is already drawn. What hangs from the bus comes too."""
    old = place_of(study, bus_id)
    split, _ = split_at(scene, study, line_id, point, old.length, bus_id)
    new = place_of(split, bus_id)
    turned = rotate(study, graph, [bus_id]) if is_upright(old) != is_upright(new) else study
    followers = [place_of(turned, name) for name in graph.attached(bus_id)]
    return with_places(split, [translated(place, new.x - old.x, new.y - old.y) for place in followers])


def _places(scene: Scene, study: Study, cut: Cut, point: Point, bar_length: float) -> list[Place]:
    route = scene.shape_of(cut.line).wires[0]
    reached = length_to(route, point)
    (x, y), direction = point_along(route, reached)
    bus = Place(id=cut.bus, x=x, y=y, length=bar_length, rotation_deg=90 if direction[0] else 0)
    line, whole = study.get(Line, cut.line), place_of(study, cut.line)
    via = whole.end(0).via
    first = with_via(with_tap(whole, 1, 0.0), 0, [bend for bend in via if length_to(route, bend) < reached])
    rest = Place(id=cut.rest).with_end(1, whole.end(1))
    rest = with_via(with_tap(rest, 0, 0.0), 0, [bend for bend in via if length_to(route, bend) > reached])
    # Taps that were automatic are pinned, so that neither half jumps along its bar.
    if line.from_bus:
        first = with_tap(first, 0, along(place_of(study, line.from_bus), route[0]))
    if line.to_bus:
        rest = with_tap(rest, 1, along(place_of(study, line.to_bus), route[-1]))
    return [bus, first.model_copy(update={"labels": {}}), rest]
