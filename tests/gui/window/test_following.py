"""Views skip work that an edit does not call for, and must still end up showing the truth."""

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from faultdesk.diagram.overlays.case import case_overlay
from faultdesk.diagram.overlays.overlay import Overlay, Tag
from faultdesk.files.study_file import load
from faultdesk.gui.canvas.backdrop import fault_dots
from faultdesk.gui.canvas.items import OWNER
from faultdesk.gui.canvas.toolbox import SELECT
from faultdesk.gui.document import empty_study
from faultdesk.model.editing.edits import put
from faultdesk.model.editing.fault_edits import replace_fault
from faultdesk.model.study import Study
from faultdesk.resource_files import resource_path
from faultdesk.studies.case_run import run
from tests.gui.harness import settle, show
from tests.gui.window.helpers import PHASE_VOLTS, feeder, rows_of


def words_drawn(window):
    display = window.bench.canvas.display
    display.finish()
    return {shape.text for label in display.labels() for shape in label.shapes if hasattr(shape, "text")}


def test_the_unchecked_empty_study_is_the_checked_one():
    assert empty_study() == Study()


def test_the_table_catches_up_while_a_drag_rests(window, qtbot):
    show(window, feeder())
    table, study = window.bench.show_dock("results").table, window.document.study
    halfway = study.cases[0].faults[0].changed(bus="", line="L", percent=50.0)
    window.document.preview(replace_fault(study, "End", 0, halfway))
    qtbot.waitUntil(lambda: rows_of(table)[0]["Ia (A)"] == f"{PHASE_VOLTS / 3:.0f}")


def test_the_caption_and_the_numbers_are_painted_as_out_of_date(window):
    show(window, feeder())
    canvas, study = window.bench.canvas, window.document.study
    window.bench.results.set_live(False)
    window.document.apply("", put(study, study.lines[0].changed(length_km=5)))
    settle(window)
    canvas.display.finish()
    assert canvas.caption.texts() == ["Faded results are out of date."]
    numbers = [item for item in canvas.scene().items() if hasattr(item, "text") and "2309" in item.text()]
    assert {item.effectiveOpacity() for item in numbers} == {0.25}


def test_the_ends_on_offer_follow_a_rewired_branch(window):
    buses = [{"id": name, "kv": 20} for name in "ABC"]
    gap = {"type": "open", "phases": "a", "branch": "L", "bus": "A"}
    show(window, feeder(buses=buses, cases=[{"id": "Open", "faults": [gap]}]))
    ends, study = window.bench.show_dock("solver").faults.form.editor("end"), window.document.study
    window.document.apply("", put(study, study.lines[0].changed(to_bus="C")))
    settle(window)
    assert [ends.itemText(k) for k in range(ends.count())] == ["A", "C"]


def test_only_the_latest_lone_overlay_is_drawn(window):
    show(window, feeder())

    def set_alone(key, shown=True):
        window.bench.set_overlay(key, Overlay({"A": Tag((key,))}, caption=(key,)) if shown else None, alone=True)
        return words_drawn(window) & {"first", "second"}, window.bench.canvas.caption.texts()

    set_alone("first")
    assert set_alone("second") == set_alone("first") == ({"second"}, ["second"])
    assert set_alone("second", shown=False) == ({"first"}, ["first"])
    assert set_alone("first", shown=False)[1][0] == "End"


def test_each_bus_of_a_long_feeder_gets_its_own_voltage():
    line = feeder().lines[0].model_dump() | {"length_km": 2.5}
    study = feeder(
        buses=[{"id": f"N{k}", "kv": 20} for k in range(600)],
        grids=[{"id": "Grid", "bus": "N0", "sc_mva": 400}],
        lines=[line | {"id": f"L{k}", "from_bus": f"N{k}", "to_bus": f"N{k + 1}"} for k in range(599)],
        relays=[],
        cases=[{"id": "End", "faults": [{"type": "3ph", "bus": "N599"}]}],
    )
    overlay = case_overlay(study, run(study, study.cases[0]))
    for k in (0, 255, 256, 257, 512, 598):
        shown_kv = float(overlay.elements[f"N{k}"].lines[0].split()[1])
        assert shown_kv == pytest.approx(PHASE_VOLTS / 1000 * (599 - k) / 600, abs=0.005)


def test_the_bottom_panels_keep_their_heights(window):
    def heights():
        for name in ("results", "tables"):
            window.bench.show_dock(name)
            settle(window)
            yield window.bench.docks.by_name[name].height()

    assert list(heights()) == list(heights())


@pytest.mark.parametrize("panel", ["solver", "results", "elements"])
def test_escape_in_a_panel_puts_the_tool_down(window, panel):
    show(window, feeder())
    window.bench.canvas.choose_tool("bus")
    QTest.keyClick(window.bench.show_dock(panel), Qt.Key.Key_Escape)
    assert window.bench.canvas.tool_name == SELECT


def test_a_large_example_opens_with_its_fault_in_view(window):
    show(window, load(resource_path("examples", "iec-60909-4.fdesk")))
    canvas = window.bench.canvas
    dot = fault_dots(canvas.editor, 0)[0]
    assert canvas.visible_rect().contains(QPointF(dot.x, dot.y))


def test_wires_keep_a_pixel_of_width_from_far_away(window):
    show(window, feeder())
    canvas = window.bench.canvas

    def pens_at(zoom):
        canvas.zoom_by(zoom / canvas.zoom)
        canvas.display.finish()
        return [item.pen() for item in canvas.scene().items() if item.data(OWNER) == "Grid" and hasattr(item, "path")]

    assert any(pen.isCosmetic() and pen.widthF() >= 1 for pen in pens_at(0.2))
    assert not any(pen.isCosmetic() for pen in pens_at(1.0))


def test_an_ends_current_stays_on_its_own_side_of_the_bar(window):
    show(window, load(resource_path("examples", "alternator.fdesk")))
    window.bench.set_display(sequence=True, per_unit=True, angles=True)
    display = window.bench.canvas.display
    display.finish()
    lefts = [label.box[0] for label in display.labels() if label.owner == "T" and label.layer]
    assert len(lefts) == 2
    assert min(lefts) > display.scene.places["Terminals"].x


def test_a_drag_that_never_ends_does_not_stop_the_recovery_copy(window, qtbot):
    show(window, feeder())
    document, copy = window.document, window.bench.files.autosave.copy
    document.apply("", document.study.replace(title="Kept"))
    document.preview(document.study.replace(title="Dragged"))
    qtbot.waitUntil(copy.exists, timeout=30_000)
    assert load(copy).title == "Kept"
