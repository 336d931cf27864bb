"""The feeder study's panel: its path, tables, plots, settings and working."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QHBoxLayout,
    QPushButton,
    QSizePolicy,
    QSplitter,
    QStackedWidget,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from faultdesk.diagram.overlays.overlay import LineHighlight, Overlay
from faultdesk.gui.panels.background_panel import BackgroundPanel
from faultdesk.gui.panels.results_table import ResultsTable
from faultdesk.gui.plots.distance_plot import DistancePlot
from faultdesk.gui.studies.feeder_chooser import FeederChooser
from faultdesk.gui.studies.working_view import WorkingView
from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.plain import plain_label
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.cases import FAULT_NAMES
from faultdesk.model.feeder_study import FeederStudy
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.progress import Progress
from faultdesk.protection.check.run import cases_that_count
from faultdesk.report.blocks import Table
from faultdesk.report.sections import feeder_tables as tables
from faultdesk.report.sections.protection_tables import changes_table
from faultdesk.studies.feeder.profile import KINDS
from faultdesk.studies.feeder.run import FeederResult, run_feeder
from faultdesk.studies.feeder.verdicts import feeder_verdicts
from faultdesk.studies.feeder.working import fault_working, setting_working, why_no_hand_method
from faultdesk.studies.worked.blocks import Block, Remark


@dataclass(frozen=True)
class _Shown:
    feeder: FeederResult
    working: list[Block]


def _work(study: Study, feeder: FeederStudy, progress: Progress) -> _Shown:
    result = run_feeder(study, feeder, progress)
    return _Shown(result, [*fault_working(result).blocks, *setting_working(result).blocks])


class FeederPanel(BackgroundPanel[_Shown]):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, "feeder", tr("Feeder study"))
        self.chooser = FeederChooser(bench)
        self.tables = {
            name: ResultsTable(bench, f"feeder-{name}") for name in ("currents", "impedances", "times", "settings")
        }
        self.current_plot, self.time_plot = DistancePlot(), DistancePlot()
        self.working, self.conclusions = WorkingView(), WorkingView()
        self.fault_type = ChoiceBox({kind: tr(FAULT_NAMES[kind]) for kind in KINDS})
        self.fault_type.setAccessibleName(tr("Fault type"))
        self.flow_button = QPushButton(tr("Open the settings flow"))
        self.message = plain_label(wrap=True, muted=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.tabs, self._pages = QTabWidget(), QStackedWidget()
        self._lay_out()

        bench.theme_changed.connect(self._show_again)
        self.fault_type.edited.connect(self._show_again)
        self.flow_button.clicked.connect(lambda: bench.show_dock("settings"))
        self.tables["settings"].row_activated.connect(self._open_device)
        self.chooser.chosen.connect(self.ask_again)
        self.start_following()

    def _lay_out(self) -> None:
        times = _under(_bar(plain_label(tr("Fault type")), self.fault_type), self.tables["times"])
        hint = plain_label(tr("The settings flow gives these values, and applies them."), wrap=True, muted=True)
        settings = _under(_bar(self.flow_button, hint), self.tables["settings"])
        for title, page in (
            (tr("Currents"), _split(self.tables["currents"], self.current_plot)),
            (tr("Impedances"), self.tables["impedances"]),
            (tr("Times"), _split(times, self.time_plot)),
            (tr("Settings"), settings),
            (tr("Working"), self.working),
            (tr("Conclusions"), self.conclusions),
        ):
            self.tabs.addTab(page, title)
        self._pages.addWidget(self.message)
        self._pages.addWidget(self.tabs)
        # The plots would ask for more height than a laptop has, and the panel would scroll.
        self._pages.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._pages.setMinimumHeight(360)
        column = QVBoxLayout(self)
        column.setContentsMargins(6, 4, 6, 4)
        column.addWidget(self.chooser)
        column.addWidget(self._pages, 1)
        column.addLayout(_bar(self.run_button, self.status))

    def show_stale(self) -> None:
        for table in self.tables.values():
            table.set_stale(True)
        for page in (self.working, self.conclusions):
            page.set_stale(True)
        for plot in (self.current_plot, self.time_plot):
            plot.set_stale(True)

    def show_nothing(self) -> None:
        self.show_reason(tr("Solving…"))

    def show_inputs(self) -> None:
        self.chooser.refresh()

    def question(self) -> object:
        return self.chooser.current, self.document.study.feeder_studies, cases_that_count(self.document.study)

    def prepare(self, study: Study) -> Callable[[Progress], _Shown] | str:
        if (feeder := self.chooser.current) is None:
            return tr(
                "No feeder yet. Select the far end of one on the drawing and press “From the selection”, "
                "or build a new feeder from the form."
            )
        return partial(_work, study, feeder)

    def show_reason(self, text: str, error: StudyError | None = None) -> None:
        self.message.setText(text)
        self._pages.setCurrentWidget(self.message)

    def _show_again(self) -> None:
        if self.result:
            self.show_result(self.result)

    def show_result(self, shown: _Shown) -> None:
        result, kind = shown.feeder, self.fault_type.value()
        self.working.show_blocks(shown.working)
        self._fill("currents", tables.current_table(result.profile))
        self._fill("impedances", tables.impedance_table(result.profile))
        if result.supply is None:
            self.tables["impedances"].show_message(why_no_hand_method(result.profile.path.study))
        self._fill("times", tables.time_table(result, kind) if result.profile.timed else None)
        calculated = result.settings
        self._fill("settings", changes_table(calculated.study, calculated.changes) if calculated else None)
        self.current_plot.show_chart(tables.current_chart(result.profile))
        self.time_plot.show_chart(tables.time_chart(result, kind))
        self.conclusions.show_blocks(Remark(verdict.text, verdict.tone) for verdict in feeder_verdicts(result))
        self.status.say("\n".join(map(str, result.warnings[:3])))
        self._pages.setCurrentWidget(self.tabs)

    def _fill(self, name: str, table: Table | None) -> None:
        view = self.tables[name]
        view.set_stale(False)
        if table is None:
            view.show_message(tr("There is no relay or recloser on this path. Drop one on the start of a line."))
        else:
            view.caption = table.caption
            view.show_rows(table.columns, table.rows)

    def overlay(self, shown: _Shown) -> Overlay:
        sections = shown.feeder.profile.path.sections
        return Overlay(stretches=[LineHighlight(section.line.id, 0, 100) for section in sections])

    def hides_case(self) -> bool:
        return False

    def _open_device(self, row: int) -> None:
        if self.result and self.result.feeder.settings:
            self.bench.jump_to(self.result.feeder.settings.changes[row].key.device, "ct_primary_a")


def _bar(first: QWidget, second: QWidget) -> QHBoxLayout:
    bar = QHBoxLayout()
    bar.setContentsMargins(4, 4, 4, 0)
    bar.addWidget(first)
    bar.addWidget(second, 1)
    return bar


def _under(bar: QHBoxLayout, widget: QWidget) -> QWidget:
    page = QWidget()
    column = QVBoxLayout(page)
    column.setContentsMargins(0, 0, 0, 0)
    column.addLayout(bar)
    column.addWidget(widget, 1)
    return page


def _split(table: QWidget, plot: QWidget) -> QSplitter:
    splitter = QSplitter(Qt.Orientation.Vertical)
    splitter.addWidget(table)
    splitter.addWidget(plot)
    splitter.setSizes([2000, 3000])
    return splitter
