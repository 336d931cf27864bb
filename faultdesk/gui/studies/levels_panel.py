"""Fault levels at every bus, live while the user edits."""

from collections.abc import Callable

from PySide6.QtWidgets import QVBoxLayout

from faultdesk.diagram.overlays.levels import SHOWN_QUANTITIES, levels_overlay
from faultdesk.diagram.overlays.overlay import Overlay
from faultdesk.gui.studies.controls import choice_box, row_of
from faultdesk.gui.studies.table_panel import TablePanel
from faultdesk.gui.widgets.plain import plain_label
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.cases import METHOD_NAMES
from faultdesk.model.study import Study
from faultdesk.progress import Progress
from faultdesk.report.sections.levels import CURRENTS, IMPEDANCES, level_columns, ratings_table
from faultdesk.solver.level_results import QUANTITIES, FaultLevels
from faultdesk.solver.levels import fault_levels


class LevelsPanel(TablePanel[FaultLevels]):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, "levels", tr("Fault levels"))
        self.method = choice_box({key: tr(name) for key, name in METHOD_NAMES.items()}, self.ask_again)
        self.minimum = choice_box({False: tr("Maximum"), True: tr("Minimum")}, self.ask_again)
        self.view = choice_box({"buses": tr("Buses"), "ratings": tr("Switchgear ratings")}, self._show_again)
        drawn = {key: tr(QUANTITIES[key][0]) for key in SHOWN_QUANTITIES}
        self.drawn = choice_box(drawn | {"": tr("The active case")}, self.draw)
        controls = row_of(self.method, self.minimum, plain_label(tr("On the drawing:")), self.drawn, stretch=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 0)
        layout.setSpacing(3)
        layout.addLayout(controls)
        heading = row_of(self.view)
        heading.addWidget(self.status, 1)
        heading.addWidget(self.run_button)
        layout.addLayout(heading)
        layout.addWidget(self.table, 1)
        self.start_following()

    def question(self) -> object:
        return self.method.value(), self.minimum.value(), self.switching()

    def prepare(self, study: Study) -> Callable[[Progress], FaultLevels] | str:
        if not study.buses:
            return tr("The study has no buses. Draw or import a network.")
        arguments = (study, self.method.value(), self.minimum.value(), self.switching())
        return lambda progress: fault_levels(*arguments)

    def _show_again(self) -> None:
        if self.result:
            self.show_result(self.result)

    def show_result(self, result: FaultLevels) -> None:
        self.table.set_stale(False)
        over = [check.problem() for check in result.rating_checks if check.over]
        self.bench.set_problems(self.key, [*over, *result.warnings])
        notes = [result.caption + ".", self.switching_note(), *map(str, result.warnings[:1])]
        notes += [tr("Ratings exceeded: {count}.", count=len(over))] * bool(over)
        self.status.say(" ".join(filter(None, notes)))
        self.table.caption = result.caption
        if self.view.value() == "buses":
            self.table.show_columns(*level_columns(result, CURRENTS | IMPEDANCES), ids=list(result.bus_rows))
        elif result.rating_checks:
            table = ratings_table(result)
            self.table.show_rows(table.columns, table.rows, [str(row[0]) for row in table.rows])
        else:
            self.table.show_message(tr("Give buses or switches their ratings, and choose the maximum case."))

    def overlay(self, result: FaultLevels) -> Overlay | None:
        return levels_overlay(result, self.drawn.value()) if self.drawn.value() else None
