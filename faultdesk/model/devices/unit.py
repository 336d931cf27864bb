"""A relay's transformer differential, restricted earth fault, breaker failure and CT core, and their rules."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from faultdesk.i18n import msg, tr
from faultdesk.model.element import Device
from faultdesk.model.fields import About, Flag, NonNegative, Positive, Record, Share
from faultdesk.model.validation import FieldError

Bias = Literal["mean", "sum", "largest", "largest_phase", "half_difference"]
Accuracy = Literal["5P", "10P", "PX", "C"]
SlopePercent = Annotated[float, Field(strict=True, ge=0, le=200)]
ErrorPercent = Annotated[float, Field(strict=True, ge=0, le=50)]
OperatingS = Annotated[NonNegative, About("Operating time", "s", "From the fault to the trip.", (0.005, 0.2))]
CtsOf = Annotated[
    tuple[str, ...],
    About("CTs of", "", "Where relays share a breaker, those whose CTs it uses.", ref="device", advanced=True),
]

UNIT_CHOICES: dict[str, dict[object, str]] = {
    "bias": {
        "mean": msg("Half the sum (SEL-387)"),
        "sum": msg("Sum (SEL-487, Siemens 7UT6)"),
        "largest": msg("Largest winding (GE T60)"),
        "largest_phase": msg("Largest of all phases (ABB RET670)"),
        "half_difference": msg("Half the difference (MiCOM P63x)"),
    },
    "slopes": {"joined": msg("Joined at the knee"), "origin": msg("Both through the origin")},
    "principle": {"low": msg("Low impedance"), "high": msg("High impedance")},
}
"""What the values of its choice fields are called."""


class CtCore(Record):
    """What decides the current up to which a CT is accurate."""

    accuracy: Annotated[Accuracy, About("Class", "", "5P20 is class 5P with a limit factor of 20.")] = "5P"
    limit_factor: Annotated[Positive, About("Limit factor", "", "The rated ALF of class 5P or 10P.", (5, 60))] = 20.0
    rated_va: Annotated[Positive, About("Rated burden", "VA", "Of class 5P or 10P.", (1, 100))] = 15.0
    class_v: Annotated[
        Positive | None, About("Knee or class voltage", "V", "The knee point of class PX, or 400 for class C400.")
    ] = None
    winding_ohm: Annotated[NonNegative, About("Winding resistance", "Ω", "Of the secondary, hot.", (0.01, 50))]
    lead_m: Annotated[NonNegative, About("Lead length", "m", "One way, from the CT to the relay.", (0, 1000))] = 0.0
    lead_mm2: Annotated[Positive, About("Lead cross-section", "mm²", "Copper.", (1, 25))] = 4.0
    relay_ohm: Annotated[
        NonNegative, About("Relay burden", "Ω", "Of all that is in the circuit: its VA over the secondary A².", (0, 20))
    ] = 0.05
    relay_x_ohm: Annotated[NonNegative, About("Burden reactance", "Ω", "Of older relays.", advanced=True)] = 0.0
    remanence_percent: Annotated[
        Annotated[float, Field(strict=True, ge=0, le=90)],
        About("Remanence", "%", "It shortens the time to saturation.", advanced=True),
    ] = 0.0

    @property
    def is_class_p(self) -> bool:
        return self.accuracy in ("5P", "10P")

    @model_validator(mode="after")
    def _has_its_rating(self) -> Self:
        if not self.is_class_p and self.class_v is None:
            raise FieldError("class_v", tr("A CT of class {name} needs its voltage. Enter it.", name=self.accuracy))
        if not (self.winding_ohm or self.lead_m or self.relay_ohm or self.relay_x_ohm):
            raise FieldError("winding_ohm", tr("A CT's circuit always has resistance. Enter it."))
        return self


class Differential(Record):
    """Per unit of the transformer's rated current at its middle tap."""

    pickup_pu: Annotated[Positive, About("Pickup", "pu", "The least differential current.", (0.1, 1))] = 0.3
    bias: Annotated[Bias, About("Bias", "", "How the relay works out its restraining current.")] = "mean"
    slope1_percent: Annotated[SlopePercent, About("Slope 1", "%", "Up to the knee.", (5, 60))] = 30.0
    knee_pu: Annotated[Positive, About("Knee", "pu", "The bias at which slope 1 ends.", (0.5, 15))] = 2.0
    slope2_percent: Annotated[SlopePercent, About("Slope 2", "%", "Beyond the knee.", (20, 150))] = 80.0
    slopes: Annotated[
        Literal["joined", "origin"], About("Slopes", "", "Slope 2 starts at the knee, or points at the origin.")
    ] = "joined"
    second_knee_pu: Annotated[
        Positive, About("Second knee", "pu", "Where a slope 2 through the origin starts.", (1, 30))
    ] = 8.0
    unbiased_pu: Annotated[
        Positive | None, About("Unbiased stage", "pu", "Nothing restrains it. Empty: none.", (4, 40))
    ] = None
    delay_s: OperatingS = 0.03
    inrush_restraint: Annotated[
        Flag, About("Inrush restraint", "", "The second harmonic holds the biased stage back.", advanced=True)
    ] = True
    removes_zero_sequence: Annotated[
        Flag, About("Removes zero sequence", "", "An earthed winding needs this to be stable.", advanced=True)
    ] = True
    vector_group: Annotated[
        str, About("Vector group", "", "As set in the relay. Empty: the transformer's.", advanced=True)
    ] = ""
    base_mva: Annotated[
        Positive | None, About("Reference power", "MVA", "Empty: that of the largest winding.", advanced=True)
    ] = None
    cts_of: CtsOf = ()

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.slope2_percent < self.slope1_percent:
            raise FieldError("slope2_percent", tr("Slope 2 is under slope 1. Raise it."))
        if self.slopes == "origin" and self.second_knee_pu <= self.knee_pu:
            raise FieldError("second_knee_pu", tr("The second knee must lie beyond the first. Raise it."))
        if self.unbiased_pu is not None and self.unbiased_pu <= self.pickup_pu:
            raise FieldError("unbiased_pu", tr("The unbiased stage must lie above the pickup. Raise it."))
        return self


