"""A small cache that lets an edited study's solver reuse what the edit did not change."""

from collections.abc import Callable, Hashable, Sequence
from operator import is_
from typing import Any, TypeVar

T = TypeVar("T")


class Memo:
    """Keeps the values last used. Threads may share one: at worst both make the same value."""

    def __init__(self, most_kept: int) -> None:
        self._most_kept = most_kept
        self._kept: dict[Hashable, tuple[Sequence[object], Any]] = {}

    def get(self, key: Hashable, make: Callable[[], T], inputs: Sequence[object] = ()) -> T:
        """A kept value serves only if it was made from the very same `inputs`, which must be immutable."""
        entry = self._kept.pop(key, None)
        if entry is None or not all(map(is_, entry[0], inputs)):
            entry = inputs, make()
        self._kept[key] = entry
        for oldest in list(self._kept)[: -self._most_kept]:
            self._kept.pop(oldest, None)
        value: T = entry[1]
        return value
