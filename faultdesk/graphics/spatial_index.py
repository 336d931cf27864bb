"""Finds boxes by place. Adding and removing take constant time, whatever the size of the box."""

from collections.abc import Iterable, Sequence
from itertools import product

from faultdesk.graphics.geometry import Box

_Cell = tuple[float, float]
_Entry = tuple[str, Box]


def _cell_size(span: float) -> int:
    size = 256
    while size < span:
        size *= 8
    return size


class SpatialIndex:
    """A box is filed under its top left corner, in a grid whose cells are at least as wide and as tall as it is."""

    def __init__(self) -> None:
        self.boxes: dict[str, Sequence[Box]] = {}
        self._grids: dict[_Cell, dict[_Cell, list[_Entry]]] = {}

    def put(self, name: str, boxes: Sequence[Box]) -> None:
        if name in self.boxes:
            self.remove(name)
        self.boxes[name] = boxes
        for box in boxes:
            self._bucket(box).append((name, box))

    def remove(self, name: str) -> None:
        for box in self.boxes.pop(name, ()):
            self._bucket(box).remove((name, box))

    def touching(self, box: Box) -> list[_Entry]:
        left, top, right, bottom = box
        near: list[_Entry] = []
        for (width, height), grid in self._grids.items():
            first_x, last_x, first_y, last_y = left // width - 1, right // width, top // height - 1, bottom // height
            if last_x - first_x == last_y - first_y == 1:
                cells: Iterable[_Cell] = (first_x, first_y), (first_x, last_y), (last_x, first_y), (last_x, last_y)
            elif (last_x - first_x + 1) * (last_y - first_y + 1) > len(grid):
                cells = [(x, y) for x, y in grid if first_x <= x <= last_x and first_y <= y <= last_y]
            else:
                cells = product(range(int(first_x), int(last_x) + 1), range(int(first_y), int(last_y) + 1))
            for cell in cells:
                if cell in grid:
                    near += grid[cell]
        return [
            entry
            for entry in near
            if (other := entry[1])[0] <= right and left <= other[2] and other[1] <= bottom and top <= other[3]
        ]

    def names_in(self, box: Box) -> list[str]:
        return list(dict.fromkeys([name for name, _ in self.touching(box)]))

    def _bucket(self, box: Box) -> list[_Entry]:
        left, top, right, bottom = box
        width, height = _cell_size(right - left), _cell_size(bottom - top)
        return self._grids.setdefault((width, height), {}).setdefault((left // width, top // height), [])
