"""Protective devices."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from faultdesk.i18n import msg, tr
from faultdesk.model.devices.bands import TripUnit
from faultdesk.model.devices.distance import DistanceFunction
from faultdesk.model.devices.models import DeviceModel
from faultdesk.model.devices.rules import ProtectionRules
from faultdesk.model.devices.stages import PointCurve, Quantity, SettingGroup, Stage
from faultdesk.model.devices.unit import UnitFunctions
from faultdesk.model.element import Device
from faultdesk.model.fields import About, Count, Flag, Name, NonNegative, Positive, Signed
from faultdesk.model.validation import FieldError

__all__ = [
    "QUANTITY_NAMES", "STAGE_FIELDS", "Fuse", "Overcurrent", "PointCurve", "ProtectionRules", "Quantity", "Recloser",
    "Relay", "Sectionaliser", "Stage",
]  # fmt: skip

MOST_STAGES = 10

QUANTITY_NAMES: dict[Quantity, str] = {
    "phase": msg("Phase"),
    "earth": msg("Earth"),
    "negative": msg("Negative sequence"),
}
STAGE_FIELDS: dict[str, Quantity] = {
    "phase": "phase",
    "earth": "earth",
    "negative": "negative",
    "phase_fast": "phase",
    "earth_fast": "earth",
}
"""Each field that can hold stages, and what they measure."""

Direction = Literal["none", "forward", "reverse"]
Stages = Annotated[tuple[Stage, ...], Field(max_length=MOST_STAGES)]
CtPrimaryA = Annotated[Positive, About("CT primary", "A", "From the nameplate.", (5, 40_000))]
CtSecondaryA = Annotated[Positive, About("CT secondary", "A", "From the nameplate.", (1, 5))]
Shots = Annotated[int, Field(strict=True, ge=0, le=10)]
FastShots = Annotated[Shots, About("Fast shots", "", "Trips on the fast curves. They come first.", (0, 3))]
DelayedShots = Annotated[
    Shots, About("Delayed shots", "", "Trips on the delayed curves. The last trip locks out.", (0, 4))
]

_RANGE_HELP = msg("In secondary amperes. Empty: no limit.")


class Overcurrent(Device):
    """What relays and reclosers share: a CT, stages, setting ranges, a breaker and its reclosing.

    `phase` and `earth` are active on every shot; the fast stages only on the fast shots, which come first.
    """

    ct_primary_a: CtPrimaryA
    ct_secondary_a: CtSecondaryA
    phase: Annotated[Stages, About("Phase stages", "", "They see the largest phase current.")] = ()
    earth: Annotated[Stages, About("Earth stages", "", "They see 3·I0.")] = ()
    breaker_s: Annotated[
        NonNegative, About("Breaker time", "s", "From the trip until the current stops.", (0.01, 0.2))
    ] = 0.06
    locked: Annotated[Flag, About("Locked", "", "Automatic grading leaves its settings alone.")] = False
    direction: Annotated[Direction, About("Direction", "", "Forward is from its bus into its branch.")] = "none"
    phase_angle_deg: Annotated[
        Signed,
        About("Phase characteristic angle", "°", "How far a forward current lags the voltage.", (0, 90), advanced=True),
    ] = 45.0
    earth_angle_deg: Annotated[
        Signed,
        About(
            "Earth characteristic angle",
            "°",
            "How far a forward I0 lags −V0. Use −90 on an unearthed system.",
            (-90, 90),
            advanced=True,
        ),
    ] = 45.0
    phase_fast: Annotated[Stages, About("Fast phase stages", "", "Active on the fast shots only.")] = ()
    earth_fast: Annotated[Stages, About("Fast earth stages", "", "Active on the fast shots only.")] = ()
    fast_shots: FastShots = 0
    delayed_shots: DelayedShots = 1
    dead_times_s: Annotated[
        tuple[Positive, ...],
        Field(min_length=1, max_length=20),
        About("Dead times", "s", "Open time after each trip. The last one repeats."),
    ] = (2.0,)
    reset_s: Annotated[
        Positive, About("Reset time", "s", "Closed and quiet for this long, it starts its sequence anew.", (3, 300))
    ] = 30.0
    sequence_coordination: Annotated[
        Flag,
        About(
            "Sequence coordination",
            "",
            "It counts a fast shot without tripping when a device beyond it interrupts the fault.",
            advanced=True,
        ),
    ] = False
    inrush_restraint: Annotated[
        Flag, About("Inrush restraint", "", "It does not operate on a transformer's inrush.", advanced=True)
    ] = False
    groups: Annotated[
        tuple[SettingGroup, ...],
        Field(max_length=8),
        About("Setting groups", "", "The first whose switching state holds is in use.", advanced=True),
    ] = ()
    load_a: Annotated[
        Positive | None, About("Largest load current", "A", "Empty: worked out from the loads.", advanced=True)
    ] = None
    tms_min: Annotated[Positive, About("Smallest multiplier", "", "The relay's range.", advanced=True)] = 0.05
    tms_max: Annotated[Positive | None, About("Largest multiplier", "", "Empty: no limit.", advanced=True)] = None
    tms_step: Annotated[Positive, About("Multiplier step", "", "The relay's range.", advanced=True)] = 0.01
    pickup_min_secondary_a: Annotated[Positive | None, About("Smallest pickup", "A", _RANGE_HELP, advanced=True)] = None
    pickup_max_secondary_a: Annotated[Positive | None, About("Largest pickup", "A", _RANGE_HELP, advanced=True)] = None
    pickup_step_secondary_a: Annotated[
        Positive | None, About("Pickup step", "A", "In secondary amperes. Empty: any value.", advanced=True)
    ] = None
    model: Annotated[
        DeviceModel | None,
        About("Model", "", "Its own copy of a library model, whose ranges replace those above.", advanced=True),
    ] = None

    @property
    def ct_ratio(self) -> float:
        return self.ct_primary_a / self.ct_secondary_a

    @property
    def stage_lists(self) -> dict[str, tuple[Stage, ...]]:
        """Its stages, by the field that holds them."""
        return {field: getattr(self, field) for field in STAGE_FIELDS if field in type(self).model_fields}

    def stages_in_use(self, group: str = "") -> list[tuple[str, int, Stage]]:
        """Each with its field and index. A list that has no stage of the group keeps its usual ones."""
        found = []
        for field, stages in self.stage_lists.items():
            wanted = group if any(stage.group == group for stage in stages) else ""
            found += [(field, index, stage) for index, stage in enumerate(stages) if stage.group == wanted]
        return found

    def direction_of(self, stage: Stage) -> Direction:
        return self.direction if stage.direction == "device" else stage.direction

    @property
    def shots(self) -> int:
        """Trips to lockout."""
        return self.fast_shots + self.delayed_shots

    def dead_time_s(self, trips: int) -> float:
        """How long it stays open after its trip number `trips`, counted from 1."""
        return self.dead_times_s[min(trips, len(self.dead_times_s)) - 1]

    @model_validator(mode="after")
    def _trips_at_least_once(self) -> Self:
        if not self.shots:
            raise FieldError("delayed_shots", tr("It needs at least one shot. Add a fast or a delayed one."))
        return self

    @model_validator(mode="after")
    def _stages_name_its_groups(self) -> Self:
        names = [group.id for group in self.groups]
        if len(set(names)) < len(names):
            raise FieldError("groups", tr("Two setting groups share a name. Rename one."))
        for field, stages in self.stage_lists.items():
            for stage in stages:
                if stage.group and stage.group not in names:
                    raise FieldError(field, tr("There is no setting group “{name}”. Add it first.", name=stage.group))
        return self

    @model_validator(mode="after")
    def _stages_follow_its_model(self) -> Self:
        # Done here because a flat end can depend on the CT and the pickup, whoever changes them.
        for field, stages in self.stage_lists.items() if self.model else ():
            shaped = []
            for stage in stages:
                fixed_a = [other.pickup_a for other in stages if not other.is_inverse and other.group == stage.group]
                high_set_a = min(fixed_a, default=None) if field == "phase" else None
                shaped.append(self.model.shaped(stage, self.ct_primary_a, high_set_a) if self.model else stage)
            self.__dict__[field] = tuple(shaped)
        return self

    def with_stage(self, field: str, index: int, stage: Stage) -> Self:
        stages = self.stage_lists[field]
        return self.changed(**{field: (*stages[:index], stage, *stages[index + 1 :])})

    @model_validator(mode="after")
    def _ranges_are_ordered(self) -> Self:
        for low, high in (("tms_min", "tms_max"), ("pickup_min_secondary_a", "pickup_max_secondary_a")):
            if getattr(self, high) is not None and (getattr(self, low) or 0) > getattr(self, high):
                raise FieldError(low, tr("The lower limit is above the upper one. Swap them."))
        return self


class Relay(UnitFunctions, DistanceFunction, Overcurrent):
    list_name, noun, plural = "relays", msg("Relay"), msg("Relays")

    negative: Annotated[Stages, About("Negative-sequence stages", "", "They see I2.")] = ()
    measures: Annotated[
        Literal["line", "neutral"],
        About("Measures", "", "A neutral CT gives its earth stages the current in this winding's neutral."),
    ] = "line"
    trips: Annotated[
        tuple[str, ...],
        About("Also trips", "", "Other breakers that it opens: devices or switches.", ref="element", advanced=True),
    ] = ()

    @model_validator(mode="after")
    def _neutral_has_earth_stages_only(self) -> Self:
        for field, stages in self.stage_lists.items():
            if self.measures == "neutral" and stages and STAGE_FIELDS[field] != "earth":
                raise FieldError(field, tr("A relay on a neutral has earth stages only. Remove the others."))
        return self


class Recloser(Overcurrent):
    """Unlike a relay, it times each shot from nothing."""

    list_name, noun, plural = "reclosers", msg("Recloser"), msg("Reclosers")

    ct_primary_a: CtPrimaryA = 1000.0
    ct_secondary_a: CtSecondaryA = 1.0
    fast_shots: FastShots = 2
    delayed_shots: DelayedShots = 2
    single_pole: Annotated[
        Flag, About("Single-pole tripping", "", "Each phase trips, recloses and locks out by itself.")
    ] = False


class Fuse(Device):
    list_name, noun, plural = "fuses", msg("Fuse"), msg("Fuses")

    rating_a: Annotated[Positive, About("Rated current", "A", "From the nameplate.", (0.5, 2000))]
    curve: Annotated[Name, About("Curve", "", "A family, such as gg or link-k, or one of the study's curves.")] = "gg"
    voltage_kv: Annotated[
        Positive | None, About("Rated voltage", "kV", "From the nameplate. Empty: its family's voltage class.")
    ] = None
    min_breaking_a: Annotated[
        Positive | None, About("Minimum breaking current", "A", "A back-up fuse melts below this, but cannot clear.")
    ] = None
    trip_unit: Annotated[TripUnit | None, About("Trip unit", "", "The dials of the curve lsi.", advanced=True)] = None
    cooling_s: Annotated[
        Positive,
        About("Cooling time constant", "s", "How fast it loses heat between shots. A typical value.", advanced=True),
    ] = 10.0


class Sectionaliser(Device):
    list_name, noun, plural = "sectionalisers", msg("Sectionaliser"), msg("Sectionalisers")

    pickup_a: Annotated[Positive, About("Pickup", "A", "A phase current above this arms a count.")]
    earth_pickup_a: Annotated[
        Positive | None, About("Earth pickup", "A", "3·I0 above this arms a count. Empty: no earth sensing.")
    ] = None
    counts: Annotated[Count, About("Counts", "", "It opens, while dead, after this many interruptions.", (1, 4))] = 3
    reset_s: Annotated[Positive, About("Reset time", "s", "It forgets its count after this long.", (3, 300))] = 60.0
