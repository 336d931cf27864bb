"""Picks out the unused columns that could change the result. The user must say what each is, or that it is nothing."""

import re
from collections.abc import Sequence

from faultdesk.files.tables.headings import match_heading, words_of
from faultdesk.files.tables.quantities import LENGTH, is_nothing, match_unit, parse_quantity
from faultdesk.files.tables.section_columns import CIRCUIT_WORDS, NO_WORDS, OPEN_WORDS, YES_WORDS
from faultdesk.files.tables.sheets import Cell, CellProblem, DateText, cell_text
from faultdesk.files.tables.table import ParsedTable
from faultdesk.i18n import tr
from faultdesk.model import catalogue

_ELECTRICAL = frozenset(
    {*CIRCUIT_WORDS, "parallel", "paralel", "bundle", "berkas", "cores", "phase", "phases", "phasing", "fasa", "fase",
     "phasa", "tap", "ratio", "rasio", "shift", "switch", "saklar", "tie", "open", "closed", "status", "state",
     "service", "impedance", "impedansi", "ohm", "ohms", "ω", "pu", "z", "z0", "z1", "z2", "length", "panjang",
     "material", "bahan", "cables", "conductors", "runs", "factor", "faktor"}
)  # fmt: skip
_SERIAL = frozenset({"no", "nr", "num", "number", "nomor"})
_CLERICAL = frozenset(
    {"urut", "index", "id", "fid", "gid", "uid", "objectid", "code", "kode", "name", "nama",
     "year", "tahun", "date", "tanggal", "tgl", "age", "umur", "cost", "price", "biaya", "harga", "customers",
     "pelanggan", "poles", "tiang", "owner", "zone", "area", "region", "wilayah", "subnet", "feeder", "penyulang",
     "rating", "rate", "limit", "capacity", "kapasitas", "loading", "load", "beban", "losses", "susut", "outage",
     "failure", "duration", "elevation", "altitude", "height", "tinggi", "koordinat", "easting", "northing", "remark",
     "remarks", "note", "notes", "ket", "keterangan", "catatan", "folder", "stroke", "fill", "opacity", "width",
     "tessellate", "extrude", "visibility", "draworder"}
)  # fmt: skip
_TELLING_CELL = re.compile(
    r"(?i:\b(?:open|buka|terbuka|tie|out of service|parall?el|double|"
    r"ganda|sirku?it|circuits?|[12][ -]?(?:ph|fas)\w*)\b)"
    r"|^N[./]?O\.?$"
)
_YES_OR_NO = (YES_WORDS | NO_WORDS) - {"0", "1"}
_WITHOUT_EFFECT = ("name", "longitude", "latitude", "load", "reactive_load", "length_unit")
_MOST_VALUES_JUDGED = 2000


def doubtful_positions(table: ParsedTable) -> list[int]:
    return [k for k in table.unused_positions() if k not in table.ignored and _could_matter(table, k)]


def column_questions(table: ParsedTable) -> list[CellProblem]:
    questions = []
    for position in doubtful_positions(table):
        message = tr(
            "Column {column} is not understood, and could change the result. Say what it holds, or leave it out.",
            column=table.heading(position),
        )
        questions.append(CellProblem("unknown-column", message, column=position))
    return questions


def _could_matter(table: ParsedTable, position: int) -> bool:
    heading = "".join(table.headings[position : position + 1])
    cells = [cell for row in table.rows if not is_nothing(cell := table.cell_at(row, position))]
    values = list(dict.fromkeys(cells))
    roles = {key for key, column in table.columns.items() if match_heading(heading, column)}
    if not values or any(_names_the_same(table, position, key) for key in roles & {"from", "to"}):
        return False
    if roles.difference(_WITHOUT_EFFECT):
        return True
    numbers = [min(found.readings.values()) for cell in values[:_MOST_VALUES_JUDGED] if (found := parse_quantity(cell))]
    if set(numbers) == {0} and len(values) == 1:
        return False
    words = set(words_of(heading))
    if words & _ELECTRICAL or any(_TELLING_CELL.search(cell) for cell in values if isinstance(cell, str)):
        return True
    if all(isinstance(cell, bool) or cell_text(cell).lower() in _YES_OR_NO for cell in values):
        return True
    if any(_is_telling(table, cell) for cell in values[:_MOST_VALUES_JUDGED]):
        return True
    # "Branch No." is a serial number, but "No. of cables" is a count.
    if words & _CLERICAL or (words & _SERIAL and not words & {"of", "per"}) or roles or _counts_rows(cells):
        return False
    return 2 * len(numbers) >= len(values[:_MOST_VALUES_JUDGED])


def _is_telling(table: ParsedTable, cell: Cell) -> bool:
    """A unit, a state, or a conductor where no other column names one."""
    if not isinstance(cell, str) or isinstance(cell, DateText) or len(cell) > 60:
        return False
    if (
        match_unit(cell, {**LENGTH, **(table.columns["x1_ohm_km"].units or {})})
        or "".join(words_of(cell)) in OPEN_WORDS
    ):
        return True
    return "conductor" not in table.positions and catalogue.find("conductors", cell) is not None


def _names_the_same(table: ParsedTable, position: int, key: str) -> bool:
    """As a bus's name does beside its number."""
    pairs = {(table.cell(row, key), table.cell_at(row, position)) for row in table.rows}
    return len(pairs) == len({used for used, _ in pairs})


def _counts_rows(cells: Sequence[Cell]) -> bool:
    texts = [cell_text(cell).rstrip(".") for cell in cells]
    return len(texts) > 2 and any(all(text == str(k) for k, text in enumerate(texts, first)) for first in (0, 1))
