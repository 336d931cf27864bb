"""Writes the report as a Word document."""

import io

from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH

from faultdesk.i18n import tr
from faultdesk.progress import Progress, no_progress
from faultdesk.report import paper
from faultdesk.report.blocks import Bullets, Facts, Figure, Heading, Paragraph, Report, SignOff, SymbolList, Table
from faultdesk.report.cells import prose
from faultdesk.report.outline import Numbered, front_stands_alone, is_listed, listed_depth, outline
from faultdesk.report.table_layout import MOST_ROWS_KEPT_TOGETHER, lay_out, note_under
from faultdesk.report.word import markup
from faultdesk.report.word.equations import equation
from faultdesk.report.word.markup import paragraph, run
from faultdesk.report.word.pictures import add_figure, add_image
from faultdesk.report.word.setup import new_document, set_page
from faultdesk.report.word.tables import (
    KEEP_WITH_NEXT,
    facts_table,
    numbered_equation,
    results_table,
    sign_off_table,
    symbols_table,
)
from faultdesk.studies.maths import Step
from faultdesk.studies.maths.notation import row, width_em

_TONE_STYLES = {"plain": "Normal", "note": "Note", "caution": "Caution", "pass": "Pass", "fail": "Fail"}
_TABLE_END = paragraph("TableEnd", "")
_EQUATION_INDENT = 18.0
_EQUATION_SIZE = 11.0
_EQUATION_ROOM_EM = 35.0


def word_bytes(report: Report, progress: Progress = no_progress) -> bytes:
    document = new_document(report)
    items = list(outline(report))
    if report.logo_png:
        add_image(document, "Normal", report.logo_png, paper.logo_size(report.logo_png), tr("Logo"))
        document.paragraphs[-1].alignment = WD_ALIGN_PARAGRAPH.RIGHT
    signatures = _TABLE_END + sign_off_table(report.sign_off) if report.sign_off else ""
    _append(document, paragraph("Title", run(report.title)) + facts_table(report.facts) + signatures)
    _append(document, _contents(items, report))
    for index, item in enumerate(items):
        progress(index / len(items))
        if item.sheet != (items[index - 1].sheet if index else paper.UPRIGHT):
            _change_sheet(document, item.sheet)
        if isinstance(item.block, Figure):
            add_figure(document, item.block)
        _append(document, _block(item, index, _starts_page(items, index, report)))
    output = io.BytesIO()
    document.save(output)
    return output.getvalue()


def _starts_page(items: list[Numbered], index: int, report: Report) -> bool:
    """For a heading. A change of sheet starts a page by itself."""
    sheet = items[index].sheet
    if not index:
        return sheet == paper.UPRIGHT and (front_stands_alone(items, report) or items[0].starts_page)
    if items[index].starts_page:
        return sheet == items[index - 1].sheet
    return paper.UPRIGHT != sheet == items[index - 1].sheet and isinstance(items[index - 1].block, Figure)


def _append(document: Document, xml: str) -> None:
    page_settings = document.element.body[-1]
    for element in markup.elements(xml):
        page_settings.addprevious(element)


def _anchor(index: int) -> str:
    return f"_Toc{900_000_000 + index}"


def _contents(items: list[Numbered], report: Report) -> str:
    entries = []
    for index, item in enumerate(items):
        if isinstance(item.block, Heading) and is_listed(item, report):
            page = markup.field(f"PAGEREF {_anchor(index)} \\h", "")
            words = markup.TAB.join((run(item.number), run(item.block.text), page))
            entries.append(
                [f"TOC{item.block.level}", f'<w:hyperlink w:anchor="{_anchor(index)}">{words}</w:hyperlink>']
            )
    # Inside a contents field LibreOffice freezes the page numbers. Without one, it keeps them right.
    start = markup.for_word_only(markup.field_start(f'TOC \\o "1-{listed_depth(report)}" \\h \\z'))
    if entries:
        entries[0][1] = start + entries[0][1]
        entries[-1][1] += markup.for_word_only(markup.FIELD_END)
    return paragraph("TOCHeading", run(tr("Contents"))) + "".join(paragraph(*entry) for entry in entries)


def _caption(word: str, number: str, text: str) -> str:
    return run(f"{word} ") + markup.field(f"SEQ {word} \\* ARABIC", number) + run(f". {text}")


def _block(item: Numbered, index: int, starts_page: bool) -> str:
    match block := item.block:
        case Heading(text, level):
            content = markup.bookmark(index, _anchor(index), run(text))
            return paragraph(f"Heading{level}", content, "<w:pageBreakBefore/>" * starts_page)
        case Paragraph(text, tone):
            return paragraph(_TONE_STYLES[tone], run(prose(text)), KEEP_WITH_NEXT * item.leads)
        case Bullets(items):
            return "".join(paragraph("ListBullet", run(prose(text))) for text in items)
        case Facts(pairs) if pairs:
            keeps = KEEP_WITH_NEXT * item.leads
            return facts_table(pairs, keeps) + paragraph("TableEnd", "", keeps)
        case Table():
            return _table(block, item.number)
        case Figure(caption):
            return paragraph("FigureCaption", _caption(tr("Figure"), item.number, caption) if item.number else "")
        case Step():
            return _step(block, item.number)
        case SignOff():
            return sign_off_table(block) + _TABLE_END
        case SymbolList():
            return symbols_table(block) + _TABLE_END
    return ""


def _table(table: Table, number: str) -> str:
    pieces, parts, note = [], lay_out(table), note_under(table)
    for index, part in enumerate(parts):
        if number:
            caption = _caption(tr("Table"), number, table.caption)
            if index:
                # The switch repeats the last number and does not count on.
                caption = _caption(tr("Table"), number, f"{table.caption} ({tr('continued')})").replace(
                    "\\*", "\\c \\*", 1
                )
            pieces.append(paragraph("Caption", caption, KEEP_WITH_NEXT))
        has_note = bool(note) and part is parts[-1]
        pieces.append(results_table(part, len(table.rows) <= MOST_ROWS_KEPT_TOGETHER, has_note))
        pieces.append(paragraph("TableNote", run(note)) if has_note else _TABLE_END)
    return "".join(pieces)


def _step(step: Step, number: str) -> str:
    """One paragraph a line, since Word and LibreOffice align the lines of one equation differently."""
    written = step.equation(_EQUATION_ROOM_EM)
    first, *rest = written.lines
    indent = f'<w:ind w:left="{markup.twips(_EQUATION_INDENT + 0.9 * _EQUATION_SIZE * width_em(written.left))}"/>'
    label = paragraph("StepLabel", run(step.label)) if step.label else ""
    lines = paragraph("Equation", equation(row(written.left, first)))
    lines += "".join(paragraph("Equation", equation(line), indent) for line in rest)
    return label + numbered_equation(lines, number)


def _change_sheet(document: Document, sheet: paper.PaperSheet) -> None:
    document.add_section()
    # The paragraph that ends a section must take no room.
    document.element.body[-2].style = "TableEnd"
    section = document.sections[-1]
    section.different_first_page_header_footer = False
    set_page(section, sheet)
