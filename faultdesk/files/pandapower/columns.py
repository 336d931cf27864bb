"""The columns that pandapower 3 expects in each table, and how it stores a table in JSON."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

_VERSION = "3.0.0"
_TAPS = {
    "tap_side": None, "tap_neutral": None, "tap_min": None, "tap_max": None, "tap_step_percent": None,
    "tap_step_degree": None, "tap_pos": None, "tap_changer_type": None, "id_characteristic_table": None,
    "tap_dependency_table": False, "std_type": None,
}  # fmt: skip
_CAPABILITY = {"id_q_capability_characteristic": None, "reactive_capability_curve": False, "curve_style": None}
_DEFAULTS: dict[str, Mapping[str, Any]] = {
    "bus": {"zone": None},
    "line": {"g_us_per_km": 0.0, "g0_us_per_km": 0.0, "df": 1.0, "parallel": 1, "type": None, "geo": None},
    "trafo": {**_TAPS, "parallel": 1, "df": 1.0, "mag0_rx": 0.0, "si0_hv_partial": 0.5},
    "trafo3w": {**_TAPS, "tap_at_star_point": False},
    "impedance": {f"{part}{end}{zero}_pu": 0.0 for part in "gb" for end in "ft" for zero in ("", "0")},
    "switch": {"type": None, "z_ohm": 0.0, "in_ka": None},
    "ext_grid": {"slack_weight": 1.0},
    "gen": {"scaling": 1.0, "slack_weight": 0.0, "type": None, **_CAPABILITY},
    "sgen": {"scaling": 1.0, "type": "wye", "current_source": True, **_CAPABILITY},
    "motor": {"scaling": 1.0},
    "load": {"scaling": 1.0, "sn_mva": None} | {f"const_{a}_{b}_percent": 0.0 for a in "zi" for b in "pq"},
    "shunt": {"step": 1.0, "max_step": 1, "id_characteristic_table": None, "step_dependency_table": False},
}
_TEXT_COLUMNS = frozenset(
    {"name", "type", "zone", "geo", "std_type", "tap_side", "tap_changer_type", "vector_group", "et", "curve_style"}
)


def frames(tables: Mapping[str, Sequence[Mapping[str, Any]]]) -> dict[str, Any]:
    """pandapower adds the empty tables itself."""
    written = {name: _frame([{**_DEFAULTS[name], **row} for row in rows]) for name, rows in tables.items() if rows}
    return written | {"version": _VERSION, "format_version": _VERSION}


def _frame(rows: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    columns = list(dict.fromkeys(("name", *(column for row in rows for column in row))))
    data = [[row.get(column) for column in columns] for row in rows]
    return {
        "_module": "pandas.core.frame",
        "_class": "DataFrame",
        "_object": json.dumps({"columns": columns, "index": list(range(len(rows))), "data": data}, allow_nan=False),
        "orient": "split",
        "dtype": {column: _dtype(column, value) for column, value in zip(columns, data[0], strict=True)},
    }


def _dtype(column: str, sample: Any) -> str:
    if column in _TEXT_COLUMNS:
        return "object"
    if column.endswith("bus") or column in ("element", "parallel", "max_step"):
        return "int64"
    if column.startswith("id_"):
        return "Int64"
    return "bool" if isinstance(sample, bool) else "float64"
