"""Hands the report to the typst template as JSON. No text ever becomes typst source, so none can be markup."""

import json
import re
from collections.abc import Sequence
from functools import cache
from itertools import groupby
from typing import Any, Literal

import typst

from faultdesk.graphics.svg import to_svg
from faultdesk.graphics.text_metrics import FONT_FAMILIES, text_width
from faultdesk.i18n import tr
from faultdesk.model.problems import Problem, StudyError
from faultdesk.progress import Progress, no_progress
from faultdesk.report import paper
from faultdesk.report.blocks import Bullets, Facts, Figure, Heading, Paragraph, Report, SignOff, SymbolList, Table
from faultdesk.report.cells import printable, prose
from faultdesk.report.logo import as_json
from faultdesk.report.outline import DEEPEST_NUMBERED_LEVEL, Numbered, front_stands_alone, listed_depth, outline
from faultdesk.report.table_layout import CELL_PADDING, FONT_SIZE, MOST_ROWS_KEPT_TOGETHER, Part, lay_out, note_under
from faultdesk.resource_files import resource_path
from faultdesk.studies.maths import Step, notation
from faultdesk.studies.maths.step import PAGE_WIDTH_EM

_BREAK = "\u200b"
_SHARE_BEFORE_TYPESETTING = 0.3


def pdf_bytes(report: Report, progress: Progress = no_progress) -> bytes:
    return _typeset(report, "pdf", None, progress)[0]


def page_images(report: Report, ppi: float, progress: Progress = no_progress) -> list[bytes]:
    """Each page of the PDF as PNG."""
    return _typeset(report, "png", ppi, progress)


@cache
def _fonts() -> typst.Fonts:
    """typst would search the computer's fonts again for every preview."""
    return typst.Fonts()


def _typeset(report: Report, kind: Literal["pdf", "png"], ppi: float | None, progress: Progress) -> list[bytes]:
    files = {path.name: path.read_bytes() for path in resource_path("report").glob("*.typ")}
    if report.logo_png:
        files["logo.json"] = as_json(report.logo_png)
    items, blocks = list(outline(report)), []
    for done, item in enumerate(items):
        progress(_SHARE_BEFORE_TYPESETTING * done / len(items))
        blocks.append(_block(item, files) | {"leads": item.leads, "sheet": item.sheet, "starts-page": item.starts_page})
    data = {
        "language": report.language,
        "title": _text(report.title),
        "author": printable(report.study.title_block.author),
        "facts": _pairs(report.facts),
        "has-logo": bool(report.logo_png),
        "logo-size": paper.logo_size(report.logo_png) if report.logo_png else None,
        "colours": paper.COLOURS,
        "running": printable(report.running_head),
        "program": report.running_foot,
        "sign-off": report.sign_off and _sign_off(report.sign_off),
        "words": {
            "contents": tr("Contents"),
            "table": tr("Table"),
            "figure": tr("Figure"),
            "page": tr("Page"),
            "of": tr("of"),
            "continued": tr("continued"),
        },
        "sans": FONT_FAMILIES,
        "sheet": paper.UPRIGHT,
        "margins": (paper.SIDE_MARGIN, paper.END_MARGIN),
        "table-size": FONT_SIZE,
        "cell-padding": CELL_PADDING,
        "numbered-depth": DEEPEST_NUMBERED_LEVEL,
        "listed-depth": listed_depth(report),
        "front-stands-alone": front_stands_alone(items, report),
        "runs": [(sheet, list(run)) for sheet, run in groupby(blocks, lambda block: block["sheet"])],
    }
    files["report.json"] = json.dumps(data).encode()
    try:
        output = typst.compile(files, font_paths=_fonts(), format=kind, ppi=ppi, pdf_tags=False)  # type: ignore[call-overload]
    except typst.TypstError as cause:
        message = tr("The PDF could not be typeset: {reason}. Try the Word format.", reason=cause.message)
        raise StudyError(Problem("typesetting", message)) from None
    progress(1.0)
    return output if isinstance(output, list) else [output]


def _text(text: str, room: float = paper.TEXT_WIDTH / 2.5) -> str:
    """typst lets a word that is too long run over its neighbours, so such a word may break anywhere."""
    text = printable(text)
    if text_width(text, FONT_SIZE, True) <= room:
        return text
    return re.sub(r"\S+", lambda word: _breakable(word[0], room), text)


