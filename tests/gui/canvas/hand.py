"""A hand that also drops from the palette, and reads what the canvas shows."""

import warnings

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QDragEnterEvent, QDragMoveEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QGraphicsPathItem, QGraphicsSimpleTextItem

from faultdesk.gui.canvas.items import OWNER
from faultdesk.gui.canvas.palette import Palette
from scripts.hand import LEFT, PLAIN, Hand


class ReadingHand(Hand):
    def __init__(self, canvas):
        super().__init__(canvas)
        self.refusals = []
        canvas.refused.connect(self.refusals.append)

    @property
    def study(self):
        return self.document.study

    @property
    def steps(self):
        return self.document.undo_stack.index()

    def __getitem__(self, name):
        return self.study.elements[name]

    def pull(self, on_bar, end):
        self.drag(self.grip(on_bar, end), end)

    def drop(self, tool, point):
        data, at = Palette(self.canvas).buttons[tool].mime_data(), self.position(point)
        rest = (Qt.DropAction.CopyAction, data, LEFT, PLAIN)
        with warnings.catch_warnings():
            # The constructors that replace these are missing from the oldest Qt that is supported.
            warnings.simplefilter("ignore", DeprecationWarning)
            events = QDragEnterEvent(at, *rest), QDragMoveEvent(at, *rest), QDropEvent(QPointF(at), *rest)
        for event in events:
            QApplication.sendEvent(self.canvas.viewport(), event)

    def items(self, kind, owner):
        self.canvas.display.finish()
        found = [item for item in self.canvas.scene().items() if isinstance(item, kind)]
        return [item for item in found if owner is None or item.data(OWNER) == owner]

    def texts(self, owner=None, faded=False):
        items = self.items(QGraphicsSimpleTextItem, owner)
        return [item.text() for item in items if (item.effectiveOpacity() < 1) == faded]

    def colours(self, owner):
        return {item.pen().color().name() for item in self.items(QGraphicsPathItem, owner)}