class RestrictedEarthFault(Record):
    """For the winding on the relay's side of the transformer. Currents are primary ones."""

    principle: Annotated[Literal["low", "high"], About("Principle", "", "Biased, or stabilised by a resistor.")] = "low"
    pickup_a: Annotated[Positive, About("Pickup", "A", "The least earth-fault current that trips it, primary.")]
    knee_a: Annotated[Positive | None, About("Knee", "A", "The bias at which the slope starts. Empty: rated.")] = None
    slope_percent: Annotated[SlopePercent, About("Slope", "%", "Beyond the knee.", (20, 150))] = 150.0
    setting_v: Annotated[Positive | None, About("Setting voltage", "V", "Across the relay and its resistor.")] = None
    magnetising_ma: Annotated[
        NonNegative, About("Magnetising current", "mA", "Of all its CTs and the varistor, at the setting voltage.")
    ] = 0.0
    varistor: Annotated[Flag, About("Varistor", "", "It limits the voltage during a fault inside.")] = False
    delay_s: OperatingS = 0.03
    cts_of: CtsOf = ()


class UnitFunctions(Device):
    """The parts of a relay that trip several breakers, and its CT's core."""

    ct: Annotated[
        CtCore | None, About("CT class and burden", "", "Empty: the CT is taken as ideal.", advanced=True)
    ] = None
    differential: Annotated[
        Differential | None,
        About("Transformer differential", "", "It measures at, and trips, the relays around it.", advanced=True),
    ] = None
    restricted_earth: Annotated[
        RestrictedEarthFault | None,
        About("Restricted earth fault", "", "For the winding on its side.", advanced=True),
    ] = None
    breaker_failure_s: Annotated[
        Positive | None,
        About("Breaker failure time", "s", "From a trip until others are tripped. Empty: none.", advanced=True),
    ] = None
    breaker_failure_a: Annotated[
        Positive | None,
        About("Breaker failure current", "A", "It needs this much. Empty: 10 % of the CT primary.", advanced=True),
    ] = None
    breaker_failure_trips: Annotated[
        tuple[str, ...],
        About("Breaker failure trips", "", "Empty: the breakers next to it.", ref="element", advanced=True),
    ] = ()

    @property
    def has_unit_protection(self) -> bool:
        return bool(self.differential or self.restricted_earth)

    @model_validator(mode="after")
    def _measures_on_the_line(self) -> Self:
        for field in ("differential", "restricted_earth", "breaker_failure_s"):
            if getattr(self, field) and getattr(self, "measures", "line") == "neutral":
                raise FieldError(field, tr("This needs the line CTs. Put it on a relay that measures them."))
        return self


UNIT_FIELDS = tuple(name for name in UnitFunctions.model_fields if name not in Device.model_fields)


class UnitRules(Record):
    pickup_pu: Annotated[Positive, About("Differential pickup", "pu", "Of the rated current.", (0.1, 0.5))] = 0.3
    slope1_percent: Annotated[
        SlopePercent, About("Least slope 1", "%", "Of the through current. The errors may ask for more.", (10, 50))
    ] = 30.0
    slope2_percent: Annotated[SlopePercent, About("Least slope 2", "%", "Of the through current.", (40, 100))] = 80.0
    ct_error_percent: Annotated[
        ErrorPercent, About("CT error", "%", "Of each CT. Class 10P counts as 10 % at the least.", (1, 10))
    ] = 5.0
    slope_margin_percent: Annotated[
        ErrorPercent, About("Slope margin", "%", "For the relay's own error and the magnetising current.", (0, 15))
    ] = 6.0
    restricted_rated_share: Annotated[
        Share, About("REF pickup, of rated current", "", "The highest that it is set to.", (0.05, 0.6))
    ] = 0.2
    restricted_fault_share: Annotated[
        Share, About("REF pickup, of the earth fault", "", "At the terminal. The lower rule counts.", (0.05, 0.25))
    ] = 0.1
    least_cover_percent: Annotated[
        Annotated[float, Field(strict=True, ge=0, le=100)],
        About("Least REF cover", "%", "Of the winding. The check warns under this."),
    ] = 75.0
    through_fault_factor: Annotated[
        Positive,
        About("CT factor for a differential", "", "Its CTs must carry this times the through fault.", (1, 10)),
    ] = 3.0