def _breakable(word: str, room: float) -> str:
    return _BREAK.join(word) if text_width(word, FONT_SIZE) > room else word


def _pairs(pairs: Sequence[tuple[str, str]]) -> list[list[str]]:
    return [[_text(label), _text(prose(value))] for label, value in pairs]


def _block(item: Numbered, files: dict[str, bytes]) -> dict[str, Any]:
    match block := item.block:
        case Heading(text, level):
            return {"kind": "heading", "text": _text(text), "level": level}
        case Paragraph(text, tone):
            return {"kind": "paragraph", "text": _text(prose(text)), "tone": tone}
        case Bullets(items):
            return {"kind": "bullets", "items": [_text(prose(text)) for text in items]}
        case Facts(pairs):
            return {"kind": "facts", "pairs": _pairs(pairs)}
        case Table():
            return {
                "kind": "table",
                "number": item.number,
                "caption": _text(block.caption),
                "parts": [_part(part) for part in lay_out(block)],
                "note": _text(note_under(block)),
                "breakable": min(len(block.rows), block.most_rows) > MOST_ROWS_KEPT_TOGETHER,
            }
        case Figure(caption, picture):
            name, place = f"figure-{len(files)}.svg", paper.placing(picture)
            floats = block.floats and place.sheet == paper.UPRIGHT
            files[name] = to_svg(picture).encode()
            image = {"file": name, "width": place.width, "height": place.height, "floats": floats}
            return {"kind": "figure", "number": item.number, "caption": _text(caption), **image}
        case Step():
            equation = block.equation()
            lines = [_maths(line) for line in equation.lines]
            width_em = notation.width_em(equation.left) + max(map(notation.width_em, equation.lines))
            maths = {"left": _maths(equation.left), "lines": lines, "is-wide": width_em > PAGE_WIDTH_EM}
            return {"kind": "step", "label": _text(block.label), "number": item.number, **maths}
        case SignOff():
            return _sign_off(block)
        case SymbolList(entries):
            rows = [[_maths(entry.notation()), _text(entry.meaning), entry.unit] for entry in entries]
            return {"kind": "symbols", "headings": (tr("Symbol"), tr("Meaning"), tr("Unit")), "rows": rows}


def _sign_off(block: SignOff) -> dict[str, Any]:
    boxes = [[role, _text(name, paper.TEXT_WIDTH / 4)] for role, name in block.boxes]
    return {"kind": "sign-off", "boxes": boxes, "labels": (tr("Name"), tr("Signature"), tr("Date"))}


def _part(part: Part) -> dict[str, Any]:
    rooms = [width - 2 * CELL_PADDING - column.indent for column, width in zip(part.columns, part.widths, strict=True)]
    cells = [
        [_text(cell.text, room), cell.mark] if cell.mark else _text(cell.text, room)
        for row in part.rows
        for cell, room in zip(row, rooms, strict=True)
    ]
    return {
        "widths": part.widths,
        "numeric": [column.is_numeric for column in part.columns],
        "indents": [column.indent for column in part.columns],
        "groups": [(_text(name), span) for name, span in part.groups],
        "headings": [_text(column.heading, room) for column, room in zip(part.columns, rooms, strict=True)],
        "cells": cells,
    }


def _maths(shape: notation.Notation | None) -> list[Any] | None:
    match shape:
        case notation.TextNotation(text, italic, bold):
            return ["text", printable(text), italic, bold]
        case notation.Operator(sign):
            return ["operator", sign]
        case notation.RowNotation(items):
            return ["row", [_maths(item) for item in items]]
        case notation.Scripted(base, sub, sup):
            return ["scripted", _maths(base), _maths(sub), _maths(sup)]
        case notation.Stacked(over, under):
            return ["stacked", _maths(over), _maths(under)]
        case notation.Radical(inner):
            return ["radical", _maths(inner)]
        case notation.Fenced(inner, left, right):
            return ["fenced", _maths(inner), left, right]
        case notation.MatrixNotation(rows):
            is_tall = any(isinstance(cell, notation.Stacked) for cells in rows for cell in cells)
            return ["grid", [[_maths(cell) for cell in cells] for cells in rows], is_tall]
    return None
