"""The canvas in the middle of the window: the drawing, with its actions and its right-click menu."""

from collections.abc import Callable

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QAction, QContextMenuEvent
from PySide6.QtWidgets import QMenu, QWidget

from faultdesk.graphics.geometry import Point
from faultdesk.gui.canvas.actions import CanvasActions
from faultdesk.gui.canvas.context_menu import fill_menu, select_for_menu, target_of
from faultdesk.gui.canvas.drawing_view import DrawingView
from faultdesk.gui.canvas.hits import Hit
from faultdesk.gui.canvas.target import Target
from faultdesk.gui.canvas.toolbox import SELECT
from faultdesk.gui.canvas.tools.select import SelectTool
from faultdesk.gui.document import Document


class Canvas(DrawingView):
    def __init__(self, document: Document, parent: QWidget | None = None) -> None:
        super().__init__(document, parent)
        self._actions = CanvasActions(self)
        self._context_hooks: list[Callable[[QMenu, Target], None]] = []

    def menus(self) -> dict[str, list[QAction | None]]:
        """By menu: "edit", "draw", "arrange" and "view". None is a separator."""
        return self._actions.menus

    def action(self, name: str) -> QAction:
        return self._actions.by_name[name]

    def add_context_entries(self, hook: Callable[[QMenu, Target], None]) -> None:
        self._context_hooks.append(hook)

    def set_dark(self, dark: bool) -> None:
        if dark != self.display.dark:
            self.display.set_dark(dark)
            self._actions.set_dark(dark)

    def context_menu(self, point: Point, hit: Hit | None = None) -> QMenu:
        """Select what is at a point of the drawing, and build its menu."""
        hit = hit or self.editor.hit(point)
        select_for_menu(self.editor, hit)
        menu = QMenu(self)
        fill_menu(menu, self.editor, self._actions.by_name, hit, point)
        menu.addSeparator()
        for hook in self._context_hooks:
            hook(menu, target_of(self.editor, hit, point))
        return menu

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.cancel_gesture() and not isinstance(self.tool, SelectTool):
            return
        if not isinstance(self.tool, SelectTool):
            self.choose_tool(SELECT)
        at, hit = self.to_drawing(QPointF(event.pos())), None
        if event.reason() == QContextMenuEvent.Reason.Keyboard and self.document.selection:
            hit = Hit(self.document.selection[0])
            at = QPointF(*self.display.scene.shape_of(hit.id).centre)
        elif event.reason() == QContextMenuEvent.Reason.Keyboard and self.document.selected_fault is not None:
            signs = (mark for mark in self.display.marks() if mark.fault == self.document.selected_fault)
            hit = next((Hit(sign.owner, fault=sign) for sign in signs), None)
        self.menu_point = (at.x(), at.y())
        menu = self.context_menu(self.menu_point, hit)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.destroyed.connect(self.forget_menu_point)
        menu.popup(self.viewport().mapToGlobal(self.mapFromScene(at)))
