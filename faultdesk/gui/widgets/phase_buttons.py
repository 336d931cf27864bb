"""A row of buttons, so that choosing phases is one click."""

from collections.abc import Container
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from faultdesk.gui.widgets.layouts import row_layout
from faultdesk.gui.widgets.plain import toggle_button
from faultdesk.model.equipment.phases import PHASE_SETS
from faultdesk.model.phase_names import PhaseStyle, phase_name

_STYLE = """
QToolButton { border: 1px solid palette(mid); background: palette(base); padding: 2px 0 }
QToolButton:disabled { background: palette(window) }
QToolButton:focus { border-color: palette(text) }
QToolButton:checked { background: palette(highlight); color: palette(highlighted-text) }
"""


class PhaseButtons(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._value: str | None = None
        self.buttons = {phases: toggle_button(phases, flat=False) for phases in PHASE_SETS}
        row = row_layout(self, spacing=1)
        for phases, button in self.buttons.items():
            button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            button.clicked.connect(self._choose)
            row.addWidget(button, 3 + len(phases))
        self.setFocusProxy(self.buttons["abc"])

    def offer(self, possible: Container[str], style: PhaseStyle) -> None:
        # Setting it again takes up a new theme's colours.
        self.setStyleSheet(_STYLE)
        for phases, button in self.buttons.items():
            name = phase_name(phases, style)
            button.setText(name[0] + name[1:].replace("L", ""))
            button.setEnabled(phases in possible)

    def value(self) -> str | None:
        return self._value

    def set_value(self, value: Any) -> None:
        self._value = value if value in self.buttons else None
        for phases, button in self.buttons.items():
            button.setChecked(phases == value)

    def _choose(self) -> None:
        self.set_value(next(phases for phases, button in self.buttons.items() if button is self.sender()))
        self.edited.emit()
