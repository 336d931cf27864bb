"""Word tables, with headings that repeat on every page."""

from collections.abc import Sequence

from faultdesk.i18n import tr
from faultdesk.report.blocks import SignOff, SymbolList
from faultdesk.report.cells import prose
from faultdesk.report.paper import COLOURS, TEXT_WIDTH
from faultdesk.report.table_layout import Part, Printed, PrintedColumn
from faultdesk.report.word.equations import equation
from faultdesk.report.word.markup import field, paragraph, run, twips

KEEP_WITH_NEXT = "<w:keepNext/>"

_LABEL_WIDTH = 118.0
_NUMBER_WIDTH, _SYMBOL_WIDTH, _UNIT_WIDTH, _SIGNATURE_HEIGHT = 32.0, 140.0, 55.0, 38.0
_SIDES = ("top", "left", "bottom", "right")
_MARK_STYLES = {"strong": "Strong", "assumed": "Emphasis", "caution": "CautionValue", "pass": "PassValue",
                "fail": "FailValue"}  # fmt: skip
_MARK_SHADES = {"assumed": "caution-shade", "caution": "caution-shade", "pass": "pass-shade", "fail": "fail-shade"}


def results_table(part: Part, stays_whole: bool, has_note: bool) -> str:
    header_rows = []
    if part.groups:
        cells, start = [], 0
        for name, span in part.groups:
            line = (
                f'<w:bottom w:val="single" w:sz="4" w:color="{COLOURS["muted"]}"/>'
                if name
                else '<w:bottom w:val="nil"/>'
            )
            properties = f'<w:gridSpan w:val="{span}"/><w:tcBorders>{line}</w:tcBorders>'
            cells.append(_heading(name, sum(part.widths[start : start + span]), '<w:jc w:val="center"/>', properties))
            start += span
        header_rows.append(cells)
    line = f'<w:tcBorders><w:bottom w:val="single" w:sz="4" w:color="{COLOURS["accent"]}"/></w:tcBorders>'
    sized = list(zip(part.columns, part.widths, strict=True))
    header_rows.append([_heading(c.heading, width, _alignment(c), line) for c, width in sized])

    rows = [f"<w:tr><w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>{''.join(cells)}</w:tr>" for cells in header_rows]
    body = part.rows
    for index, printed in enumerate(body):
        keeps = has_note if index == len(body) - 1 else stays_whole or index in (0, len(body) - 2)
        cells = [_value(cell, width, c, keeps) for cell, (c, width) in zip(printed, sized, strict=True)]
        rows.append(f"<w:tr><w:trPr><w:cantSplit/></w:trPr>{''.join(cells)}</w:tr>")
    return _table("ReportTable", part.widths, rows)


def facts_table(pairs: Sequence[tuple[str, str]], properties: str = "") -> str:
    widths = (_LABEL_WIDTH, TEXT_WIDTH - _LABEL_WIDTH)
    rows = [
        f"<w:tr>{_cell(widths[0], '', paragraph('FactLabel', run(label), properties))}"
        f"{_cell(widths[1], '', paragraph('Fact', run(prose(value)), properties))}</w:tr>"
        for label, value in pairs
    ]
    return _table("FactTable", widths, rows)


def numbered_equation(lines: str, number: str) -> str:
    """A table without borders: beside a tab and a number, Word would set the equation small, as if in a sentence."""
    widths = (TEXT_WIDTH - _NUMBER_WIDTH, _NUMBER_WIDTH)
    shown = run("(") + field("SEQ Equation \\* ARABIC", number) + run(")") if number else ""
    cells = _cell(widths[0], "", lines)
    cells += _cell(widths[1], '<w:vAlign w:val="center"/>', paragraph("Fact", shown, '<w:jc w:val="right"/>'))
    return _table("FactTable", widths, [f"<w:tr><w:trPr><w:cantSplit/></w:trPr>{cells}</w:tr>"])


