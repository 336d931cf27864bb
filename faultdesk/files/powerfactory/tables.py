"""The tables of a DGS file, in its text or its JSON form."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from faultdesk.files.importing.builder import refuse_many_buses
from faultdesk.files.importing.lines import split_lines
from faultdesk.files.importing.row import SourceRow, refusal
from faultdesk.files.plain_json import parse_json
from faultdesk.i18n import tr, tr_count

_JSON_TERMINALS = re.compile(rb'"ElmTerm"\s*:\s*\{')
_MOST_COLUMNS = 20_000
# Rows that an import into PowerFactory would delete or ignore.
_NOT_PRESENT = ("D", "I")


@dataclass(frozen=True)
class DgsObject(SourceRow):
    kind: str
    """Its class in lower case, since exports differ: `ElmGenstat` and `ElmGenStat`."""
    table: str

    @property
    def key(self) -> str:
        return self.text("FID") or self.text("ID")

    @property
    def name(self) -> str:
        return self.text("loc_name") or f"{self.table} {self.key}"

    def count(self, field: str) -> int:
        """How many it stands for in parallel."""
        count = self.whole(field, 1)
        if count < 1:
            raise self.refusal(tr("{field} is {value}. It must be 1 or more.", field=field, value=count))
        return count


def is_dgs_json(data: bytes) -> bool:
    """In any encoding: without their zero bytes, UTF-16 and UTF-32 spell these words as the others do."""
    return bool(_JSON_TERMINALS.search(data.replace(b"\0", b"")))


class DgsFile:
    def __init__(self, text: str) -> None:
        self.by_kind: dict[str, list[DgsObject]] = defaultdict(list)
        self._by_key: dict[str, DgsObject] = {}
        self._children: dict[tuple[str, str], list[DgsObject]] = defaultdict(list)
        for item in _json_objects(text) if text.lstrip().startswith("{") else _text_objects(text):
            if item.kind != "general" and item.text("OP").upper() not in _NOT_PRESENT:
                if self._by_key.setdefault(item.key, item) is not item:
                    raise item.refusal(tr("Its ID {key} is used twice. Export the project again.", key=item.key))
                self.by_kind[item.kind].append(item)
        if not self.by_kind.get("elmterm"):
            raise refusal(tr("This is not a DGS export of a network: it has no ElmTerm table."), "format")
        objects = list(self._by_key.values())
        for item in objects:
            if foreign_key := item.text("for_name"):
                self._by_key.setdefault(f"##{foreign_key}", item)
        for item in objects:
            if folder := self.linked(item, "fold_id"):
                self._children[folder.key, item.kind].append(item)

    def of(self, kind: str) -> list[DgsObject]:
        return self.by_kind.get(kind, [])

    def linked(self, item: DgsObject, field: str) -> DgsObject | None:
        return self._by_key.get(key) if (key := item.text(field)) else None

    def inside(self, folder: DgsObject, kind: str) -> list[DgsObject]:
        return self._children.get((folder.key, kind), [])

    def type_of(self, item: DgsObject, *kinds: str) -> DgsObject:
        found = self.linked(item, "typ_id")
        if found is None or found.table.lower() not in map(str.lower, kinds):
            message = tr(
                "“{name}” has no type in this file. Export it with its {table}.", name=item.name, table=kinds[0]
            )
            raise item.refusal(message)
        return found


def _text_objects(text: str) -> Iterator[DgsObject]:
    lines = split_lines(text.rstrip("\x1a"))
    refuse_many_buses(_terminal_count(lines))
    where = tr("Line {line}", line="\0")
    table, fields, is_real = "", list[str](), list[bool]()
    for number, line in enumerate(map(str.strip, lines), start=1):
        place = where.replace("\0", str(number))
        if line.startswith("$$"):
            table, *headings = (heading.strip() for heading in line[2:].rstrip("; ").split(";", _MOST_COLUMNS))
            fields = [heading.partition("(")[0].strip().removeprefix("e:") for heading in headings]
            is_real = ["(r" in heading or "(d" in heading for heading in headings]
        elif table and line.strip("; ") and not line.startswith("*"):
            cells = _cells(line, len(fields), place)
            numbers = (cell.replace(",", ".") if real else cell for cell, real in zip(cells, is_real, strict=False))
            yield DgsObject(place, dict(zip(fields, numbers, strict=False)), table.lower(), table)


def _terminal_count(lines: list[str]) -> int:
    count, is_inside = 0, False
    for line in lines:
        if line.startswith("$$"):
            is_inside = line.startswith("$$ElmTerm;")
        elif is_inside and line and line[0] != "*":
            count += 1
    return count


def _cells(line: str, needed: int, place: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=";")) if '"' in line else line.split(";", 2 * _MOST_COLUMNS)
    except csv.Error:
        cells = []
    if len(cells) < needed or any(cell.strip() for cell in cells[needed:]):
        message = tr_count(
            "It has {count} column, but {needed} are needed.",
            "It has {count} columns, but {needed} are needed.",
            count=len(cells),
            needed=needed,
        )
        raise refusal(f"{place}: {message}")
    return [cell.strip() for cell in cells]


def _json_objects(text: str) -> Iterator[DgsObject]:
    tables: dict[str, Any] = parse_json(text)
    for table, content in tables.items():
        fields, rows = (content.get(part) if isinstance(content, dict) else None for part in ("Attributes", "Values"))
        is_whole = isinstance(fields, list) and isinstance(rows, list)
        if not (is_whole and fields and all(isinstance(row, list) and len(row) == len(fields) for row in rows or ())):
            raise refusal(tr("Table {table} is damaged. Export the project again.", table=table))
        refuse_many_buses(len(rows or ()) * (table == "ElmTerm"))
        where = tr("Table {table}, index {index}", table=table.replace("\0", ""), index="\0")
        for number, row in enumerate(rows or (), start=1):
            values = dict(zip(map(str, fields), row, strict=True))
            yield DgsObject(where.replace("\0", str(number)), values, table.lower(), table)
