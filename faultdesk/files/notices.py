"""The notices of the libraries that FaultDesk uses, read from the installed libraries themselves."""

import json
import re
import sys
from collections.abc import Iterator
from importlib.metadata import Distribution
from pathlib import Path
from typing import Any, NamedTuple

from faultdesk.i18n import tr
from faultdesk.resource_files import resource_path

TEST_BUILD_MARK = "NOT-FOR-RELEASE.txt"
# Qt's wheels carry only the commercial licence, which is not the one that FaultDesk uses.
LICENCE_FILE = re.compile(r"(LICEN[CS]E(?!Ref-Qt)|COPYING|NOTICE)(?!.*\.pyc?$)", re.IGNORECASE)
_LONGEST_LICENCE_NAME = 80


class LicenceNotice(NamedTuple):
    title: str
    text: str


def is_test_build() -> bool:
    return (Path(sys.prefix).parent / TEST_BUILD_MARK).exists()


def third_party_notices(runtime: Path | None = None) -> list[LicenceNotice]:
    """Of the running program, or of the Windows bundle whose Python is in `runtime`."""
    folders = [str(runtime / "Lib" / "site-packages")] if runtime else sys.path
    texts = {path.stem: _read(path) for path in sorted(resource_path("licences").glob("*.txt"))}
    python = (runtime or Path(sys.base_prefix)) / "LICENSE.txt"
    return [
        LicenceNotice(tr("Qt and other notices"), texts.pop("overview")),
        *(LicenceNotice(name, text) for name, text in texts.items()),
        *([LicenceNotice("Python", _read(python))] if python.is_file() else []),
        *sorted(map(_notice_of, _libraries(folders)), key=lambda notice: notice.title.lower()),
    ]


def _libraries(folders: list[str]) -> Iterator[Distribution]:
    waiting, seen = ["faultdesk"], set()
    while waiting:
        for library in list(Distribution.discover(name=waiting.pop(), path=folders))[:1]:
            if library.name not in seen:
                seen.add(library.name)
                needs = (line for line in library.requires or () if not re.search(r"\bextra\s*==", line))
                waiting += [re.split(r"[^\w.-]", line)[0] for line in needs]
                if library.name != "faultdesk":
                    yield library


def _notice_of(library: Distribution) -> LicenceNotice:
    about = library.metadata
    names = [*about.get_all("License-Expression", []), *about.get_all("License", [])]
    parts = [*[name for name in names if len(name) <= _LONGEST_LICENCE_NAME][:1]]
    if names and "LGPL-3.0" in names[0]:
        parts.append("Used under the LGPL-3.0. Its text, and where to get the source, are among these notices.")
    for file in library.files or ():
        path = Path(str(file.locate()))
        if LICENCE_FILE.match(file.name) and path.is_file():
            parts.append(f"--- {file} ---\n\n{_read(path)}")
        elif file.name.endswith(".cyclonedx.json") and path.is_file():
            components = json.loads(path.read_bytes()).get("components", ())
            parts.append("--- Built from ---\n\n" + "\n".join(map(_component_line, components)))
    return LicenceNotice(f"{library.name} {library.version}", "\n\n".join(parts or names))


def _component_line(component: dict[str, Any]) -> str:
    licences = [each.get("expression", "") for each in component.get("licenses", ())]
    sources = [each["url"] for each in component.get("externalReferences", ()) if each["type"] == "vcs"]
    facts = [*licences, component.get("author"), *sources]
    return f"{component['name']} {component.get('version', '')}: {'; '.join(filter(None, facts))}"


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace").replace("\f", "").strip("\n")
