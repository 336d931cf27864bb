"""Saves the README's picture of the window: python -m scripts.screenshot [EXAMPLE [OUT.png]]"""

import os
import sys
import tempfile
import time
from pathlib import Path

from PySide6.QtWidgets import QApplication

from faultdesk.app_data import FOLDER_VARIABLE
from faultdesk.gui.app import start
from faultdesk.gui.preferences import open_settings
from faultdesk.resource_files import resource_path

_README_PICTURE = Path(__file__).parents[1] / "docs" / "images" / "window.png"
_SETTLING_S = 2


def save_screenshot(example: str = "substation", target: str = str(_README_PICTURE)) -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ[FOLDER_VARIABLE] = folder
        open_settings().setValue("language", "en")
        window = start().windows[0]
        window.showNormal()
        window.resize(1366, 768)
        window.bench.files.open(resource_path("examples", f"{example}.fdesk"), as_copy=True)
        while window.bench.results.state != "solved":
            QApplication.processEvents()
        settled_at = time.monotonic() + _SETTLING_S
        while time.monotonic() < settled_at:
            QApplication.processEvents()
            time.sleep(0.01)
        window.grab().save(target)
        window.close_without_asking()


if __name__ == "__main__":
    save_screenshot(*sys.argv[1:])
