"""Run as a program: a real editor that edits until it is killed. With FILE, it hangs halfway through saving it."""

import os
import sys
import time
from pathlib import Path

from faultdesk.gui import app  # isort: skip
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.buses import Bus


def hang(descriptor):
    print("saving", flush=True)
    time.sleep(600)


def edit():
    if path and bench.document.path is None:
        return
    if path and bench.files.autosave.copy.exists():
        os.fsync = hang
        bench.files.save()
    name = f"New {bench.document.undo_stack.count()}"
    bench.edit("Add", lambda study: put(study, Bus(id=name, kv=20.0)))
    print("copied" if bench.files.autosave.copy.exists() else "edited", flush=True)


if __name__ == "__main__":
    path = Path(sys.argv[1]) if sys.argv[1:] else None
    bench = app.start(path).windows[0].bench
    timer = QTimer(interval=200, timeout=edit)
    timer.start()
    QApplication.exec()
