"""Distance zones in the window: the form, the two plots, and the settings flow."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from faultdesk.diagram.annotations import plot_shapes
from faultdesk.graphics.primitives import Text
from faultdesk.gui.protection.curves_panel import CurvesPanel
from faultdesk.gui.protection.distance.editor import DistanceEditor
from faultdesk.gui.protection.settings_flow.panel import SettingsPanel
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.editing.edits import put, put_case
from tests.gui.harness import settle, show, window
from tests.protection.builders import case, fault
from tests.protection.distance.grids import Z1, by_rule, grid

__all__ = ["window"]


def two_lines():
    return put_case(by_rule(grid({"AB": 50, "BC": 30}, {"A": 3000, "C": 2000})), case(fault(line="AB", percent=50)))


def workspace(window, study, selected="AB@A"):
    show(window, study)
    window.document.select([selected])
    panel = window.bench.show_panel("curves", CurvesPanel)
    settle(window)
    return panel


def relay_of(window, name="AB@A"):
    return window.document.study.get(Relay, name)


def pixel_of(plot, ohm):
    origin, corner = plot.ohm_at(QPoint(0, 0).toPointF()), plot.ohm_at(QPoint(100, 100).toPointF())
    step, offset = (corner - origin) / 100, ohm - origin
    return QPoint(round(offset.real / step.real), round(offset.imag / step.imag))


def test_the_form_adds_zones_by_rule_and_takes_secondary_ohms(window):
    study = two_lines()
    panel = workspace(window, put(study, study.get(Relay, "AB@A").changed(distance=())))
    panel.tabs.setCurrentWidget(panel.properties)
    settle(window)
    editor = panel.properties.findChild(DistanceEditor)
    editor.add_button.click()
    settle(window)
    assert relay_of(window).distance[0].reach_ohm == pytest.approx(40 * abs(Z1), rel=1e-3)
    editor.commit({"ohms": "secondary"})
    editor.tabs.setCurrentIndex(1)
    settle(window)
    field = editor.zone.editor("reach_ohm")
    field.selectAll()
    QTest.keyClicks(field, "16\r")
    # CT 800/1 over VT 150000/100.
    assert relay_of(window).distance[1].reach_ohm == pytest.approx(16 * 1500 / 800)


def test_a_dragged_zone_is_one_undo_step_and_escape_takes_it_back(window):
    plot = workspace(window, two_lines()).drawn
    before, tip = relay_of(window), 40 * Z1
    for escapes in (True, False):
        QTest.mousePress(plot, Qt.MouseButton.LeftButton, pos=pixel_of(plot, tip))
        QTest.mouseMove(plot, target := pixel_of(plot, 0.75 * tip))
        settle(window)
        if escapes:
            QTest.keyClick(plot, Qt.Key.Key_Escape)
        QTest.mouseRelease(plot, Qt.MouseButton.LeftButton, pos=target)
        settle(window)
        assert relay_of(window).distance[0].reach_ohm == pytest.approx(abs(tip) * (1 if escapes else 0.75), rel=0.02)
    window.document.undo_stack.undo()
    assert relay_of(window) == before


def test_the_apparent_impedance_follows_a_dragged_fault(window):
    panel = workspace(window, two_lines())
    window.document.select((), 0)
    for percent in (20, 90):
        window.document.preview(put_case(window.document.study, case(fault(line="AB", percent=percent))))
        settle(window)
        (mark,) = (mark for mark in panel.drawn.chart_as_shown().marks if mark.colour == "fault")
        assert complex(mark.x, mark.y) == pytest.approx(percent / 2 * Z1)
    assert "trips on zone 2" in panel.status.text()


@pytest.mark.parametrize(
    ("kind", "words"), [("impedance", "X (Ω, primary)"), ("time_distance", "Distance from A (km)")]
)
def test_both_plots_are_pinned_and_exported(window, tmp_path, kind, words):
    panel = workspace(window, two_lines())
    panel.choice.alter(shows=kind)
    panel.bar.toggle_pin()
    settle(window)
    study = window.document.study
    shapes = plot_shapes(study, study.drawing.pinned_plots[0], study.cases[0])
    assert words in [shape.text for shape in shapes if isinstance(shape, Text)]
    window.bench.dialogs.answers.append(tmp_path / "plot.svg")
    panel.export("svg")
    settle(window)
    assert words in (tmp_path / "plot.svg").read_text(encoding="utf-8")


def test_the_settings_flow_has_a_step_for_the_zones(window):
    show(window, grid({"AB": 50}, {"A": 3000}))
    panel = window.bench.show_panel("settings", SettingsPanel)
    settle(window)
    assert panel.tabs.tabText(panel.tabs.currentIndex()) == "2 Zones"
    panel.apply_button.click()
    assert [zone.delay_s for zone in relay_of(window).distance] == [0, 0.4, 1.6]
