"""One place to work on protection: the time-current plot, the settings and the verdict together."""

from functools import partial
from typing import Any

from PySide6.QtCore import QByteArray, Qt, QTimer
from PySide6.QtGui import QGuiApplication, QImage, QShowEvent
from PySide6.QtWidgets import QMenu, QScrollArea, QSplitter, QStackedWidget, QTabWidget, QWidget

from faultdesk.charts.drawn_charts import DRAWN_CHARTS, with_notes
from faultdesk.charts.line_chart import legend_entries
from faultdesk.charts.time_current import chart_of, plot_title
from faultdesk.diagram.plot_sheet import plot_figure, plot_sheet
from faultdesk.diagram.sheet import on_sheet as framed_sheet
from faultdesk.files.atomic import write_atomically
from faultdesk.files.diagram_export import picture_bytes
from faultdesk.graphics.display_options import method_text
from faultdesk.graphics.primitives import VectorImage
from faultdesk.gui.panels.properties import PropertiesPanel
from faultdesk.gui.plots.drawn_plot import DrawnPlot
from faultdesk.gui.plots.time_current_drag import CurveDragger
from faultdesk.gui.plots.time_current_legend import Legend
from faultdesk.gui.plots.time_current_plot import TimeCurrentPlot
from faultdesk.gui.protection.check.panel import CoordinationPanel
from faultdesk.gui.protection.plot_bar import PlotBar
from faultdesk.gui.protection.plot_choice import PlotChoice
from faultdesk.gui.protection.plot_marks import MarkedResult
from faultdesk.gui.protection.rows import menu_button, stack_in
from faultdesk.gui.protection.settings_table.cells import Row
from faultdesk.gui.protection.settings_table.page import SettingsPage
from faultdesk.gui.widgets.plain import tool_button
from faultdesk.gui.widgets.refresher import Refresher
from faultdesk.gui.widgets.status_label import StatusLabel
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.cases import Case
from faultdesk.model.devices.kinds import QUANTITY_NAMES, STAGE_FIELDS, Quantity, Relay
from faultdesk.model.plots import PLOT_NAMES, Plot
from faultdesk.model.problems import Problem, StudyError
from faultdesk.protection.plot.dragging import Grip
from faultdesk.solver.results import CaseResult

_COPY_SIZE = (760.0, 720.0)
_SHEET_SIZE = (900.0, 560.0)
_WIDTHS_PX, _HEIGHTS_PX = [470, 450], [385, 250]
_KINDS = ("png", "svg", "pdf")


