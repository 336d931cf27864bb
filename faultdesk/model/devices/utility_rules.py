"""A utility's own rules for the relays of a grid substation, which give settings directly."""

from typing import Annotated, Literal

from faultdesk.i18n import msg
from faultdesk.model.fields import About, Flag, Name, NonNegative, Positive, Record

RelayRole = Literal["hv", "incomer", "coupler", "feeder", "standby", "standby_2"]
ROLE_NAMES: dict[RelayRole, str] = {
    "hv": msg("Transformer's HV side"),
    "incomer": msg("Incomer"),
    "coupler": msg("Bus coupler"),
    "feeder": msg("Feeder"),
    "standby": msg("Standby earth fault"),
    "standby_2": msg("Standby earth fault that trips the HV side"),
}
RuleCurrent = Literal["rated", "ampacity", "transformer_fault", "resistor", "three_phase", "line_to_line", "earth"]
RULE_CURRENT_NAMES: dict[RuleCurrent, str] = {
    "rated": msg("the transformer's rated current"),
    "ampacity": msg("the conductor's ampacity"),
    "transformer_fault": msg("the rated current over uk"),
    "resistor": msg("the neutral resistor's current"),
    "three_phase": msg("the three-phase fault at the bar"),
    "line_to_line": msg("the line-to-line fault at the bar"),
    "earth": msg("the earth fault at its own bus"),
}


class StageRule(Record):
    role: Annotated[RelayRole, About("Relay", "", "Told by where it sits in the substation.")]
    quantity: Annotated[Literal["phase", "earth"], About("Element", "", "Which stages it sets.")] = "phase"
    curve: Annotated[Name, About("Curve", "", "Such as iec-si, iec-lti or definite.")] = "iec-si"
    pickup_factor: Annotated[Positive, About("Pickup", "×", "Times the current below.")]
    pickup_of: Annotated[RuleCurrent, About("Pickup current", "", "What the pickup is worked out from.")] = "rated"
    time_s: Annotated[NonNegative, About("Time", "s", "The delay, or an inverse stage's time at the current below.")]
    of_resistor_time: Annotated[
        Flag, About("Share of the resistor's time", "", "The time above is a share of the resistor's rated time.")
    ] = False
    time_factor: Annotated[Positive, About("Timed at", "×", "Times the current below.")] = 1.0
    time_at: Annotated[RuleCurrent, About("Timing current", "", "Where an inverse stage takes that time.")] = (
        "line_to_line"
    )
    blocked_by_feeders: Annotated[
        Flag, About("Blocked by the feeders", "", "Held back while a feeder's or coupler's relay has started.")
    ] = False
