"""What the values of choice fields are called in forms and reports."""

from faultdesk.i18n import msg, tr
from faultdesk.model.cases import FAULT_NAMES, METHOD_NAMES
from faultdesk.model.devices.distance import DISTANCE_CHOICES
from faultdesk.model.devices.grades import GRADE_NAMES
from faultdesk.model.devices.kinds import QUANTITY_NAMES
from faultdesk.model.devices.rules import PICKUP_RULE_NAMES
from faultdesk.model.devices.unit import UNIT_CHOICES
from faultdesk.model.devices.utility_rules import ROLE_NAMES, RULE_CURRENT_NAMES
from faultdesk.model.equipment.arc_flash import ELECTRODE_NAMES
from faultdesk.model.phase_names import PHASE_NAMES, PhaseStyle, phase_name
from faultdesk.model.plots import PLOT_NAMES

_PICKUP_UNITS: dict[object, str] = {
    "in": msg("Multiples of In"),
    "secondary": msg("Secondary amperes"),
    "primary": msg("Primary amperes"),
}
_NAMES: dict[str, dict[object, str]] = {
    **DISTANCE_CHOICES,
    **UNIT_CHOICES,
    "shows": dict(PLOT_NAMES.items()),
    "grade": dict(GRADE_NAMES.items()),
    "quantity": dict(QUANTITY_NAMES.items()),
    "pickup_unit": _PICKUP_UNITS,
    "range_unit": _PICKUP_UNITS,
    "timing": {"either": msg("Inverse or definite"), "inverse": msg("Inverse time"), "definite": msg("Definite time")},
    "type": dict(FAULT_NAMES.items()),
    "method": dict(METHOD_NAMES.items()),
    "electrodes": dict(ELECTRODE_NAMES.items()),
    "pickup_rule": dict(PICKUP_RULE_NAMES.items()),
    "role": dict(ROLE_NAMES.items()),
    "pickup_of": dict(RULE_CURRENT_NAMES.items()),
    "time_at": dict(RULE_CURRENT_NAMES.items()),
    "phase_names": {style: ", ".join(names) for style, names in PHASE_NAMES.items()},
    "control": {"voltage": msg("Holds voltage"), "power": msg("Holds output"), "slack": msg("Slack")},
    "zero_sequence": {"windings": msg("From the windings"), "shunt": msg("Hand method")},
    "angle_reference": {"source": msg("At the source"), "fault": msg("At the fault")},
    "voltage_at": {"bus": msg("Its bus"), "source": msg("Behind its impedance")},
    "tap_side": {"hv": msg("HV"), "mv": msg("MV"), "lv": msg("LV")},
    "kind": {
        "breaker": msg("Circuit breaker"),
        "disconnector": msg("Disconnector"),
        "capacitor": msg("Capacitor"),
        "reactor": msg("Reactor"),
        "relay": msg("Relay"),
        "recloser": msg("Recloser"),
        "fuse": msg("Fuse"),
        "backup": msg("Back-up fuse"),
        "mcb": msg("Miniature breaker"),
        "lsi": msg("LSI trip unit"),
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


def choice_name(field: str, value: object, style: PhaseStyle = "abc") -> str:
    """Translated. A value with no name of its own is shown as it is."""
    if field == "phases":
        return phase_name(str(value), style)
    name = _NAMES.get(field, {}).get(value)
    return tr(name) if name else str(value)
