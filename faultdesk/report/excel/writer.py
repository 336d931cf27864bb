"""Writes the report as a workbook: a sheet for each chapter, and one more for each long table."""

import io
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import count, groupby
from typing import Any

import numpy as np
import xlsxwriter

from faultdesk.graphics.text_metrics import one_line
from faultdesk.i18n import tr
from faultdesk.progress import Progress, no_progress
from faultdesk.report.blocks import (
    Block,
    Bullets,
    Cell,
    Column,
    Facts,
    Figure,
    Heading,
    Paragraph,
    Report,
    SignOff,
    SymbolList,
    Table,
)
from faultdesk.report.excel.formats import Formats
from faultdesk.report.excel.sheet import ExcelSheet
from faultdesk.report.paper import POINTS_PER_UNIT, logo_size
from faultdesk.studies.maths import Step
from faultdesk.studies.maths.notation import plain_text

_LONGEST_SHEET_NAME = 31
_MOST_ROWS_AMONG_OTHERS = 40


class _Book:
    def __init__(self, workbook: Any) -> None:
        self.workbook, self._formats = workbook, Formats(workbook)
        self.sheets: list[ExcelSheet] = []
        self._names = {"history"}  # Excel keeps that one for itself.

    def sheet_name(self, title: str) -> str:
        stem = re.sub(r"[\[\]:*?/\\]", " ", one_line(title)).strip("' ") or "–"
        endings = (f" ({number})" if number > 1 else "" for number in count(1))
        names = (_cut(stem, _LONGEST_SHEET_NAME - len(ending)).rstrip("' ") + ending for ending in endings)
        name = next(name for name in names if name.casefold() not in self._names)
        self._names.add(name.casefold())
        return name

    def add_sheet(self, title: str) -> ExcelSheet:
        self.sheets.append(ExcelSheet(self.workbook.add_worksheet(self.sheet_name(title)), self._formats))
        return self.sheets[-1]


def _cut(text: str, most_units: int) -> str:
    """Excel counts UTF-16 units."""
    return text.encode("utf-16-le")[: 2 * most_units].decode("utf-16-le", errors="ignore")


def workbook_bytes(report: Report, progress: Progress = no_progress) -> bytes:
    output = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    font = {"default_format_properties": {"font_name": "Arial", "font_size": 10}}
    book = _Book(xlsxwriter.Workbook(output, options | font))
    book.workbook.set_properties({"title": one_line(report.title), "author": one_line(report.study.title_block.author)})
    total, done = sum(len(chapter.blocks) for chapter in report.chapters), 0
    for chapter in report.chapters:
        sheet = book.add_sheet(chapter.title)
        if len(book.sheets) == 1:
            _title_block(sheet, report)
        sheet.line(chapter.title, "title")
        sheet.gap()
        for block in _with_steps_as_tables(chapter.blocks):
            progress(done / total)
            done += 1
            _write(book, sheet, block, partial(progress, done / total))
        if chapter.add_sheets:
            chapter.add_sheets(book.workbook, report.study, book.sheet_name)
    for sheet in book.sheets:
        sheet.finish()
    book.workbook.close()
    return output.getvalue()


def _title_block(sheet: ExcelSheet, report: Report) -> None:
    if report.logo_png:
        height = logo_size(report.logo_png)[1] / POINTS_PER_UNIT
        sheet.image(report.logo_png, height, tr("Logo"))
    sheet.line(report.title, "title")
    for label, value in report.facts:
        sheet.fact(label, value)
    sheet.gap()


def _write(book: _Book, sheet: ExcelSheet, block: Block, check_in: Callable[[], None]) -> None:
    match block:
        case Heading(text, level):
            sheet.line(text, "heading" if level == 2 else "strong")
        case Paragraph(text, tone):
            sheet.paragraph(text, tone)
        case Bullets(items):
            for text in items:
                sheet.paragraph(f"• {text}")
            sheet.gap()
        case Facts(pairs):
            for label, value in pairs:
                sheet.fact(label, value)
            sheet.gap()
        case Table() if block.caption and (block.own_sheet or len(block.rows) > _MOST_ROWS_AMONG_OTHERS):
            own = book.add_sheet(block.caption)
            own.table(block, check_in, is_alone=True)
            sheet.link(block.caption, own.worksheet.name)
            sheet.gap()
        case Table():
            sheet.table(block, check_in)
        case Figure():
            sheet.figure(block)
        case SignOff(boxes):
            columns = [Column(heading) for heading in ("", tr("Name"), tr("Signature"), tr("Date"))]
            sheet.table(Table("", columns, [[role, name, "", ""] for role, name in boxes]), check_in)
        case SymbolList(entries):
            columns = [Column(heading) for heading in (tr("Symbol"), tr("Meaning"), tr("Unit"))]
            rows = [[plain_text(entry.notation()), entry.meaning, entry.unit] for entry in entries]
            sheet.table(Table("", columns, rows), check_in)


def _with_steps_as_tables(blocks: Iterable[Block]) -> Iterator[Block]:
    for are_steps, run in groupby(blocks, lambda block: isinstance(block, Step)):
        if not are_steps:
            yield from run
            continue
        headings = (tr("Quantity"), tr("Symbol"), tr("Real part"), tr("Imaginary part"), tr("Unit"), tr("Working"))
        rows = [_step_row(step) for step in run if isinstance(step, Step)]
        yield Table("", [Column(heading) for heading in headings], rows)


def _step_row(step: Step) -> list[Cell]:
    value = np.asarray(step.result.value)
    parts: list[Cell] = [None, None]
    if not value.ndim:
        parts = [float(value.real), float(value.imag) if np.iscomplexobj(value) else None]
    return [step.label, plain_text(step.result.notation()), *parts, step.result.unit, str(step)]
