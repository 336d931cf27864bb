"""What an import must ask before it can go on, each with a box for the answer."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtWidgets import QFormLayout, QScrollArea, QWidget

from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.plain import plain_label
from faultdesk.i18n import tr

_MOST_HEIGHT = 100


@dataclass(frozen=True)
class Question:
    key: tuple[str, str | int]
    """Its kind, and the text or column that it is about."""
    label: str
    answers: Mapping[Any, str]
    answer: Any
    """None until it is given."""
    take: Callable[[Any], None]


class QuestionList(QScrollArea):
    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.boxes: dict[tuple[str, str | int], ChoiceBox] = {}
        self.hide()

    def ask(self, questions: Sequence[Question]) -> None:
        if [question.key for question in questions] == list(self.boxes):
            return
        page = QWidget()
        form = QFormLayout(page)
        form.setContentsMargins(0, 0, 0, 0)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.FieldsStayAtSizeHint)
        self.boxes = {}
        for question in questions:
            box = self.boxes[question.key] = ChoiceBox({None: tr("Choose…"), **question.answers})
            box.setMinimumContentsLength(24)
            box.set_value(question.answer)
            box.edited.connect(question.take)
            form.addRow(plain_label(question.label), box)
        # The box that was just answered is still sending its signal.
        if answered := self.takeWidget():
            answered.setParent(self)
            answered.deleteLater()
        self.setWidget(page)
        self.setFixedHeight(min(page.sizeHint().height() + 2, _MOST_HEIGHT))
        self.setVisible(bool(questions))
