"""A container that fills its dock, and scrolls when the panel needs more room."""

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtWidgets import QFrame, QScrollArea


class Holder(QScrollArea):
    """No panel can force the window off a small screen from in here.

    Qt's own `widgetResizable` would scroll any panel with a wrapped label at its preferred height, not its least.
    """

    def __init__(self) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def minimumSizeHint(self) -> QSize:
        return QSize(120, 60)

    def viewportEvent(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest):
            self.fit()
        return super().viewportEvent(event)

    def fit(self) -> None:
        if panel := self.widget():
            size = self.viewport().size().expandedTo(panel.minimumSizeHint()).expandedTo(panel.minimumSize())
            if layout := panel.layout():
                size.setHeight(max(size.height(), layout.minimumHeightForWidth(size.width())))
            panel.resize(size)
