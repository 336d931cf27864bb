"""A small one-line diagram of a plot's devices, from the source outwards, in the plot's colours."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from faultdesk.diagram.labels.nameplates import details
from faultdesk.diagram.symbols.switchgear import LENGTHS, gear_kind, gear_shapes
from faultdesk.graphics.primitives import Circle, Path, Primitive, Text, VectorImage, extent, moved
from faultdesk.graphics.text_metrics import shortened
from faultdesk.i18n import number, tr_count
from faultdesk.model.element import Device, Element
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.equipment.sources import Generator, Motor
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.graph import Switching
from faultdesk.model.study import Study
from faultdesk.protection.devices.zones import ZoneMap

_SIZE, _PITCH = 9.0, 10.5
_INDENT, _TEXT_AT, _WIDEST_TEXT = 52.0, 18.0, 112.0
_WIRE = 1.2


@dataclass
class _Node:
    element: Element
    onward: dict[str, "_Node"] = field(default_factory=dict)


def plot_one_line(
    study: Study, colours: Mapping[str, str], switching: Switching, width: float, height: float
) -> VectorImage:
    """Of the devices that `colours` names. It shrinks to fit."""
    topology, roots = ZoneMap(study, switching), dict[str, _Node]()
    ends = []
    for device in (study.get(Device, name) for name in colours):
        onward = roots
        for name in _path(topology, device, colours):
            node = onward.setdefault(name, _Node(study.elements[name]))
            onward = node.onward
        ends.append((device, node))
    for device, node in ends:
        far_buses = [bus for bus in node.element.terminals if bus != device.bus and bus in study.elements]
        if far_buses and not node.onward:
            node.onward[far_buses[0]] = _Node(study.elements[far_buses[0]])
    drawing = _Drawing(study, colours)
    for root in roots.values():
        drawing.add(root, 0)
        drawing.y += 20
    left, top, right, bottom = extent(drawing.shapes)
    scale = min(1.0, width / (right - left), height / (bottom - top))
    return VectorImage(width, height, tuple(moved(drawing.shapes, -left * scale, -top * scale, scale)))


def _path(topology: ZoneMap, device: Device, plotted: Mapping[str, str]) -> list[str]:
    """From the source to just beyond the device."""
    elements, depth = topology.study.elements, topology.depth
    if device.branch not in elements or device.bus not in elements:
        return [device.id]
    near, far = sorted((device.bus, device.branch), key=lambda name: depth.get(name, len(depth)))
    beside = [item.id for item in reversed(topology.between(near, far)) if item.id in plotted]
    names = [far, *(beside or [device.id]), near]
    for step in topology.towards_source(near):
        names += [*(item.id for item in reversed(topology.between(*step)) if item.id in plotted), step[1]]
    return names[::-1]


class _Drawing:
    def __init__(self, study: Study, colours: Mapping[str, str]) -> None:
        self._study, self._colours = study, colours
        self.shapes: list[Primitive] = []
        self.y = 0.0

    def add(self, node: _Node, x: float) -> None:
        """Side branches are indented, and the last branch goes straight on."""
        while True:
            node = self._add_run(node, x) if isinstance(node.element, Line) else self._add_item(node, x)
            if not node.onward:
                return
            *sides, node = node.onward.values()
            for side in sides:
                fork_y = self.y
                self.shapes.append(Path(((x, fork_y), (x + _INDENT, fork_y)), width=_WIRE))
                self.add(side, x + _INDENT)
                self.y += 12
                self.shapes.append(Path(((x, fork_y), (x, self.y)), width=_WIRE))

    def _add_run(self, node: _Node, x: float) -> _Node:
        """Lines in a row, with nothing of the plot between them, are drawn as one."""
        lines, last = [node.element], node
        while len(node.onward) == 1 and isinstance(
            (node := next(iter(node.onward.values()))).element, Line | Bus | Switch
        ):
            if isinstance(node.element, Line):
                lines, last = [*lines, node.element], node
        km = sum(line.length_km for line in lines if isinstance(line, Line))
        words = [lines[0].id, ", ".join(details(lines[0], self._study.frequency_hz))]
        if lines[1:]:
            words = [tr_count("{count} line", "{count} lines", len(lines)), f"{number(float(f'{km:.4g}'))} km"]
        self._row(x, 34, [Path(((0, -17), (0, 17)), width=_WIRE)], words, "muted", 8)
        return last

    def _add_item(self, node: _Node, x: float) -> _Node:
        item = node.element
        words = [item.id, *details(item, self._study.frequency_hz)]
        if isinstance(item, Device):
            kind, colour = gear_kind(item), self._colours[item.id]
            self._row(x, LENGTHS[kind], list(_coloured(gear_shapes(kind, True, 0), colour)), words[:1], colour)
        elif isinstance(item, Bus):
            wire = Path(((0, -9), (0, 9 if node.onward else 0)), width=_WIRE)
            name = item.id if words[1] in item.id else ", ".join(words)
            self._row(x, 18, [wire, Path(((-13, 0), (13, 0)), width=3)], [name])
        else:
            half = max(20.0, _PITCH * len(words) / 2 + 3)
            self._row(x, 2 * half, _symbol(item, half, is_first=bool(node.onward)), words)
        return node

    def _row(
        self,
        x: float,
        height: float,
        symbol: list[Primitive],
        words: list[str],
        colour: str = "ink",
        at: float = _TEXT_AT,
    ) -> None:
        middle = self.y + height / 2
        self.shapes += moved(symbol, x, middle)
        for k, text in enumerate(words):
            y, bold = middle + (k - len(words) / 2) * _PITCH + 8.4, k == 0 and colour != "muted"
            self.shapes.append(
                Text(x + at, y, shortened(text, _SIZE, _WIDEST_TEXT, bold), "muted" if k else colour, _SIZE, bold)
            )
        self.y += height


def _symbol(item: Element, half: float, is_first: bool) -> list[Primitive]:
    if isinstance(item, Transformer | ThreeWindingTransformer):
        leads = [Path(((0, side * half), (0, side * 15)), width=_WIRE) for side in (-1, 1)]
        return [*leads, *(Circle(0, y, 9.5, width=_WIRE) for y in (-5.5, 5.5))]
    if len(item.terminals) > 1:
        box = ((-4, -9), (4, -9), (4, 9), (-4, 9))
        return [Path(((0, -half), (0, half)), width=_WIRE), Path(box, "ink", _WIRE, True, "paper")]
    if isinstance(item, Load):
        return [Path(((0, -half), (0, 0)), width=_WIRE), Path(((-6, 0), (6, 0), (0, 11)), "ink", _WIRE, True, "ink")]
    letter = "G" if isinstance(item, Generator) else "M" if isinstance(item, Motor) else "~"
    side = 1 if is_first else -1
    lead = Path(((0, side * 10), (0, side * half)), width=_WIRE)
    return [lead, Circle(0, 0, 10, width=_WIRE), Text(0, 4, letter, size=12, anchor="middle")]


def _coloured(shapes: tuple[Primitive, ...], colour: str) -> Iterator[Primitive]:
    for shape in shapes:
        shape = shape._replace(colour=colour) if shape.colour in ("0", "1") else shape
        yield shape._replace(fill=colour) if not isinstance(shape, Text) and shape.fill in ("0", "1") else shape
