"""Conductors, transformers, generators and CTs, from the shipped data files and the user's own."""

import json
import os
import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, Literal, TypeVar

from faultdesk.i18n import msg, tr
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.element import Element
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.sources import Generator
from faultdesk.model.equipment.transformers import Transformer
from faultdesk.model.fields import field_specs
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.validation import build
from faultdesk.resource_files import resource_path

Kind = Literal["conductors", "transformers", "generators", "cts"]
E = TypeVar("E", bound=Element)

FOLDER_VARIABLE = "FAULTDESK_CATALOGUES"
DEFINING_FIELDS = ("r1_ohm_km", "x1_ohm_km", "r0_ohm_km", "x0_ohm_km", "area_mm2")
"""What makes a line one conductor and not another. Its ampacity depends on how it is laid."""
_ROUNDING = 0.01
"""Printed tables of one conductor differ by this much."""
_MOST_FILE_BYTES = 8 * 1024 * 1024
_TYPICAL_NOTE = msg("Typical values. Check them against the maker's data.")

# Each kind's element type, and the fields that belong to one installation and so to no catalogue.
_KINDS: dict[Kind, tuple[type[Element], dict[str, Any]]] = {
    "conductors": (Line, {"from_bus": "", "to_bus": "", "length_km": 1.0}),
    "transformers": (Transformer, {"hv_bus": "", "lv_bus": ""}),
    "generators": (Generator, {"bus": ""}),
    "cts": (Relay, {"branch": "", "bus": ""}),
}
# An entry that is silent on these resets them, so that nothing of the previous type stays behind.
_RESET: dict[Kind, tuple[str, ...]] = {
    "conductors": (
        "r0_ohm_km", "x0_ohm_km", "c1_nf_km", "c0_nf_km", "ampacity_a", "area_mm2", "damage_k", "end_temperature_c",
    ),
    "transformers": ("ur_percent", "ur0_percent", "z0_z1", "zero_sequence"),
    "generators": ("x2_pu", "x0_pu", "r_pu", "i2t_limit_s", "i2_continuous_pu"),
    "cts": (),
}  # fmt: skip
_FILLER_WORDS = frozenset({"kabel", "cable", "kawat", "penghantar", "konduktor", "conductor", "sutm", "sktm"})
_SAME_WORDS = {"aluminium": "al", "aluminum": "al", "alumunium": "al", "copper": "cu", "tembaga": "cu"}


@dataclass(frozen=True)
class CatalogueEntry:
    kind: Kind
    name: str
    values: Mapping[str, Any]
    """By the element's field names."""
    typical: bool = False
    """No standard or maker confirms the values."""
    note: str = ""
    aliases: tuple[str, ...] = ()
    frequency_hz: float = 50.0
    """At which a conductor's reactances hold."""

    @property
    def label(self) -> str:
        return tr("{name} (typical)", name=self.name) if self.typical else self.name


def user_folder() -> Path:
    return Path(os.environ.get(FOLDER_VARIABLE) or Path.home() / "FaultDesk" / "catalogues")


def entries(kind: Kind) -> tuple[CatalogueEntry, ...]:
    """The shipped entries and then the user's, which replace shipped ones of the same name."""
    return tuple(entry for entry in _load(user_folder())[0] if entry.kind == kind)


def entries_for(element_type: type[Element]) -> tuple[CatalogueEntry, ...]:
    return next((entries(kind) for kind, (held, _) in _KINDS.items() if held is element_type), ())


def problems() -> tuple[Problem, ...]:
    """Warnings about files and entries that were passed over."""
    return _load(user_folder())[1]


def reload() -> None:
    _load.cache_clear()
    _by_key.cache_clear()
    differences.cache_clear()


def find(kind: Kind, name: str) -> CatalogueEntry | None:
    """The entry meant by `name`, whatever its case, spacing and word order. A near miss finds nothing."""
    return _by_key(user_folder(), kind).get(name_key(name))


@lru_cache(maxsize=1024)
def name_key(name: str) -> tuple[str, ...]:
    """What stays of a name once spelling is set aside: "A3C-3x150 mm²" and "a3c 150" agree."""
    text = unicodedata.normalize("NFKC", name).casefold().replace(",", ".")
    text = re.sub(r"(?<![a-z])(?:sq\.?\s*mm|mm\s*\^?2?)(?![a-z])", " ", text)
    text = re.sub(r"(?<![\d.])3\s*[x×]\s*(?:1\s*[x×]\s*)?(?=\d)", " ", text)
    words = [_SAME_WORDS.get(word, word) for word in re.findall(r"\d+(?:\.\d+)?|[^\W\d_]+|\+", text)]
    # Numbers keep their order, because 150/20 is not 20/150. The digit in A3C is part of a word.
    letters = sorted(word for word in words if not word[0].isdigit() and word not in _FILLER_WORDS)
    inner = re.findall(r"(?<=[a-z])\d(?=[a-z])", text)
    numbers = [f"{float(word):g}" for word in words if word[0].isdigit()]
    for digit in inner:
        if digit in numbers:
            numbers.remove(digit)
    return (*letters, *inner, *numbers)


