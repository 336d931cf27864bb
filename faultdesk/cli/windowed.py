"""`faultdesk-window [FILE]`, and the Windows launcher: opens the window where there is no console to report to."""

import sys
from pathlib import Path

from faultdesk.failed_start import report_failed_start

# The Windows launcher reports any other failing status itself.
_REPORTED = 2


def main() -> int:
    """A file that cannot be opened is refused in the window, like any other."""
    try:
        from faultdesk.cli.window import open_window

        if len(sys.argv) > 2:
            raise ValueError("Give one file at most. Commands are run with faultdesk, in a terminal.")
        return open_window(Path(sys.argv[1]) if sys.argv[1:] else None, report_failed_start)
    except Exception as error:
        report_failed_start(f"{type(error).__name__}: {error}", error)
        return _REPORTED


if __name__ == "__main__":
    sys.exit(main())
