"""The stages of an overcurrent element, and curves given as points."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from faultdesk.i18n import tr
from faultdesk.model.devices.grades import Graded, Label, Note
from faultdesk.model.fields import About, Flag, Name, NonNegative, Positive, Record
from faultdesk.model.validation import FieldError

FIXED_TIME_CURVES = ("definite", "instantaneous")
INSTANTANEOUS_RANGE_S = (0.02, 0.1)
MOST_POINTS = 2000

_NEW_DELAY_S = {"definite": 0.3, "instantaneous": 0.04}
_NEW_TMS = 0.1

_INVERSE_ONLY = ("tms", "adder_s", "min_time_s", "start_multiple", "max_multiple", "blocked_above_a", "reset")

Points = tuple[tuple[Positive, Positive], ...]
Multiple = Annotated[float, Field(strict=True, ge=1, le=2)]
Quantity = Literal["phase", "earth", "negative"]
"""What an element measures: the largest phase current, 3·I0, or I2."""


class Stage(Record):
    curve: Annotated[Name, About("Curve", "", "The operating characteristic.")]
    pickup_a: Annotated[Positive, About("Pickup", "A", "In primary amperes.")]
    tms: Annotated[Positive | None, About("Time multiplier", "", "Multiplies the whole formula.")] = None
    delay_s: Annotated[NonNegative | None, About("Delay", "s", "Of a definite-time or instantaneous stage.")] = None
    adder_s: Annotated[
        NonNegative, About("Time adder", "s", "Added to an inverse stage's time, after the multiplier.", advanced=True)
    ] = 0.0
    min_time_s: Annotated[
        NonNegative, About("Minimum time", "s", "An inverse stage is never faster than this.", advanced=True)
    ] = 0.0
    start_multiple: Annotated[
        Multiple, About("Starts at", "× pickup", "An inverse stage starts above this.", advanced=True)
    ] = 1.0
    blocked_above_a: Annotated[
        Positive | None,
        About("Blocked above", "A", "An inverse stage gives way to a high-set from this current.", advanced=True),
    ] = None
    max_multiple: Annotated[
        Positive | None,
        About("Largest multiple", "", "The time stops falling at this multiple of the pickup.", advanced=True),
    ] = None
    reset: Annotated[
        Literal["definite", "inverse"],
        About("Reset", "", "After the reset time, or gradually along the curve's reset formula.", advanced=True),
    ] = "definite"
    reset_s: Annotated[
        NonNegative | None,
        About(
            "Reset time",
            "s",
            "Definite reset: how long travel is held. Inverse reset: the constant, if not the usual one.",
            advanced=True,
        ),
    ] = None
    direction: Annotated[
        Literal["device", "none", "forward", "reverse"],
        About("Direction", "", "For this stage alone. Forward is from the bus into the branch.", advanced=True),
    ] = "device"
    blocked_by: Annotated[
        tuple[str, ...],
        About("Blocked by", "", "It is held back while any of these devices has started.", ref="device", advanced=True),
    ] = ()
    group: Annotated[
        str, About("Setting group", "", "It is in use only while this group is. Empty: the usual one.", advanced=True)
    ] = ""

    @property
    def is_inverse(self) -> bool:
        """Whether its time follows a curve and a multiplier."""
        return self.curve not in FIXED_TIME_CURVES

    @property
    def is_high_set(self) -> bool:
        return self.delay_s is not None and self.delay_s <= INSTANTANEOUS_RANGE_S[1]

    def changed(self, **values: Any) -> Self:
        """A checked copy. A change of curve brings the time fields that the new curve needs."""
        curve = values.get("curve", self.curve)
        if curve != self.curve and curve in FIXED_TIME_CURVES:
            keeps_delay = curve == "definite" and self.delay_s is not None
            delay_s = self.delay_s if keeps_delay else _NEW_DELAY_S[curve]
            values = {name: Stage.model_fields[name].default for name in _INVERSE_ONLY} | {"delay_s": delay_s} | values
        elif curve != self.curve:
            values = {"tms": self.tms or _NEW_TMS, "delay_s": None} | values
        return super().changed(**values)

    @model_validator(mode="after")
    def _fits_its_curve(self) -> Self:
        unused = ("delay_s",) if self.is_inverse else _INVERSE_ONLY
        for field in unused:
            if getattr(self, field) != Stage.model_fields[field].default:
                raise FieldError(field, tr("The curve “{name}” does not use this field. Remove it.", name=self.curve))
        if not self.is_inverse and self.delay_s is None:
            raise FieldError("delay_s", tr("This field is missing. Add it."))
        shortest_s, longest_s = INSTANTANEOUS_RANGE_S
        if self.curve == "instantaneous" and not shortest_s <= (self.delay_s or 0) <= longest_s:
            raise FieldError("delay_s", tr("An instantaneous stage takes 0.02 to 0.1 s. Otherwise use definite time."))
        if self.max_multiple is not None and self.max_multiple <= 1:
            raise FieldError("max_multiple", tr("Give a multiple above 1, such as 20, or leave it empty."))
        return self


class SettingGroup(Record):
    """Other stages for another switching state. A stage names the group that it belongs to."""

    id: Annotated[Name, About("Name", "", "Unique among the device's groups.")]
    when: Annotated[
        dict[str, Flag],
        About(
            "In use when",
            "",
            "These switches, devices and equipment are all closed (true) or open (false) before the fault.",
            ref="element",
        ),
    ] = Field(default_factory=dict)


class PointCurve(Record):
    """A maker's curve: (current, seconds) points, joined by straight lines on log-log axes."""

    id: Annotated[Name, About("Name", "", "Stages and fuses name it as their curve.")]
    points: Annotated[
        Points,
        Field(min_length=2, max_length=MOST_POINTS),
        About("Points", "", "Current and seconds, by rising current. For a fuse, its melting curve."),
    ]
    clearing_points: Annotated[
        Points, Field(max_length=MOST_POINTS), About("Clearing points", "", "A fuse's total clearing curve.")
    ] = ()
    current: Annotated[
        Literal["multiple", "amperes"],
        About("Current given as", "", "Multiples of the pickup or fuse rating, or primary amperes."),
    ] = "multiple"
    label: Label = ""
    grade: Graded = "own"
    note: Note = ""

    @model_validator(mode="after")
    def _is_ordered(self) -> Self:
        check_point_order(self, "points", "clearing_points")
        return self


def check_point_order(record: Record, *fields: str) -> None:
    for field in fields:
        if len(getattr(record, field)) == 1:
            raise FieldError(field, tr("A curve needs at least two points. Add more."))
        for position, (before, after) in enumerate(pairwise(getattr(record, field)), start=2):
            if after[0] <= before[0] or after[1] > before[1]:
                message = tr(
                    "Point {position} is out of order. Each point needs more current than the one before, "
                    "and no more time.",
                    position=position,
                )
                raise FieldError(field, message)
