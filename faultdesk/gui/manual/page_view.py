"""Shows one page of the manual, with its pictures fitted to the width and the searched words marked."""

from PySide6.QtCore import QEvent, QRegularExpression, Qt, QTimer, QUrl
from PySide6.QtGui import QColor, QImage, QResizeEvent, QTextCursor, QTextDocument
from PySide6.QtWidgets import QTextBrowser, QTextEdit

from faultdesk.gui.manual.finding import word_pattern
from faultdesk.gui.manual.pages import ManualPage

_MARGIN_PX = 18
_REFIT_AFTER_MS = 120
_MARK, _MARKED_INK = "#ffe27a", "#1b1f24"
_STYLE = """
h2, h3 {{ margin-top: 20px; margin-bottom: 4px }}
p {{ margin-top: 6px; margin-bottom: 8px }}
li {{ margin-bottom: 4px }}
a {{ color: {link} }}
table {{ border-collapse: collapse; margin-top: 6px; margin-bottom: 8px }}
td, th {{ border: 1px solid {rule} }}
th {{ background-color: {shade}; text-align: left }}
pre {{ background-color: {shade}; white-space: pre-wrap }}
code, pre {{ font-family: Consolas, Menlo, "Liberation Mono", monospace }}
"""


class PageView(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.page: ManualPage | None = None
        self._words: list[str] = []
        self._fitted_width = 0
        self._refit = QTimer(self, singleShot=True, interval=_REFIT_AFTER_MS)
        self._refit.timeout.connect(self._lay_out_again)
        font = self.font()
        font.setPointSizeF(font.pointSizeF() + 1)
        self.setFont(font)
        self.setFrameShape(QTextBrowser.Shape.NoFrame)
        self.document().setDocumentMargin(_MARGIN_PX)

    def show_page(self, page: ManualPage, anchor: str, words: list[str]) -> None:
        self.page, self._words = page, words
        self._lay_out()
        if anchor and anchor != page.sections[0].anchor:
            self.scrollToAnchor(anchor)
        top = self.cursorForPosition(self.viewport().rect().topLeft()).position()
        if marks := [mark for mark in self.extraSelections() if mark.cursor.position() >= top]:
            self._reveal(marks[0].cursor)

    def loadResource(self, type: int, name: QUrl | str) -> object:
        if self.page is None or type != QTextDocument.ResourceType.ImageResource.value:
            return None
        picture = QImage(str(self.page.path.parent / QUrl(name).path()))
        # Qt would scale it roughly, and the small text in a screenshot could not be read.
        width_px = min(picture.width(), self.width() - 2 * _MARGIN_PX - 2 * self.verticalScrollBar().sizeHint().width())
        if width_px > 0:
            ratio = self.devicePixelRatioF()
            picture = picture.scaledToWidth(round(width_px * ratio), Qt.TransformationMode.SmoothTransformation)
            picture.setDevicePixelRatio(ratio)
        return picture

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.page and "<img" in self.page.html and self.width() != self._fitted_width:
            self._refit.start()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self._refit.start()

    def _reveal(self, mark: QTextCursor) -> None:
        if self.cursorRect(mark).bottom() > self.viewport().height():
            bar = self.verticalScrollBar()
            bar.setValue(bar.value() + self.cursorRect(mark).top() - self.viewport().height() // 3)

    def _lay_out(self) -> None:
        assert self.page
        palette, document = self.palette(), self.document()
        link, rule, shade = (brush.color().name() for brush in (palette.link(), palette.mid(), palette.window()))
        self.setExtraSelections([])
        document.clear()
        document.setDefaultStyleSheet(_STYLE.format(link=link, rule=rule, shade=shade))
        self._fitted_width = self.width()
        self.setHtml(self.page.html)
        # Asking for its size ends Qt's lazy layout, so that the scroll bar has its whole range.
        document.size()
        self._mark_words()

    def _lay_out_again(self) -> None:
        if self.page:
            top = self.cursorForPosition(self.viewport().rect().topLeft()).position()
            self._lay_out()
            cursor = QTextCursor(self.document())
            cursor.setPosition(top)
            self.verticalScrollBar().setValue(self.cursorRect(cursor).top() if top else 0)

    def _mark_words(self) -> None:
        options = QRegularExpression.PatternOption
        pattern = QRegularExpression("|".join(map(word_pattern, self._words)), options.UseUnicodePropertiesOption)
        marks, cursor = [], QTextCursor(self.document())
        while self._words and not (cursor := self.document().find(pattern, cursor)).isNull():
            mark = QTextEdit.ExtraSelection()
            mark.cursor = cursor
            mark.format.setBackground(QColor(_MARK))
            mark.format.setForeground(QColor(_MARKED_INK))
            marks.append(mark)
        self.setExtraSelections(marks)
