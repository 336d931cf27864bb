"""The three kinds of report, and the chapters of each."""

from itertools import pairwise
from typing import Literal

from faultdesk.i18n import msg
from faultdesk.model.study import Study

Preset = Literal["settings", "thesis", "full"]
PRESET_NAMES: dict[Preset, str] = {"settings": msg("Settings"), "thesis": msg("Thesis"), "full": msg("Full")}
PRESET_PURPOSES: dict[Preset, str] = {
    "settings": msg("A short report to sign, which ends in the setting sheet."),
    "thesis": msg("Each thing worked once, with symbols, a conclusion and references."),
    "full": msg("Everything that the study has."),
}

_CHAPTERS: dict[Preset, tuple[str, ...]] = {
    "settings": (
        "verdict",
        "diagram",
        "levels",
        "curves",
        "distance",
        "unit-protection",
        "coordination",
        "setting-sheet",
    ),
    "thesis": (
        "symbols",
        "method",
        "diagram",
        "input",
        "feeder",
        "working",
        "cases",
        "levels",
        "settings-working",
        "curves",
        "distance",
        "unit-protection",
        "coordination",
        "sequence",
        "arc-flash",
        "location",
        "screening",
        "conclusion",
        "references",
    ),
}
"""In reading order."""
# These say again, for one kind of reader, what the full report's other chapters hold.
_NOT_IN_FULL = ("verdict", "setting-sheet", "conclusion")
_MOST_BUSES_OF_AN_EXERCISE = 30


def has_chapter(preset: Preset, key: str) -> bool:
    return key not in _NOT_IN_FULL if preset == "full" else key in _CHAPTERS[preset]


def in_reading_order(preset: Preset, keys: list[str]) -> list[str]:
    """`keys` are in the full report's order. One that the preset lacks follows the same chapter as there."""
    order = [key for key in _CHAPTERS.get(preset, ()) if key in keys]
    for before, key in pairwise([None, *keys]):
        if key is not None and key not in order:
            order.insert(0 if before is None else order.index(before) + 1, key)
    return order


def fitting_preset(study: Study) -> Preset:
    """Devices are there to be set, and a network small enough to work by hand is most likely an exercise."""
    if study.devices and not study.feeder_studies:
        return "settings"
    return "thesis" if len(study.buses) <= _MOST_BUSES_OF_AN_EXERCISE and not study.unbalanced else "full"
