"""Docked panels: built when first seen, stacked as tabs on three sides, and remembered."""

from collections.abc import Callable
from itertools import count
from typing import Literal

from PySide6.QtCore import QByteArray, QObject, QSettings, Qt, QTimer, Signal
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QWidget

from faultdesk.gui.dock_tabs import DockTabs
from faultdesk.gui.widgets.holder import Holder

Area = Literal["left", "corner", "right", "wide", "bottom"]

_Side = Qt.DockWidgetArea
_SIDES_AND_SIZES: dict[Area, tuple[Qt.DockWidgetArea, int]] = {
    "left": (_Side.LeftDockWidgetArea, 186),
    "corner": (_Side.LeftDockWidgetArea, 186),
    "right": (_Side.RightDockWidgetArea, 316),
    "wide": (_Side.RightDockWidgetArea, 600),
    "bottom": (_Side.BottomDockWidgetArea, 200),
}
_CORNER_HEIGHT = 110
# In a lower window the corner would push the faults off the palette.
_LEAST_HEIGHT_WITH_CORNER = 590
_LEAST_MIDDLE_WIDTH = 260
# With less than this left for the drawing, the left panels give way to a wide one.
_USEFUL_MIDDLE_WIDTH = 520
_LEAST_VISITING_TABS = 2
_TAB_PADDING = 36
_LAYOUT_VERSION = 1
_SHOWINGS = count(1)


class Dock(QDockWidget):
    shown = Signal(bool)
    """It came to the top, or was covered or closed."""

    def __init__(self, name: str, title: str, factory: Callable[[], QWidget], area: Area, size: int) -> None:
        super().__init__(title)
        self.setObjectName(name)
        self.area = area
        self.side, usual_size = _SIDES_AND_SIZES[area]
        self.preferred_size = size or usual_size
        self.is_shown = False
        self.last_shown = 0
        self._factory = factory
        self._content: QWidget | None = None
        self._stand_in: QWidget | None = None
        self._holder = Holder()
        self._no_title = QWidget(self)
        self._no_title.hide()
        self.setWidget(self._holder)

    @property
    def content(self) -> QWidget:
        if self._content is None:
            self._content, self._stand_in = self._factory(), None
            self._holder.setWidget(self._content)
            self._holder.fit()
            self._content.setVisible(self.is_shown)
        return self._content

    def wait_with(self, stand_in: QWidget) -> None:
        """Show this, and build the panel only at `stop_waiting` or when it is asked for."""
        self._stand_in = stand_in
        self._holder.setWidget(stand_in)

    def stop_waiting(self) -> None:
        if self._stand_in and self.is_shown:
            self.content.show()
        self._stand_in = None

    def set_shown(self, shown: bool) -> None:
        if shown != self.is_shown:
            self.is_shown = shown
            if shown:
                self.last_shown = next(_SHOWINGS)
            # Qt leaves a covered tab "visible". Hiding its content lets a panel rest until it is seen.
            if (shown and not self._stand_in) or self._content is not None:
                self.content.setVisible(shown)
            self.shown.emit(shown)

    def set_titled(self, titled: bool) -> None:
        if titled != (self.titleBarWidget() is None):
            self.setTitleBarWidget(None if titled else self._no_title)  # type: ignore[arg-type]


