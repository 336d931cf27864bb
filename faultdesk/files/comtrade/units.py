"""Amperes and volts, however a recorder spells them."""

import re
import unicodedata
from contextlib import suppress

_PREFIXES = {"": 1.0, "k": 1e3, "kilo": 1e3, "к": 1e3, "千": 1e3, "m": 1e-3, "milli": 1e-3, "м": 1e-3, "毫": 1e-3}
_BASES = {
    "A": (r"a|amps?|amper(?:e|es|s|ios?)?|а|ампер|安培?", 1.0),
    "kV": (r"v|volt(?:s|ios?)?|в|вольт|伏特?", 1e-3),
}
_REMARKS = r"(?:rms|eff|peak|pk|ac|inst)?(?:(?:pri|sec|sek|перв|втор)[a-zа-я]*|p|s)?"
_NO_UNIT = ("", "none", "na")


def _letters(text: str) -> str:
    return "".join(filter(str.isalpha, unicodedata.normalize("NFKD", text))).lower()


def known_unit(text: str) -> tuple[str, float] | None:
    """A or kV, and the factor that gives it. Of a pair such as V/kV, the first."""
    spellings = [text]
    # A Cyrillic unit of one letter is too short for its code page to be guessed.
    with suppress(UnicodeError):
        spellings.insert(0, text.encode("cp1252").decode("cp1251"))
    for spelling in spellings:
        parts = [_simple_unit(_letters(part)) for part in spelling.split("/")]
        if len({part and part[0] for part in parts}) == 1 and parts[0]:
            return parts[0]
    return None


def _simple_unit(letters: str) -> tuple[str, float] | None:
    for unit, (words, factor) in _BASES.items():
        if match := re.fullmatch(f"({'|'.join(_PREFIXES)})(?:{words}){_REMARKS}", letters):
            return unit, factor * _PREFIXES[match[1]]
    return None


def primary_factor(text: str) -> float:
    """With the unit V/kV, the ratio is in kilovolts to volts."""
    first, last = (known_unit(part) for part in (text.partition("/")[0], text.rpartition("/")[2]))
    return last[1] / first[1] if first and last else 1.0


def side_in_unit(text: str) -> str:
    letters = _letters(text)
    return "S" if re.search("sec|sek|втор", letters) else "P" if re.search("pri|перв", letters) else ""


def unit_from_name(unit_text: str, name: str) -> tuple[str, float] | None:
    """For a channel with no unit at all: amperes or volts, by its symbol."""
    symbol = re.search(r"(?<![a-z])([iuv])[ _-]?l?[abcrst123](?![a-z])", name.lower())
    if symbol and _letters(unit_text) in _NO_UNIT and "%" not in unit_text:
        return known_unit("A" if symbol[1] == "i" else "V")
    return None
