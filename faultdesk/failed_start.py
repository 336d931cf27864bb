"""Says that the window could not open, in the system's own message box, because there may be no console and no Qt."""

import shutil
import subprocess
import sys
from contextlib import suppress

from faultdesk.app_data import log_error, log_path
from faultdesk.i18n import LANGUAGES, msg, tr, using_language

_TEXT = msg("FaultDesk could not start. The details are in “{path}”.")
_ERROR_ICON_IN_FRONT = 0x10 | 0x10000
# The text goes last, as one argument, so that nothing in it is read as a script or as markup.
_MESSAGE_COMMANDS = (
    ["osascript", "-e", "on run argv", "-e", 'display alert "FaultDesk" message (item 1 of argv)', "-e", "end run"],
    ["zenity", "--error", "--no-markup", "--title", "FaultDesk", "--text"],
    ["xmessage", "-center"],
)


def report_failed_start(cause: str, error: BaseException | None = None) -> None:
    """In every language, since the user's choice cannot be read without Qt."""
    log_error(f"Could not start: {cause}", error)
    lines = [_TEXT.format(path=log_path())]
    for code in LANGUAGES:
        # The translations may be what is broken.
        with suppress(Exception), using_language(code):
            lines.append(tr(_TEXT, path=log_path()))
    show_native_message("\n\n".join([*dict.fromkeys(lines), cause]))


def show_native_message(text: str) -> None:
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.user32.MessageBoxW(None, text, "FaultDesk", _ERROR_ICON_IN_FRONT)
    elif command := next((command for command in _MESSAGE_COMMANDS if shutil.which(command[0])), None):
        subprocess.call([*command, text])
