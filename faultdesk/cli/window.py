"""`faultdesk [FILE]`: opens the window."""

import argparse
import gc
import os
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from faultdesk.i18n import tr
from faultdesk.model.problems import Problem, StudyError

_DISPLAY_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a study to open, or a file to import")


def run(arguments: argparse.Namespace) -> int:
    if arguments.file and not os.path.exists(arguments.file):  # noqa: PTH110 (Path.exists raises on a name too long)
        message = tr("“{name}” is neither a file nor a command. See faultdesk --help.", name=arguments.file)
        raise StudyError(Problem("unreadable", message))
    return open_window(arguments.file)


def open_window(path: Path | None, on_fatal: Callable[[str], None] | None = None) -> int:
    if not has_display():
        message = tr("There is no display for the window. The commands in faultdesk --help need none.")
        raise StudyError(Problem("no-display", message))

    preload()
    from faultdesk.gui.app import main

    return main(path, on_fatal)


def has_display() -> bool:
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, _DISPLAY_VARIABLES))


def preload() -> None:
    """PySide reads the source of every module imported after it, so the large ones go first."""
    # Nothing is garbage yet. The window takes collecting over.
    gc.disable()
    for module in ("files.study_file", "diagram.scene", "diagram.editing.pasting", "model.catalogue"):
        import_module(f"faultdesk.{module}")
