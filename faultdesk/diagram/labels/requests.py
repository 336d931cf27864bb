"""Says which labels an element has, and where each belongs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, pairwise

from faultdesk.diagram.labels import positions as spots
from faultdesk.diagram.labels.markers import Sign, WirePositions
from faultdesk.diagram.labels.placer import LabelRequest, Row
from faultdesk.diagram.overlays.overlay import LineHighlight, Overlay, Tag
from faultdesk.diagram.placement import DOT_RADIUS, Placement
from faultdesk.diagram.shapes import ElementShape, Label
from faultdesk.graphics.geometry import Box, Point, box_round, distance, path_length, point_along
from faultdesk.i18n import tr
from faultdesk.model.element import Device, Element, OnePort
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus, Switch

_LONGEST_LINE_WITH_ONE_LABEL = 320.0
_CLEAR_OF_CORNER = 36.0

Spots = Callable[[spots.Size], Iterable[Point]]


def _rows(tag: Tag) -> list[Row]:
    return [(line, tag.colour, tag.bold) for line in tag.lines]


def _is_dot(element: Element, body: Box) -> bool:
    return isinstance(element, Bus) and body[2] - body[0] == body[3] - body[1] <= 2 * DOT_RADIUS + 0.01


def _name_length(route: Sequence[Point]) -> float:
    """The middle of the line, unless that is at a bend: then the middle of its longest run."""
    half, start, longest = path_length(route) / 2, 0.0, (0.0, 0.0)
    for a, b in pairwise(route):
        run = distance(a, b)
        if start + 40 <= half <= start + run - 40:
            return half
        longest, start = max(longest, (run, start + run / 2)), start + run
    return longest[1]


def _own_spots(element: Element, element_shape: ElementShape, is_name: bool) -> tuple[Point, Box, Spots]:
    body = element_shape.body
    if body is None:
        route = element_shape.wires[0]
        middle = _name_length(route)
        anchor, way = point_along(route, middle)
        reach = max(0.0, min(middle, path_length(route) - middle) - 15)
        # A little lower on an upright wire, to leave room for the voltages under the upper bus's name.
        start = middle + min(reach, 8.0) * way[1]
        return anchor, box_round([anchor]), lambda size: spots.mid_wire(route, start, reach, size, -1)
    if _is_dot(element, body):
        return element_shape.centre, body, lambda size: spots.round_dot(body, size)
    if isinstance(element, Bus):
        return element_shape.centre, body, lambda size: spots.round_bar(body, size, at_start=is_name)
    return element_shape.centre, body, lambda size: spots.round_symbol(body, size, _sides(element_shape, body))


def _sides(element_shape: ElementShape, body: Box) -> str:
    """Beside a symbol on an upright wire; past the end of one on a level wire, or else under it."""
    if element_shape.wires:
        (x, y), centre = element_shape.wires[0][-1], element_shape.centre
        return (
            "e w s n"
            if y != centre[1]
            else "s n e w"
            if len(element_shape.wires) > 1
            else "e s n w"
            if x < centre[0]
            else "w s n e"
        )
    on_level_wire = element_shape.centre[1] - body[1] > body[3] - element_shape.centre[1] + 3
    return "s n e w" if on_level_wire else "e w s n"


def name_request(
    element: Element, element_shape: ElementShape, closed: bool, details: Sequence[str], phases: str = ""
) -> LabelRequest:
    rows: list[Row] = [(element.id, "ink", not isinstance(element, Line))]
    if phases:
        rows.append((phases, "ink", False))
    if not (element_shape.body and _is_dot(element, element_shape.body)):
        rows += [(text, "muted", False) for text in details]
    if not closed:
        rows.append((tr("open") if isinstance(element, Switch | Device) else tr("out of service"), "warning", False))
    return LabelRequest("name", "", rows, *_own_spots(element, element_shape, is_name=True))


def fault_request(sign: Sign, key: str, layer: str, titles: Sequence[str], tag: Tag | None) -> LabelRequest:
    bolt, tip = sign.bolt, sign.mark.centre
    across, upright = (
        "e" if bolt[2] - tip[0] > tip[0] - bolt[0] else "w",
        "n" if bolt[1] + bolt[3] < 2 * tip[1] else "s",
    )

    def beside_bolt(size: spots.Size) -> Iterator[Point]:
        x = bolt[2] + 2.5 if across == "e" else bolt[0] - 2.5 - size[0]
        yield x, (tip[1] - 7 - size[1] if upright == "n" else tip[1] + 7)
        yield from spots.round_symbol(bolt, size, f"{across} {upright}")
        yield from spots.round_symbol(box_round([bolt[:2], bolt[2:], tip], 4), size)

    rows = [*((title, "fault", not count) for count, title in enumerate(titles)), *(_rows(tag) if tag else ())]
    return LabelRequest(key, layer, rows, tip, bolt, beside_bolt, tag.mark if tag else "")


class OverlayRequests:
    def __init__(self, placement: Placement, positions: WirePositions) -> None:
        self._placement, self._positions = placement, positions

    def at_ends(
        self, element: Element, element_shape: ElementShape, layer: str, overlay: Overlay, above: Label | None
    ) -> Iterator[LabelRequest]:
        tags = [overlay.ends.get((element.id, bus)) for bus in element.terminals]
        if len(tags) == 2 and tags[0] and tags[1] and _says_the_same(element, element_shape, tags[0], tags[1]):
            tags[tags[0].flow >= 0] = None
        for terminal, tag in enumerate(tags):
            if tag and (tag.lines or tag.mark):
                route, (x, y) = element_shape.wires[terminal], self._positions.arrow_spot(element, terminal).point
                where = partial(self._end_spots, element, terminal, route, above)
                about = x - 4, y - 4, x + 4, y + 4
                yield LabelRequest(f"{layer}:{terminal}", layer, _rows(tag), (x, y), about, where, tag.mark, route)

    def _end_spots(
        self, element: Element, terminal: int, route: Sequence[Point], above: Label | None, size: spots.Size
    ) -> Iterator[Point]:
        arrow, _, way = self._positions.arrow_spot(element, terminal)
        start, end = max(arrow - 8, 0.0), path_length(route) * (0.45 if isinstance(element, Line) else 0.9)
        dot = self._placement.bus_place(element.terminals[terminal])
        if way[0] and dot and not dot.length:
            # In the corner by a dot it would pass for the current of the upright wire.
            start = max(start, _CLEAR_OF_CORNER)
            if isinstance(element, OnePort) and above:
                yield from spots.stacked(above.box, size, above.anchor[0])
        yield from spots.along_wire(route, start, end, size, 1)

    def on_element(
        self, element: Element, element_shape: ElementShape, layer: str, tag: Tag, above: Label | None
    ) -> LabelRequest:
        """Under the element's last label if there is room."""
        anchor, about, own = _own_spots(element, element_shape, is_name=False)
        if above is None:
            return LabelRequest(layer, layer, _rows(tag), anchor, about, own, tag.mark)
        box = above.box

        def under(size: spots.Size) -> Iterable[Point]:
            return chain(spots.stacked(box, size, anchor[0]), own(size))

        return LabelRequest(layer, layer, _rows(tag), anchor, about, under, tag.mark)

    def on_stretch(
        self, line: Line, element_shape: ElementShape, key: str, layer: str, stretch: LineHighlight, tag: Tag
    ) -> LabelRequest:
        percent = (stretch.from_percent + stretch.to_percent) / 2 if stretch.at_percent is None else stretch.at_percent
        route, length = element_shape.wires[0], self._positions.length_at(line, percent)
        anchor = point_along(route, length)[0]
        return LabelRequest(
            key,
            layer,
            _rows(tag),
            anchor,
            box_round([anchor], 4),
            lambda size: spots.mid_wire(route, length, 24, size, 1),
            tag.mark,
        )


def _says_the_same(element: Element, element_shape: ElementShape, first: Tag, second: Tag) -> bool:
    """One label serves a short branch that carries the same current right through."""
    if first.lines != second.lines or not first.flow == -second.flow != 0:
        return False
    return not isinstance(element, Line) or path_length(element_shape.wires[0]) <= _LONGEST_LINE_WITH_ONE_LABEL