class CurvesPanel(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._document = bench, bench.document
        self.choice, self._marked = PlotChoice(bench.document, self), MarkedResult(bench, self)
        self.plot, self.legend, self.status = TimeCurrentPlot(), Legend(), StatusLabel()
        self.drawn = DrawnPlot(bench.document)
        self._result: CaseResult | None = None
        self._note = ("", "muted")
        self._hint = ""
        fit = tool_button("mdi6.fit-to-screen-outline", tr("Fit the axes to the curves"), self._fit)
        self.export_button = menu_button("mdi6.export-variant", tr("Export"), self._fill_export_menu)
        self.bar = PlotBar(bench, self.choice, fit, self.export_button)
        # A hint of another length must not resize the plot under the pointer.
        self.status.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 4)
        self._sheets, curves = QStackedWidget(), QWidget()
        stack_in(curves, self.plot, self.legend, grows=self.plot, margin=0).setSpacing(0)
        self._sheets.addWidget(curves)
        self._sheets.addWidget(self.drawn)
        self.settings, self.properties = SettingsPage(bench), PropertiesPanel(bench)
        bench.field_wanted.disconnect(self.properties.focus_field)
        self.verdict = CoordinationPanel(bench)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.addTab(self.settings, tr("Stages"))
        self.zones: Any = next(item for item in bench.editors[Relay] if "distance" in item.hides).factory()
        self._zones_page, holder = QScrollArea(widgetResizable=True), QWidget()
        stack_in(holder, self.zones).addStretch(1)
        self._zones_page.setFrameShape(QScrollArea.Shape.NoFrame)
        self._zones_page.setWidget(holder)
        self.tabs.setTabVisible(self.tabs.addTab(self._zones_page, tr("Zones")), False)
        self.tabs.addTab(self.properties, tr("Device"))
        left, right, both = QWidget(), QSplitter(Qt.Orientation.Vertical), QSplitter()
        stack_in(left, self.bar, self._sheets, self.status, grows=self._sheets, margin=0)
        right.addWidget(self.tabs)
        right.addWidget(self.verdict)
        right.setSizes(_HEIGHTS_PX)
        both.addWidget(left)
        both.addWidget(right)
        both.setSizes(_WIDTHS_PX)
        stack_in(self, both, grows=both)
        self.verdict.view.curves_wanted.connect(self.show_fault)
        self.settings.row_chosen.connect(self._follow_row)

        self.dragger = CurveDragger(self.plot, bench.document)
        self.dragger.hint.connect(self._show_hint)
        self.drawn.hint.connect(self._show_hint)
        self.dragger.picked.connect(self._pick)
        self.dragger.opened.connect(self._edit)
        signals = (self.choice.changed, self._marked.arrived, bench.document.selection_changed, bench.theme_changed)
        self.refresher = Refresher(self, self._refresh, *signals, bench.document.undo_stack.indexChanged)
        bench.document.replaced.connect(self._fit)

    def showEvent(self, event: QShowEvent) -> None:
        # The drawing has just become narrow, and should still show what is being worked on.
        QTimer.singleShot(
            0, self, lambda: self._bench.canvas.keep_in_view(self._document.selection or self.choice.plot.devices[:1])
        )

    def open_plot(self, plot_id: str | None) -> None:
        self.choice.open(plot_id)
        self._fit()

    def show_fault(self, devices: tuple[str, ...], case: Case | None, quantity: Quantity) -> None:
        self.choice.show_fault(devices, case, quantity)
        self._fit()

    def _fit(self) -> None:
        self.plot.fit()
        self.drawn.fit()

    def export(self, kind: str) -> None:
        """On an A4 sheet, with the axes as they are zoomed."""
        picture = self._picture(on_sheet=True)
        plot = self.choice.plot
        title = (
            f"{plot.devices[0]} {tr(PLOT_NAMES[plot.shows])}"
            if plot.shows in DRAWN_CHARTS and not self.choice.saved
            else plot.id
        )
        name = "".join(letter if letter.isalnum() or letter in " -" else "-" for letter in title)
        path = self._bench.dialogs.save_path(tr("Export the plot"), f"{name}.{kind}", f"{kind.upper()} (*.{kind})")
        if path:
            self._bench.run_task(
                tr("Exporting {name}", name=path.name),
                lambda _: write_atomically(path, picture_bytes(picture, kind)),
                lambda _: self._bench.show_status(tr("Exported {name}.", name=path.name)),
            )

    def copy(self) -> None:
        image = QImage.fromData(QByteArray(picture_bytes(self._picture(on_sheet=False), "png")))
        QGuiApplication.clipboard().setImage(image)

    def _picture(self, on_sheet: bool) -> VectorImage:
        self.refresher.flush()
        if (drawn := self.drawn.chart_as_shown()) and not self.drawn.stale:
            plot = self.choice.plot
            name = plot.id if self.choice.saved else f"{plot.devices[0]} – {tr(QUANTITY_NAMES[plot.quantity])}"
            figure = with_notes(drawn, *_SHEET_SIZE, plot_title(plot.changed(id=name), self._result))
            return framed_sheet(figure, self._document.study, "A4", name) if on_sheet else figure
        chart = self.plot.chart_as_shown()
        if chart is None or self.plot.stale:
            raise StudyError(Problem("nothing-to-export", self._note[0]))
        if on_sheet:
            return plot_sheet(self._document.study, self.choice.plot, chart, self._result)
        return plot_figure(self._document.study, chart, self._result, *_COPY_SIZE)

    def _fill_export_menu(self, menu: QMenu) -> None:
        for kind in _KINDS:
            menu.addAction(f"{kind.upper()}…", partial(self._bench.attempt, partial(self.export, kind)))
        menu.addAction(tr("Copy as a picture"), partial(self._bench.attempt, self.copy))

    def _select(self, device_id: str) -> None:
        self.choice.ignores_selection = True
        try:
            self._document.select([device_id])
        finally:
            self.choice.ignores_selection = False

    def _pick(self, grip: Grip) -> None:
        self._select(grip.device)
        with self.settings.table.following():
            self.settings.table.go_to(Row(grip.device, grip.field, grip.index))

    def _edit(self, grip: Grip) -> None:
        self._pick(grip)
        self.tabs.setCurrentWidget(self.settings)
        self.settings.table.setFocus()

    def _follow_row(self, row: Row) -> None:
        """The plot comes to show the stage that is being edited."""
        if row.device in self.choice.plot.devices:
            self._select(row.device)
        else:
            self._document.select([row.device])
        if row.field and not self.choice.saved and STAGE_FIELDS[row.field] != self.choice.plot.quantity:
            self.choice.alter(quantity=STAGE_FIELDS[row.field])

    def _show_hint(self, text: str) -> None:
        self._hint = text
        self.status.say(*((text, "ink") if text else self._note))

    def _refresh(self) -> None:
        study, plot, case = self._document.study, self.choice.plot, self.choice.case
        self.bar.show_choice()
        self.settings.show_devices(plot.devices)
        zoned = self._zoned(plot)
        self.tabs.setTabVisible(self.tabs.indexOf(self._zones_page), bool(zoned))
        self.zones.show_elements(zoned)
        self._result, stale = self._marked.result_for(case)
        if plot.shows in DRAWN_CHARTS:
            self._show_drawn(plot, stale)
            return
        self._sheets.setCurrentIndex(0)
        self.drawn.show_chart(None)
        try:
            chart = chart_of(study, plot, self._result)
            self._note = self._describe(case, stale) if chart.source.curves else (self._why_empty(), "muted")
        except StudyError as refusal:
            chart, self._note = None, (str(refusal.problems[0]), "fault")
        chart = chart if chart and chart.source.curves else None
        self.plot.show_chart(chart, self._document.selection, stale)
        # The devices' own curves carry tags.
        others = chart.series[sum(bool(curve.field) for curve in chart.source.curves) :] if chart else ()
        self.legend.show_entries(legend_entries(others, (), chart.marks) if chart else ())
        self._show_hint(self._hint)

    def _zoned(self, plot: Plot) -> list[Relay]:
        """The plot's first relay with distance zones, if it has one."""
        devices = map(self._document.study.elements.get, plot.devices)
        return [item for item in devices if isinstance(item, Relay) and item.distance][:1]

    def _show_drawn(self, plot: Plot, stale: bool) -> None:
        if self._sheets.currentWidget() is not self.drawn:
            self._sheets.setCurrentWidget(self.drawn)
            self.plot.show_chart(None)
            self.tabs.setCurrentWidget(self._zones_page if self._zoned(plot) else self.properties)
        try:
            chart = DRAWN_CHARTS[plot.shows](self._document.study, plot, self._result)
            advice = tr("Drag a zone's edge to set it, or a fault on the drawing to follow it.")
            self._note = " ".join((*chart.notes, advice * (plot.shows == "impedance"))).strip(), "muted"
            self._note = (tr("The marks are out of date."), "warning") if stale else self._note
        except StudyError as refusal:
            chart, self._note = None, (str(refusal.problems[0]), "fault")
        self.drawn.show_chart(chart, stale)
        self._show_hint(self._hint)

    def _why_empty(self) -> str:
        if not self._document.study.devices:
            return tr("There are no curves yet. Drop a relay, a recloser or a fuse on the end of a branch.")
        if self.choice.plot.devices:
            return tr("None of these devices has such an element. Choose another, or add a stage.")
        return tr("This plot has no devices.")

    def _describe(self, case: Case | None, stale: bool) -> tuple[str, str]:
        advice = tr("Drag a curve up or down for its time, or sideways for its pickup.")
        if stale:
            state = self._bench.results.state_text if case == self._document.active_case else ""
            return f"{tr('The marks are out of date.')} {state}".strip(), "warning"
        if self._result:
            return f"{self._result.case.id}: {method_text(self._result)}. {advice}", "muted"
        if case and case.faults:
            return tr("“{case}” has no result, so nothing is marked.", case=case.id) + "\n" + advice, "warning"
        return tr("Put a fault on the drawing to mark its currents and times.") + "\n" + advice, "muted"
