"""The choices that make a worked calculation read as the textbook beside it does. They change no result."""

from typing import Annotated, Literal

from faultdesk.model.fields import About, Positive, Record


class WorkingOptions(Record):
    base_mva: Annotated[
        Positive | None,
        About("Base power", "MVA", "Empty: the rating of a generator that is the only source, or else 100 MVA."),
    ] = None
    angle_reference: Annotated[
        Literal["source", "fault"],
        About("Angle reference", "", "Where the first phase's voltage is at 0° before the fault."),
    ] = "source"
