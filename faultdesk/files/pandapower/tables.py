"""The tables of a pandapower JSON file as plain rows. The modules and classes that it names are never looked up."""

import re
from collections.abc import Iterator
from typing import Any

from faultdesk.files.importing.row import SourceRow, refusal
from faultdesk.files.plain_json import parse_json
from faultdesk.i18n import tr
from faultdesk.model.problems import StudyError


class Tables:
    def __init__(self, text: str) -> None:
        data = parse_json(text)
        if isinstance(data, dict) and data.get("_class") == "pandapowerNet":
            data = data.get("_object")
            data = parse_json(data) if isinstance(data, str) else data
        if not isinstance(data, dict) or not _is_table(data.get("bus")):
            raise refusal(tr("This is not a pandapower network: it has no bus table. Save it with to_json."), "format")
        self._data: dict[str, Any] = data
        self.settings = SourceRow("pandapower", {key: _unwrapped(value) for key, value in data.items()})
        self.unread = [name for name, value in data.items() if _is_table(value)]

    @property
    def version(self) -> tuple[int, ...]:
        """Of the pandapower that saved it. Empty if it does not say."""
        return tuple(int(part) for part in re.findall(r"\d{1,4}", self.settings.text("version"))[:2])

    def rows(self, table: str) -> Iterator[SourceRow]:
        """Each row has its `index` among its values."""
        if table not in self._data:
            return
        if table in self.unread:
            self.unread.remove(table)
        columns, labels, rows = self._split(table)
        where = tr("Table {table}, index {index}", table=table, index="\0")
        for label, values in zip(labels, rows, strict=True):
            yield SourceRow(where.replace("\0", str(label)), dict(zip(columns, values, strict=True)) | {"index": label})

    def count(self, table: str) -> int:
        return len(self._split(table)[2])

    def _split(self, table: str) -> tuple[list[str], list[Any], list[list[Any]]]:
        try:
            frame = self._data[table]["_object"]
            frame = parse_json(frame) if isinstance(frame, str) else frame
            if "columns" not in frame:
                # Early versions wrote column by column.
                labels = list(next(iter(frame.values()), ()))
                return list(frame), labels, [[column[label] for column in frame.values()] for label in labels]
            columns, labels, rows = [str(name) for name in frame["columns"]], frame["index"], frame["data"]
            if len(labels) == len(rows) and all(isinstance(row, list) and len(row) == len(columns) for row in rows):
                return columns, labels, rows
        except (StudyError, TypeError, LookupError, AttributeError):
            pass
        raise refusal(tr("Table {table} is damaged. Save the network again with to_json.", table=table))


def _is_table(value: Any) -> bool:
    return isinstance(value, dict) and value.get("_class") == "DataFrame"


def _unwrapped(value: Any) -> Any:
    """A numpy scalar is saved inside a wrapper."""
    return value.get("_object") if isinstance(value, dict) and value.get("_module") == "numpy" else value


def name_of(row: SourceRow, noun: str) -> str:
    return row.text("name") or f"{tr(noun)} {row.text('index')}"
