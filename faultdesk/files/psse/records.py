"""The sections and records of PSS/E `.raw` and `.seq` files, revisions 33 to 35."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from faultdesk.files.importing.row import SourceRow, refusal
from faultdesk.i18n import tr

REVISIONS = (33, 34, 35)

_RAW_SECTIONS = (
    "bus", "load", "fixed shunt", "generator", "branch", "system switching device", "transformer", "area",
    "two-terminal dc", "vsc dc line", "impedance correction", "multi-terminal dc", "multi-section line", "zone",
    "inter-area transfer", "owner", "facts device", "switched shunt", "gne", "induction machine", "substation",
)  # fmt: skip
_SEQ_SECTIONS = (
    "generator", "load", "branch", "mutual", "transformer", "switched shunt", "fixed shunt", "induction machine",
    "non-conventional source",
)  # fmt: skip
_TOKEN = re.compile(r"""\s*(?:'([^']*)'|"([^"]*)"|([^\s,/'"]*))\s*(,?)""")
_TWELVE_RATES = "RATE" + " _" * 11


def _raw_fields(revision: int) -> dict[str, str]:
    """As far as they are used. `_` is a field that is passed over."""
    in_35 = "_" * (revision > 34)
    return {
        "bus": "I NAME BASKV IDE",
        "load": "I ID STATUS _ _ PL QL IP IQ YP YQ _ _ _ DGENP DGENQ DGENF",
        "fixed shunt": "I ID STATUS GL BL",
        "generator": f"I ID PG QG QT QB VS IREG {in_35} MBASE ZR ZX RT XT GTAP STAT _ _ _ {in_35} {'_ ' * 8} WMOD",
        "branch": f"I J CKT R X B {'RATE _ _' if revision == 33 else 'NAME ' + _TWELVE_RATES} GI BI GJ BJ STAT",
        "system switching device": f"I J CKT X {_TWELVE_RATES} STAT _ _ STYPE NAME",
        "switched shunt": "I ID _ _ STAT _ _ _ _ _ _ BINIT" if revision > 34 else "I _ _ STAT _ _ _ _ _ BINIT",
    }


_SEQ_FIELDS = {
    "generator": "I ID ZRPOS ZXPPDV _ _ ZRNEG ZXNEGDV ZR0 ZX0DV CZG ZRG ZXG",
    "load": "I ID PNEG QNEG GRDFLG PZERO QZERO",
    "branch": "I J CKT RLINZ XLINZ BCHZ GI BI GJ BJ IPR",
    "mutual": "I J CKT K L CKT2 RM XM BIJ1 BIJ2 BKL1 BKL2",
    "transformer": "I J K CKT CZ0 CZG CC RG1 XG1 R01 X01 RG2 XG2 R02 X02 RG3 XG3 R03 X03 RNUTRL XNUTRL",
    "fixed shunt": "I ID GSZERO BSZERO",
}
_TRANSFORMER_HEAD = "I J K CKT CW CZ CM MAG1 MAG2 _ NAME STAT _ _ _ _ _ _ _ _ VECGRP"
_TRANSFORMER_PAIRS = "R1-2 X1-2 SBASE1-2 R2-3 X2-3 SBASE2-3 R3-1 X3-1 SBASE3-1"


@dataclass(frozen=True)
class _Line:
    where: str
    text: str

    def tokens(self) -> list[str]:
        """Commas or spaces part the fields, two commas leave one at its default, and `/` starts a comment."""
        found, position = [], 0
        while position < len(self.text) and (match := _TOKEN.match(self.text, position)) and match[0].strip():
            found.append((match[1] or match[2] or match[3] or "").strip())
            position = match.end()
        if self.text[position:].lstrip().startswith(("'", '"')):
            raise refusal(tr("{place}: a quotation mark does not close. Add the other one.", place=self.where))
        return found

    def values(self, fields: str) -> dict[str, str]:
        return dict(zip(fields.split(), self.tokens(), strict=False))

    @property
    def ends_section(self) -> bool:
        return bool(re.match(r"\s*0\s*,*\s*(/|$)|[^,']*/ *END OF ", self.text))

    @property
    def names_bus_zero(self) -> bool:
        return bool(re.match(r"\s*0[\s,]", self.text))

    @property
    def ends_file(self) -> bool:
        return bool(re.match(r"\s*[Qq]\s*(/|$)", self.text))


def unit_code(row: SourceRow, field: str, highest: int) -> int:
    code = row.whole(field, 1)
    if not 1 <= code <= highest:
        raise row.refusal(
            tr("{field} is {value}. Use one of: {choices}.", field=field, value=code, choices=f"1–{highest}")
        )
    return code