def values_of(entry: CatalogueEntry, frequency_hz: float = 50.0) -> dict[str, Any]:
    """The field values that choosing this entry sets."""
    specs = field_specs(_KINDS[entry.kind][0])
    values = {name: specs[name].default for name in _RESET[entry.kind]} | dict(entry.values)
    if entry.kind == "conductors":
        values["conductor"] = entry.name
        for name in ("x1_ohm_km", "x0_ohm_km"):
            if values[name] and frequency_hz != entry.frequency_hz:
                values[name] = round(values[name] * frequency_hz / entry.frequency_hz, 6)
    return values


@lru_cache(maxsize=4096)
def differences(name: str, frequency_hz: float, held: tuple[float | None, ...]) -> tuple[tuple[str, float], ...]:
    """Each of `DEFINING_FIELDS` in which `held` departs from the conductor of this name, with that one's value."""
    entry = find("conductors", name)
    listed = {field: value for field, value in values_of(entry, frequency_hz).items() if value} if entry else {}
    return tuple(
        (field, listed[field])
        for field, value in zip(DEFINING_FIELDS, held, strict=True)
        if value is not None and field in listed and abs(value - listed[field]) > _ROUNDING * listed[field]
    )


def apply(element: E, entry: CatalogueEntry, frequency_hz: float = 50.0) -> E:
    """A copy of `element` that holds the entry's values and keeps no link to the catalogue."""
    return element.changed(**values_of(entry, frequency_hz))


def make_entry(kind: Kind, data: Any) -> CatalogueEntry:
    """A checked entry from one object of a catalogue file."""
    values = dict(data) if isinstance(data, dict) else {}
    name, aliases, note = values.pop("name", ""), values.pop("aliases", []), values.pop("note", "")
    typical, frequency_hz = values.pop("typical", False), values.pop("frequency_hz", 50.0)
    texts_are_sound = isinstance(aliases, list) and all(isinstance(text, str) for text in (name, note, *aliases))
    if not (texts_are_sound and name and type(frequency_hz) in (int, float) and 1 <= frequency_hz <= 1000):
        message = tr("An entry needs a name. Its aliases are a list of texts, and its frequency_hz is a number.")
        raise StudyError(Problem("catalogue", message, str(name)))
    element_type, own_fields = _KINDS[kind]
    checked = build(element_type, values | own_fields | {"id": name})
    kept = {field: getattr(checked, field) for field in values if field not in own_fields and field != "id"}
    note = note or (_TYPICAL_NOTE if typical else "")
    return CatalogueEntry(kind, name, kept, bool(typical), note, tuple(aliases), float(frequency_hz))


@cache
def _by_key(folder: Path, kind: Kind) -> dict[tuple[str, ...], CatalogueEntry]:
    held = [entry for entry in _load(folder)[0] if entry.kind == kind]
    by_alias = {name_key(alias): entry for entry in held for alias in entry.aliases}
    return by_alias | {name_key(entry.name): entry for entry in held}


@cache
def _load(folder: Path) -> tuple[tuple[CatalogueEntry, ...], tuple[Problem, ...]]:
    found: dict[tuple[Kind, tuple[str, ...]], CatalogueEntry] = {}
    warnings = []
    for path in (*sorted(resource_path("catalogues").glob("*.json")), *sorted(folder.glob("*.json"))):
        for item in _read(path):
            if isinstance(item, str):
                message = tr("Catalogue “{path}”: {reason}", path=path, reason=item)
                warnings.append(Problem("catalogue", message, severity="warning"))
                continue
            key = item.kind, name_key(item.name)
            # Whoever corrects AAAC 150 means A3C 150 too.
            inherited = found[key].aliases if key in found else ()
            found[key] = replace(item, aliases=item.aliases + inherited)
    return tuple(found.values()), tuple(warnings)


def _read(path: Path) -> Iterator[CatalogueEntry | str]:
    """Each entry of a file, or why it cannot be used."""
    try:
        if path.stat().st_size > _MOST_FILE_BYTES:
            yield tr("“{path}” is larger than the limit of {limit} MB.", path=path.name, limit=_MOST_FILE_BYTES >> 20)
            return
        data = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError) as cause:
        yield tr("It cannot be read as JSON ({reason}).", reason=cause)
        return
    if not isinstance(data, dict) or not all(kind in _KINDS and isinstance(data[kind], list) for kind in data):
        yield tr("It may hold only these lists: {names}.", names=", ".join(_KINDS))
        return
    for kind, items in data.items():
        for item in items:
            try:
                yield make_entry(kind, item)
            except StudyError as refusal:
                yield str(refusal)