def sign_off_table(block: SignOff) -> str:
    width = TEXT_WIDTH / len(block.boxes)
    sides = "".join(f'<w:{side} w:val="single" w:sz="4" w:color="{COLOURS["muted"]}"/>' for side in _SIDES)
    frame = f"<w:tcBorders>{sides}</w:tcBorders>"

    def line(texts: Sequence[str], height: float = 0, keeps: bool = True) -> str:
        cells = (_cell(width, frame, paragraph("TableText", run(text), KEEP_WITH_NEXT * keeps)) for text in texts)
        return f'<w:tr><w:trPr><w:cantSplit/><w:trHeight w:val="{twips(height)}"/></w:trPr>{"".join(cells)}</w:tr>'

    count = len(block.boxes)
    rows = [
        f"<w:tr>{''.join(_heading(role, width, '', frame) for role, _ in block.boxes)}</w:tr>",
        line([f"{tr('Name')}  {name}" for _, name in block.boxes]),
        line([tr("Signature")] * count, _SIGNATURE_HEIGHT),
        line([tr("Date")] * count, keeps=False),
    ]
    return _table("ReportTable", [width] * count, rows)


def symbols_table(block: SymbolList) -> str:
    widths = (_SYMBOL_WIDTH, TEXT_WIDTH - _SYMBOL_WIDTH - _UNIT_WIDTH, _UNIT_WIDTH)
    headings = map(_heading, (tr("Symbol"), tr("Meaning"), tr("Unit")), widths, ("",) * 3, ("",) * 3)
    rows = [f"<w:tr><w:trPr><w:tblHeader/></w:trPr>{''.join(headings)}</w:tr>"]
    for entry in block.entries:
        contents = zip(widths, (equation(entry.notation()), run(entry.meaning), run(entry.unit)), strict=True)
        cells = "".join(_cell(width, "", paragraph("TableText", content)) for width, content in contents)
        rows.append(f"<w:tr><w:trPr><w:cantSplit/></w:trPr>{cells}</w:tr>")
    return _table("ReportTable", widths, rows)


def _table(style: str, widths: Sequence[float], rows: Sequence[str]) -> str:
    grid = "".join(f'<w:gridCol w:w="{twips(width)}"/>' for width in widths)
    return (
        f'<w:tbl><w:tblPr><w:tblStyle w:val="{style}"/><w:tblW w:w="{sum(map(twips, widths))}" w:type="dxa"/>'
        f'<w:tblLayout w:type="fixed"/></w:tblPr><w:tblGrid>{grid}</w:tblGrid>{"".join(rows)}</w:tbl>'
    )


def _cell(width: float, properties: str, content: str) -> str:
    return f'<w:tc><w:tcPr><w:tcW w:w="{twips(width)}" w:type="dxa"/>{properties}</w:tcPr>{content}</w:tc>'


def _shading(colour: str) -> str:
    return f'<w:shd w:val="clear" w:color="auto" w:fill="{COLOURS[colour]}"/>'


def _alignment(column: PrintedColumn) -> str:
    if column.is_numeric:
        return '<w:jc w:val="right"/>'
    return f'<w:ind w:left="{twips(column.indent)}"/>' if column.indent else ""


def _heading(text: str, width: float, alignment: str, properties: str) -> str:
    content = paragraph("TableHeading", run(text), alignment)
    return _cell(width, properties + _shading("shade") + '<w:vAlign w:val="bottom"/>', content)


def _value(cell: Printed, width: float, column: PrintedColumn, keeps_with_next: bool) -> str:
    text = run(cell.text, _MARK_STYLES.get(cell.mark, ""))
    properties = KEEP_WITH_NEXT * keeps_with_next + ("" if column.is_numeric else _alignment(column))
    content = paragraph("TableNumber" if column.is_numeric else "TableText", text, properties)
    return _cell(width, _shading(_MARK_SHADES[cell.mark]) if cell.mark in _MARK_SHADES else "", content)
