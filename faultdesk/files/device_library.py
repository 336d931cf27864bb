"""Writes the user's device library, and the files through which its entries are shared."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from faultdesk.files.atomic import write_atomically
from faultdesk.files.file_names import safe_file_name
from faultdesk.files.study_file import to_plain
from faultdesk.i18n import tr
from faultdesk.model.editing.edits import fresh_name
from faultdesk.model.problems import Problem, StudyError
from faultdesk.protection.devices import library
from faultdesk.protection.devices.library import Entry, list_name, lists_in

_LONGEST_STEM = 60


def write_entries(entries: Iterable[Entry], path: Path) -> None:
    lists: dict[str, list[Any]] = {}
    for entry in entries:
        lists.setdefault(list_name(entry), []).append(to_plain(entry))
    _write(lists, path)


def keep(entry: Entry) -> None:
    """Put it in the user's library, in place of any of its name."""
    if not _swap(entry, [to_plain(entry)]):
        folder = library.user_folder()
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as cause:
            message = tr("Cannot make the folder “{path}”: {reason}.", path=folder, reason=cause.strerror)
            raise StudyError(Problem("unwritable", message)) from None
        taken = {path.stem.casefold() for path in folder.iterdir()}
        stem = fresh_name(taken, safe_file_name(entry.id[:_LONGEST_STEM]).casefold().lstrip(".") or "entry")
        write_entries([entry], folder / f"{stem}.json")
    library.reload()


def forget(entry: Entry) -> None:
    _swap(entry, [])
    library.reload()


def _swap(entry: Entry, others: list[Any]) -> bool:
    """In every file that has it. The file's other entries stay as they were written, even faulty ones."""
    was_found, name = False, list_name(entry)
    for path in library.user_folder().glob("*.json"):
        try:
            lists = lists_in(path)
        except StudyError:
            continue
        rest = [item for item in lists.get(name, ()) if not (isinstance(item, dict) and item.get("id") == entry.id)]
        if len(rest) < len(lists.get(name, ())):
            was_found = True
            _write(lists | {name: rest + others}, path)
    return was_found


def _write(lists: dict[str, list[Any]], path: Path) -> None:
    rows = {name: ",\n".join(f"    {json.dumps(item, ensure_ascii=False)}" for item in lists[name]) for name in lists}
    text = ",\n".join(f'  "{name}": [\n{items}\n  ]' for name, items in rows.items() if items)
    write_atomically(path, f"{{\n{text}\n}}\n".encode(errors="replace"))
