"""Turns another program's phase shifts into vector groups that agree around every loop."""

import re
from collections.abc import Container, Iterable

import networkx as nx

from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.study import Study

# An angle this near a clock position comes from the windings; any other is a phase shifter's.
_NEAR_DEG = 0.5
_HALF_HOUR_DEG = 15


def within_half_turn(angle_deg: float) -> float:
    return (angle_deg + 180) % 360 - 180


def winding_letters(notation: str) -> list[str]:
    """["yn", "d"] from "YNd1" or "ynD". Empty unless all of it is understood."""
    text = notation.strip().lower()
    return re.findall(r"[yz]n?|d", text) if re.fullmatch(r"(?:(?:[yz]n?|d)\d{0,2}){2,3}", text) else []


def usual_letters(lag_deg: float) -> list[str]:
    return ["d", "yn"] if abs(lag_deg % 60 - 30) < _NEAR_DEG else ["yn", "yn"]


def clock_for(high: str, low: str, lag_deg: float) -> tuple[int, float, bool]:
    """The clock number, the shift beyond it, and whether the clock had to be assumed."""
    odd = (high[0] == "y") != (low[0] == "y")
    nearest = round(lag_deg / 30)
    on_the_hour = abs(lag_deg - 30 * nearest) < _NEAR_DEG
    if on_the_hour and nearest % 2 == odd:
        return nearest % 12, lag_deg - 30 * nearest, False
    if not odd:
        return 0, within_half_turn(lag_deg), False
    if abs(lag_deg) < _NEAR_DEG:
        # Many files leave the windings' own shift out, since a balanced load flow does not need it.
        return 1, lag_deg, True
    clock = 2 * round((lag_deg - 30) / 60) + 1
    return clock % 12, lag_deg - 30 * clock, False


def close_loops(study: Study, shift_unstated: Container[str]) -> tuple[Study, list[str]]:
    """Where a doubtful vector group would contradict a loop, treat the difference as a phase shifter's.

    Also returns the transformers whose stated group had to change.
    """
    units: tuple[Transformer | ThreeWindingTransformer, ...] = (*study.three_winding_transformers, *study.transformers)
    is_shifted = any(winding.clock for unit in units for winding in unit.group.windings)
    if not (is_shifted and any("vector_group" in u.assumed or _is_off_clock(u) for u in study.transformers)):
        return study, []
    positions = _positions(study, units)
    mended, restated = [], []
    for unit in study.transformers:
        high, low = (positions.get(bus, (0, 0.0)) for bus in unit.terminals)
        needed, around_deg = (low[0] - high[0]) % 12, low[1] - high[1]
        clock = unit.group.windings[1].clock
        if needed == clock:
            mended.append(unit)
        elif "vector_group" in unit.assumed:
            mended.append(_reclocked(unit, needed, unit.id in shift_unstated, keep_earthing=unit.id in shift_unstated))
        elif abs(within_half_turn(around_deg - 30 * clock - unit.shift_deg)) < _HALF_HOUR_DEG:
            # The angles agree round the loop. Only the way that each was split into a clock and a rest does not.
            marked = unit.changed(assumed=(*unit.assumed, "vector_group"))
            mended.append(_reclocked(marked, needed, shift_unstated=False, keep_earthing=bool(clock % 2)))
            restated.append(unit.id)
        else:
            mended.append(unit)
    return study.replace(transformers=tuple(mended)), restated


def _is_off_clock(unit: Transformer | ThreeWindingTransformer) -> bool:
    return isinstance(unit, Transformer) and abs(unit.shift_deg) >= _HALF_HOUR_DEG


def _positions(study: Study, units: Iterable[Transformer | ThreeWindingTransformer]) -> dict[str, tuple[int, float]]:
    """Each bus's hour and its whole lag, along the least doubtful branches."""
    graph = nx.Graph()
    for link in (*study.lines, *study.reactors, *study.switches):
        if link.terminals:
            graph.add_edge(*link.terminals, weight=0, high="", clock=0, lag_deg=0)
    for unit in units:
        for bus, winding in zip(unit.terminals[1:], unit.group.windings[1:], strict=True):
            # A star-delta unit can take any clock and keep its paths to earth, so it gives way first.
            can_give_way = isinstance(unit, Transformer) and winding.clock % 2 == 1
            doubt = 1 + can_give_way / 2 + ("vector_group" in unit.assumed) * (1 + bool(winding.clock))
            if doubt < graph.get_edge_data(unit.hv_bus, bus, {"weight": 9})["weight"]:
                lag_deg = 30 * winding.clock + getattr(unit, "shift_deg", 0)
                graph.add_edge(unit.hv_bus, bus, weight=doubt, high=unit.hv_bus, clock=winding.clock, lag_deg=lag_deg)
    tree = nx.minimum_spanning_tree(graph)
    positions: dict[str, tuple[int, float]] = {}
    for start, end in nx.dfs_edges(tree):
        edge, (hour, so_far_deg) = tree[start][end], positions.setdefault(start, (0, 0.0))
        sign = 1 if edge["high"] == start else -1
        positions[end] = hour + sign * edge["clock"], so_far_deg + sign * edge["lag_deg"]
    return positions


def _reclocked(unit: Transformer, needed: int, shift_unstated: bool, keep_earthing: bool) -> Transformer:
    high, low = unit.group.windings
    letters, path = re.split(r"\d", unit.vector_group)[0], unit.zero_sequence
    if (needed - low.clock) % 2 and not keep_earthing:
        letters = "Dyn" if needed % 2 else "YNyn"
    elif (needed - low.clock) % 2:
        # Stars in name only: each keeps the path to earth that its delta gave it.
        letters, path = "Y" + "N" * high.earthed + "y" + "n" * low.earthed, "shunt"
    shift_deg = unit.shift_deg if shift_unstated else within_half_turn(unit.shift_deg + 30 * (low.clock - needed))
    return unit.changed(
        vector_group=f"{letters}{needed}", zero_sequence=path, shift_deg=shift_deg, assumed=unit.assumed
    )
