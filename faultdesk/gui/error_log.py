"""An unexpected exception is logged and shown, and the study stays open and savable."""

from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from faultdesk import __version__
from faultdesk.gui.preferences import data_folder
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr

_MOST_LOG_BYTES = 1_000_000


def log_path() -> Path:
    return data_folder() / "faultdesk.log"


def log_exception(error: BaseException) -> None:
    # Loaded only when needed, to keep the start quick.
    import logging.handlers

    logger = logging.Logger("faultdesk")
    logger.addHandler(logging.StreamHandler())
    with suppress(OSError):
        data_folder().mkdir(parents=True, exist_ok=True)
        handler = logging.handlers.RotatingFileHandler(
            log_path(), maxBytes=_MOST_LOG_BYTES, backupCount=1, encoding="utf-8"
        )
        handler.setFormatter(logging.Formatter(f"%(asctime)s FaultDesk {__version__} %(message)s"))
        logger.addHandler(handler)
    logger.error("Unexpected error", exc_info=error)
    for used in logger.handlers:
        used.close()


def show_exception(bench: Workbench, error: BaseException) -> None:
    text = tr(
        "FaultDesk met an unexpected error. Your study is still open and can be saved. The details are in “{path}”.",
        path=log_path(),
    )
    buttons = {tr("Save as…"): bench.files.save_as, tr("Show the log"): open_log}
    bench.banner.show_error(f"{text}\n{type(error).__name__}: {error}", buttons, "exception")
    bench.files.autosave.write_soon()


def open_log() -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(log_path() if log_path().exists() else data_folder()))
