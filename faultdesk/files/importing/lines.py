"""The lines of a network file, within a limit that is checked before any of them is read."""

from faultdesk.files.importing.row import refusal
from faultdesk.i18n import tr

MOST_LINES = 1_000_000


def with_plain_line_ends(text: str) -> str:
    """A file that was copied twice as text can end its lines in two carriage returns and a line feed."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > MOST_LINES:
        raise refusal(tr("The file has more than {limit} lines. Export a smaller part.", limit=MOST_LINES), "too-large")
    return text


def split_lines(text: str) -> list[str]:
    return with_plain_line_ends(text).split("\n")
