"""Works a canvas with mouse and keyboard events, at points of the drawing. The tutorial and the tests share it."""

from functools import partial

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu, QWidget

from faultdesk.diagram.scene import Scene
from faultdesk.graphics.geometry import Point, centre_of, distance
from faultdesk.gui.canvas.canvas import Canvas
from faultdesk.gui.forms.spec_form import SpecForm

LEFT, PLAIN, CTRL = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ControlModifier


class Hand:
    def __init__(self, canvas: Canvas) -> None:
        self.canvas, self.document = canvas, canvas.document
        self.take_focus()

    def take_focus(self) -> None:
        self.canvas.window().activateWindow()
        self.canvas.setFocus()
        QApplication.processEvents()

    @property
    def scene(self) -> Scene:
        return self.canvas.display.scene

    def at(self, name: str) -> Point:
        return self.scene.shape_of(name).centre

    def fault_sign(self, position: int = 0) -> Point:
        self.canvas.display.finish()
        return centre_of(next(mark.box for mark in self.canvas.display.marks() if mark.fault == position))

    def position(self, point: Point) -> QPoint:
        self.canvas.display.finish()
        return self.canvas.mapFromScene(QPointF(*point))

    def move(self, point: Point) -> None:
        QTest.mouseMove(self.canvas.viewport(), self.position(point))

    def press(self, point: Point, keys: Qt.KeyboardModifier = PLAIN) -> None:
        QTest.mousePress(self.canvas.viewport(), LEFT, keys, self.position(point))

    def release(self, point: Point, keys: Qt.KeyboardModifier = PLAIN) -> None:
        QTest.mouseRelease(self.canvas.viewport(), LEFT, keys, self.position(point))

    def click(self, *points: Point, keys: Qt.KeyboardModifier = PLAIN) -> None:
        for point in points:
            self.press(point, keys)
            self.release(point, keys)

    def double_click(self, point: Point) -> None:
        self.click(point)
        QTest.mouseDClick(self.canvas.viewport(), LEFT, PLAIN, self.position(point))
        self.release(point)

    def hold(self, start: Point, end: Point) -> None:
        self.press(start)
        self.move(((start[0] + end[0]) / 2, (start[1] + end[1]) / 2))
        self.move(end)

    def drag(self, start: Point, end: Point) -> None:
        self.hold(start, end)
        self.release(end)

    def grip(self, on_bar: Point, towards: Point) -> Point:
        """Point at a bar, and find the + from which a line is drawn that way."""
        self.move((on_bar[0] + 1, on_bar[1]))
        self.move(on_bar)
        return min((handle.point for handle in self.canvas.editor.feedback.handles), key=partial(distance, towards))

    def keys(self, words: str) -> None:
        for word in words.split():
            combination = QKeySequence(word)[0]  # type: ignore[index]
            QTest.keyClick(_focused(), combination.key(), combination.keyboardModifiers())

    def type(self, text: str) -> None:
        QTest.keyClicks(_focused(), text)

    def place(self, key: str, *points: Point) -> None:
        self.keys(key)
        self.click(*points)
        self.keys("Esc Esc")

    def fill(self, point: Point, **values: object) -> None:
        """Select what is at a point, and type its values into the property panel of the main window."""
        self.click(point)
        self.keys("Return")
        QApplication.processEvents()
        for name, value in values.items():
            forms = self.canvas.window().findChildren(SpecForm)
            field = next(form.editor(name) for form in forms if form.isVisible() and name in form.rows)
            QTest.mouseClick(field, LEFT)
            field.setFocus()
            self.keys("Ctrl+A")
            self.type(str(value))
            self.keys("Return")
        self.take_focus()

    def open_menu(self, point: Point) -> QMenu:
        at = self.position(point)
        QApplication.sendEvent(self.canvas.viewport(), QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, at))
        return next(menu for menu in self.canvas.findChildren(QMenu) if menu.isVisible())

    def choose(self, point: Point, *texts: str) -> None:
        """Right-click, and follow the entries that start with these texts."""
        top = self.open_menu(point)
        actions = top.actions()
        # QAction.menu() would hand a submenu to Python, which deletes it under PySide 6.8.
        submenus = {menu.menuAction(): menu for menu in top.findChildren(QMenu)}
        for text in texts:
            action = next(action for action in actions if action.text().startswith(text))
            actions = submenus[action].actions() if action in submenus else []
        top.close()
        action.trigger()
        self.canvas.forget_menu_point()
        self.take_focus()


def _focused() -> QWidget:
    if (widget := QApplication.focusWidget()) is None:
        raise RuntimeError("No widget has the keyboard focus.")
    return widget
