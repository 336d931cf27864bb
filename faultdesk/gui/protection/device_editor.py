"""What the property panel's editors for protective devices share."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Generic, TypeVar

from PySide6.QtWidgets import QWidget

from faultdesk.gui.protection.commands import show_curves
from faultdesk.gui.protection.rows import stack_in
from faultdesk.gui.widgets.plain import plain_label, tool_button
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.editing.edits import put
from faultdesk.model.element import Device, Element

D = TypeVar("D", bound=Device)


class DeviceEditor(QWidget, Generic[D]):
    """Subclasses fill `body`, which shows while just one device is selected."""

    def __init__(self, bench: Workbench, device_type: type[D]) -> None:
        super().__init__()
        self.bench, self._device_type, self._device_id = bench, device_type, ""
        self.body = QWidget()
        self._several = plain_label(tr("Select one device to see its curves and stages."), wrap=True, muted=True)
        self.curves_button = tool_button(
            "mdi6.chart-bell-curve-cumulative", tr("Plot and settings"), partial(show_curves, bench), beside=True
        )
        self.library_button = tool_button(
            "mdi6.bookshelf", tr("Library"), partial(bench.show_dock, "library"), beside=True
        )
        stack_in(self, self._several, self.body, margin=0)

    def device(self) -> D:
        return self.bench.document.study.get(self._device_type, self._device_id)

    def show_elements(self, elements: Sequence[Element]) -> None:
        self._several.setVisible(len(elements) != 1)
        self.body.setVisible(len(elements) == 1)
        if len(elements) == 1:
            self._device_id = elements[0].id
            self.show_device(self.device())

    def show_device(self, device: D) -> None:
        raise NotImplementedError

    def commit(self, values: dict[str, Any]) -> None:
        """Raises `StudyError` for a bad value."""
        document, device = self.bench.document, self.device().changed(**values)
        document.apply(tr("Change a setting of {name}", name=device.id), put(document.study, device))

    def change(self, **values: Any) -> None:
        self.bench.attempt(lambda: self.commit(values))
