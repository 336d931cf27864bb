"""Small builders that the analysis panels share."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtWidgets import QComboBox, QHBoxLayout, QWidget

from faultdesk.gui.widgets.choice_box import ChoiceBox


def choice_box(choices: Mapping[Any, str], on_edit: Callable[[], None]) -> ChoiceBox:
    box = ChoiceBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
    box.set_choices(dict(choices), next(iter(choices), None))
    box.edited.connect(lambda _: on_edit())
    return box


def row_of(*widgets: QWidget, stretch: bool = False) -> QHBoxLayout:
    row = QHBoxLayout()
    row.setSpacing(6)
    for widget in widgets:
        row.addWidget(widget)
    if stretch:
        row.addStretch()
    return row
