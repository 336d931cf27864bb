"""The tight layouts that the protection panels share."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QLayout, QMenu, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.plain import tool_button


def row_of(*items: QWidget | None) -> QHBoxLayout:
    """Widgets side by side. None is the gap that takes the spare room."""
    row = QHBoxLayout()
    row.setSpacing(5)
    for item in items:
        if item is None:
            row.addStretch(1)
        else:
            row.addWidget(item)
    return row


def labelled_rows(*rows: tuple[QWidget, QWidget]) -> QGridLayout:
    """Labels and fields in the columns of a property form."""
    grid = QGridLayout()
    for row, pair in enumerate(rows):
        for column, widget in enumerate(pair):
            grid.addWidget(widget, row, column)
    grid.setColumnStretch(0, 9)
    grid.setColumnStretch(1, 11)
    return grid


def stack_in(parent: QWidget, *items: QWidget | QLayout, grows: QWidget | None = None, margin: int = 4) -> QVBoxLayout:
    """Lay `parent` out from top to bottom. `grows` takes the spare height."""
    column = QVBoxLayout(parent)
    column.setContentsMargins(margin, margin, margin, margin)
    column.setSpacing(4)
    if grows:
        # Beside wrapped text, the dock would otherwise scroll to give it the height that it prefers.
        grows.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
    for item in items:
        if isinstance(item, QWidget):
            column.addWidget(item, int(item is grows))
        else:
            column.addLayout(item)
    return column


def whole_choice_box(choices: Mapping[Any, str]) -> ChoiceBox:
    """As wide as its longest choice."""
    box = ChoiceBox(choices)
    box.setSizeAdjustPolicy(ChoiceBox.SizeAdjustPolicy.AdjustToContents)
    return box


def menu_button(icon_name: str, text: str, fill: Callable[[QMenu], object]) -> QToolButton:
    """Its menu is filled anew each time that it opens."""
    button = tool_button(icon_name, text, lambda: None, beside=True)
    menu = QMenu(button)
    menu.aboutToShow.connect(menu.clear)
    menu.aboutToShow.connect(lambda: fill(menu))
    button.setMenu(menu)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return button
