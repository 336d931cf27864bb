"""A neutral as one choice: solid, resistance, reactance or isolated."""

import math
import re
from typing import Any

from faultdesk.gui.forms.form_field import FormField, Values, new_spec
from faultdesk.gui.forms.impedance_units import rounded
from faultdesk.i18n import msg, tr
from faultdesk.model.equipment.sources import Generator
from faultdesk.model.fields import About
from faultdesk.model.study import Study

_SOLID, _RESISTANCE, _REACTANCE = msg("Solid"), msg("Resistance"), msg("Reactance")
_BOTH, _ISOLATED = msg("Resistance and reactance"), msg("Isolated")
_HELP = msg("How the star point is earthed.")
_ABOUT = {
    "": About("Neutral", "", _HELP),
    "hv_": About("HV neutral", "", _HELP),
    "mv_": About("MV neutral", "", _HELP),
    "lv_": About("LV neutral", "", _HELP),
}
_TERTIARY = About("Tertiary neutral", "", _HELP)
# What the usual 40 Ω passes at 20 kV. A new impedance starts at the value that passes the same.
_USUAL_EARTH_FAULT_KA = 20 / math.sqrt(3) / 40
_WINDING = re.compile(r"^[YDZ]N?|(?<!\+)[ydz]n?")


def _position(element: Any, side: str) -> int:
    position: int = element.bus_fields.index(f"{side}bus")
    return position


def has_neutral(element: Any, side: str) -> bool:
    return isinstance(element, Generator) or element.group.windings[_position(element, side)].connection != "d"


def is_earthed(element: Any, side: str) -> bool:
    earthed: bool = element.earthed if not side else element.group.windings[_position(element, side)].earthed
    return earthed


def _with_earthing(element: Any, side: str, earthed: bool) -> Values:
    if not side:
        return {"earthed": earthed}
    group, position = element.vector_group, _position(element, side)
    start, end = list(_WINDING.finditer(group))[position].span()
    letter = ("n" if position else "N") if earthed else ""
    return {"vector_group": group[: start + 1] + letter + group[end:]}


def neutral_field(side: str, is_tertiary: bool) -> FormField:
    """`side` is "hv_", "mv_" or "lv_" on a transformer, and "" on a generator."""
    r_field, x_field = f"{side}neutral_r_ohm", f"{side}neutral_x_ohm"
    ways = {tr(way): way for way in (_SOLID, _RESISTANCE, _REACTANCE, _BOTH, _ISOLATED)}

    def read(_: Study, element: Any) -> str:
        if not is_earthed(element, side):
            return tr(_ISOLATED)
        r, x = getattr(element, r_field), getattr(element, x_field)
        return tr(_BOTH if r and x else _RESISTANCE if r else _REACTANCE if x else _SOLID)

    def write(_: Study, element: Any, label: str) -> Values:
        way = ways[label]
        usual_ohm = rounded(getattr(element, f"{side}kv") / math.sqrt(3) / _USUAL_EARTH_FAULT_KA, 2)
        return _with_earthing(element, side, way != _ISOLATED) | {
            field: (getattr(element, field) or usual_ohm) if way in (own_way, _BOTH) else 0.0
            for field, own_way in ((r_field, _RESISTANCE), (x_field, _REACTANCE))
        }

    return FormField(
        new_spec(f"{side}neutral", _TERTIARY if is_tertiary else _ABOUT[side], tuple(ways)),
        read,
        write,
        lambda element: has_neutral(element, side),
    )
