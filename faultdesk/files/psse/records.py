"""The sections and records of PSS/E `.raw` and `.seq` files, revisions 30 to 35."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from faultdesk.files.importing.builder import refuse_many_buses
from faultdesk.files.importing.lines import split_lines
from faultdesk.files.importing.row import SourceRow, refusal
from faultdesk.files.psse import layouts
from faultdesk.i18n import msg, tr

# An apostrophe within a name, as in 'MA'RANG', is one that no field's end follows.
_TOKEN = re.compile(
    r"""\s*(?:'([^']*|[^,]{0,80}?)'(?=\s*(?:[,/]|$)|\s+[-+.\d'"])|'([^']*)'|"([^"]*)"
    |((?:[^\s,/'"]|(?<=[A-Za-z])'(?=[A-Za-z]))*+))\s*(,?)""",
    re.VERBOSE,
)
_BUS_RECORD = re.compile(r"""\s*\d+(?:\s*,[^,]*,|[\s,]+['"].{0,80}['"][\s,])\s*[\d.]+[\s,]+[1-4](?:[\s,/]|$)""")
_REVISION_IN_COMMENT = re.compile(r"PSS\W?(?:R|tm)?\W?E[- ](\d\d)\b", re.IGNORECASE)
_CLOSED_SECTION = re.compile(r"END OF (FIXED SHUNT|GENERATOR|BRANCH) DATA", re.IGNORECASE)
_MOST_FIELDS = 100

_WHOLE_CASE = msg("The file is marked as changes to another case (IC = 1), but was read as a whole case.")
_NO_TITLES = msg("The two title lines are missing, or one of them. The data were read from the first bus on.")
_COMMENTED_REVISION = msg("The first line has no revision field, so the one in its comment was used.")


@dataclass(frozen=True)
class _Line:
    where: str
    text: str

    def tokens(self) -> list[str]:
        """Commas or spaces part the fields, two commas leave one at its default, and `/` starts a comment."""
        found: list[str] = []
        position = 0
        while len(found) < _MOST_FIELDS and (match := _TOKEN.match(self.text, position)) and match[0].strip():
            found.append((match[1] or match[2] or match[3] or match[4] or "").strip())
            position = match.end()
        if self.text[position:].lstrip().startswith(("'", '"')):
            raise refusal(tr("{place}: a quotation mark does not close. Add the other one.", place=self.where))
        return found

    def values(self, fields: str) -> dict[str, str]:
        return dict(zip(fields.split(), self.tokens(), strict=False))

    @property
    def ends_section(self) -> bool:
        return bool(re.match(r"\s*0[\s,]*(/|$)|[^,'/]*/ *END OF ", self.text))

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
    revision: int
    title: str
    sections: Sections
    guesses: list[str]
    """How it departs from the format, in English."""


def _lines(text: str, name: str) -> list[_Line]:
    where = tr("{file}, line {line}", file=name.replace("\0", ""), line="\0")
    numbered = enumerate(split_lines(text.rstrip("\x1a").rstrip()), start=1)
    lines = [_Line(where.replace("\0", str(k)), line) for k, line in numbered if not line.lstrip().startswith("@!")]
    return lines[next((k for k, line in enumerate(lines) if line.text.strip()), len(lines)) :]


def _head(lines: list[_Line], fields: str) -> SourceRow:
    if not lines:
        raise refusal(tr("The file is empty. Open another copy."))
    return SourceRow(lines[0].where, lines[0].values(fields))


def _revision(head: SourceRow, unstated: int) -> int:
    revision = head.whole("REV", unstated)
    if not revision:
        raise head.refusal(tr("It names no revision, so this is no PSS/E file from 30 to 35. Save it as one of those."))
    if revision not in layouts.REVISIONS:
        raise head.refusal(tr("The revision is {found}. Save it from PSS/E as one from 30 to 35.", found=revision))
    return revision


def parse_raw(text: str, name: str) -> RawFile:
    lines = _lines(text, name)
    head = _head(lines, "IC SBASE REV _ _ BASFRQ")
    commented = _REVISION_IN_COMMENT.search(lines[0].text)
    revision = _revision(head, int(commented[1]) if commented else 0)
    first = next((k for k, line in enumerate(lines[1:3], start=1) if _BUS_RECORD.match(line.text[:200])), 3)
    title = " ".join(lines[1].text.split()) if min(first, len(lines)) > 1 else ""
    names, fields = layouts.raw_sections(revision), layouts.raw_fields(revision)
    sections = _sections(lines[first:], head, names, fields, revision, settings=revision > 33)
    if head.whole("IC", 0) and not sections["bus"]:
        raise head.refusal(tr("This file holds changes to another case. Save the whole case."))
    if revision == 30:
        sections["fixed shunt"] = [row for row in sections["bus"] if row.pair("GL", "BL")]
    departures = {_WHOLE_CASE: head.whole("IC", 0), _NO_TITLES: first < 3, _COMMENTED_REVISION: not head.text("REV")}
    return RawFile(head, revision, title, sections, [text for text, holds in departures.items() if holds])


def parse_seq(text: str, name: str, raw_revision: int) -> tuple[Sections, int]:
    """Its sections, in the fields of revision 34, and its revision."""
    lines = _lines(text, name)
    head = _head(lines, "IC REV")
    # Files from before revision 33 may open with the change code alone.
    revision = _revision(head, raw_revision if raw_revision < 33 or len(lines[0].tokens()) > 1 else 0)
    if revision < 33:
        old = _sections(lines[1:], head, layouts.OLD_SEQ_SECTIONS, layouts.OLD_SEQ_FIELDS, revision, settings=False)
        return _with_whole_generators(old), revision
    starts_empty = len(lines) > 1 and lines[1].ends_section and "SYSTEM" not in lines[1].text.upper()
    settings = revision > 34 or not starts_empty
    return _sections(lines[1:], head, layouts.SEQ_SECTIONS, layouts.SEQ_FIELDS, revision, settings), revision


def _with_whole_generators(sections: Sections) -> Sections:
    """The early layout gives each sequence of a generator a section of its own."""
    generators: dict[tuple[int, str], SourceRow] = {}
    for section in layouts.OLD_SEQ_SECTIONS[:3]:
        for row in sections.pop(section, []):
            key = row.whole("I"), row.text("ID", "1").upper()
            generators[key] = SourceRow(row.where, {**generators.get(key, row).values, **row.values})
    sections["generator"] = list(generators.values())
    return sections


def _sections(
    lines: list[_Line], head: SourceRow, names: Sequence[str], fields: dict[str, str], revision: int, settings: bool
) -> Sections:
    opening = next((line for line in lines if line.text.strip()), None)
    # Later revisions may open with solution settings, whose records start with a word.
    if settings and opening and (opening.ends_section or opening.text.lstrip()[0].isalpha()):
        lines = lines[next((k + 1 for k, line in enumerate(lines) if line.ends_section), len(lines)) :]
    if names[0] == "bus":
        buses = takewhile(lambda line: not (line.ends_section or line.names_bus_zero), lines)
        refuse_many_buses(sum(1 for line in buses if line.text.strip()))
    sections: Sections = defaultdict(list)
    position, inside, remaining = 0, False, iter(lines)
    for line in remaining:
        if line.ends_file:
            return sections
        # Elsewhere a record can run on to a line that starts with a zero.
        starts_with_bus = names[position] in fields or names[position] == "transformer"
        if line.ends_section or (starts_with_bus and line.names_bus_zero):
            if names[0] == "bus":
                _check_order(line, names[position], revision)
            position, inside = min(position + 1, len(names) - 1), False
            if names[position] == "system switching device" and "BEGIN TRANSFORMER" in line.text.upper():
                position += 1
        elif line.text.strip() and not line.text.lstrip().startswith("/"):
            section, inside = names[position], True
            if section == "transformer" and section not in fields:
                sections[section].append(_transformer(line, remaining, revision))
            else:
                sections[section].append(SourceRow(line.where, line.values(fields.get(section, "I"))))
    if inside or position <= names.index("transformer"):
        raise _cut_off(lines[-1].where if lines else head.where)
    return sections


def _check_order(end: _Line, section: str, revision: int) -> None:
    """Under a wrong revision number, generators could pass for shunts and branches for generators."""
    named = _CLOSED_SECTION.search(end.text)
    if named and section in ("fixed shunt", "generator") and named[1].lower() != section:
        message = tr(
            "{place}: revision {revision} ends its {section} data here. Correct the revision on the first line, or add"
            " the missing section.",
            place=end.where,
            revision=revision,
            section=section,
        )
        raise refusal(message)


def _transformer(first: _Line, remaining: Iterator[_Line], revision: int) -> SourceRow:
    values = first.values(layouts.TRANSFORMER_HEAD)
    windings = 3 if SourceRow(first.where, values).whole("K", 0) else 2
    for fields in layouts.transformer_lines(revision, windings):
        line = next(remaining, None)
        if line is None or line.ends_file or "END OF" in line.text.upper():
            raise _cut_off((line or first).where)
        values |= line.values(fields)
    return SourceRow(first.where, values)


def _cut_off(where: str) -> Exception:
    return refusal(tr("{place}: the data stop here, unfinished. The file is cut off; open another copy.", place=where))
