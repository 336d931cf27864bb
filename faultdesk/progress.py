"""How long work reports its progress and is cancelled."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Called with the share done, 0 to 1. It raises `Cancelled` to stop the work."""


class Cancelled(Exception):
    """The user stopped the work."""


def no_progress(share_done: float) -> None:
    """For callers that show no progress."""


def held_at(progress: Progress, share_done: float) -> Progress:
    """For a step that cannot tell how far it is, but must still notice a cancel."""
    return lambda _: progress(share_done)
