"""A worksheet whose rows are the working's symbols: inputs, fixed values and formulas with their values stored."""

from collections.abc import Sequence
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from faultdesk.i18n import tr
from faultdesk.report.excel.formats import Formats
from faultdesk.report.excel.sheet import ExcelSheet
from faultdesk.report.feeder_workbook.formulas import Parts, formula_of
from faultdesk.studies.maths import Step, Symbol
from faultdesk.studies.maths.notation import plain_text

DASH = "–"
_LABEL_WIDTH, _NUMBER_WIDTH = 58, 13
_REAL, _IMAGINARY = 2, 3


class LiveSheet(ExcelSheet):
    def __init__(self, workbook: Any, name: str) -> None:
        super().__init__(workbook.add_worksheet(name), Formats(workbook))
        self.cells: dict[Symbol, Parts] = {}
        self._input = workbook.add_format(
            {"bg_color": "#FFF8D6", "font_color": "#0000C0", "border": 7, "valign": "top"}
        )
        self._fixed = workbook.add_format({"bg_color": "#E6E6E6", "num_format": "0.0000", "valign": "top"})

    def title(self, text: str) -> None:
        self.gap()
        self.line(text, "heading")

    def headings(self, texts: Sequence[str], text_columns: int = 1) -> None:
        for column, text in enumerate(texts):
            self._string(column, text, "header", "right" * (column >= text_columns))
        self.row += 1

    def symbol_headings(self) -> None:
        self._string(_IMAGINARY + 1, tr("Unit"), "header", "centre")
        self.headings((tr("Quantity"), tr("Symbol"), tr("Real part"), tr("Imaginary part")), 2)

    def text(self, column: int, text: str) -> None:
        self._string(column, text, "wrapped" * (not column), "right" * (text == DASH))

    def input(self, column: int, value: float) -> str:
        """Like `fixed` and `formula`, it writes on the current row and returns the cell's address."""
        self.worksheet.write_number(self.row, column, value, self._input)
        return self._address(column, anchored=True)

    def fixed(self, column: int, value: float) -> str:
        self.worksheet.write_number(self.row, column, value, self._fixed)
        return self._address(column, anchored=False)

    def formula(self, column: int, text: str, value: float | None, decimals: int = 4, anchored: bool = False) -> str:
        look = self._formats("right", number="0." + "0" * decimals)
        self.worksheet.write_formula(self.row, column, f"={text or 0}", look, DASH if value is None else value)
        return self._address(column, anchored)

    def stand_in(self, parts: Parts) -> Symbol:
        """A symbol for cells or formula text, to build expressions with."""
        symbol = Symbol("", "", 1.0)
        self.cells[symbol] = parts
        return symbol

    def add_input(self, label: str, symbol: Symbol) -> None:
        self._finish(label, symbol, Parts(self.input(_REAL, symbol.value)))

    def add_fixed(self, label: str, symbol: Symbol) -> None:
        value = symbol.value
        imaginary = self.fixed(_IMAGINARY, value.imag) if isinstance(value, complex) else ""
        self._finish(label, symbol, Parts(self.fixed(_REAL, value.real), imaginary))

    def add_formula(self, label: str, symbol: Symbol, parts: Parts, working: str = "") -> None:
        value = complex(symbol.value)
        real = self.formula(_REAL, parts.real, value.real, anchored=True)
        imaginary = parts.imaginary and self.formula(_IMAGINARY, parts.imaginary, value.imag, anchored=True)
        self._string(_IMAGINARY + 2, working, "note")
        self._finish(label, symbol, Parts(real, imaginary))

    def add_step(self, step: Step) -> None:
        if step.formula is None:
            self.add_fixed(step.label, step.result)
        else:
            working = plain_text(step.formula.notation())
            self.add_formula(step.label, step.result, formula_of(step.formula, self.cells), working)

    def _address(self, column: int, anchored: bool) -> str:
        return str(xl_rowcol_to_cell(self.row, column, anchored, anchored))

    def _finish(self, label: str, symbol: Symbol, parts: Parts) -> None:
        self.text(0, label)
        self.text(1, plain_text(symbol.notation()))
        self._string(_IMAGINARY + 1, symbol.unit, "centre")
        self.cells[symbol] = parts
        self.row += 1

    def finish(self) -> None:
        self._widths = {0: _LABEL_WIDTH} | dict.fromkeys(range(1, 16), _NUMBER_WIDTH)
        super().finish()
