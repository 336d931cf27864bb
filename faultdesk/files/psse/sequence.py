"""Finds the `.seq` record that goes with each `.raw` record, and lists those that nothing used."""

from faultdesk.files.importing.builder import Builder
from faultdesk.files.importing.row import SourceRow
from faultdesk.files.psse.records import Sections
from faultdesk.i18n import msg, tr

Key = tuple[object, ...]

UNCONFIRMED = msg(
    "Sequence data whose meaning could not be confirmed were read in the likeliest way. Check the marked values."
)
_BUS_FIELDS = {"generator": "I", "load": "I", "fixed shunt": "I", "branch": "IJ", "transformer": "IJK"}


def key_of(row: SourceRow, bus_fields: str, id_field: str) -> Key:
    """A branch is the same whichever end comes first."""
    return (*sorted(abs(row.whole(field, 0)) for field in bus_fields), row.text(id_field, "1").upper())


def _key(section: str, row: SourceRow) -> Key:
    fields = _BUS_FIELDS[section]
    return (section, *key_of(row, fields, "ID" if fields == "I" else "CKT"))


class SequenceData:
    def __init__(self, sections: Sections | None = None, revision: int = 0) -> None:
        self.is_given, self.revision = sections is not None, revision
        self.sections = sections or {}
        self._waiting = {_key(section, row): row for section in _BUS_FIELDS for row in self.sections.get(section, ())}

    def take(self, section: str, raw_row: SourceRow) -> SourceRow | None:
        return self._waiting.pop(_key(section, raw_row), None)

    def list_unused(self, builder: Builder) -> None:
        for row in self._waiting.values():
            builder.notes.add("left-out", tr("Sequence records that match nothing in the raw file."), row.where)
        for section, rows in self.sections.items():
            if rows and section not in (*_BUS_FIELDS, "mutual", "zero shunt"):
                text = tr("Sequence data of section “{name}” (lines: {count}).", name=section, count=len(rows))
                builder.notes.add("left-out", text)
