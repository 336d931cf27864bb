"""A two-transformer substation, drawn and set with the mouse as a new user would."""

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from faultdesk import check
from faultdesk.gui.protection.settings_flow.panel import SettingsPanel
from scripts.hand import Hand
from tests.gui.harness import settle, trigger


def draw(window):
    hand = Hand(window.bench.canvas)
    hand.canvas.look_at(QPointF(200, 260), 0.7)
    hand.keys("B")
    for start, end in (((-20, 60), (420, 60)), ((-80, 260), (100, 260)), ((300, 260), (480, 260))):
        hand.drag(start, end)
    hand.keys("Esc Esc")
    hand.choose((100, 60), "Voltage of this level", "150")
    hand.place("I", (200, 20))
    hand.place("T", (20, 60), (20, 260), (380, 60), (380, 260))
    hand.place("S", (90, 260), (310, 260))
    for x in (-60, 60, 340, 460):
        hand.place("L", (x, 260), (x, 480))
        hand.place("O", (x, 520))
        hand.place("R", (x, 290))
    hand.place("R", (20, 235), (380, 235), (130, 260))
    settle(window)
    return hand


def test_it_is_set_in_one_flow_and_passes(window):
    hand = draw(window)
    trigger(window, "Settings flow")
    panel, before = window.findChild(SettingsPanel), window.document.study
    for _ in range(3):
        QTest.mouseClick(panel.next_button, Qt.MouseButton.LeftButton)
    QTest.mouseClick(panel.apply_button, Qt.MouseButton.LeftButton)
    settle(window)
    assert check(before).verdict == "fail"
    assert {item.element for item in check(window.document.study).unchecked} == {"Bus 1", "T1", "T2"}
    assert not panel.apply_button.isEnabled()
    window.document.undo_stack.undo()
    settle(window)
    assert window.document.study == before
    QTest.mouseClick(panel.apply_button, Qt.MouseButton.LeftButton)
    for name in ("Bus 1", "T1", "T2"):
        hand.choose(hand.at(name), "Protected by others")
    settle(window)
    assert check(window.document.study).verdict == "pass"
    assert "Pass" in panel.status.text()


def test_a_utilitys_rules_are_chosen_and_edited(window):
    draw(window)
    trigger(window, "Settings flow")
    panel = window.findChild(SettingsPanel)
    panel.tabs.setCurrentIndex(0)
    box = panel.rules.utility
    box.preset.edited.emit("pln-java")
    settle(window)
    # 1.2 times the 1732 A of 60 MVA.
    assert panel.result.study.elements["R5"].phase[0].pickup_a == pytest.approx(2078, abs=1)
    box.table.row_chosen.emit(3)
    field = box.form.editor("pickup_factor")
    field.setFocus()
    field.selectAll()
    QTest.keyClicks(field, "1.1\r")
    settle(window)
    assert panel.result.study.elements["R6"].phase[0].pickup_a == pytest.approx(1905, abs=1)
    assert box.preset.value() == "own"
