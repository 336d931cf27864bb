"""A line of plain text whose colour says how things stand."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPaintEvent, QPalette
from PySide6.QtWidgets import QLabel, QSizePolicy

from faultdesk.gui.theme import colour


class StatusLabel(QLabel):
    def __init__(self, hides_when_empty: bool = False) -> None:
        super().__init__()
        self.role, self._hides_when_empty = "muted", hides_when_empty
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setWordWrap(True)
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        policy.setHorizontalStretch(10)
        self.setSizePolicy(policy)
        self.say("")

    def say(self, text: str, role: str = "ink") -> None:
        """`role` is one of the diagram's colours."""
        self.role = role
        self.setText(text)
        self._follow_theme()
        if self._hides_when_empty and (self.parent() or not text):
            self.setVisible(bool(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        self._follow_theme()
        super().paintEvent(event)

    def _follow_theme(self) -> None:
        if self.palette().color(QPalette.ColorRole.WindowText) != colour(self.role):
            # Only this one role is set, so that the others still follow the theme.
            palette = QPalette()
            palette.setColor(QPalette.ColorRole.WindowText, colour(self.role))
            self.setPalette(palette)
