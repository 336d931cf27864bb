"""About FaultDesk: its version, and the notices of the libraries that it uses."""

from PySide6 import __version__ as qt_version
from PySide6.QtCore import Qt
from PySide6.QtGui import QFont
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QLabel,
    QListWidget,
    QPlainTextEdit,
    QVBoxLayout,
    QWidget,
)

from faultdesk import __version__
from faultdesk.files.notices import is_test_build, third_party_notices
from faultdesk.gui.widgets.layouts import column_layout, row_layout
from faultdesk.gui.widgets.plain import plain_label
from faultdesk.i18n import tr

_SIZE, _LIST_PX, _ICON_PX = (940, 560), 210, 48


class AboutDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(tr("About FaultDesk"))
        notices = third_party_notices()
        self.titles, self.text = QListWidget(), QPlainTextEdit(readOnly=True)
        self.text.setFont(QFont(["Consolas", "Menlo", "Liberation Mono", "Courier New"], self.font().pointSize()))
        self.titles.setFixedWidth(_LIST_PX)
        self.titles.addItems([notice.title for notice in notices])
        self.titles.currentRowChanged.connect(lambda row: self.text.setPlainText(notices[row].text))
        self.titles.setCurrentRow(0)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)

        emblem = QLabel()
        emblem.setPixmap(QApplication.windowIcon().pixmap(_ICON_PX))
        about = tr(
            "FaultDesk {version}: fault studies and protection grading. Built on Qt for Python {qt}.",
            version=__version__,
            qt=qt_version,
        )
        words, top, middle = column_layout(), row_layout(spacing=12), row_layout(spacing=6)
        words.addWidget(plain_label(about, wrap=True, bold=True))
        if is_test_build():
            words.addWidget(plain_label(tr("This is a test build. It is not for release.")))
        top.addWidget(emblem)
        top.addLayout(words, 1)
        middle.addWidget(self.titles)
        middle.addWidget(self.text)
        column = QVBoxLayout(self)
        column.addLayout(top)
        column.addWidget(plain_label(tr("Third-party notices"), muted=True))
        column.addLayout(middle, 1)
        column.addWidget(buttons)
        room = self.screen().availableSize()
        self.resize(min(_SIZE[0], room.width() - 40), min(_SIZE[1], room.height() - 60))
