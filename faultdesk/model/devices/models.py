"""A relay model or recloser control: its stages, ranges, dials and the units of its menu."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from faultdesk.i18n import tr
from faultdesk.model.devices.grades import Graded, Note
from faultdesk.model.devices.stages import Multiple, Quantity, Stage
from faultdesk.model.fields import About, Flag, Name, NonNegative, Positive, Record
from faultdesk.model.validation import FieldError

PickupUnit = Literal["in", "secondary", "primary"]
"""Multiples of the CT's rating, secondary amperes or primary amperes."""

_NO_LIMIT = "Empty: no limit."


def _check_order(record: Record, low: str, high: str) -> None:
    if getattr(record, high) is not None and (getattr(record, low) or 0) > getattr(record, high):
        raise FieldError(low, tr("The lower limit is above the upper one. Swap them."))


class MenuStage(Record):
    """One of a model's stages. Its pickups are in the model's `range_unit`."""

    name: Annotated[Name, About("Menu name", "", "Such as I>>.")]
    quantity: Annotated[Quantity, About("Element", "", "What it measures.")] = "phase"
    timing: Annotated[Literal["either", "inverse", "definite"], About("Timing", "", "The curves that it takes.")] = (
        "either"
    )
    pickup_min: Annotated[Positive | None, About("Smallest pickup", "", _NO_LIMIT)] = None
    pickup_max: Annotated[Positive | None, About("Largest pickup", "", _NO_LIMIT)] = None
    definite_max: Annotated[
        Positive | None, About("Largest definite-time pickup", "", "Empty: the largest pickup.")
    ] = None
    pickup_step: Annotated[Positive | None, About("Pickup step", "", "Empty: any value.")] = None
    delay_min_s: Annotated[NonNegative, About("Shortest delay", "s", "Of definite time.")] = 0.0
    delay_max_s: Annotated[Positive | None, About("Longest delay", "s", _NO_LIMIT)] = None
    grade: Graded = "own"

    def takes(self, stage: Stage) -> bool:
        return self.timing in ("either", "inverse" if stage.is_inverse else "definite")

    @model_validator(mode="after")
    def _is_ordered(self) -> Self:
        for high in ("pickup_max", "definite_max"):
            _check_order(self, "pickup_min", high)
        _check_order(self, "delay_min_s", "delay_max_s")
        return self


class Dial(Record):
    """The time setting of some of a model's curves."""

    name: Annotated[Name, About("Menu name", "", "Such as TMS, T or TD.")] = "TMS"
    curves: Annotated[
        tuple[Name, ...],
        Field(min_length=1),
        About("Curves", "", "A name that ends in * stands for all that start so."),
    ]
    codes: Annotated[tuple[str, ...], About("Menu codes", "", "What the menu calls each of those curves.")] = ()
    low: Annotated[Positive, About("Smallest setting", "", "The relay's range.")] = 0.05
    high: Annotated[Positive | None, About("Largest setting", "", _NO_LIMIT)] = None
    step: Annotated[Positive, About("Step", "", "The relay's range.")] = 0.01
    divisor: Annotated[Positive, About("Divisor", "", "The setting over this is the plain multiplier.")] = 1.0
    start_multiple: Annotated[Multiple | None, About("Starts at", "× pickup", "Empty: as the model.")] = None
    grade: Graded = "own"

    def serves(self, curve: str) -> bool:
        return curve in self.curves or any(name[-1] == "*" and curve.startswith(name[:-1]) for name in self.curves)

    @model_validator(mode="after")
    def _is_ordered(self) -> Self:
        _check_order(self, "low", "high")
        if self.codes and len(self.codes) != len(self.curves):
            raise FieldError("codes", tr("Give one code for each curve, or none."))
        return self


class DeviceModel(Record):
    """A device holds its own copy, so a later library never alters it."""

    id: Annotated[Name, About("Name", "", "The maker's name for it.")]
    kind: Annotated[Literal["relay", "recloser"], About("Model of", "", "The devices that are offered it.")] = "relay"
    pickup_unit: Annotated[PickupUnit, About("Pickups typed in", "", "As its menu wants them.")] = "in"
    range_unit: Annotated[PickupUnit, About("Ranges given in", "", "For the limits and steps of its stages.")] = "in"
    typed_step: Annotated[
        Positive | None, About("Step as typed", "", "For stages without a step, in the unit that is typed.")
    ] = None
    start_multiple: Annotated[Multiple, About("Starts at", "× pickup", "An inverse stage starts above this.")] = 1.0
    flat_multiple: Annotated[
        Annotated[float, Field(strict=True, gt=1, le=1e6)] | None,
        About("Flat from", "× pickup", "The time stops falling here. Empty: never."),
    ] = None
    flat_in: Annotated[Positive | None, About("Measures up to", "× In", "The time stops falling here too.")] = None
    negative_factor: Annotated[
        Positive, About("Negative-sequence factor", "", "3 where the menu takes 3·I2, otherwise 1.")
    ] = 1.0
    high_set_blocks: Annotated[
        Flag, About("High-set blocks the curve", "", "Above the phase high-set, only its delay counts.")
    ] = False
    recalled: Annotated[
        tuple[Literal["start_multiple", "flat_multiple"], ...],
        About("Recalled values", "", "Those that no manual confirms."),
    ] = ()
    stages: Annotated[tuple[MenuStage, ...], Field(max_length=60), About("Stages", "", "In the menu's order.")] = ()
    dials: Annotated[tuple[Dial, ...], Field(max_length=60), About("Dials", "", "They give the curves on offer.")] = ()
    grade: Graded = "own"
    note: Note = ""

    def dial_for(self, curve: str) -> Dial | None:
        return next((dial for dial in self.dials if dial.serves(curve)), None)

    def shaped(self, stage: Stage, ct_primary_a: float, high_set_a: float | None) -> Stage:
        """The stage with this model's start threshold and flat end."""
        if not stage.is_inverse:
            return stage
        dial = self.dial_for(stage.curve)
        values: dict[str, float | None] = {"start_multiple": (dial and dial.start_multiple) or self.start_multiple}
        if flats := [
            m for m in (self.flat_multiple, self.flat_in and self.flat_in * ct_primary_a / stage.pickup_a) if m
        ]:
            values["max_multiple"] = max(float(f"{min(flats):.6g}"), 2.0)
        if self.high_set_blocks:
            values["blocked_above_a"] = high_set_a
        is_same = all(getattr(stage, name) == value for name, value in values.items())
        return stage if is_same else stage.model_copy(update=values)
