"""The study's own curves: brought in from a file or the clipboard, looked at, renamed and removed."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QMenu, QWidget

from faultdesk.charts.axes import Axis
from faultdesk.charts.line_chart import Series, line_chart
from faultdesk.files.suffixes import TABLE_SUFFIXES
from faultdesk.gui.canvas.painting import paint
from faultdesk.gui.forms.record_form import RecordForm
from faultdesk.gui.imports.curve_dialog import ask_curve_points
from faultdesk.gui.panels.results_table import ResultsTable
from faultdesk.gui.protection.rows import menu_button, row_of, stack_in
from faultdesk.gui.theme import colour, is_dark
from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.plain import tool_button
from faultdesk.gui.widgets.refresher import Refresher
from faultdesk.gui.widgets.status_label import StatusLabel
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import PointCurve
from faultdesk.model.editing.edits import fresh_name
from faultdesk.model.validation import build
from faultdesk.protection.devices.curves import CURVE_NAMES
from faultdesk.protection.devices.library import GG
from faultdesk.protection.devices.point_curves import put_curve, remove_curve, rename_curve, users_of
from faultdesk.report.sections.protection_tables import current_heading, points_table

# A curve in multiples starts just above 1; few in amperes start this low.
_FIRST_MULTIPLE_UP_TO = 3.0


class _Preview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.curve: PointCurve | None = None
        self.setMinimumSize(240, 220)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colour("paper"))
            if curve := self.curve:
                edges = {
                    tr("melts") if curve.clearing_points else "": curve.points,
                    tr("clears"): curve.clearing_points,
                }
                arrays = {label: np.array(points) for label, points in edges.items() if points}
                series = [Series(label, points[:, 0], points[:, 1], dots=True) for label, points in arrays.items()]
                axes = Axis(current_heading(curve), log=True), Axis(tr("Time (s)"), log=True)
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                paint(
                    painter, line_chart(*axes, series, width=self.width(), height=self.height()).primitives, is_dark()
                )


class MakersPanel(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._document = bench, bench.document
        self._name = ""
        self._notes: tuple[PointCurve | None, str] = (None, "")
        self.curves, self.status, self.preview = ChoiceBox(), StatusLabel(), _Preview()
        self.curves.setAccessibleName(tr("Curve"))
        self.curves.edited.connect(self._choose)
        self.form = RecordForm(PointCurve, self._commit, fields=("id", "current"))
        self.table = ResultsTable(bench, name="curve")
        self.add_button = menu_button("mdi6.plus", tr("Add"), partial(self._fill_menu, False))
        self.replace_button = menu_button(
            "mdi6.swap-horizontal", tr("Replace the points"), partial(self._fill_menu, True)
        )
        self.delete_button = tool_button("mdi6.delete-outline", tr("Delete the curve"), self.delete)
        top, both = row_of(self.curves, self.add_button, self.replace_button, self.delete_button), QHBoxLayout()
        top.setStretch(0, 1)
        both.addWidget(self.table, 4)
        both.addWidget(self.preview, 5)
        stack_in(self, top, self.form, self.status).addLayout(both, 1)
        self.refresher = Refresher(self, self._refresh, self._document.changed, self._document.replaced)

    @property
    def curve(self) -> PointCurve | None:
        curves = self._document.study.curves
        return next((curve for curve in curves if curve.id == self._name), curves[-1] if curves else None)

    def from_file(self, replace: bool = False) -> None:
        patterns = " ".join(f"*{suffix}" for suffix in sorted(TABLE_SUFFIXES))
        if path := self._bench.dialogs.open_path(tr("Open a maker's curve"), f"{tr('Tables')} ({patterns})"):
            self._take(path, replace)

    def from_clipboard(self, replace: bool = False) -> None:
        self._take(None, replace)

    def delete(self) -> None:
        if curve := self.curve:
            self._bench.edit(tr("Delete the curve {name}", name=curve.id), lambda study: remove_curve(study, curve.id))

    def _take(self, path: Path | None, replace: bool) -> None:
        found = ask_curve_points(self._bench.window, path)
        if found is None:
            return
        study, notes = self._document.study, list(found.notes)
        values: dict[str, Any] = {"points": found.points, "clearing_points": found.clearing_points}
        if replace and self.curve:
            values["id"] = self.curve.id
        else:
            taken = {*CURVE_NAMES, GG, *(curve.id for curve in study.curves)}
            values["id"] = fresh_name(taken, path.stem if path else tr("Curve {number}", number=1))
        if found.points[0][0] <= _FIRST_MULTIPLE_UP_TO:
            values["current"] = "multiple"
            notes.insert(0, tr("The currents were taken as multiples of the pickup or rating. Check that above."))
        else:
            values["current"] = "amperes"
            notes.insert(0, tr("The currents were taken as primary amperes. Check that above."))
        curve = build(PointCurve, values)
        self._document.apply(tr("Add the curve {name}", name=curve.id), put_curve(study, curve))
        self._notes = curve, " ".join(notes)
        self._choose(curve.id)

    def _fill_menu(self, replace: bool, menu: QMenu) -> None:
        sources: dict[str, Callable[[bool], None]] = {
            tr("From a CSV file or a spreadsheet…"): self.from_file,
            tr("From the clipboard…"): self.from_clipboard,
        }
        for text, take in sources.items():
            menu.addAction(text, partial(self._bench.attempt, partial(take, replace)))

    def _choose(self, name: str) -> None:
        self._name = name
        self.refresher.request()

    def _commit(self, values: dict[str, Any]) -> None:
        if old := self.curve:
            new = old.changed(**values)
            study = put_curve(rename_curve(self._document.study, old.id, new.id), new)
            self._name = new.id
            self._document.apply(tr("Change the curve {name}", name=old.id), study)

    def _refresh(self) -> None:
        study, curve = self._document.study, self.curve
        self.curves.set_choices({item.id: item.id for item in study.curves}, curve and curve.id)
        for widget in (self.curves, self.replace_button, self.delete_button):
            widget.setEnabled(curve is not None)
        self.form.setVisible(curve is not None)
        self.preview.setVisible(curve is not None)
        self.preview.curve = curve
        self.preview.update()
        if curve is None:
            self.status.say("")
            self.table.show_message(
                tr(
                    "Add a relay's, recloser's or fuse's curve as a table with a row for each point: current and "
                    "seconds, then for a fuse its clearing time. It is saved in the study."
                )
            )
            return
        table = points_table(curve)
        self.form.show_records([curve])
        self.table.show_rows(table.columns, table.rows)
        if self._notes[0] == curve:
            self.status.say(self._notes[1], "warning")
        elif users := [device.id for device in users_of(study, curve.id)]:
            self.status.say(tr("Used by: {names}.", names=", ".join(users[:8]) + "…" * (len(users) > 8)), "muted")
        else:
            self.status.say(tr("Not used yet. Choose it as the curve of a stage or a fuse."), "muted")
