"""What an empty window offers: the examples, recent files, and how to start drawing."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QVBoxLayout, QWidget

from faultdesk.gui.session import recent
from faultdesk.gui.studies.feeder_command import open_feeder_form
from faultdesk.gui.widgets.holder import Holder
from faultdesk.gui.widgets.layouts import column_layout
from faultdesk.gui.widgets.plain import plain_label, tool_button
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr

_WIDTH = 470
_LEAST_ENTRY_WIDTH = 60
_RIM = 4
_MOST_RECENT = 3
_STARTS_OF_WORK = (QEvent.Type.MouseButtonPress, QEvent.Type.DragEnter, QEvent.Type.KeyPress)


class Welcome(QFrame):
    """Floats on the empty drawing, and leaves as soon as the user starts."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.canvas)
        self._canvas = bench.canvas
        self._canvas.is_covered = True
        self.setObjectName("welcome")
        self.setCursor(Qt.CursorShape.ArrowCursor)
        self.setStyleSheet(
            "#welcome { background: palette(window); border: 1px solid palette(mid); border-radius: 8px }"
        )
        title = plain_label("FaultDesk", bold=True)
        font = title.font()
        font.setPointSizeF(font.pointSizeF() * 1.6)
        title.setFont(font)
        top = QHBoxLayout()
        top.addWidget(title, 1)
        top.addWidget(tool_button("mdi6.close", tr("Close"), self.hide))
        self._body, holder = QWidget(), Holder()
        self._column = QVBoxLayout(self._body)
        self._column.setContentsMargins(16, 10, 10, 12)
        self._column.setSpacing(2)
        self._column.addLayout(top)
        advice = tr("Pick a symbol on the left and click here to draw. Right-click a bus or a line to fault it.")
        self._column.addWidget(plain_label(advice, wrap=True, muted=True))
        self._add_heading(tr("Open an example"))
        for path, name in recent.examples().items():
            self._add_entry("mdi6.transmission-tower", tr(name), partial(bench.files.open, path, as_copy=True))
        self._add_heading(tr("Start from a form"))
        feeder = tr("One feeder: its fault currents and relay settings")
        self._add_entry("mdi6.form-select", feeder, partial(open_feeder_form, bench))
        self._add_heading(tr("Your studies"))
        for path in recent.paths()[:_MOST_RECENT]:
            self._add_entry("mdi6.history", path.name, partial(bench.files.open, path))
        self._add_entry("mdi6.folder-open-outline", tr("Open…"), bench.files.choose_and_open)
        holder.setWidget(self._body)
        column_layout(self).addWidget(holder)
        self.setContentsMargins(_RIM, _RIM, _RIM, _RIM)
        for watched in (bench.canvas, bench.canvas.viewport()):
            watched.installEventFilter(self)
        bench.canvas.tool_changed.connect(self._follow_tool)
        bench.document.changed.connect(self.hide)
        bench.document.replaced.connect(self.hide)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in _STARTS_OF_WORK:
            self.hide()
        elif event.type() == QEvent.Type.Resize:
            width = min(_WIDTH, self._canvas.width() - 20)
            height = min(self._body.heightForWidth(width - 2 * _RIM) + 4 * _RIM, self._canvas.viewport().height() - 16)
            self.setGeometry(
                (self._canvas.width() - width) // 2,
                max(8, (self._canvas.viewport().height() - height) // 2),
                width,
                height,
            )
            self.lower()
            self._canvas.viewport().lower()
        return False

    def setVisible(self, visible: bool) -> None:
        # Every edit hides it again, which must not cost a frame.
        if not visible and self._canvas.is_covered:
            self._canvas.is_covered = False
            self._canvas.viewport().update()
            for watched in (self._canvas, self._canvas.viewport()):
                watched.removeEventFilter(self)
        super().setVisible(visible)

    def _follow_tool(self, name: str) -> None:
        if name != "select":
            self.hide()

    def _add_heading(self, text: str) -> None:
        self._column.addSpacing(10)
        self._column.addWidget(plain_label(text, bold=True))

    def _add_entry(self, icon_name: str, text: str, handler: Callable[[], object]) -> None:
        button = tool_button(
            icon_name,
            self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, _WIDTH - 80),
            handler,
            beside=True,
        )
        # In a narrow window its text is cut short, so that nothing scrolls sideways.
        button.setMinimumWidth(_LEAST_ENTRY_WIDTH)
        self._column.addWidget(button)
