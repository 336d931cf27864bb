"""Draws how the sequence networks connect at one fault, or at two."""

from collections.abc import Callable

from faultdesk.graphics.primitives import VectorImage
from faultdesk.i18n import tr
from faultdesk.report.sections.circuit_sketch import CircuitSketch
from faultdesk.report.sections.network_figure import networks_picture
from faultdesk.studies.worked.blocks import BALANCED, Joining, NetworkConnection, SequenceNetworks

_SEQUENCES = "120"
_PITCH, _RAIL_GAP, _BOX_WIDTH = 104, 50, 210
_ONE_PORT_WIDTH, _LEAD = 270, 120


def working_picture(block: NetworkConnection | SequenceNetworks) -> VectorImage:
    return networks_picture(block) if isinstance(block, SequenceNetworks) else _connection_picture(block)


def _connection_picture(connection: NetworkConnection) -> VectorImage:
    draft = CircuitSketch(connection.values)
    two_ports = len(connection.joinings) == 2
    count = 1 if connection.joinings == ("balanced",) else 3
    left = 190 if two_ports else 6
    right = left + (_BOX_WIDTH if two_ports else _ONE_PORT_WIDTH)
    titles = (tr("Positive sequence"), tr("Negative sequence"), tr("Zero sequence"))
    for place in range(count):
        draft.frame(left, _top(place) - 26, right - left, _RAIL_GAP + 38, dashed=not two_ports)
        draft.text((left + right) / 2, _top(place) - 12, titles[place])
        if two_ports:
            _two_port(draft, (left + right) / 2, place)
        else:
            _one_port(draft, left, right, place, connection.zero_is_open and place == 2)
    sides: list[tuple[float, float]] = [(left, -1), (right, 1)] if two_ports else [(right, 1)]
    for port, (edge, outward) in enumerate(sides):
        name = str(port + 1) if two_ports else ""
        for place in range(count):
            _terminals(draft, edge, outward, place, name)
        start = edge + outward * (84 if two_ports else _LEAD)
        _join(draft, start, outward, connection.joinings[port], connection.has_impedance[port], name)
    width, height = right + (190 if two_ports else _LEAD + 135), _top(count - 1) + _RAIL_GAP + 30
    return VectorImage(width, height, tuple(draft.parts))


def _top(place: int) -> int:
    """The height of a network's upper terminal."""
    return 30 + _PITCH * place


def _one_port(draft: CircuitSketch, left: float, right: float, place: int, is_open: bool) -> None:
    x, top = left + 105, _top(place)
    middle, bottom = top + _RAIL_GAP / 2, top + _RAIL_GAP
    draft.impedance(x, right, top, "Z", _SEQUENCES[place])
    draft.wire((right, bottom), (x, bottom), (x, middle + 12))
    draft.wire((x, top), (x, middle - 12))
    if place == 0:
        draft.source(x, middle, 12)
        draft.symbol(x - 54, middle - 4, "V", "F")
        draft.value(x - 56, middle + 14, "VF")
    elif is_open:
        draft.wire((x, middle + 12), (x - 10, middle - 9))
    else:
        draft.wire((x, middle - 12), (x, middle + 12))


def _two_port(draft: CircuitSketch, x: float, place: int) -> None:
    law = "V = Vz − Z I" if place == 0 else "V = −Z I"
    draft.text(x, _top(place) + 28, law, 13)


def _terminals(draft: CircuitSketch, edge: float, outward: float, place: int, port: str) -> None:
    top, sequence = _top(place), _SEQUENCES[place]
    sub = f"{port}({sequence})" if port else sequence
    for y in (top, top + _RAIL_GAP):
        draft.wire((edge, y), (edge + (44 if port else _LEAD) * outward, y))
        if port:
            draft.wire((edge + 76 * outward, y), (edge + 84 * outward, y))
    middle = edge + 22 * outward - (6 if port else 0)
    draft.arrow(edge + 28 * outward, top, outward)
    draft.symbol(middle, top - 9, "I", sub)
    draft.symbol(middle, top + 29, "V", sub)
    draft.value(middle + 56, top - 9, "I" + sub)
    draft.value(middle + 56, top + 29, "V" + sub)
    if port:
        draft.frame(edge + 60 * outward - 16, top - 8, 32, _RAIL_GAP + 16)
        draft.symbol(edge + 60 * outward - 6, top + 29, "n", sub)


def _join(draft: CircuitSketch, start: float, outward: float, joining: Joining, has_impedance: bool, port: str) -> None:
    near, far = start + 18 * outward, start + 92 * outward

    def lead(from_x: float, y: float, impedance: str) -> None:
        if impedance and has_impedance:
            draft.impedance(from_x, far, y, impedance, "f" + port)
        else:
            draft.wire((from_x, y), (far, y))

    if joining in BALANCED:
        for place in range(1 if not port else 2 if joining == "balanced" else 3):
            lead(start, _top(place), "Z")
            draft.wire((far, _top(place)), (far, _top(place) + _RAIL_GAP), (start, _top(place) + _RAIL_GAP))
    elif joining == "series":
        lead(start, _top(0), "3Z")
        draft.wire((far, _top(0)), (far, _top(2) + _RAIL_GAP), (start, _top(2) + _RAIL_GAP))
        for place in range(2):
            above, below = _top(place) + _RAIL_GAP, _top(place + 1)
            draft.wire((start, above), (near, above), (near, below), (start, below))
    else:
        _join_in_parallel(draft, (start, near, far), 2 if joining == "parallel" else 1, lead)


def _join_in_parallel(
    draft: CircuitSketch, across: tuple[float, float, float], last: int, lead: Callable[[float, float, str], None]
) -> None:
    start, near, far = across
    for place in range(last + 1):
        top = _top(place)
        draft.wire((start, top), (near, top))
        lead(near, top, "" if place < last else "3Z" if last == 2 else "Z")
        draft.wire((start, top + _RAIL_GAP), (near, top + _RAIL_GAP))
        if 0 < place < last:
            draft.circle(far, top)
            draft.circle(near, top + _RAIL_GAP)
    draft.wire((far, _top(0)), (far, _top(last)))
    draft.wire((near, _top(0) + _RAIL_GAP), (near, _top(last) + _RAIL_GAP))
