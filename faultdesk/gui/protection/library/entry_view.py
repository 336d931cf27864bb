"""One entry of the library, with every value open to editing."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QScrollArea, QTabWidget, QWidget

from faultdesk.gui.forms.record_form import RecordForm
from faultdesk.gui.imports.curve_dialog import ask_curve_points
from faultdesk.gui.panels.results_table import ResultsTable
from faultdesk.gui.protection.library.preview import CurvePreview
from faultdesk.gui.protection.library.record_table import RecordTable
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.devices.bands import FuseFamily, FuseSize
from faultdesk.model.devices.models import DeviceModel, Dial, MenuStage
from faultdesk.model.devices.stages import PointCurve
from faultdesk.model.validation import build
from faultdesk.protection.devices.library import LISTS, Entry
from faultdesk.report.sections.protection_tables import points_table

# A curve in multiples starts just above 1; few in amperes start this low.
_FIRST_MULTIPLE_UP_TO = 3.0
# A fuse begins to melt at about twice its rating.
_MELTS_OVER_RATING = 2


def current_kind(first_current: float) -> str:
    return "multiple" if first_current <= _FIRST_MULTIPLE_UP_TO else "amperes"


class EntryView(QTabWidget):
    def __init__(self, bench: Workbench, commit: Callable[[dict[str, Any]], object]) -> None:
        super().__init__(documentMode=True)
        self._bench = bench
        self.preview, self.points = CurvePreview(), ResultsTable(bench, name="curve")
        self.forms = {kind: RecordForm(kind, commit) for kind in LISTS.values()}
        self.tables = {
            "stages": RecordTable(
                bench, MenuStage, lambda rows: commit({"stages": rows}), lambda: MenuStage(name="I>")
            ),
            "dials": RecordTable(bench, Dial, lambda rows: commit({"dials": rows}), lambda: Dial(curves=("iec-si",))),
            "sizes": RecordTable(bench, FuseSize, lambda rows: commit({"sizes": rows}), self._pasted_size),
        }
        self.tables["sizes"].add_button.setText(tr("Add a size from the clipboard…"))
        own: list[tuple[type[Entry], str, QWidget]] = [
            (DeviceModel, tr("Stages"), self.tables["stages"]),
            (DeviceModel, tr("Dials"), self.tables["dials"]),
            (FuseFamily, tr("Sizes"), self.tables["sizes"]),
            (PointCurve, tr("Points"), self.points),
        ]
        self._kinds: list[tuple[type[Entry], ...]] = [(PointCurve, FuseFamily)]
        self.addTab(self.preview, tr("Curve"))
        for kind, title, page in own + [(kind, tr("Properties"), _scrolled(form)) for kind, form in self.forms.items()]:
            self._kinds.append((kind,))
            self.addTab(page, title)

    def show_entry(self, entry: Entry, subject: object) -> None:
        shown = [index for index, kinds in enumerate(self._kinds) if isinstance(entry, kinds)]
        current = self.currentIndex() if self.currentIndex() in shown else shown[0]
        for index in range(self.count()):
            self.setTabVisible(index, index in shown)
        self.setCurrentIndex(current)
        self.forms[type(entry)].show_records([entry], subject=subject)
        for name, table in self.tables.items():
            table.show_records(getattr(entry, name, ()))
        if not isinstance(entry, DeviceModel):
            self.preview.show_entry(entry)
        if isinstance(entry, PointCurve):
            points = points_table(entry)
            self.points.show_rows(points.columns, points.rows)

    def _pasted_size(self) -> FuseSize | None:
        if (found := ask_curve_points(self._bench.window)) is None:
            return None
        self._bench.show_status(tr("The new size's rating is a guess from its curve. Type the real one."))
        first = found.points[0][0]
        values = {"ratings_a": (float(f"{first / _MELTS_OVER_RATING:.4g}"),), "current": current_kind(first)}
        return build(FuseSize, values | {"points": found.points, "clearing_points": found.clearing_points})


def _scrolled(form: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    form.setContentsMargins(4, 4, 4, 4)
    area.setWidget(form)
    return area
