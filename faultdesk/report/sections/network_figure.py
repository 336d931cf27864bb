"""Draws the sequence networks with each impedance's value: buses in a row above the reference."""

from collections.abc import Sequence
from itertools import accumulate, combinations, permutations

import networkx as nx

from faultdesk.graphics.primitives import Path, Text, VectorImage
from faultdesk.graphics.text_metrics import one_line, shortened, text_width
from faultdesk.i18n import msg, tr
from faultdesk.report.sections.circuit_sketch import CircuitSketch
from faultdesk.studies.worked.blocks import DrawnBranch, SequenceNetworks

_TITLES = {1: msg("Positive sequence"), 2: msg("Negative sequence"), 0: msg("Zero sequence")}
_SIZE = 10.0
_LONGEST_NAME = 84.0
_LEAST_PITCH = 84.0
_TRACK, _DROP, _MARGIN, _TITLE_ROOM = 54.0, 92.0, 30.0, 66.0
_LINE = 11.0
_RISER_GAP = 9.0


def networks_picture(networks: SequenceNetworks) -> VectorImage:
    shown, titles = dict(networks.networks), dict(_TITLES)
    if shown[2] == shown[1]:
        del shown[2]
        titles[1] = msg("Positive sequence. The negative sequence is the same, without the sources")
    lists = list(shown.values())
    order = _in_a_row(networks.buses, [branch for branch in lists[0] if branch.end])
    labels = [text for branches in lists for branch in branches for text in (_short(branch.name), *_lines(branch))]
    pitch = max(_LEAST_PITCH, 26 + max(text_width(text, _SIZE) for text in labels))
    # A bus is as wide as its shunts need, and in the same place in every sequence.
    slots = [max(1, *(len(_shunts(branches, bus)) for branches in lists)) for bus in order]
    lefts = accumulate((pitch * count for count in slots), initial=_MARGIN)
    spans = {bus: (left, left + pitch * (count - 1)) for bus, left, count in zip(order, lefts, slots, strict=False)}
    width = max(_MARGIN + pitch * sum(slots), text_width(tr(titles[1]), 11, True))
    draft, top = CircuitSketch(), 0.0
    for sequence, branches in shown.items():
        draft.parts.append(Text(2, top + 14, tr(titles[sequence]), size=11, bold=True))
        tracks = _tracks([branch for branch in branches if branch.end], order)
        level = top + _TITLE_ROOM + _TRACK * max((track for _, track in tracks), default=0)
        _draw_series(draft, tracks, spans, level)
        for bus, (left, right) in spans.items():
            draft.wire((left, level), (right, level))
            draft.circle(left, level, 2.6)
            name = _short(bus) + " (F)" * (bus == networks.faulted != "F")
            draft.parts.append(
                Text(left + 4, level + 18, name, "fault" if bus == networks.faulted else "ink", _SIZE, True)
            )
            for count, branch in enumerate(_shunts(branches, bus)):
                _draw_shunt(draft, branch, left + pitch * count, level, has_source=sequence == 1)
        draft.parts.append(Path(((_MARGIN - 14, level + _DROP), (width, level + _DROP)), width=2.2))
        draft.parts.append(Text(width, level + _DROP - 4, tr("Reference"), "muted", 9, anchor="end"))
        top = level + _DROP + 14
    return VectorImage(width + 4, top - 8, tuple(draft.parts))


def _short(name: str) -> str:
    return shortened(one_line(name), _SIZE, _LONGEST_NAME)


def _lines(branch: DrawnBranch) -> list[str]:
    """A real part stands above the imaginary one, which keeps the figure narrow."""
    return branch.value.split(" ", 1)


def _shunts(branches: Sequence[DrawnBranch], bus: str) -> list[DrawnBranch]:
    return [branch for branch in branches if branch.start == bus and not branch.end]


def _in_a_row(buses: Sequence[str], series: Sequence[DrawnBranch]) -> list[str]:
    """Moves one bus at a time, for as long as that uncrosses or shortens the branches."""

    def length(order: list[str]) -> tuple[int, int]:
        spans = sorted(sorted((order.index(branch.start), order.index(branch.end))) for branch in series)
        crossings = sum(a < c < b < d for (a, b), (c, d) in combinations(spans, 2))
        return crossings, sum(last - first for first, last in spans)

    def moved(order: list[str], source: int, target: int) -> list[str]:
        rest = order[:source] + order[source + 1 :]
        return [*rest[:target], order[source], *rest[target:]]

    graph = nx.Graph((branch.start, branch.end) for branch in series)
    graph.add_nodes_from(buses)
    walks = (list(dict.fromkeys((*nx.dfs_preorder_nodes(graph, bus), *buses))) for bus in buses)
    order = min(walks, key=length)
    while True:
        best = min((moved(order, *move) for move in permutations(range(len(order)), 2)), key=length, default=order)
        if length(best) >= length(order):
            return order
        order = best


def _tracks(series: Sequence[DrawnBranch], order: list[str]) -> list[tuple[DrawnBranch, int]]:
    """Each from left to right. Track 0 is the row of buses itself, and a longer branch passes over the shorter."""
    placed: list[tuple[DrawnBranch, int]] = []
    under = [-1] * len(order)
    for branch in sorted(series, key=lambda branch: abs(order.index(branch.start) - order.index(branch.end))):
        first, last = sorted((order.index(branch.start), order.index(branch.end)))
        track = max(1 + max(under[first:last], default=0), last - first > 1)
        under[first:last] = [track] * (last - first)
        placed.append((branch._replace(start=order[first], end=order[last]), track))
    return placed


def _draw_series(
    draft: CircuitSketch, tracks: list[tuple[DrawnBranch, int]], spans: dict[str, tuple[float, float]], level: float
) -> None:
    for branch, track in tracks:
        left, right, y = spans[branch.start][1], spans[branch.end][0], level - _TRACK * track
        # Risers lean outwards less as they climb, so those of one bus stay apart.
        lean = _RISER_GAP * max(0, 3 - track) / 2 * bool(track)
        middle = (left + right) / 2
        draft.wire((left, level), (left + lean, y), (middle - 15, y))
        draft.frame(middle - 15, y - 5, 30, 10)
        draft.wire((middle + 15, y), (right - lean, y), (right, level))
        lines = _lines(branch)
        draft.parts.append(Text(middle, y - 9 - _LINE * len(lines), _short(branch.name), "muted", 9, anchor="middle"))
        for count, line in enumerate(reversed(lines)):
            draft.text(middle, y - 9 - _LINE * count, line, _SIZE)


def _draw_shunt(draft: CircuitSketch, branch: DrawnBranch, x: float, level: float, has_source: bool) -> None:
    draft.wire((x, level), (x, level + 25))
    draft.frame(x - 5, level + 25, 10, 28)
    draft.parts.append(Text(x + 9, level + 35, _short(branch.name), "muted", 9))
    draft.parts += [Text(x + 9, level + 46 + _LINE * k, line, size=_SIZE) for k, line in enumerate(_lines(branch))]
    if has_source:
        draft.wire((x, level + 53), (x, level + 62))
        draft.source(x, level + 72, 10)
    draft.wire((x, level + (82 if has_source else 53)), (x, level + _DROP))
