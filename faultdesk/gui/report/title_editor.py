"""Edits the study's title, title block and logo."""

import base64
from pathlib import Path
from typing import Any

from PySide6.QtCore import QBuffer, QByteArray, QSize, Qt
from PySide6.QtGui import QImage, QImageReader, QPixmap
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from faultdesk.files.text import read_bytes
from faultdesk.gui.widgets.plain import plain_label, plain_tip
from faultdesk.gui.widgets.refresher import Refresher
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.fields import field_specs
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.model.title_block import TitleBlock
from faultdesk.report.identity import checksum

_TEXT_FIELDS = ("project", "document_number", "author", "checked_by", "approved_by", "date", "revision")
_MOST_LOGO_FILE_BYTES = 30 * 1024**2
# Above 300 dots an inch at its printed size, and small enough to keep in the study file.
_LOGO_PIXELS = QSize(640, 320)
_THUMBNAIL = QSize(160, 64)


def read_logo(path: Path) -> str:
    """Any image that Qt reads, as base64 PNG."""
    source = QBuffer()
    source.setData(read_bytes(path, _MOST_LOGO_FILE_BYTES))
    reader = QImageReader(source)
    reader.setAutoTransform(True)
    if reader.format().toStdString().startswith("svg"):
        reader.setScaledSize(reader.size().scaled(_LOGO_PIXELS, Qt.AspectRatioMode.KeepAspectRatio))
    image = reader.read()
    if image.isNull():
        message = tr("“{path}” is not an image that can be read. Choose a PNG, JPEG or SVG file.", path=path)
        raise StudyError(Problem("bad-logo", message))
    if image.size().boundedTo(_LOGO_PIXELS) != image.size():
        image = image.scaled(
            _LOGO_PIXELS, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
        )
    output = QBuffer()
    image.save(output, "PNG")  # type: ignore[call-overload]
    return base64.b64encode(output.data().data()).decode()


class TitleEditor(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.fields: dict[str, QLineEdit] = {}
        form = QFormLayout(self)
        for spec in (field_specs(Study)["title"], *(field_specs(TitleBlock)[name] for name in _TEXT_FIELDS)):
            field = self.fields[spec.name] = QLineEdit()
            field.setToolTip(plain_tip(tr(spec.about.help)))
            field.editingFinished.connect(self.commit)
            form.addRow(tr(spec.about.label), field)
        self.fields["date"].setPlaceholderText(tr("The day of the report"))
        self._logo = plain_label(muted=True)
        self._logo.setMinimumHeight(_THUMBNAIL.height())
        self.choose_button = QPushButton(tr("Choose…"), autoDefault=False)
        self.remove_button = QPushButton(tr("Remove"), autoDefault=False)
        self.choose_button.clicked.connect(self._choose_logo)
        self.remove_button.clicked.connect(lambda: self._apply(logo_png_base64=""))
        buttons = QHBoxLayout()
        buttons.addWidget(self.choose_button)
        buttons.addWidget(self.remove_button)
        self.problem = plain_label(wrap=True)
        form.addRow(tr("Logo"), self._logo)
        form.addRow("", buttons)
        self.checksum = plain_label(muted=True)
        self.checksum.setToolTip(plain_tip(tr("A report with this checksum was made from the same data and settings.")))
        form.addRow(tr("Checksum"), self.checksum)
        form.addRow(self.problem)
        self._refresher = Refresher(self, self._refresh, bench.document.changed, bench.document.replaced)
        self._refresh()

    def commit(self) -> None:
        """Apply whatever has been typed."""
        typed = {name: field.text() for name, field in self.fields.items() if field.isModified()}
        for field in self.fields.values():
            field.setModified(False)
        if typed:
            self._apply(**typed)

    def _apply(self, title: str | None = None, **values: Any) -> None:
        def edited(study: Study) -> Study:
            block = study.title_block.changed(**values)
            return study.replace(title=study.title if title is None else title, title_block=block)

        self.problem.clear()
        self._bench.edit(tr("Edit the title block"), edited)

    def _choose_logo(self) -> None:
        path = self._bench.dialogs.open_path(tr("Logo"), f"{tr('Images')} (*.png *.jpg *.jpeg *.svg *.bmp *.gif)")
        try:
            if path:
                self._apply(logo_png_base64=read_logo(path))
        except StudyError as refusal:
            self.problem.setText(str(refusal))

    def _refresh(self) -> None:
        study = self._bench.document.study
        for name, field in self.fields.items():
            text = getattr(study if name == "title" else study.title_block, name)
            if not field.isModified() and field.text() != text:
                field.setText(text)
                field.setCursorPosition(0)
        self.checksum.setText(checksum(study))
        encoded = study.title_block.logo_png_base64
        image = QImage.fromData(QByteArray.fromBase64(encoded.encode(errors="replace")))
        self.remove_button.setEnabled(bool(encoded))
        if image.isNull():
            self._logo.setText(tr("Damaged. Choose it again.") if encoded else tr("No logo"))
        else:
            small = image.scaled(
                _THUMBNAIL, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
            )
            self._logo.setPixmap(QPixmap.fromImage(small))


class TitleDialog(QDialog):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.window)
        self.setWindowTitle(tr("Title block"))
        self.setMinimumWidth(440)
        self.editor = TitleEditor(bench)
        buttons = QDialogButtonBox()
        buttons.addButton(tr("Close"), QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        self.finished.connect(self.editor.commit)
        layout = QVBoxLayout(self)
        layout.addWidget(self.editor)
        layout.addWidget(buttons)
