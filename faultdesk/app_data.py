"""The folder for the user's settings, log and recovery copies. Free of Qt, so that a failure to load Qt is logged."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from faultdesk import __version__

FOLDER_VARIABLE = "FAULTDESK_HOME"
_MOST_LOG_BYTES = 1_000_000


def data_folder() -> Path:
    if chosen := os.environ.get(FOLDER_VARIABLE):
        return Path(chosen)
    variable, usual = {
        "win32": ("LOCALAPPDATA", "AppData/Local"),
        "darwin": ("", "Library/Application Support"),
    }.get(sys.platform, ("XDG_DATA_HOME", ".local/share"))
    named = Path(os.environ.get(variable, ""))
    return (named if named.is_absolute() else Path.home() / usual) / "FaultDesk"


def log_path() -> Path:
    return data_folder() / "faultdesk.log"


def log_error(text: str, error: BaseException | None = None) -> None:
    # Loaded only when needed, to keep the start quick.
    import logging.handlers

    logger = logging.Logger("faultdesk")
    if sys.stderr:
        logger.addHandler(logging.StreamHandler())
    with suppress(OSError):
        data_folder().mkdir(parents=True, exist_ok=True)
        handler = logging.handlers.RotatingFileHandler(
            log_path(), maxBytes=_MOST_LOG_BYTES, backupCount=1, encoding="utf-8"
        )
        handler.setFormatter(logging.Formatter(f"%(asctime)s FaultDesk {__version__} %(message)s"))
        logger.addHandler(handler)
    logger.error(text, exc_info=error)
    for used in logger.handlers:
        used.close()
