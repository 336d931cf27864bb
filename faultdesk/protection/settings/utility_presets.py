"""PLN's rules for 150/20 kV substations. Each is from one engineer's working file, and not from an official guide."""

from typing import Any

from faultdesk.i18n import msg
from faultdesk.model.devices.utility_rules import RelayRole, RuleCurrent, StageRule


def _inverse(role: RelayRole, factor: float, of: RuleCurrent, time_s: float, at: RuleCurrent, **more: Any) -> StageRule:
    return StageRule(role=role, pickup_factor=factor, pickup_of=of, time_s=time_s, time_at=at, **more)


def _definite(role: RelayRole, factor: float, of: RuleCurrent, time_s: float, **more: Any) -> StageRule:
    return StageRule(role=role, curve="definite", pickup_factor=factor, pickup_of=of, time_s=time_s, **more)


_JAVA = (
    _inverse("hv", 1.2, "rated", 1.5, "line_to_line"),
    _definite("hv", 1.2, "transformer_fault", 0.02),
    _inverse("hv", 0.5, "rated", 1.5, "earth", quantity="earth"),
    _inverse("incomer", 1.2, "rated", 1.0, "line_to_line"),
    _inverse("incomer", 0.2, "rated", 1.0, "earth", quantity="earth"),
    _inverse("standby", 0.2, "resistor", 0.5, "earth", quantity="earth", curve="iec-lti", of_resistor_time=True),
)
_KALIMANTAN = (
    _inverse("hv", 1.2, "rated", 1.3, "transformer_fault"),
    _definite("hv", 0.52, "transformer_fault", 0.9),
    _inverse("incomer", 1.2, "rated", 1.0, "transformer_fault"),
    _definite("incomer", 0.5, "transformer_fault", 0.6),
    _inverse("incomer", 0.125, "resistor", 1.4, "resistor", quantity="earth"),
    _definite("coupler", 0.45, "transformer_fault", 0.3),
    _inverse("feeder", 1.2, "ampacity", 1.0, "transformer_fault", time_factor=0.2),
    _definite("feeder", 0.4, "three_phase", 0.2),
    _definite("feeder", 0.5, "transformer_fault", 0.02),
    _inverse("feeder", 0.104, "resistor", 0.9, "resistor", quantity="earth"),
    _definite("feeder", 1.0, "resistor", 0.3, quantity="earth"),
    _inverse("standby", 0.125, "resistor", 5.0, "resistor", quantity="earth", curve="iec-lti"),
    _inverse("standby_2", 0.125, "resistor", 5.5, "resistor", quantity="earth", curve="iec-lti"),
)

UTILITY_PRESETS: dict[str, tuple[str, tuple[StageRule, ...]]] = {
    "pln-java": (
        msg("PLN Java, 2021"),
        (*_JAVA, _definite("incomer", 4, "rated", 0.5), _definite("incomer", 6.5, "rated", 0.3)),
    ),
    "pln-java-non-cascade": (
        msg("PLN Java, 2021, non-cascade"),
        (*_JAVA, _definite("incomer", 4, "rated", 0.7), _definite("incomer", 4, "rated", 0.1, blocked_by_feeders=True)),
    ),
    "pln-kalimantan": (msg("PLN Kalimantan"), _KALIMANTAN),
}
"""Each with its name to show. A study keeps its own copy of the rules."""
