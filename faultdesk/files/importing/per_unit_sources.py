"""What MATPOWER and PSS/E share: buses with type codes, and generators on them."""

from typing import Any

from faultdesk.files.importing.builder import Builder
from faultdesk.files.importing.row import SourceRow
from faultdesk.i18n import msg, tr

BusTypes = dict[str, int]
"""By bus id: 1 load, 2 voltage held, 3 slack, 4 isolated."""

_STAND_IN_KV = 100.0
_CONTROLS = {2: "voltage", 3: "slack"}


def read_bus(builder: Builder, row: SourceRow, fields: tuple[str, str, str], name: str, types: BusTypes) -> None:
    """`fields` names the bus's number, type and voltage."""
    number, code, kv = row.whole(fields[0]), row.whole(fields[1], 1), row.number(fields[2], 0)
    if not 1 <= code <= 4:
        raise row.refusal(tr("{field} is {value}. Use one of: {choices}.", field=fields[1], value=code, choices="1–4"))
    no_kv = msg("Buses without a base voltage are 100 kV. Per-unit results hold, but amperes do not.")
    bus = builder.add_bus(number, name, kv, code != 4, None if kv else {no_kv: {"kv": _STAND_IN_KV}})
    types[bus.id] = code


def operating_values(code: int, output_mva: complex, low_mvar: float | None, high_mvar: float | None) -> dict[str, Any]:
    limits = {"min_mvar": low_mvar, "max_mvar": high_mvar}
    return {"control": _CONTROLS.get(code, "power"), "mw": output_mva.real, "mvar": output_mva.imag} | {
        name: limit for name, limit in limits.items() if limit is not None and abs(limit) < 9000
    }
