"""The phasors of the selection: a fault, a bus, or one end of any equipment."""

from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QWidget

from faultdesk.diagram.overlays.quantities import currents, options_for, present_only, voltages
from faultdesk.graphics.display_options import fault_title, method_text
from faultdesk.gui.panels.result_sheets import fault_sides
from faultdesk.gui.plots.phasor_plot import PhasorPlot
from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.layouts import column_layout
from faultdesk.gui.widgets.plain import plain_label
from faultdesk.gui.widgets.refresher import AFTER_THE_DRAWING_MS, Refresher
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.phasing import phasing_of
from faultdesk.model.study import Study
from faultdesk.solver.phasors import Complexes
from faultdesk.solver.results import CaseResult

_MOST_POINTS = 30


class _Point(NamedTuple):
    amps: Complexes | None
    kv: Complexes
    nominal_kv: float
    phases: str


def _points(study: Study, result: CaseResult, selection: tuple[str, ...], fault: int | None) -> dict[str, _Point]:
    """What can be shown, by name. With nothing selected, the faults."""
    points, phasing = {}, phasing_of(study)
    for element in filter(None, map(study.elements.get, selection[:_MOST_POINTS])):
        if isinstance(element, Bus):
            points[element.id] = _Point(None, result.bus_kv(element.id), element.kv, phasing.of(element.id))
            continue
        for end in [element.branch_end] if element.branch_end[0] else [(element.id, bus) for bus in element.terminals]:
            if end in result.terminal_rows:
                point = _Point(result.amps(*end), result.bus_kv(end[1]), study.get(Bus, end[1]).kv, phasing.of(*end))
                points[tr("From {bus} into {equipment}", bus=end[1], equipment=end[0])] = point
    if not points:
        for position, solved in enumerate(result.faults):
            for side in fault_sides(study, position, solved) if fault in (None, position) else ():
                name = f"{position + 1}. {fault_title(solved.fault, study.phase_names)}: {side.place}"
                points[name] = _Point(side.amps, side.kv, side.nominal_kv, side.phases)
    return points


class PhasorPanel(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.points = ChoiceBox()
        self.currents, self.voltages = PhasorPlot(), PhasorPlot()
        self.caption = plain_label(wrap=True, muted=True)
        self.caption.setAlignment(Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop)
        self._plots = QWidget()
        self._dials = QBoxLayout(QBoxLayout.Direction.TopToBottom, self._plots)
        self._dials.setContentsMargins(0, 0, 0, 0)
        self._dials.addWidget(self.currents)
        self._dials.addWidget(self.voltages)
        column = column_layout(self, spacing=4)
        column.setContentsMargins(6, 6, 6, 4)
        column.addWidget(self.points)
        column.addWidget(self._plots, 1)
        column.addWidget(self.caption)
        signals = bench.results.changed, bench.display_changed, bench.theme_changed, bench.document.selection_changed
        Refresher(
            self, self._refresh, *signals, self.points.edited, after_ms=AFTER_THE_DRAWING_MS, paced_by=bench.document
        )

    def resizeEvent(self, event: QResizeEvent) -> None:
        directions = QBoxLayout.Direction
        self._dials.setDirection(
            directions.LeftToRight if self.width() > 0.9 * self.height() else directions.TopToBottom
        )

    def _refresh(self) -> None:
        results, document, display = self._bench.results, self._bench.document, self._bench.display
        result = results.current
        if result is None and results.state == "solving" and self.points.isVisible():
            # Faded and not removed, or the dials would flicker while a fault is dragged.
            self.currents.fade()
            self.voltages.fade()
            self.caption.setText(results.state_text)
            return
        points = _points(results.study, result, document.selection, document.selected_fault) if result else {}
        self.points.setVisible(bool(points))
        self._plots.setVisible(bool(points))
        if not (result and points):
            self.caption.setText(tr("Select a bus, a fault or any equipment.") if result else results.state_text)
            return
        name = self.points.value() if self.points.value() in points else next(iter(points))
        self.points.set_choices({each: each for each in points}, name)
        self.caption.setText(method_text(result))
        point = points[name]
        display, style = options_for(point.phases, display), results.study.phase_names
        self.currents.setVisible(point.amps is not None)
        if point.amps is not None:
            names, values, unit = currents(present_only(point.amps, point.phases), point.nominal_kv, display, style)
            self.currents.show_phasors(tr("Currents"), names, values.tolist(), unit)
        names, values, unit = voltages(present_only(point.kv, point.phases), point.nominal_kv, display, style)
        self.voltages.show_phasors(tr("Voltages"), names, values.tolist(), unit)
