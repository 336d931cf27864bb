"""Double-fault screening: the worst pairs as a table and a heat map."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QPushButton, QSplitter, QVBoxLayout

from faultdesk.diagram.overlays.overlay import Overlay
from faultdesk.diagram.overlays.searches import pair_overlay
from faultdesk.gui.plots.heat_map_plot import HeatMapPlot
from faultdesk.gui.report.supplied import supply, withdraw
from faultdesk.gui.studies.controls import choice_box, row_of
from faultdesk.gui.studies.open_as_case import open_as_case
from faultdesk.gui.studies.table_panel import TablePanel
from faultdesk.gui.widgets.plain import plain_label
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import significant, tr
from faultdesk.model.cases import Case, Fault
from faultdesk.model.study import Study
from faultdesk.progress import Progress
from faultdesk.report.sections.screening import fault_at, pairs_table, screening_summary
from faultdesk.studies.screening.search import KIND_NAMES, RANKINGS, Screening, screen

_PAIRS_LISTED = 50


class ScreeningPanel(TablePanel[Screening]):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(
            bench,
            "screening",
            tr("Double-fault screening"),
            tr("Search tries every pair of places, on every pair of phases."),
        )
        self._drawn_rank: int | None = None
        self.kind = choice_box({key: tr(name) for key, name in KIND_NAMES.items()}, self._kind_chosen)
        self.ranking = choice_box({key: tr(label) for key, (label, _) in RANKINGS.items()}, self.ask_again)
        self.selected_only = choice_box({False: tr("Whole network"), True: tr("Selection")}, self.ask_again)
        self.loads = QCheckBox(tr("Count loads"))
        self.loads.clicked.connect(self.ask_again)
        self.search = QPushButton(tr("Search"))
        self.search.clicked.connect(self.run)
        self.map = HeatMapPlot()
        self.readout = plain_label(muted=True, wrap=True)
        self.map.hovered.connect(self._describe)
        self.map.chosen.connect(self._open_cell)
        self.table.row_chosen.connect(self._draw_pair)
        self.table.row_activated.connect(
            lambda rank: self._open(self.result.pairs[rank].faults if self.result else None)
        )
        bench.theme_changed.connect(self.map.follow_theme)

        results = QSplitter(Qt.Orientation.Vertical)
        results.addWidget(self.table)
        results.addWidget(self.map)
        results.setSizes([170, 300])
        layout = QVBoxLayout(self)
        layout.addLayout(row_of(self.kind, self.selected_only, self.loads, stretch=True))
        layout.addLayout(row_of(plain_label(tr("Rank by")), self.ranking, self.search, stretch=True))
        layout.addWidget(self.status)
        layout.addWidget(results, 1)
        layout.addWidget(self.readout)
        self.start_following()

    def _kind_chosen(self) -> None:
        # An open conductor with no load beyond it has no definite voltage.
        self.loads.setChecked(self.kind.value() == "open")
        self.ask_again()

    def question(self) -> object:
        choices = (self.kind, self.ranking, self.selected_only)
        return [choice.value() for choice in choices], self.loads.isChecked(), self.switching()

    def prepare(self, study: Study) -> Callable[[Progress], Screening]:
        conditions = Case(id=tr("Screening"), loads=self.loads.isChecked(), switching=self.switching())
        within = self.document.selection if self.selected_only.value() else None
        arguments = (study, self.kind.value(), self.ranking.value(), within, conditions, _PAIRS_LISTED)
        return lambda progress: screen(*arguments, progress)

    def show_result(self, result: Screening) -> None:
        self.table.set_stale(False)
        supply(self.document, result)
        table = pairs_table(result, self.document.study.phase_names)
        self.status.say(f"{screening_summary(result)} {self.switching_note()}")
        self.table.caption = table.caption
        self.table.show_rows(table.columns, table.rows)
        self.map.show_map(result.heat, *result.labels, RANKINGS[result.ranking][1])
        self.readout.setText(tr("Click a cell, or double-click a row, to open that pair as a case."))
        self._drawn_rank = 0 if result.pairs else None

    def withdraw(self) -> None:
        withdraw(self.document, Screening)
        self.map.clear_map()
        self.readout.clear()

    def overlay(self, result: Screening) -> Overlay | None:
        return None if self._drawn_rank is None else pair_overlay(result, self._drawn_rank)

    def _draw_pair(self, rank: int | None) -> None:
        self._drawn_rank = rank
        self.draw()

    def _describe(self, row: int, column: int) -> None:
        if self.result and (faults := self.result.faults_at(row, column)):
            value = significant(float(self.result.heat[row, column]), most_decimals=6)
            self.readout.setText(f"{self._name_of(faults)} → {value} {RANKINGS[self.result.ranking][1]}")

    def _name_of(self, faults: tuple[Fault, Fault]) -> str:
        return " + ".join(fault_at(fault, self.document.study.phase_names) for fault in faults)

    def _open_cell(self, row: int, column: int) -> None:
        self._open(self.result.faults_at(row, column) if self.result else None)

    def _open(self, faults: tuple[Fault, Fault] | None) -> None:
        if self.result and faults:
            self._draw_pair(None)
            open_as_case(self.bench, self._name_of(faults), self.result.conditions, faults)
