"""A real main window from which the manual's pictures are taken, in a settings folder of its own."""

import os
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QWidget

from faultdesk.app_data import FOLDER_VARIABLE
from faultdesk.gui.app import start
from faultdesk.gui.main_window import MainWindow
from faultdesk.gui.preferences import open_settings
from faultdesk.gui.tasks import Tasks
from faultdesk.i18n import language

_IMAGES = Path(__file__).parents[1] / "docs" / "images"
_EXACT_COLOURS, _PALETTE_SIZE, _HUE_BITS = 48, 256, 0xF0F0F0


@contextmanager
def laptop_window(language_code: str) -> Iterator[MainWindow]:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ[FOLDER_VARIABLE] = folder
        for key, value in (("language", language_code), ("theme", "light")):
            open_settings().setValue(key, value)
        manager = start()
        window = manager.windows[0]
        window.showNormal()
        window.resize(1366, 768)
        yield window
        window.close_without_asking()
        manager.release()


def rest(window: QWidget, quiet_s: float = 1.0) -> None:
    """Wait until no background work has run for this long."""
    rested_at = time.monotonic() + quiet_s
    while time.monotonic() < rested_at:
        QApplication.processEvents()
        time.sleep(0.01)
        if any(tasks.running for tasks in window.findChildren(Tasks)):
            rested_at = time.monotonic() + quiet_s


def save_picture(picture: QImage, name: str) -> None:
    """In 256 colours, which makes the file a third of the size."""
    picture = picture.convertToFormat(QImage.Format.Format_RGB32)
    colours = [colour for colour, _ in Counter(memoryview(picture.constBits()).cast("I")).most_common()]
    # The commonest stay exact. The rest of the palette goes to unlike colours, so that a small red mark stays red.
    unlike: dict[int, int] = {}
    for colour in colours[_EXACT_COLOURS:]:
        unlike.setdefault(colour & _HUE_BITS, colour)
    palette = [*colours[:_EXACT_COLOURS], *unlike.values()][:_PALETTE_SIZE]
    folder = _IMAGES if language() == "en" else _IMAGES / language()
    folder.mkdir(parents=True, exist_ok=True)
    picture.convertToFormat(QImage.Format.Format_Indexed8, palette).save(str(folder / f"{name}.png"))
