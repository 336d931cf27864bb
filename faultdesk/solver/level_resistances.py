"""Usual resistances for equipment that has none, to show what their absence does to peak and thermal currents."""

from typing import Any

from faultdesk.model.equipment.transformers import WINDING_PAIRS
from faultdesk.model.study import Study

_NETWORK_R_X = 0.1
_WINDING_R_X = 0.03
# By list: each resistance, the field that it is a share of, and that share.
_RESISTANCES: dict[str, list[tuple[str, str, float]]] = {
    "grids": [("r_x", "", _NETWORK_R_X)],
    "generators": [("r_pu", "x1_pu", _WINDING_R_X)],
    "transformers": [("ur_percent", "uk_percent", _WINDING_R_X)],
    "three_winding_transformers": [(f"ur_{p}_percent", f"uk_{p}_percent", _WINDING_R_X) for p in WINDING_PAIRS],
    "reactors": [("r_ohm", "x_ohm", _WINDING_R_X)],
    "lines": [("r1_ohm_km", "x1_ohm_km", _NETWORK_R_X)],
}


def with_usual_resistance(study: Study) -> tuple[Study, list[str]]:
    """The study with those resistances filled in, and the equipment that lacked them."""
    lacking: list[str] = []
    lists: dict[str, Any] = {}
    for name, fields in _RESISTANCES.items():
        items = list(getattr(study, name))
        for row, item in enumerate(items):
            usual = {r: share * abs(getattr(item, x, 1)) for r, x, share in fields if not getattr(item, r)}
            if usual and item.in_service:
                items[row] = item.changed(**usual)
                lacking.append(item.id)
        lists[name] = tuple(items)
    return study.replace(**lists) if lacking else study, lacking
