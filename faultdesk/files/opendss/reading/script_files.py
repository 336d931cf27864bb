"""Finds and reads the files that a script names: local ones only, and within limits."""

import re
from collections.abc import Iterator
from pathlib import Path

from faultdesk.files.importing.row import refusal
from faultdesk.files.notes import NoteList
from faultdesk.files.tables.decoding import decode_text
from faultdesk.files.text import read_bytes
from faultdesk.i18n import tr

MOST_DEPTH = 20
MOST_FILES = 5000
MOST_BYTES = 64 * 1024 * 1024

_REMOTE = re.compile(r"//|/\?\?/|[A-Za-z][A-Za-z0-9+.-]+:/")
_DRIVE = re.compile(r"[A-Za-z]:")
_LINE_END = re.compile(r"\r\n?|\n")


class ScriptFiles:
    def __init__(self, folder: Path, encoding: str | None, notes: NoteList) -> None:
        self.folder = folder
        """Where relative names start."""
        self._encoding, self._notes = encoding, notes
        self._files = self._bytes = 0

    def spend(self, size: int) -> None:
        """A file that is read twice counts twice, so a few small files cannot make endless work."""
        self._bytes += size
        if self._bytes > MOST_BYTES or self._files > MOST_FILES:
            message = tr(
                "The script and its redirects exceed the limit of {files} files or {size} MB.",
                files=MOST_FILES,
                size=MOST_BYTES // 1024**2,
            )
            raise refusal(message, "too-large")

    def lines(self, path: Path) -> Iterator[tuple[int, str]]:
        """With their numbers, and without block comments."""
        data = read_bytes(path, MOST_BYTES)
        self._files += 1
        self.spend(len(data))
        text, guess = decode_text(data, self._encoding)
        if guess:
            self._notes.add("guessed", guess)
        in_comment = False
        for line_number, written in enumerate(_LINE_END.split(text), start=1):
            line = written.strip().strip("\x1a\ufeff")
            if in_comment or line.startswith("/*"):
                in_comment = "*/" not in line
            elif line and line[0] != "!":
                yield line_number, line

    def file(self, name: str) -> Path | None:
        """Never a device or a pipe, which could hold the import up for ever."""
        return next((path for ending in ("", ".dss") for path in self._places(name + ending) if path.is_file()), None)

    def enter(self, name: str) -> None:
        self.folder = next((path for path in self._places(name) if path.is_dir()), self.folder)

    def _places(self, name: str) -> Iterator[Path]:
        # Windows would sign in to a server merely to look for a file on it, so this comes before any look.
        name = name.replace("\\", "/")
        if _REMOTE.match(name):
            message = tr("“{name}” is not a local file. Copy it beside the script, and name it there.", name=name[:200])
            raise refusal(message, "remote-file")
        parts = [part for part in name.split("/") if part]
        if len(name) > 1000:
            return
        if not (name.startswith("/") or _DRIVE.match(name)):
            yield from _in_any_case(self.folder, parts)
            return
        if Path(name).is_absolute():
            yield from _in_any_case(Path(Path(name).anchor), list(Path(name).parts[1:]))
        # A full path from its author's computer: the file has usually come along with the script.
        for first in range(1, len(parts)):
            for path in _in_any_case(self.folder, parts[first:]):
                text = tr("Full paths that do not exist here were followed from the script's folder.")
                self._notes.add("guessed", text, path.name)
                yield path


def _in_any_case(path: Path, parts: list[str]) -> Iterator[Path]:
    try:
        for part in parts:
            if (path / part).exists():
                path /= part
            elif alike := sorted(other for other in path.iterdir() if other.name.lower() == part.lower()):
                path = alike[0]
            else:
                return
    except (OSError, ValueError):
        return
    yield path
