"""The preview of a maker's curve points."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QApplication, QDialog, QWidget

from faultdesk.files.tables.curve_points import CurvePoints, find_curve_table, points_of
from faultdesk.files.tables.sheets import CellGrid, read_sheets, sheet_from_text
from faultdesk.files.tables.table import ParsedTable
from faultdesk.gui.imports.table_dialog import TableDialog
from faultdesk.i18n import tr


class CurveDialog(TableDialog):
    def __init__(self, parent: QWidget | None, sheets: Sequence[CellGrid], path: Path | None = None) -> None:
        super().__init__(parent, tr("Import curve points"), sheets, path)
        self.resize(720, 560)
        self.refresh()

    def find_table(self) -> ParsedTable:
        return find_curve_table(self.sheets, self.choices)

    def try_reading(self) -> list[str]:
        curve = points_of(self.table)
        (first_a, first_s), (last_a, last_s) = curve.points[0], curve.points[-1]
        summary = tr(
            "{count} points, from {first_s} s at {first_a} A to {last_s} s at {last_a} A.",
            count=len(curve.points),
            first_s=first_s,
            first_a=first_a,
            last_s=last_s,
            last_a=last_a,
        )
        return [summary, *curve.notes]


def ask_curve_points(parent: QWidget | None, path: Path | None = None) -> CurvePoints | None:
    """From a file, or else the clipboard. An unreadable or empty one raises `StudyError`."""
    sheets = read_sheets(path) if path else [sheet_from_text(QApplication.clipboard().text())]
    dialog = CurveDialog(parent, sheets, path)
    accepted = dialog.exec() == QDialog.DialogCode.Accepted
    dialog.deleteLater()
    return points_of(dialog.table) if accepted else None
