"""The files opened lately, and the examples."""

import json
import re
from pathlib import Path

from faultdesk.gui.preferences import open_settings
from faultdesk.resource_files import resource_path

_MOST_RECENT = 10
_FIRST_EXAMPLES = ("substation", "four-bus", "alternator")
_TITLE = re.compile(r'"title":\s*("(?:[^"\\]|\\.)*")')


def paths() -> list[Path]:
    stored = open_settings().value("recent", [])
    # An INI file reads a list of one back as a plain string.
    names = [stored] if isinstance(stored, str) else stored if isinstance(stored, list) else []
    return [Path(name) for name in names if isinstance(name, str) and name]


def add(path: Path) -> None:
    kept = [path, *(other for other in paths() if other != path)][:_MOST_RECENT]
    open_settings().setValue("recent", [str(each) for each in kept])


def clear() -> None:
    open_settings().remove("recent")


def examples() -> dict[Path, str]:
    """Each example's title, read without loading the study."""
    found = sorted(resource_path("examples").glob("*.fdesk"))
    found.sort(key=lambda path: (*_FIRST_EXAMPLES, path.stem).index(path.stem))
    titles = {path: _TITLE.search(path.read_text(encoding="utf-8")) for path in found}
    return {path: (title and json.loads(title[1])) or path.stem for path, title in titles.items()}
