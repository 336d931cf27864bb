"""A relay's distance function, and the rules that its zones are calculated by. Every ohm here is a primary one."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from faultdesk.i18n import msg, tr
from faultdesk.model.element import Device
from faultdesk.model.fields import About, Flag, NonNegative, Positive, Record, Share
from faultdesk.model.validation import FieldError

MOST_ZONES = 6

Shape = Literal["mho", "quad"]
Polarisation = Literal["memory", "positive", "self"]
Teleprotection = Literal["none", "putt", "pott", "blocking"]
ZoneRule = Literal["utility", "percent"]
Angle = Annotated[float, Field(strict=True, ge=-180, le=180)]
LineAngle = Annotated[float, Field(strict=True, ge=5, le=90)]
WedgeAngle = Annotated[float, Field(strict=True, ge=0, le=80)]

_SHAPE_NAMES: dict[object, str] = {"mho": msg("Mho"), "quad": msg("Quadrilateral")}
DISTANCE_CHOICES: dict[str, dict[object, str]] = {
    "shape": _SHAPE_NAMES,
    "earth_shape": {"same": msg("As the phase loops"), **_SHAPE_NAMES, "off": msg("Off")},
    "polarisation": {"memory": msg("Memory"), "positive": msg("Positive sequence"), "self": msg("Self-polarised")},
    "teleprotection": {
        "none": msg("No scheme"),
        "putt": msg("Permissive under-reach (PUTT)"),
        "pott": msg("Permissive over-reach (POTT)"),
        "blocking": msg("Blocking"),
    },
    "ohms": {"primary": msg("Primary ohms"), "secondary": msg("Secondary ohms")},
    "zone_rule": {"utility": msg("Indonesian utility (PLN)"), "percent": msg("Plain percentages")},
}
"""What the values of its choice fields are called."""


class DistanceZone(Record):
    shape: Annotated[Shape, About("Shape", "", "Of the phase loops.")] = "mho"
    reach_ohm: Annotated[Positive, About("Reach", "Ω", "Along the zone's angle.")]
    angle_deg: Annotated[LineAngle, About("Angle", "°", "Usually that of the line.")] = 75.0
    delay_s: Annotated[NonNegative, About("Delay", "s", "From the fault to the trip.")] = 0.0
    direction: Annotated[
        Literal["forward", "reverse"], About("Direction", "", "Forward is from its bus into its branch.")
    ] = "forward"
    resistance_ohm: Annotated[
        Positive | None,
        About("Resistive reach", "Ω", "Where a quadrilateral's side cuts the R axis, per phase. Empty: the reach."),
    ] = None
    earth_shape: Annotated[Literal["same", "mho", "quad", "off"], About("Earth shape", "", "Of the earth loops.")] = (
        "same"
    )
    earth_reach_ohm: Annotated[Positive | None, About("Earth reach", "Ω", "Empty: as the phase loops.")] = None
    earth_resistance_ohm: Annotated[
        Positive | None, About("Earth resistive reach", "Ω", "Empty: as the phase loops.")
    ] = None
    tilt_deg: Annotated[
        Annotated[float, Field(strict=True, ge=-20, le=20)],
        About("Tilt", "°", "How far a quadrilateral's top falls towards the right.", advanced=True),
    ] = 0.0
    trips: Annotated[Flag, About("Trips", "", "Otherwise it only serves the teleprotection.", advanced=True)] = True

    def shape_of(self, earth: bool) -> Shape | None:
        if not earth or self.earth_shape == "same":
            return self.shape
        return None if self.earth_shape == "off" else self.earth_shape

    def reach_of(self, earth: bool) -> float:
        return (earth and self.earth_reach_ohm) or self.reach_ohm

    def resistance_of(self, earth: bool) -> float:
        return (earth and self.earth_resistance_ohm) or self.resistance_ohm or self.reach_of(earth)


class LoadEncroachment(Record):
    """Two wedges about the R axis. A balanced current whose impedance lies in one is load, and trips no zone."""

    forward_ohm: Annotated[Positive, About("Forward load", "Ω", "The smallest impedance of exported load.")]
    reverse_ohm: Annotated[Positive | None, About("Reverse load", "Ω", "Empty: as the forward load.")] = None
    lagging_deg: Annotated[WedgeAngle, About("Lagging angle", "°", "Of the forward wedge, above the R axis.")] = 30.0
    leading_deg: Annotated[WedgeAngle, About("Leading angle", "°", "Of the forward wedge, under the R axis.")] = 30.0
    reverse_lagging_deg: Annotated[
        WedgeAngle | None, About("Reverse lagging angle", "°", "Empty: as the forward load.", advanced=True)
    ] = None
    reverse_leading_deg: Annotated[
        WedgeAngle | None, About("Reverse leading angle", "°", "Empty: as the forward load.", advanced=True)
    ] = None

    @property
    def wedges(self) -> tuple[tuple[float, float, float], tuple[float, float, float]]:
        """Forward and reverse: the ohms at which each starts, and the angles between which it lies."""
        lagging = self.lagging_deg if self.reverse_lagging_deg is None else self.reverse_lagging_deg
        leading = self.leading_deg if self.reverse_leading_deg is None else self.reverse_leading_deg
        return (
            (self.forward_ohm, -self.leading_deg, self.lagging_deg),
            (self.reverse_ohm or self.forward_ohm, 180 - leading, 180 + lagging),
        )


class DistanceFunction(Device):
    """The part of a relay that measures impedance. It is in use once it has a zone."""

    distance: Annotated[
        tuple[DistanceZone, ...],
        Field(max_length=MOST_ZONES),
        About("Distance zones", "", "The forward ones count as zones 1, 2, 3 in this order.", advanced=True),
    ] = ()
    k0: Annotated[
        NonNegative | None,
        About("k0", "", "The size of (Z0 − Z1) / 3·Z1. Empty: that of its line.", (0, 4), advanced=True),
    ] = None
    k0_deg: Annotated[Angle, About("Angle of k0", "°", "It counts only where k0 is given.", advanced=True)] = 0.0
    vt_primary_kv: Annotated[
        Positive | None, About("VT primary", "kV", "Line to line. Empty: that of its bus.", advanced=True)
    ] = None
    vt_secondary_v: Annotated[Positive, About("VT secondary", "V", "Line to line.", (50, 250), advanced=True)] = 100.0
    ohms: Annotated[
        Literal["primary", "secondary"],
        About("Show zones in", "", "For forms and plots. Files keep primary ohms.", advanced=True),
    ] = "primary"
    polarisation: Annotated[
        Polarisation, About("Polarisation", "", "The voltage that gives the direction.", advanced=True)
    ] = "memory"
    distance_pickup_a: Annotated[
        Positive | None,
        About("Least current", "A", "A loop with less is not measured. Empty: 5 % of the CT primary.", advanced=True),
    ] = None
    parallel_line: Annotated[
        str,
        About(
            "Mutual compensation from", "", "A coupled line whose earth current it measures.", ref="line", advanced=True
        ),
    ] = ""
    load_encroachment: Annotated[
        LoadEncroachment | None, About("Load encroachment", "", "Cuts the load out of the zones.", advanced=True)
    ] = None
    teleprotection: Annotated[
        Teleprotection,
        About("Teleprotection", "", "With the distance relays at the other ends of its line.", advanced=True),
    ] = "none"
    channel_s: Annotated[
        NonNegative, About("Channel time", "s", "Until a signal arrives here.", (0, 0.1), advanced=True)
    ] = 0.02
    blocking_wait_s: Annotated[
        NonNegative, About("Wait for a block", "s", "It must be longer than the channel time.", (0, 0.2), advanced=True)
    ] = 0.04
    weak_infeed: Annotated[
        Flag,
        About(
            "Weak-infeed echo and trip",
            "",
            "Under POTT it returns the signal unless its reverse zone has started, and trips if its voltage is low.",
            advanced=True,
        ),
    ] = False

    def zone_numbers(self, direction: Literal["forward", "reverse"] = "forward") -> list[int]:
        """The places in `distance` of the zones that look this way."""
        return [index for index, zone in enumerate(self.distance) if zone.direction == direction]

    def zone_name(self, index: int) -> str:
        direction = self.distance[index].direction
        alike = self.zone_numbers(direction)
        if direction == "forward":
            return tr("zone {number}", number=alike.index(index) + 1)
        return tr("reverse zone {number}", number=alike.index(index) + 1) if len(alike) > 1 else tr("reverse zone")

    def zone_tag(self, index: int) -> str:
        """Such as Z2, or Zr for a reverse zone."""
        direction = self.distance[index].direction
        alike = self.zone_numbers(direction)
        number = alike.index(index) + 1
        return f"Z{number}" if direction == "forward" else f"Zr{number if len(alike) > 1 else ''}"

    def with_zone(self, index: int, zone: DistanceZone) -> Self:
        return self.changed(distance=(*self.distance[:index], zone, *self.distance[index + 1 :]))

    @model_validator(mode="after")
    def _zones_measure_on_the_line(self) -> Self:
        if self.distance and getattr(self, "measures", "line") == "neutral":
            raise FieldError("distance", tr("A relay on a neutral cannot measure distance. Use the line CTs."))
        return self


DISTANCE_FIELDS = tuple(name for name in DistanceFunction.model_fields if name not in Device.model_fields)

Percentage = Annotated[float, Field(strict=True, ge=1, le=1000)]


class DistanceRules(Record):
    """The utility's rules differ by region, so every figure in them can be changed."""

    zone_rule: Annotated[ZoneRule, About("Zone rule", "", "How the reaches are worked out.")] = "utility"
    under_percent: Annotated[
        Percentage, About("Under-reach", "%", "Zone 1, and every reach that must stop short of a place.", (50, 90))
    ] = 80.0
    over_percent: Annotated[
        Percentage, About("Over-reach", "%", "Every reach that must be sure to pass a place.", (110, 200))
    ] = 120.0
    next_line_percent: Annotated[
        Percentage, About("Zone 2 into the next line", "%", "Of the shortest one, by plain percentages.", (10, 70))
    ] = 50.0
    reverse_percent: Annotated[
        Percentage, About("Reverse zone", "%", "Of the line. Teleprotection asks for more.", (5, 100))
    ] = 10.0
    infeed_factor: Annotated[
        Positive, About("Infeed factor K", "", "On the next lines, by the utility's rule.", (1, 3))
    ] = 1.0
    zone2_s: Annotated[Positive, About("Zone 2 time", "s", "Where it stays within the next zone 1.", (0.2, 1))] = 0.4
    slow_zone2_s: Annotated[Positive, About("Slow zone 2 time", "s", "Where it passes that zone.", (0.4, 1.5))] = 0.8
    zone3_s: Annotated[Positive, About("Zone 3 time", "s", "The least delay of zone 3.", (0.6, 3))] = 1.6
    zone2_transformer_share: Annotated[
        Share, About("Zone 2 into a transformer", "", "Of its reactance, by the utility's rule.", advanced=True)
    ] = 0.5
    zone3_transformer_share: Annotated[
        Share, About("Zone 3 into a transformer", "", "Of its reactance, by the utility's rule.", advanced=True)
    ] = 0.8
    phase_load_share: Annotated[
        Share, About("Phase resistive limit", "", "Of the impedance of the largest load.", advanced=True)
    ] = 0.6
    earth_load_share: Annotated[
        Share, About("Earth resistive limit", "", "Of the impedance of the largest load.", advanced=True)
    ] = 0.8
    least_earth_ohm: Annotated[
        Positive, About("Least earth resistive reach", "Ω", "For the tower's footing and the arc.", advanced=True)
    ] = 20.0
    arc_length_m: Annotated[
        NonNegative | None,
        About("Arc length", "m", "The phase spacing. Empty: 4.3 m at 150 kV, in proportion. 0: no arcs.", (0, 20)),
    ] = None
