"""Works out what each column of a utility's settings spreadsheet holds, from its headings in English or Indonesian."""

import re
from dataclasses import dataclass, replace
from itertools import zip_longest

from faultdesk.gui.protection.settings_table.cells import COLUMNS, heading_of
from faultdesk.gui.protection.settings_table.reading import key_of, pickup_unit_in
from faultdesk.i18n import LANGUAGES, using_language
from faultdesk.model.devices.models import PickupUnit

_KINDS = {
    "model": r"\b(model|merk|merek|make|maker|type|tipe)\b(?! (kurva|curve))",
    "ct": r"(?<![x×/])(?<![x×/] )\b(ct|rasio|ratio|nct)\b",
    "curve": r"curve|kurva|karakter|characteristic",
    "time": r"\b(tms|td|tds|dial|t|time|waktu|delay|tunda|multiplier|pengali)\b|\bt(i?[eo0n]|in)?>|\bt(m|ins\w*)\b",
    "pickup": r"pick ?-?up|\biset|\bi ?set|\bis0?\b|\barus\b|current|\bi[eo0n2]?>|\bi[eo0m]?\b|\biins|prim|sek|sec"
    r"|\bmomen|high ?-?set|\binst",
    "stage": r"\b(stage|tahap|element|elemen|fungsi|function|proteksi)\b",
    "device": r"\b(device|peralatan|perangkat|name|nama|feeder|penyulang|bay|relay|rele|relai|recloser|lokasi|id)\b",
}
_QUANTITIES = {
    "negative": r"negati|\bi2\b|\b46\b|\b5[01]q",
    "earth": r"\b(gfr|dgr|ef|e/f|sbef|earth|ground|tanah|netral|neutral|5[01][ng]\w*|is0)\b|\bt?i?[eo0n]>|\bi[eo0]\b",
    "phase": r"\b(ocr|docr|oc|o/c|phase|fasa|phasa|5[01]p?)\b",
}
_NO_SETTING = (
    r"\b(beban|load|nominal|rated|kha|isc|ihs|dead|reset|margin|hasil|uji|test)\b|arus (gangguan|hubung)|fault current"
    r"|waktu kerja|(operating|trip|clearing) time"
)
_HIGH_SET = r"momen|\binst|\b[it]ins|high ?-?set|\bhs|\b50|\b[it]m\b"


@dataclass(frozen=True)
class SheetHeading:
    text: str
    kind: str
    """One of the table's columns, or empty for a column that is left out."""
    field: str = ""
    level: int | None = None
    """0 for the low-set stage, 1 for the first high-set."""
    unit: PickupUnit | None = None


def stage_in(text: str) -> tuple[str, int | None]:
    """The list and level that words such as "GFR moment 2" or "I>>" name, as far as they do."""
    text = text.casefold()
    field = next((name for name, pattern in _QUANTITIES.items() if re.search(pattern, text)), "")
    field = field or ("phase" if re.search(r"\bi>", text) else "")
    if field != "negative" and re.search(r"\b(fast|cepat)\b", text):
        field = f"{field or 'phase'}_fast"
    if ordinal := re.search(r">([1-6])\b", text):
        return field, int(ordinal[1]) - 1
    if arrows := re.search(r">+", text):
        return field, len(arrows[0]) - 1
    ordinal = re.search(r"(?:\s|momen|moment|hs)([1-6])\b", text)
    if re.search(_HIGH_SET, text):
        return field, int(ordinal[1]) if ordinal else 1
    return field, int(ordinal[1]) - 1 if ordinal else 0 if re.search(r"\b51|low ?-?set|invers", text) else None


def read_headings(rows: list[list[str]]) -> list[SheetHeading]:
    """From one or more rows, of which the upper ones may span several columns."""
    own: dict[str, str] = {}
    for code in LANGUAGES:
        with using_language(code):
            own |= {key_of(heading_of(column)): column for column in COLUMNS}
    headings, spanning = [], [""] * len(rows)
    for cells in zip_longest(*rows, fillvalue=""):
        first = next((k for k, cell in enumerate(cells) if cell), len(cells))
        spanning[first:] = cells[first:]
        parts = [part for part in spanning if part] if any(cells) else []
        headings.append(_heading(parts, own))
    return _with_stages(headings)


def _heading(parts: list[str], own: dict[str, str]) -> SheetHeading:
    text = " ".join(parts)
    kind = own.get(key_of(text), "")
    if not kind and re.search(_NO_SETTING, text.casefold()):
        return SheetHeading(text, "")
    # The lowest heading says most, unless it is only a unit.
    upwards = parts[::-1]
    for part in sorted(upwards, key=lambda part: bool(re.fullmatch(r"(?i)\W*(prim|se[ck])\w*\W*a?\W*", part))):
        words = re.sub(r"\((s|sec|sek|detik)\)", "", part.casefold())
        kind = kind or next((name for name, pattern in _KINDS.items() if re.search(pattern, words)), "")
    if not kind and any(map(pickup_unit_in, parts[1:])):
        kind = "pickup"
    unit = pickup_unit_in(text)
    if kind == "ct" and unit in ("primary", "secondary"):
        return SheetHeading(text, f"ct_{unit}_a")
    if kind == "primary":
        kind, unit = "pickup", "primary"
    return (
        SheetHeading(text, kind, *stage_in(text), unit)
        if kind in ("curve", "pickup", "time")
        else SheetHeading(text, kind)
    )


def _with_stages(headings: list[SheetHeading]) -> list[SheetHeading]:
    """A heading that names no stage, such as TMS, belongs with its neighbours."""
    field, level = "phase", 0
    taken = set()
    for k, heading in enumerate(headings):
        if heading.kind not in ("curve", "pickup", "time"):
            continue
        if heading.field:
            field, level = heading.field, level if heading.field == field else 0
        level = heading.level if heading.level is not None else level
        is_loose_curve = heading.kind == "curve" and heading.level is None
        if is_loose_curve and (level or (field, 0, "curve") in taken):
            # It stands before the pickup that it goes with.
            ahead = next((other for other in headings[k:] if other.kind == "pickup"), heading)
            field, level = heading.field or ahead.field or field, ahead.level or 0
        if heading.level is None and "tms" in heading.text.casefold() and (field, 0, "time") not in taken:
            level = 0
        taken.add((field, level, heading.kind))
        headings[k] = replace(heading, field=field, level=level)
    return headings
