"""Keeps a line's conductor name true to its values."""

import difflib
from collections.abc import Mapping
from typing import Any

from faultdesk.i18n import number, tr
from faultdesk.model import catalogue
from faultdesk.model.equipment.branches import Line
from faultdesk.model.fields import field_specs
from faultdesk.model.problems import Problem, StudyError

_IMPEDANCES = ("r1_ohm_km", "x1_ohm_km", "r0_ohm_km", "x0_ohm_km")


def _differences(values: Mapping[str, Any], frequency_hz: float) -> tuple[tuple[str, float], ...]:
    if not values.get("conductor") or values.get("construction"):
        return ()
    return catalogue.differences(values["conductor"], frequency_hz, tuple(map(values.get, catalogue.DEFINING_FIELDS)))


def conductor_label(line: Line, frequency_hz: float) -> str:
    """The conductor's name wherever it is shown without its values. A construction is used in their place."""
    if line.construction:
        return line.construction
    if _differences(vars(line), frequency_hz):
        return tr("{name} (values differ)", name=line.conductor)
    if line.conductor and "r1_ohm_km" in line.assumed:
        return tr("{name} (values assumed)", name=line.conductor)
    return line.conductor


def contradiction(line: Line, frequency_hz: float) -> str:
    """How the line's values depart from the catalogue entry that it names. Empty if they do not."""
    if not (found := _differences(vars(line), frequency_hz)):
        return ""
    field, listed = found[0]
    about = field_specs(Line)[field].about
    return tr(
        "It is named {name}, but its {field} is {value} and the catalogue's is {listed}. The line's own values are "
        "used. Enter the name again to take the catalogue's, or change the name.",
        name=line.conductor,
        field=tr(about.label),
        value=f"{number(getattr(line, field))} {about.unit}",
        listed=f"{number(listed)} {about.unit}",
    )


def new_line_values(given: Mapping[str, Any], frequency_hz: float) -> dict[str, Any]:
    """A catalogue name fills in what is not given. Given values win, and then the name says that they differ."""
    name = given.get("conductor", "")
    if entry := catalogue.find("conductors", name):
        values = catalogue.values_of(entry, frequency_hz) | dict(given) | {"conductor": entry.name}
        return values | _modified_name(values, frequency_hz)
    if name and not given.keys() >= {"r1_ohm_km", "x1_ohm_km"}:
        names = [entry.name for entry in catalogue.entries("conductors")]
        message = tr(
            "Conductor “{text}” is not in the catalogue. Use a name such as {near}, add it to your catalogue, or give "
            "R1 and X1 columns.",
            text=name,
            near=difflib.get_close_matches(name.upper(), names, n=1, cutoff=0)[0],
        )
        raise StudyError(Problem("unknown-conductor", message, field="conductor"))
    return dict(given)


def edited_line_values(line: Line, entered: Mapping[str, Any], frequency_hz: float) -> dict[str, Any]:
    """All that changes when the user enters these values."""
    # A row that comes back from a spreadsheet repeats the old numbers beside the new name.
    news = {field: value for field, value in entered.items() if value != getattr(line, field)}
    is_named = "conductor" in news or ("conductor" in entered and entered.keys().isdisjoint(_IMPEDANCES))
    if is_named and catalogue.find("conductors", entered["conductor"]):
        unbuilt = {"construction": news.get("construction", "")}
        return dict(entered) | unbuilt | new_line_values(news | {"conductor": entered["conductor"]}, frequency_hz)
    if news.get("construction") and catalogue.find("conductors", line.conductor):
        return {"conductor": ""} | dict(entered)
    if news.get("conductor") and catalogue.find("conductors", line.conductor) and "r1_ohm_km" not in news:
        # The impedances are still those of the conductor that it was.
        kept = [field for field in line.assumed if field not in entered]
        return dict(entered) | {"assumed": tuple(dict.fromkeys([*kept, *(f for f in _IMPEDANCES if f not in news)]))}
    if news.keys().isdisjoint(catalogue.DEFINING_FIELDS):
        return dict(entered)
    return dict(entered) | _modified_name(vars(line) | news, frequency_hz)


def _modified_name(values: Mapping[str, Any], frequency_hz: float) -> dict[str, str]:
    if not _differences(values, frequency_hz):
        return {}
    return {"conductor": tr("{name} (modified)", name=values["conductor"])}
