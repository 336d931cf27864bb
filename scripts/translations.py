"""Brings each language's `.po` file up to date with the source: `python -m scripts.translations`.

New texts get an empty translation and unused ones are dropped. It lists what is left to translate.
"""

import ast
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import polib

from faultdesk.i18n import LANGUAGES, po_path

SOURCE = Path(__file__).parents[1] / "faultdesk"
_TEXT_ARGUMENTS = {"tr": (0,), "msg": (0,), "tr_count": (0,), "About": (0, 2)}


class Message(NamedTuple):
    text: str
    context: str = ""
    plural: str = ""


@cache
def calls() -> list[tuple[Path, str, ast.Call]]:
    """Every call in the source that marks a text."""
    return [
        (path, name, node)
        for path in sorted(SOURCE.rglob("*.py"))
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call)
        and (name := getattr(node.func, "id", getattr(node.func, "attr", ""))) in _TEXT_ARGUMENTS
    ]


def _constants(argument: ast.expr) -> Iterator[str]:
    for option in (argument.body, argument.orelse) if isinstance(argument, ast.IfExp) else (argument,):
        if isinstance(option, ast.Constant) and isinstance(option.value, str) and option.value:
            yield option.value


def marked_messages() -> dict[Message, list[Path]]:
    """Each message with the files that use it."""
    found: dict[Message, list[Path]] = {}
    for path, name, call in calls():
        arguments = [call.args[k] for k in _TEXT_ARGUMENTS[name] if k < len(call.args)]
        arguments += [word.value for word in call.keywords if name == "About" and word.arg in ("label", "help")]
        second = next(_constants(call.args[1]), "") if len(call.args) > 1 and name != "About" else ""
        for text in (text for argument in arguments for text in _constants(argument)):
            message = Message(text, plural=second) if name == "tr_count" else Message(text, context=second)
            found.setdefault(message, []).append(path)
    return found


def message_of(entry: polib.POEntry) -> Message:
    return Message(entry.msgid, entry.msgctxt or "", entry.msgid_plural or "")


def updated(old: polib.POFile) -> polib.POFile:
    known = {message_of(entry): entry for entry in old}
    forms = int(old.metadata["Plural-Forms"].split(";")[0].removeprefix("nplurals="))
    new = polib.POFile(wrapwidth=0)
    new.metadata = old.metadata
    for message, paths in sorted(marked_messages().items()):
        entry = known.get(message)
        if entry is None:
            entry = polib.POEntry(msgid=message.text, msgctxt=message.context or None, msgid_plural=message.plural)
            entry.msgstr_plural = dict.fromkeys(range(forms), "") if message.plural else {}
        # Without line numbers, so that an edit of the code does not churn this file.
        entry.occurrences = [(path.relative_to(SOURCE.parent).as_posix(), "") for path in dict.fromkeys(paths)][:3]
        if "{" in message.text + message.plural and "python-brace-format" not in entry.flags:
            entry.flags.append("python-brace-format")
        new.append(entry)
    return new


if __name__ == "__main__":
    for code in LANGUAGES.keys() - {"en"}:
        catalogue = updated(polib.pofile(str(po_path(code))))
        catalogue.save(str(po_path(code)), newline="\n")
        for missing in catalogue.untranslated_entries():
            print(f"{code}: {missing.msgid}")