Sections = dict[str, list[SourceRow]]


@dataclass(frozen=True)
class RawFile:
    head: SourceRow
    title: str
    sections: Sections


def _lines(text: str, name: str) -> list[_Line]:
    where = tr("{file}, line {line}", file=name.replace("\0", ""), line="\0")
    numbered = enumerate(re.split(r"\r*\n|\r", text.rstrip("\x1a").rstrip()), start=1)
    lines = [_Line(where.replace("\0", str(k)), line) for k, line in numbered if not line.lstrip().startswith("@!")]
    return lines[next((k for k, line in enumerate(lines) if line.text.strip()), len(lines)) :]


def _head(lines: list[_Line], fields: str, revision: int | None) -> SourceRow:
    if not lines:
        raise refusal(tr("The file is empty. Open another copy."))
    head = SourceRow(lines[0].where, lines[0].values(fields))
    if head.whole("IC", 0):
        raise head.refusal(tr("This file holds changes to another case. Save the whole case."))
    if head.whole("REV", revision or 0) not in REVISIONS:
        message = tr("The revision is {found}. Save it from PSS/E as 33, 34 or 35.", found=head.text("REV", "?"))
        raise head.refusal(message)
    return head


def parse_raw(text: str, name: str) -> RawFile:
    lines = _lines(text, name)
    head = _head(lines, "IC SBASE REV _ _ BASFRQ", None)
    revision = head.whole("REV")
    names = [section for section in _RAW_SECTIONS if revision > 33 or section != "system switching device"]
    title = " ".join(lines[1].text.split()) if len(lines) > 1 else ""
    return RawFile(head, title, _sections(lines[3:], head, names, _raw_fields(revision), revision > 33))


def parse_seq(text: str, name: str, revision: int) -> Sections:
    lines = _lines(text, name)
    head = _head(lines, "IC REV", revision if lines and len(lines[0].tokens()) > 1 else None)
    starts_empty = len(lines) > 1 and lines[1].ends_section and "SYSTEM" not in lines[1].text.upper()
    return _sections(lines[1:], head, _SEQ_SECTIONS, _SEQ_FIELDS, head.whole("REV", revision) > 34 or not starts_empty)


def _sections(
    lines: list[_Line], head: SourceRow, names: Sequence[str], fields: dict[str, str], settings: bool
) -> Sections:
    filled = [line for line in lines if line.text.strip()]
    # Later revisions may open with solution settings, whose records start with a word.
    if settings and filled and (filled[0].ends_section or filled[0].text.lstrip()[0].isalpha()):
        first = next((k for k, line in enumerate(filled) if line.ends_section), len(filled))
        lines = lines[lines.index(filled[first]) + 1 :] if first < len(filled) else []
    sections: Sections = defaultdict(list)
    position, inside, remaining = 0, False, iter(lines)
    for line in remaining:
        if line.ends_file:
            return sections
        # Elsewhere a record can run on to a line that starts with a zero.
        starts_with_bus = names[position] in fields or names[position] == "transformer"
        if line.ends_section or (starts_with_bus and line.names_bus_zero):
            position, inside = min(position + 1, len(names) - 1), False
            if names[position] == "system switching device" and "BEGIN TRANSFORMER" in line.text.upper():
                position += 1
        elif line.text.strip() and not line.text.lstrip().startswith("/"):
            section, inside = names[position], True
            if section == "transformer" and section not in fields:
                sections[section].append(_transformer(line, remaining, head.whole("REV")))
            else:
                sections[section].append(SourceRow(line.where, line.values(fields.get(section, "I"))))
    if inside or position <= names.index("transformer"):
        raise _cut_off(lines[-1].where if lines else head.where)
    return sections


def _transformer(first: _Line, remaining: Iterator[_Line], revision: int) -> SourceRow:
    values = first.values(_TRANSFORMER_HEAD)
    windings = 3 if SourceRow(first.where, values).whole("K", 0) else 2
    before_table = "_ " * (9 if revision == 33 else 18 if revision == 34 else 19)
    layouts = [f"WINDV{n} NOMV{n} ANG{n} RATE{n} {before_table} TAB{n}" for n in range(1, windings + 1)]
    for fields in (_TRANSFORMER_PAIRS, *layouts):
        line = next(remaining, None)
        if line is None or line.ends_file or "END OF" in line.text.upper():
            raise _cut_off((line or first).where)
        values |= line.values(fields)
    return SourceRow(first.where, values)


def _cut_off(where: str) -> Exception:
    return refusal(tr("{place}: the data stop here, unfinished. The file is cut off; open another copy.", place=where))
