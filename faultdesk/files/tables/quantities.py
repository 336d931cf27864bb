"""Numbers and units as people type them into cells."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from faultdesk.files.tables.sheets import Cell, DateText

Units = Mapping[str, float]
"""Each unit's name and its size in the first."""

LENGTH: Units = {"km": 1, "m": 1e-3, "mi": 1.609344, "ft": 0.0003048, "kft": 0.3048}
CURRENT: Units = {"A": 1, "kA": 1e3}
TIME: Units = {"s": 1, "ms": 1e-3, "min": 60}
PER_LENGTH: Units = {"Ω/km": 1, "Ω/m": 1e3, "mΩ/m": 1, "Ω/mi": 1 / 1.609344, "Ω/kft": 1 / 0.3048}
_FAMILIES: tuple[Units, ...] = (
    LENGTH, CURRENT, TIME, PER_LENGTH, {"kV": 1, "V": 1e-3}, {"MVA": 1, "kVA": 1e-3}, {"MW": 1, "kW": 1e-3, "W": 1e-6},
    {"Mvar": 1, "kvar": 1e-3}, {"nF/km": 1, "µF/km": 1e3},
)  # fmt: skip

_SPELLINGS = {
    "km": ("kms", "kilometer", "kilometers", "kilometre", "kilometres"),
    "m": ("meter", "meters", "metre", "metres", "mtr", "ms"),  # kms and ms: circuit kilometres and metres
    "mi": ("mile", "miles"),
    "ft": ("feet", "foot", "kaki"),
    "A": ("amp", "amps", "ampere", "amperes", "amper"),
    "s": ("sec", "secs", "second", "seconds", "detik", "det", "dtk"),
    "ms": ("msec", "milidetik", "millisecond", "milliseconds"),
    "min": ("menit", "minute", "minutes"),
    "V": ("volt", "volts"),
    "Ω/km": ("ohmkms", "ohmkmphase", "ohmkmfasa"),
    "Ω/mi": ("ohmmile",),
    "Ω/kft": ("ohm1000ft",),
    "nF/km": ("nfperkm",),
    "pu": ("perunit",),
    "%": ("percent", "persen"),
    "°": ("deg", "degrees", "derajat"),
}
_NUMBER = re.compile(r"([+-]?)\s?([\d.,](?:[\d.,]|[ '’](?=\d{3}(?!\d)))*)(e[+-]?\d{1,3})?\s*(\D.{0,20})?", re.I | re.A)
_NOTHING = frozenset({"", "-", "–", "—", "--", "n/a", "na", "n.a."})


@dataclass(frozen=True)
class Quantity:
    readings: Mapping[str, float]
    """Its value under each decimal sign that can read it."""
    unit: str = ""

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.readings.values())) > 1


def units_like(unit: str) -> Units:
    """The units that convert to `unit`, itself first."""
    family = next((family for family in _FAMILIES if unit in family), {unit: 1})
    return {unit: 1.0} | {name: size / family[unit] for name, size in family.items()}


def match_unit(text: str, units: Units) -> str | None:
    key = _unit_key(text)
    return next((name for name in units if key == _unit_key(name) or key in _SPELLINGS.get(name, ())), None)


@lru_cache(maxsize=4096)
def _unit_key(text: str) -> str:
    key = re.sub(r"[\s()\[\]_.]", "", unicodedata.normalize("NFKC", text).casefold())
    return key.replace("ω", "ohm").replace("ohms", "ohm").replace("μ", "u").replace("ohmper", "ohm").replace("/", "")


def is_nothing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.strip().lower() in _NOTHING


def parse_quantity(cell: Cell) -> Quantity | None:
    """None unless the cell is a number, with or without a unit after it."""
    if isinstance(cell, float):
        return Quantity({".": cell, ",": cell}) if math.isfinite(cell) else None
    if not isinstance(cell, str) or isinstance(cell, DateText):
        return None
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").strip().lstrip("'")
    if wrapped := re.fullmatch(r'="(.*)"', text):
        text = wrapped[1]
    if not (match := _NUMBER.fullmatch(text)):
        return None
    sign, digits, exponent, unit = match.groups("")
    readings = {}
    for decimal, grouping in (".,", ",."):
        grouped = "" if exponent else rf"[1-9]\d{{0,2}}(?:[{grouping} '’]\d{{3}})+|"
        if re.fullmatch(rf"(?:{grouped}\d*)(?:[{decimal}]\d*)?", digits) and digits != decimal:
            value = float(sign + re.sub(rf"[{grouping} '’]", "", digits).replace(",", ".") + exponent)
            if math.isfinite(value):
                readings[decimal] = value
    return Quantity(readings, unit.strip()) if readings else None
