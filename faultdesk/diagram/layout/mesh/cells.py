"""Gives each bus of a mesh a row and a column, near the buses that it is wired to."""

import math
import random
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path

from faultdesk.graphics.geometry import Point

Cell = tuple[int, int]
"""Row and column."""

_PIVOTS = 30
_TURN_RAD = 0.7
_SPREADINGS, _FEW_SPREADINGS = 60, 6
_MOST_BUSES_UNFOLDED, _UNFOLDINGS = 500, 60
_CELLS_PER_BUS = 1.3
_LEVEL_COST, _ROW_COST, _SKEW_COST, _UPSIDE_DOWN_COST = 0.9, 1.6, 0.7, 0.5
_HOTTEST, _COLDEST = 1.2, 0.08


class Tie(NamedTuple):
    """Two buses that are wired together, by their numbers."""

    first: int
    second: int
    first_above: bool
    """Whether it reads better that way up."""


class Graph:
    def __init__(self, count: int, ties: Sequence[Tie], positions: Sequence[Point] | None = None) -> None:
        """`positions` are known ones, with y running down the page. The cells then keep their way up."""
        self.count, self.ties = count, ties
        first, second = (np.array([tie[end] for tie in ties]) for end in (0, 1))
        links = coo_array((np.ones(len(ties)), (first, second)), shape=(count, count))
        self._links = ((links + links.T) > 0).astype(float).tocsr()
        self._points = self._embedded() if positions is None else np.array(positions)
        self._is_mapped = positions is not None

    def _embedded(self) -> Any:
        """Pivot scaling: points in the plane whose distances are about the hops between them."""
        hops, pivot = [], 0
        nearest = np.full(self.count, np.inf)
        for _ in range(min(_PIVOTS, self.count)):
            hops.append(np.minimum(shortest_path(self._links, unweighted=True, indices=pivot), self.count))
            nearest = np.minimum(nearest, hops[-1])
            pivot = int(nearest.argmax())
        squares = np.array(hops).T ** 2
        centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
        points = centred @ np.linalg.eigh(centred.T @ centred)[1][:, :-3:-1]
        if self.count <= _MOST_BUSES_UNFOLDED:
            points = _unfolded(points, np.minimum(shortest_path(self._links, unweighted=True), self.count))
        # An eigenvector's sign is arbitrary. The first bus goes to the top left.
        return np.round(points * np.where(points[0] > 0, -1, 1), 6)

    def cells(self, rows: int, seed: int, moves: int) -> list[Cell]:
        columns = math.ceil((_CELLS_PER_BUS if moves and seed % 2 == 0 else 1) * self.count / rows)
        turn = 0.0 if self._is_mapped else seed * _TURN_RAD
        points = self._points @ np.array([[math.cos(turn), math.sin(turn)], [-math.sin(turn), math.cos(turn)]])
        grid = _in_rows(points, rows, columns)
        degree = np.maximum(self._links.sum(axis=1), 1)[:, None]
        for left in range(_FEW_SPREADINGS if self.count <= _MOST_BUSES_UNFOLDED else _SPREADINGS, 0, -1):
            # Drawing each bus towards its neighbours shortens wires, and sorting spreads the buses out again.
            points = grid
            for _ in range(max(1, left // 6)):
                points = (points + 2 * (self._links @ points) / degree) / 3
            grid = _in_rows(points, rows, columns)
        found = [(int(row), int(column)) for column, row in grid.tolist()]
        if moves:
            found = _annealed(self._upright(found, rows), self.ties, (rows, columns), random.Random(seed), moves)
        return self._upright(found, rows)

    def _upright(self, cells: list[Cell], rows: int) -> list[Cell]:
        """Turned over if most ties would read better so. The first bus, which feeds the rest, votes for the top."""
        falls = sum(np.sign(cells[second][0] - cells[first][0]) for first, second, above in self.ties if above)
        is_upright = self._is_mapped or falls + (1.5 if 2 * cells[0][0] < rows else -1.5) > 0
        return cells if is_upright else [(rows - 1 - row, column) for row, column in cells]


def _unfolded(points: Any, hops: Any) -> Any:
    """Stress majorisation, which parts the branches that scaling lays on one another."""
    spots = points @ [1, 1j]
    spots = spots / np.abs(spots).max() * hops.max() / 2 + 0.01 * np.exp(1j * np.arange(len(spots)))
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    for _ in range(_UNFOLDINGS):
        apart = spots[:, None] - spots
        wishes = spots + hops * apart / np.maximum(np.abs(apart), 1e-9)
        spots = (weights * wishes).sum(axis=1) / weights.sum(axis=1)
    return np.column_stack([spots.real, spots.imag])


def _in_rows(points: Any, rows: int, columns: int) -> Any:
    """Columns and rows, by sorting. The rows are equally full."""
    count = len(points)
    row = np.empty(count, dtype=int)
    row[np.argsort(points[:, 1], kind="stable")] = np.arange(count) * rows // count
    order = np.lexsort((points[:, 0], row))
    sizes = np.bincount(row, minlength=rows)
    column = np.empty(count, dtype=int)
    column[order] = np.arange(count) - (np.cumsum(sizes) - sizes)[row[order]]
    return np.column_stack([column + (columns - sizes[row]) // 2, row]).astype(float)


def _wire_cost(down: int, across: int, first_above: bool) -> float:
    """A wire to the next row can be straight. One along a row has two bends, and a longer one passes between bars."""
    rise = _LEVEL_COST if down == 0 else _ROW_COST * (abs(down) - 1)
    return rise + _SKEW_COST * math.pow(abs(across), 1.3) + _UPSIDE_DOWN_COST * (first_above and down <= 0)


def _annealed(cells: list[Cell], ties: Sequence[Tie], size: Cell, chance: random.Random, moves: int) -> list[Cell]:
    rows, columns = size
    # Negative differences index these from the far end.
    downs, acrosses = ([*range(count), *range(1 - count, 0)] for count in size)
    plain, downwards, upwards = (
        [[_wire_cost(sign * down, across, is_upright) for across in acrosses] for down in downs]
        for sign, is_upright in ((1, False), (1, True), (-1, True))
    )
    wires: list[list[tuple[int, list[list[float]]]]] = [[] for _ in cells]
    for first, second, first_above in ties:
        wires[first].append((second, downwards if first_above else plain))
        wires[second].append((first, upwards if first_above else plain))
    occupant = {cell: bus for bus, cell in enumerate(cells)}

    def cost(bus: int | None) -> float:
        if bus is None:
            return 0.0
        row, column = cells[bus]
        return sum([costs[cells[other][0] - row][cells[other][1] - column] for other, costs in wires[bus]])

    for move in range(moves):
        bus = int(chance.random() * len(cells))
        here, near = cells[bus], cells[chance.choice(wires[bus])[0]] if wires[bus] else cells[bus]
        there = near[0] + int(chance.random() * 3) - 1, near[1] + int(chance.random() * 3) - 1
        if there == here or not (0 <= there[0] < rows and 0 <= there[1] < columns):
            continue
        other = occupant.get(there)
        before = cost(bus) + cost(other)
        cells[bus] = there
        if other is not None:
            cells[other] = here
        heat = _HOTTEST * (_COLDEST / _HOTTEST) ** (move / moves)
        if cost(bus) + cost(other) - before > -heat * math.log(1 - chance.random()):
            cells[bus] = here
            if other is not None:
                cells[other] = there
        elif other is None:
            occupant[there] = occupant.pop(here)
        else:
            occupant[there], occupant[here] = bus, other
    return cells
