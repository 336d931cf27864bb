"""For commands that make many objects and free few, where collecting garbage often only takes time."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_COLLECTIONS = 500_000


@contextmanager
def rarely_collecting() -> Iterator[None]:
    thresholds = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        # Otherwise Python searches all that is left for cycles, several times, on its way out.
        gc.freeze()
        gc.set_threshold(*thresholds)
