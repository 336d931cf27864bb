"""How the panels and the drawing share a small screen."""

from faultdesk.diagram.editing.picking import extent_of
from faultdesk.gui.canvas.painting import to_rect
from tests.gui.harness import settle, trigger


def is_shown(window, name):
    return window.bench.docks.by_name[name].is_shown


def test_the_left_panels_give_way_to_a_wide_one_and_come_back_as_they_were(window):
    trigger(window, "Feeder protection")
    trigger(window, "Elements")
    canvas = window.bench.canvas
    usual_width = canvas.width()
    trigger(window, "Protection")
    assert not is_shown(window, "elements")
    assert canvas.width() > 400
    assert canvas.visible_rect().contains(to_rect(extent_of(canvas.display.scene, window.document.study.elements)))
    trigger(window, "Solver")
    assert [is_shown(window, name) for name in ("palette", "elements", "minimap")] == [False, True, True]
    assert canvas.width() == usual_width


def test_the_symbols_can_be_called_back_and_are_not_lost_with_the_window(window):
    trigger(window, "Feeder protection")
    trigger(window, "Protection")
    trigger(window, "Symbols")
    assert is_shown(window, "palette")
    assert is_shown(window, "curves")
    trigger(window, "Solver")
    trigger(window, "Protection")
    assert not is_shown(window, "palette")
    window.remember_layout()
    later = window.manager.new_window()
    settle(later)
    trigger(later, "Solver")
    assert is_shown(later, "palette")


def test_the_empty_drawing_gives_its_hint_only_when_the_welcome_card_has_gone(window):
    assert window.bench.canvas.is_covered
    window.welcome.hide()
    assert not window.bench.canvas.is_covered