class Docks(QObject):
    all_hidden = Signal(bool)
    gave_way = Signal(bool)
    """The left panels have made room for a wide one, or have come back."""

    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self.by_name: dict[str, Dock] = {}
        self._window = window
        self.first_layout: tuple[str, ...] = ()
        """The docks that are open at first. The first named on each side is on top."""
        self._tabs = DockTabs(window)
        self._movable = False
        self._before_hiding: QByteArray | None = None
        self._given_way: list[Dock] = []
        """Hidden while a wide panel is on top. Those that were on top come last."""
        self._left_width = 0
        self._keeps_left = False
        self._size_in_use: dict[Qt.DockWidgetArea, int] = {}
        self._dragged_sizes: dict[tuple[Qt.DockWidgetArea, int], int] = {}
        self._tidying = QTimer(self, singleShot=True, interval=0)
        self._tidying.timeout.connect(self.tidy)
        window.setDockOptions(QMainWindow.DockOption.AllowTabbedDocks | QMainWindow.DockOption.AllowNestedDocks)
        window.setTabPosition(_Side.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        window.setCorner(Qt.Corner.BottomLeftCorner, _Side.LeftDockWidgetArea)
        window.setCorner(Qt.Corner.BottomRightCorner, _Side.RightDockWidgetArea)

    def add(self, dock: Dock) -> None:
        self._place(dock)
        self.by_name[dock.objectName()] = dock
        dock.hide()
        for signal in (dock.visibilityChanged, dock.topLevelChanged, dock.dockLocationChanged):
            signal.connect(self._tidy_soon)

    def show(self, name: str) -> QWidget:
        if self._before_hiding:
            self.toggle_all()
        dock = self.by_name[name]
        if dock.side == _Side.LeftDockWidgetArea:
            self._keeps_left = True
            self._bring_left_back()
        dock.show()
        self._lay_out_now()
        dock.raise_()
        self.tidy()
        self._close_unused_tabs(dock)
        return dock.content

    def toggle_all(self) -> None:
        """Give the drawing the whole window, or bring the panels back."""
        if self._before_hiding:
            self._window.restoreState(self._before_hiding, _LAYOUT_VERSION)
            self._before_hiding = None
        else:
            self._bring_left_back()
            self._before_hiding = self._window.saveState(_LAYOUT_VERSION)
            for dock in self.by_name.values():
                dock.hide()
        self.tidy()
        self.all_hidden.emit(self._before_hiding is not None)

    def set_movable(self, movable: bool) -> None:
        """Title bars are the handles for moving and floating, but cost room, so tabs do without them until asked."""
        self._movable = movable
        self.tidy()

    def reset(self) -> None:
        if self._before_hiding:
            self.toggle_all()
        docks, self.by_name, self._given_way = self.by_name, {}, []
        has_corner = self._window.height() >= _LEAST_HEIGHT_WITH_CORNER
        for name, dock in docks.items():
            dock.setFloating(False)
            self._window.removeDockWidget(dock)
            self._place(dock)
            self.by_name[name] = dock
            dock.setVisible(name in self.first_layout and (has_corner or dock.area != "corner"))
        self._lay_out_now()
        self._size_in_use.clear()
        self._dragged_sizes.clear()
        for name in reversed(self.first_layout):
            docks[name].raise_()
        self.tidy()
        for dock in docks.values():
            if dock.is_shown and dock.area == "corner":
                self._window.resizeDocks([dock], [_CORNER_HEIGHT], Qt.Orientation.Vertical)

    def save(self, settings: QSettings) -> None:
        self._bring_left_back()
        settings.setValue("window/docks", self._before_hiding or self._window.saveState(_LAYOUT_VERSION))

    def restore(self, settings: QSettings) -> bool:
        state = settings.value("window/docks")
        if not (isinstance(state, QByteArray) and self._window.restoreState(state, _LAYOUT_VERSION)):
            return False
        self._lay_out_now()
        self._size_in_use = {dock.side: dock.preferred_size for dock in self.by_name.values() if self._on_top(dock)}
        self.tidy()
        return True

    def tidy(self) -> None:
        self._tidying.stop()
        self._lay_out_now()
        self._share_the_width()
        for dock in self.by_name.values():
            has_tab = any(not other.isHidden() for other in self._window.tabifiedDockWidgets(dock))
            dock.set_titled(self._movable or dock.isFloating() or not (has_tab or dock.area == "corner"))
            if self._on_top(dock):
                self._give_room(dock)
        for dock in self.by_name.values():
            dock.set_shown(self._on_top(dock))
        self._tabs.dress(self.by_name, self.first_layout)

    def _share_the_width(self) -> None:
        """On a small screen the left panels give way to a wide one, unless the user calls them back."""
        docked = [dock for dock in self.by_name.values() if not dock.isFloating() and not dock.isHidden()]
        wide = max((dock.preferred_size for dock in docked if dock.area == "wide" and self._on_top(dock)), default=0)
        if not wide or self._window.width() - _SIDES_AND_SIZES["left"][1] - wide >= _USEFUL_MIDDLE_WIDTH:
            self._keeps_left = False
            self._bring_left_back()
            return
        left = [dock for dock in docked if self._window.dockWidgetArea(dock) == dock.side == _Side.LeftDockWidgetArea]
        if left and not self._keeps_left:
            self._given_way = sorted(left, key=self._on_top)
            self._left_width = self._given_way[-1].width()
            for dock in left:
                dock.hide()
            self._lay_out_now()
            self.gave_way.emit(True)

    def _bring_left_back(self) -> None:
        docks, self._given_way = self._given_way, []
        for dock in docks:
            dock.show()
        self._lay_out_now()
        for dock in docks:
            dock.raise_()
        if docks:
            self._window.resizeDocks(docks[-1:], [self._left_width], Qt.Orientation.Horizontal)
            self._lay_out_now()
            self.gave_way.emit(False)

    def _close_unused_tabs(self, on_top: Dock) -> None:
        """When the tabs no longer fit, those unused for longest make way. They keep their state."""
        stack = [on_top, *(dock for dock in self._window.tabifiedDockWidgets(on_top) if not dock.isHidden())]
        visitors = [dock for name, dock in self.by_name.items() if dock in stack and name not in self.first_layout]
        self._lay_out_now()
        kept = _LEAST_VISITING_TABS if on_top in visitors else 1
        for dock in sorted(visitors, key=lambda dock: dock.last_shown)[:-kept]:
            titles = (on_top.fontMetrics().horizontalAdvance(each.windowTitle()) for each in stack)
            if sum(width + _TAB_PADDING for width in titles) > on_top.width():
                stack.remove(dock)
                dock.close()

    def _tidy_soon(self) -> None:
        self._tidying.start()

    def _lay_out_now(self) -> None:
        if layout := self._window.layout():
            layout.activate()

    def _on_top(self, dock: Dock) -> bool:
        # Qt parks covered tabs outside the window.
        return dock.isVisible() and (dock.isFloating() or dock.geometry().right() >= 0)

    def _place(self, dock: Dock) -> None:
        stack = (dock.side, dock.area == "corner")
        peers = [other for other in self.by_name.values() if (other.side, other.area == "corner") == stack]
        self._window.addDockWidget(dock.side, dock)
        if peers:
            self._window.tabifyDockWidget(peers[-1], dock)

    def _give_room(self, dock: Dock) -> None:
        """A side grows for a plot and shrinks again for a form, keeping what the user dragged for each."""
        side, in_use = dock.side, self._size_in_use.get(dock.side)
        stacked = {dock, *self._window.tabifiedDockWidgets(dock)}
        at_home = not dock.isFloating() and self._window.dockWidgetArea(dock) == side
        rivals = [other for other in self.by_name.values() if other not in stacked and self._on_top(other)]
        shares_side = any(not other.isFloating() and self._window.dockWidgetArea(other) == side for other in rivals)
        if in_use == dock.preferred_size or not at_home or (shares_side and in_use is not None):
            return
        below = side == _Side.BottomDockWidgetArea
        if in_use is not None and self._window.tabifiedDockWidgets(dock):
            self._dragged_sizes[side, in_use] = dock.height() + self._tabs.height_above(dock) if below else dock.width()
        self._size_in_use[side] = dock.preferred_size
        size = self._dragged_sizes.get((side, dock.preferred_size), self._size_that_fits(dock))
        self._window.resizeDocks([dock], [size], Qt.Orientation.Vertical if below else Qt.Orientation.Horizontal)

    def _size_that_fits(self, dock: Dock) -> int:
        """A wide panel leaves some of the drawing in view."""
        if dock.area != "wide":
            return dock.preferred_size
        room = self._window.width() - _SIDES_AND_SIZES["left"][1] * (not self._given_way) - _LEAST_MIDDLE_WIDTH
        return min(dock.preferred_size, max(room, _SIDES_AND_SIZES["right"][1]))
