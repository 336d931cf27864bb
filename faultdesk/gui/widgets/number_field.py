"""A number with its unit. It takes either decimal sign."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from faultdesk.gui.widgets.number_text import number_text, read_number
from faultdesk.gui.widgets.plain import plain_tip
from faultdesk.gui.widgets.text_field import TextField
from faultdesk.i18n import tr


class NumberField(TextField):
    edited = Signal(object)
    """Carries the new value, which is None for an optional field left empty."""

    def __init__(
        self,
        unit: str = "",
        value: float | None = None,
        optional: bool = False,
        low: float | None = None,
        high: float | None = None,
        parent: QWidget | None = None,
    ) -> None:
        super().__init__(unit, parent)
        self._optional, self._low, self._high = optional, low, high
        self._usual_tip: str | None = None
        self.set_value(value)
        self.entered.connect(self._read)

    def value(self) -> float | None:
        """The last value that was accepted."""
        return self._value

    def set_value(self, value: float | None) -> None:
        self._value = value
        self.show_text("" if value is None else number_text(value))
        if self._usual_tip is not None:
            self.setToolTip(self._usual_tip)
            self._usual_tip = None

    def _read(self) -> None:
        try:
            value = None if self._optional and not self.text().strip() else self._within_range()
        except ValueError as refusal:
            self._usual_tip = self.toolTip() if self._usual_tip is None else self._usual_tip
            self.setToolTip(plain_tip(str(refusal)))
            self.set_mark("fault")
            return
        self.set_value(value)
        self.edited.emit(value)

    def _within_range(self) -> float:
        value = read_number(self.text(), self.unit)
        if self._low is not None and value < self._low:
            raise ValueError(tr("{value} is too small. Use {ge} or more.", value=value, ge=self._low))
        if self._high is not None and value > self._high:
            raise ValueError(tr("{value} is too large. Use {le} or less.", value=value, le=self._high))
        return value
