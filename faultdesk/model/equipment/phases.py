"""The sets of phases that equipment can be on."""

from collections.abc import Iterable
from typing import Annotated, Literal

from faultdesk.model.fields import About

PhaseSet = Literal["abc", "a", "b", "c", "ab", "bc", "ca"]
Phases = Annotated[PhaseSet, About("Phases", "", "The phases that it is on.")]


def spelled(phases: Iterable[str]) -> str:
    """In the usual order, which for a and c is "ca". Other letters are dropped."""
    letters = "".join(sorted(set(phases) & set("abc")))
    return "ca" if letters == "ac" else letters
