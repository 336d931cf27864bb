import pytest
from PySide6.QtCore import QPointF

from faultdesk.gui.canvas.canvas import Canvas
from faultdesk.gui.document import Document
from tests.gui.canvas.hand import ReadingHand


@pytest.fixture
def new_hand(qtbot):
    def make():
        canvas = Canvas(Document())
        qtbot.addWidget(canvas)
        canvas.resize(1000, 800)
        canvas.show()
        canvas.look_at(QPointF(200, 250), 1.0)
        return ReadingHand(canvas)

    return make


@pytest.fixture
def hand(new_hand):
    return new_hand()


@pytest.fixture
def feeder(hand):
    """Grid 1 on Bus 1 at y = 0, T1 to Bus 2 at 120, L1 to Bus 3 at 320, and L2 to Bus 4 at 520, all at x = 0."""
    hand.place("I", (0, -50))
    hand.place("T", (0, 0), (0, 120))
    hand.place("L", (0, 120), (0, 320), (0, 520))
    hand.keys("Esc")
    return hand
