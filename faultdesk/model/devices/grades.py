"""How well a library value is confirmed."""

from typing import Annotated, Literal

from faultdesk.i18n import msg, tr
from faultdesk.model.fields import About

Grade = Literal["own", "confirmed", "single", "approximate", "typical", "recalled"]
GRADE_NAMES: dict[Grade, str] = {
    "own": msg("your own"),
    "confirmed": msg("two sources agree"),
    "single": msg("one source"),
    "approximate": msg("approximate"),
    "typical": msg("typical"),
    "recalled": msg("recalled"),
}
DOUBTFUL: tuple[Grade, ...] = ("approximate", "typical", "recalled")
"""These are said wherever the value is shown."""

Graded = Annotated[Grade, About("Data", "", "How well these values are confirmed.")]
Label = Annotated[str, About("Shown as", "", "Empty: its name.")]
Note = Annotated[str, About("Note", "", "Where the values come from, and their limits.")]


def with_grade(text: str, grade: Grade) -> str:
    return f"{text} ({tr(GRADE_NAMES[grade])})" if grade in DOUBTFUL else text
