"""Chooses the direction in which each wire leaves a junction, so that up to four do not overlap."""

from itertools import permutations

from faultdesk.diagram.placement import Placement
from faultdesk.graphics.geometry import DIRECTIONS, Direction
from faultdesk.model.equipment.branches import Line


def dot_exits(placement: Placement, bus: str) -> dict[tuple[str, int], Direction]:
    """By equipment and terminal."""
    dot, costs = placement.places[bus], {}
    for name in sorted(placement.connections.at_bus[bus]):
        element = placement.elements[name]
        stops = placement.stops(element) if name in placement.places else []
        for terminal, end_bus in enumerate(element.terminals):
            if end_bus == bus and stops:
                x, y = stops[0][-2] if isinstance(element, Line) and terminal else stops[terminal][1]
                costs[name, terminal] = [_cost(x - dot.x, y - dot.y, way) for way in DIRECTIONS]
    exits = {wire: row.index(min(row)) for wire, row in costs.items()}
    if len(set(exits.values())) < len(exits):
        keenest = sorted(costs, key=lambda wire: min(costs[wire]))[: len(DIRECTIONS)]
        choices = permutations(range(len(DIRECTIONS)), len(keenest))
        best = min(choices, key=lambda ways: sum([costs[wire][way] for wire, way in zip(keenest, ways, strict=True)]))
        exits.update(zip(keenest, best, strict=True))
    return {wire: DIRECTIONS[way] for wire, way in exits.items()}


def _cost(dx: float, dy: float, way: Direction) -> float:
    """Straight at the target is best, then down or up towards it, then sideways towards it. Away is worst."""
    ahead, aside = dx * way[0] + dy * way[1], abs(dx * way[1] + dy * way[0])
    if ahead <= 0:
        return 14 if not ahead else 18 if aside else 22
    if not aside:
        return -1 / (1 + ahead)
    return (6 if way[1] else 8) + aside / (aside + ahead)
