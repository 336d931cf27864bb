"""Turns another program's phase shifts into vector groups that agree around every loop."""

import re
from collections.abc import Container

import networkx as nx

from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.study import Study

# An angle this near a clock position comes from the windings; any other is a phase shifter's.
_NEAR_DEG = 0.5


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


def close_loops(study: Study, shift_unstated: Container[str]) -> Study:
    """Where an assumed vector group would contradict a loop, treat the difference as a phase shifter's."""
    units: tuple[Transformer | ThreeWindingTransformer, ...] = (*study.three_winding_transformers, *study.transformers)
    is_shifted = any(winding.clock for unit in units for winding in unit.group.windings)
    if not (is_shifted and any("vector_group" in unit.assumed for unit in study.transformers)):
        return study
    graph = nx.Graph()
    for link in (*study.lines, *study.reactors, *study.switches):
        if link.terminals:
            graph.add_edge(*link.terminals, weight=0, high="", clock=0)
    for unit in units:
        for bus, winding in zip(unit.terminals[1:], unit.group.windings[1:], strict=True):
            doubt = 1 + ("vector_group" in unit.assumed) * (1 + bool(winding.clock))
            if doubt < graph.get_edge_data(unit.hv_bus, bus, {"weight": 9})["weight"]:
                graph.add_edge(unit.hv_bus, bus, weight=doubt, high=unit.hv_bus, clock=winding.clock)
    tree = nx.minimum_spanning_tree(graph)
    hour: dict[str, int] = {}
    for start, end in nx.dfs_edges(tree):
        edge = tree[start][end]
        hour[end] = hour.setdefault(start, 0) + (edge["clock"] if edge["high"] == start else -edge["clock"])
    return study.replace(
        transformers=tuple(_reclocked(unit, hour, unit.id in shift_unstated) for unit in study.transformers)
    )


def _reclocked(unit: Transformer, hour: dict[str, int], shift_unstated: bool) -> Transformer:
    high, low = unit.group.windings
    needed = (hour.get(unit.lv_bus, 0) - hour.get(unit.hv_bus, 0)) % 12
    if needed == low.clock or "vector_group" not in unit.assumed:
        return unit
    letters, path = re.split(r"\d", unit.vector_group)[0], unit.zero_sequence
    if (needed - low.clock) % 2 and not shift_unstated:
        letters = "Dyn" if needed % 2 else "YNyn"
    elif (needed - low.clock) % 2:
        # Stars in name only: each keeps the path to earth that its delta gave it.
        letters, path = "Y" + "N" * high.earthed + "y" + "n" * low.earthed, "shunt"
    shift_deg = unit.shift_deg if shift_unstated else within_half_turn(unit.shift_deg + 30 * (low.clock - needed))
    return unit.changed(
        vector_group=f"{letters}{needed}", zero_sequence=path, shift_deg=shift_deg, assumed=unit.assumed
    )
