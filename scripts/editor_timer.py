"""Works a real main window with mouse events, and times what it shows. `benchmark_editor` prints the figures."""

import math
import statistics
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QEventLoop, QObject, QPoint, QPointF, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from faultdesk.graphics.geometry import Point
from faultdesk.gui.app import start
from faultdesk.gui.tasks import SOLVER_MODULES, Tasks, load
from faultdesk.model.editing.edits import put
from faultdesk.model.editing.fault_edits import replace_fault
from faultdesk.model.editing.switching_edits import set_closed
from faultdesk.model.equipment.branches import Line
from faultdesk.model.study import Study

Clock = Callable[[], float]

_FRAMES = 40
_EDITS = 9
_PAUSE_S = 0.6
_PATIENCE_S = 300


class _PaintWatch(QObject):
    """Notes whether the last frame began after the results had arrived."""

    def __init__(self, widget: QWidget, has_results: Callable[[], bool]) -> None:
        super().__init__(widget)
        self._has_results, self.was_fresh = has_results, False
        widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint:
            self.was_fresh = self._has_results()
        return False


class EditorTimer:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._desk = start()
        self.window = self._desk.windows[0]
        self.window.showNormal()
        self.window.resize(1366, 768)
        self.canvas, self.document = self.window.bench.canvas, self.window.document
        self._paints = _PaintWatch(self.canvas.viewport(), lambda: self.window.bench.results.state == "solved")
        # It wakes the event loop now and then, so that waiting for a condition costs nothing.
        self._tick = QTimer(interval=50)
        self._tick.start()
        QApplication.processEvents()

    def close(self) -> None:
        self.window.close_without_asking()
        self._desk.release()

    def finish_starting(self) -> None:
        """Load what the program loads in its first idle second, while a user would be choosing a file."""
        load(SOLVER_MODULES)

    def open_s(self, path: Path) -> float:
        """Until the laid-out drawing is painted."""
        began = self._clock()
        self.window.bench.files.open(path)
        self._until(lambda: self.document.path is not None and self.document.path.name == path.name)
        self._until(lambda: self.canvas.display.is_complete)
        QApplication.processEvents()
        seconds = self._clock() - began
        self.rest()
        return seconds

    def rest(self) -> None:
        """Let the solver and the background checks finish, as they would between a user's actions."""
        self._until(self._is_fresh)
        end = time.monotonic() + _PAUSE_S
        self._until(lambda: time.monotonic() > end and not any(t.running for t in self.window.findChildren(Tasks)))

    def look_at(self, name: str, zoom: float = 1.0) -> None:
        self.canvas.look_at(QPointF(*self.canvas.display.scene.shape_of(name).centre), zoom)
        self.rest()

    def pan_ms(self) -> list[float]:
        return self._frames(lambda: self.canvas.pan_by(QPoint(25, 4)) for _ in range(_FRAMES))

    def zoom_ms(self) -> list[float]:
        """From the present view out to the whole network, and back."""
        whole = self.canvas.zoom_that_fits(self.canvas.display.bounds())
        step = (whole / self.canvas.zoom) ** (1 / _FRAMES)
        factors = [step] * _FRAMES + [1 / step] * _FRAMES
        return self._frames(partial(self.canvas.zoom_by, factor) for factor in factors)

    def drag_bus_ms(self, bus: str) -> list[float]:
        self.look_at(bus)
        self.document.select([bus])
        x, y = self.canvas.display.scene.shape_of(bus).centre
        turns = (2 * math.pi * k / _FRAMES for k in range(_FRAMES))
        return self._drag("drawing", (x, y), [(x + 60 * math.sin(2 * turn), y + 60 * math.sin(turn)) for turn in turns])

    def drag_fault_ms(self, line: str) -> list[float]:
        case = self.document.study.cases[0]
        fault = case.faults[0].changed(type="slg", phases="a", bus="", line=line, percent=50.0)
        self.document.apply("", replace_fault(self.document.study, case.id, 0, fault))
        self.rest()
        scene = self.canvas.display.scene
        left, top, right, bottom = next(mark.box for mark in self.canvas.display.marks() if mark.fault == 0)
        points = [scene.point_at(line, 100 * (k % 2)) for k in range(_FRAMES)]
        return self._drag("cases", ((left + right) / 2, (top + bottom) / 2), points)

    def edit_ms(self, line: str) -> float:
        """From a new length to the new results on the screen."""
        return self._edits(
            lambda study, k: put(study, (old := study.get(Line, line)).changed(length_km=old.length_km + 1))
        )

    def switch_ms(self, line: str) -> float:
        return self._edits(lambda study, k: set_closed(study, [line], closed=k % 2 == 1), _EDITS + 1)

    def _edits(self, edit: Callable[[Study, int], Study], count: int = _EDITS) -> float:
        times = []
        for k in range(count):
            began, self._paints.was_fresh = self._clock(), False
            self.document.apply("", edit(self.document.study, k))
            self._until(lambda: self._is_fresh() and self._paints.was_fresh)
            times.append(1000 * (self._clock() - began))
            self.rest()
        return statistics.median(times)

    def _is_fresh(self) -> bool:
        return self.window.bench.results.state != "solving" and self.canvas.display.is_complete

    def _drag(self, section: str, start_at: Point, points: list[Point]) -> list[float]:
        viewport, left, plain = self.canvas.viewport(), Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        positions = [self.canvas.mapFromScene(*point) for point in (start_at, *points)]
        self.rest()
        QTest.mousePress(viewport, left, plain, positions[0])
        times = self._frames(partial(QTest.mouseMove, viewport, at) for at in positions[1:])
        if getattr(self.document.study, section) == getattr(self.document.committed, section):
            raise RuntimeError("The drag missed what it was meant to move.")
        self.canvas.escape()
        QTest.mouseRelease(viewport, left, plain, positions[-1])
        self.rest()
        return times

    def _frames(self, steps: Iterable[Callable[[], object]]) -> list[float]:
        times = []
        for step in steps:
            began = self._clock()
            step()
            QApplication.processEvents()
            QApplication.sendPostedEvents()
            times.append(1000 * (self._clock() - began))
        return times

    def _until(self, is_done: Callable[[], bool]) -> None:
        deadline = time.monotonic() + _PATIENCE_S
        while not is_done():
            if time.monotonic() > deadline:
                raise TimeoutError("The window never came to rest.")
            QApplication.sendPostedEvents()
            if not is_done():
                QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
