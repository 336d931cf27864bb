"""Cuts MATLAB text into statements, without their comments."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from faultdesk.files.importing.lines import with_plain_line_ends
from faultdesk.files.importing.row import refusal
from faultdesk.i18n import tr

CONTINUED = "\v"
"""Stands for a line end after `...`, which is a space that still counts as a line."""

# A quotation mark straight after a value transposes it.
_STRING = r"""(?<![\w\])}.'])'(?:[^'\n]|'')*+'|"[^"\n]*+\""""
_NOT_CODE = re.compile(
    rf"(?=['\"%#.])(?:(?P<text>{_STRING})|(?P<block>%\{{[ \t]*\n(?s:.*?)(?:%\}}[ \t]*$|\Z))"
    r"|[%#].*|(?P<more>\.\.\..*\n))",
    re.MULTILINE,
)
_OUTSIDE = re.compile(rf"{_STRING}|[\[\](){{}};,\n]")
_INSIDE = re.compile(rf"(?=['\"\[\](){{}}])(?:{_STRING}|.)")
_FILLED = re.compile(r"[^\s;,]")
_MOST_STATEMENTS = 20_000
_MOST_MARKS = 1_000_000


class Statement(NamedTuple):
    line: int
    code: str


def lines_in(code: str) -> int:
    return code.count("\n") + code.count(CONTINUED)


def _without_comments(text: str) -> str:
    def kept(match: re.Match[str]) -> str:
        if match["block"] and text[text.rfind("\n", 0, match.start()) + 1 : match.start()].strip():
            # After code, `%{` is a plain comment, and what follows it would be lost.
            raise refusal(tr("Line {line}: put %{{ on a line of its own.", line=lines_in(text[: match.start()]) + 1))
        return match["text"] or (CONTINUED if match["more"] else "\n" * match[0].count("\n"))

    return _NOT_CODE.sub(kept, text)


def statements(text: str) -> Iterator[Statement]:
    text = with_plain_line_ends(text).replace(CONTINUED, " ")
    if sum(map(text.count, "([{'\"")) > _MOST_MARKS:
        raise _too_much_code()
    code, line, position = _without_comments(text) + "\n", 1, 0
    for _ in range(_MOST_STATEMENTS):
        if not (first := _FILLED.search(code, position)):
            return
        line += lines_in(code[position : first.start()])
        position = _end_of_statement(code, first.start(), line)
        statement = code[first.start() : position]
        yield Statement(line, statement.rstrip())
        line += lines_in(statement)
    raise _too_much_code()


def _end_of_statement(code: str, position: int, line: int) -> int:
    depth = 0
    while mark := (_INSIDE if depth else _OUTSIDE).search(code, position):
        if mark[0] in (";", ",", "\n"):
            return mark.start()
        depth = max(0, depth + (mark[0] in ("(", "[", "{")) - (mark[0] in (")", "]", "}")))
        position = mark.end()
    raise refusal(tr("Line {line}: the bracket that opens here never closes. The file is cut off.", line=line))


def _too_much_code() -> Exception:
    return refusal(tr("The file holds more code than a case does. Write the case out with savecase."), "too-large")
