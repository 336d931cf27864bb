"""The sets of phases that equipment can be on."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Annotated, Literal, get_args

from faultdesk.model.fields import About

PhaseSet = Literal["abc", "a", "b", "c", "ab", "bc", "ca"]
PHASE_SETS: tuple[str, ...] = get_args(PhaseSet)
Phases = Annotated[PhaseSet, About("Phases", "", "The phases that it is on.")]


def spelled(phases: Iterable[str]) -> str:
    """In the usual order, which for a and c is "ca". Other letters are dropped."""
    return _spelled("".join(phases))


@lru_cache(maxsize=1024)
def _spelled(phases: str) -> str:
    letters = "".join(sorted(set(phases) & set("abc")))
    return "ca" if letters == "ac" else letters
