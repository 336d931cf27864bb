"""The few questions that must be answered before the program goes on."""

import re
from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QStandardPaths, Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from faultdesk.files.file_names import safe_file_name
from faultdesk.gui.preferences import open_settings
from faultdesk.gui.widgets.plain import menu_text
from faultdesk.i18n import tr


class Dialogs:
    def __init__(self, parent: QWidget) -> None:
        self._parent = parent

    def ask(self, text: str, choices: Mapping[str, str]) -> str | None:
        """The key of the chosen button, or None for Cancel. The first choice is the default."""
        box = QMessageBox(QMessageBox.Icon.Question, "FaultDesk", "", parent=self._parent)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(text)
        role = QMessageBox.ButtonRole.AcceptRole
        buttons = {key: box.addButton(menu_text(label), role) for key, label in choices.items()}
        box.setEscapeButton(box.addButton(QMessageBox.StandardButton.Cancel))
        box.setDefaultButton(next(iter(buttons.values())))
        box.exec()
        box.deleteLater()
        return next((key for key, button in buttons.items() if button is box.clickedButton()), None)

    def open_path(self, title: str, filters: str) -> Path | None:
        name, _ = QFileDialog.getOpenFileName(self._parent, title, str(_last_folder()), filters)
        return _remembered(Path(name)) if name else None

    def save_path(self, title: str, suggested_name: str, filters: str) -> Path | None:
        """A name typed without one of the filters' suffixes gets that of the chosen filter."""
        if not Path(suggested_name).is_absolute():
            suggested_name = safe_file_name(suggested_name)
        name, chosen = QFileDialog.getSaveFileName(self._parent, title, str(_last_folder() / suggested_name), filters)
        if not name:
            return None
        path, suffixes = Path(name), _suffixes(chosen) + _suffixes(filters)
        if suffixes and path.suffix.lower() not in suffixes:
            path = path.with_name(path.name + suffixes[0])
            question = tr("“{name}” already exists. Replace it?", name=path.name)
            if path.exists() and not self.ask(question, {"replace": tr("Replace")}):
                return None
        return _remembered(path)


def _suffixes(filters: str) -> list[str]:
    return re.findall(r"\*(\.\w+)", filters)


def _last_folder() -> Path:
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    folders = (str(open_settings().value("folder", "")), documents)
    return next((Path(folder) for folder in folders if folder and Path(folder).is_dir()), Path.home())


def _remembered(path: Path) -> Path:
    open_settings().setValue("folder", str(path.parent))
    return path
