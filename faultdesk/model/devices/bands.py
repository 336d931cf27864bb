"""Devices that act within a band: families of fuses and miniature breakers, and a trip unit's dials."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from faultdesk.i18n import tr
from faultdesk.model.devices.grades import Graded, Label, Note
from faultdesk.model.devices.stages import MOST_POINTS, Points, check_point_order
from faultdesk.model.fields import About, Flag, Name, NonNegative, Positive, Record
from faultdesk.model.validation import FieldError

Fit = tuple[Positive, Positive, Annotated[float, Field(strict=True, ge=0.2, le=10)]]
"""I0, K and n of t = K / (I^n − I0^n)^(2/n)."""


class FuseSize(Record):
    """The band of one rating, or of several that share it in multiples of the rating."""

    ratings_a: Annotated[tuple[Positive, ...], Field(min_length=1), About("Ratings", "A", "Those that have this band.")]
    current: Annotated[
        Literal["multiple", "amperes"], About("Current given as", "", "Multiples of the rating, or amperes.")
    ] = "amperes"
    points: Annotated[Points, Field(max_length=MOST_POINTS), About("Points", "", "The melting curve.")] = ()
    clearing_points: Annotated[
        Points, Field(max_length=MOST_POINTS), About("Clearing points", "", "A fuse's total clearing curve.")
    ] = ()
    melting_fit: Annotated[Fit | None, About("Melting constants", "", "I0, K and n, in place of points.")] = None
    clearing_fit: Annotated[Fit | None, About("Clearing constants", "", "I0, K and n, without the arc.")] = None
    longest_s: Annotated[
        Annotated[float, Field(strict=True, ge=1, le=1e5)], About("Longest time", "s", "Where fitted curves begin.")
    ] = 300.0

    @model_validator(mode="after")
    def _is_ordered(self) -> Self:
        check_point_order(self, "points", "clearing_points")
        return self


class FuseFamily(Record):
    id: Annotated[Name, About("Name", "", "Fuses name it as their curve.")]
    label: Label = ""
    marking: Annotated[str, About("Marking", "", "How a rating is written. # stands for it, as in #K.")] = "# A"
    kind: Annotated[
        Literal["fuse", "backup", "mcb", "lsi"],
        About("Kind", "", "A back-up fuse has a minimum breaking current. Breakers open all three poles."),
    ] = "fuse"
    min_kv: Annotated[NonNegative, About("Lowest system voltage", "kV", "Of its voltage class.")] = 0.0
    max_kv: Annotated[Positive | None, About("Highest system voltage", "kV", "Empty: no limit.")] = None
    arc_cycles: Annotated[NonNegative, About("Arcing time", "cycles", "Added to the clearing curve.")] = 0.0
    sizes: Annotated[tuple[FuseSize, ...], Field(min_length=1, max_length=200), About("Sizes", "", "Their bands.")]
    series_limits: Annotated[
        tuple[tuple[Positive, Positive, Positive], ...],
        About("Limits in series", "A", "Load-side rating, source-side rating, and the largest selective current."),
    ] = ()
    grade: Graded = "own"
    note: Note = ""

    @property
    def ratings_a(self) -> list[float]:
        return sorted(rating_a for size in self.sizes for rating_a in size.ratings_a)

    @property
    def is_breaker(self) -> bool:
        return self.kind in ("mcb", "lsi")

    def suits(self, kv: float) -> bool:
        return self.min_kv <= kv <= (self.max_kv or kv)

    @model_validator(mode="after")
    def _has_a_band_for_each_rating(self) -> Self:
        if len(set(self.ratings_a)) < len(self.ratings_a):
            raise FieldError("sizes", tr("A rating is given twice. Keep one."))
        if self.kind != "lsi" and not all(size.points or size.melting_fit for size in self.sizes):
            raise FieldError("sizes", tr("A curve needs at least two points. Add more."))
        return self


class TripUnit(Record):
    """The dials of a low-voltage breaker's long-time, short-time and instantaneous stages."""

    ir: Annotated[
        Annotated[float, Field(strict=True, ge=0.1, le=1)], About("Long-time pickup Ir", "× In", "Usually 0.4 to 1.")
    ] = 1.0
    tr_s: Annotated[
        Annotated[float, Field(strict=True, ge=0.5, le=200)], About("Long-time delay tr", "s", "The time at 6 Ir.")
    ] = 4.0
    isd: Annotated[
        Annotated[float, Field(strict=True, ge=1.5, le=15)],
        About("Short-time pickup Isd", "× Ir", "Usually 1.5 to 10."),
    ] = 6.0
    tsd_s: Annotated[
        Annotated[float, Field(strict=True, ge=0, le=0.4)], About("Short-time delay tsd", "s", "From 0 to 0.4.")
    ] = 0.1
    i2t: Annotated[Flag, About("I²t on", "", "The short-time delay holds at 10 Ir, and is longer below.")] = False
    ii: Annotated[
        Annotated[float, Field(strict=True, ge=1.5, le=30)] | None,
        About("Instantaneous pickup Ii", "× In", "Empty: off."),
    ] = 12.0
