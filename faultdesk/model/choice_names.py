"""What the values of choice fields are called in forms and reports."""

from faultdesk.i18n import msg, tr
from faultdesk.model.cases import FAULT_NAMES, METHOD_NAMES
from faultdesk.model.devices.rules import PICKUP_RULE_NAMES
from faultdesk.model.phase_names import PHASE_NAMES

_NAMES: dict[str, dict[object, str]] = {
    "type": dict(FAULT_NAMES.items()),
    "method": dict(METHOD_NAMES.items()),
    "pickup_rule": dict(PICKUP_RULE_NAMES.items()),
    "phase_names": {style: ", ".join(names) for style, names in PHASE_NAMES.items()},
    "control": {"voltage": msg("Holds voltage"), "power": msg("Holds output"), "slack": msg("Slack")},
    "zero_sequence": {"windings": msg("From the windings"), "shunt": msg("Hand method")},
    "tap_side": {"hv": msg("HV"), "mv": msg("MV"), "lv": msg("LV")},
    "kind": {
        "breaker": msg("Circuit breaker"),
        "disconnector": msg("Disconnector"),
        "capacitor": msg("Capacitor"),
        "reactor": msg("Reactor"),
    },
    "direction": {
        "auto": msg("Automatic"),
        "same": msg("Same"),
        "opposite": msg("Opposite"),
        "device": msg("As its device"),
        "none": msg("Non-directional"),
        "forward": msg("Forward"),
        "reverse": msg("Reverse"),
    },
    "measures": {"line": msg("Line CTs"), "neutral": msg("Neutral CT")},
    "down": {"none": msg("Neither side"), "from": msg("Start side"), "to": msg("End side"), "both": msg("Both sides")},
    "reset": {"definite": msg("Definite time"), "inverse": msg("Inverse time")},
    "current": {"multiple": msg("Multiples"), "amperes": msg("Amperes")},
}


def choice_name(field: str, value: object) -> str:
    """Translated. A value with no name of its own is shown as it is."""
    name = _NAMES.get(field, {}).get(value)
    return tr(name) if name else str(value)
