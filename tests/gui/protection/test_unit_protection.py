"""Unit protection in the window: the form, the plot, the drawing and the settings flow."""

import pytest

from faultdesk.diagram.annotations import plot_shapes
from faultdesk.diagram.editing.faults import fault_at, moved_to, spot_at
from faultdesk.diagram.overlays.trips import trips_overlay
from faultdesk.diagram.scene import Scene
from faultdesk.graphics.primitives import Text
from faultdesk.gui.protection.curves_panel import CurvesPanel
from faultdesk.gui.protection.settings_flow.panel import SettingsPanel
from faultdesk.gui.protection.unit.editor import UnitEditor
from faultdesk.model.cases import Fault
from faultdesk.model.editing.edits import put_case
from tests.gui.harness import settle, show
from tests.protection.builders import case, fault
from tests.protection.unit.substations import CORE, TAPS, station, with_relay


def editor_for(window, study, name):
    show(window, study)
    window.document.select([name])
    panel = window.bench.show_panel("curves", CurvesPanel)
    panel.tabs.setCurrentWidget(panel.properties)
    settle(window)
    return panel, panel.findChild(UnitEditor)


def test_the_form_switches_each_function_on_with_plausible_settings(window):
    _, editor = editor_for(window, station(hv={"differential": None}), "L")
    for box in editor.boxes.values():
        box.click()
        settle(window)
    relay = window.document.study.elements["L"]
    assert (relay.differential.pickup_pu, relay.breaker_failure_s, relay.ct.accuracy) == (0.3, 0.2, "5P")
    assert relay.restricted_earth.pickup_a == pytest.approx(0.1 * 20_000 / 3**0.5 / 12, abs=0.05)
    assert editor.notes["differential"].text() == "It trips H, L."
    assert editor.notes["breaker_failure_s"].text() == "It trips H, F."
    window.document.undo_stack.undo()
    settle(window)
    assert not editor.boxes["ct"].isChecked()


def test_a_feeder_relay_is_offered_no_differential(window):
    _, editor = editor_for(window, station(), "F")
    assert [name for name, box in editor.boxes.items() if not box.isHidden()] == ["breaker_failure_s", "ct"]


def test_the_plot_shows_the_cases_point_and_can_be_pinned(window):
    study = put_case(station(), case(fault(branch="T", bus="A")))
    panel, editor = editor_for(window, study, "H")
    editor.plots["differential"].click()
    settle(window)
    panel.bar.toggle_pin()
    settle(window)
    study = window.document.study
    shapes = plot_shapes(study, study.drawing.pinned_plots[0], study.cases[0])
    texts = [shape.text for shape in shapes if isinstance(shape, Text)]
    # 1 / (0.12 + 0.01) of rated current, from one side only.
    assert "“Case”: trips" in texts and any("7.70 at 3.85 pu" in text for text in texts)


def test_the_drawing_shows_what_a_relay_trips():
    study = with_relay(station(), "F", breaker_failure_s=0.2, trips=["H"])
    tags = trips_overlay(study, study.elements["F"]).elements
    assert {name: tag.lines for name, tag in tags.items()} == {"H": ("tripped by F",), "L": ("tripped by F CBF",)}
    assert trips_overlay(study, study.elements["L"]) is None


def test_the_flow_shows_and_applies_them(window):
    hv = {"differential": {"slope1_percent": 10}, "ct": CORE}
    show(window, station(TAPS, hv=hv, lv={"restricted_earth": {"pickup_a": 346}}))
    panel = window.bench.show_panel("settings", SettingsPanel)
    settle(window)
    assert "Slope 1" in panel.units.working.text() and "Effective limit factor" in panel.cts.working.text()
    panel.apply()
    relays = window.document.study.relays
    assert (relays[0].differential.slope1_percent, relays[1].restricted_earth.pickup_a) == (
        30,
        pytest.approx(96, abs=1),
    )


def test_a_fault_dropped_on_a_transformers_wire_lies_inside_its_cts():
    scene = Scene(station())
    (x0, y0), (x1, y1) = scene.shape_of("T").wires[1][-2:]
    spot = spot_at(scene, ((x0 + x1) / 2, (y0 + y1) / 2), 3, "slg")
    placed = fault_at(spot, "slg")
    assert (placed.branch, placed.bus) == ("T", "A")
    assert moved_to(Fault(type="slg", phases="a", line="AB", percent=5), spot) == placed
    assert not spot.takes("contact") and not spot.takes("broken")
