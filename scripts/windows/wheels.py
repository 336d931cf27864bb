"""Rewrites wheels.txt: the Windows wheels that the dependencies need, at the versions in constraints.txt.

python -m scripts.windows.wheels
"""

import hashlib
import os
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from email import message_from_bytes
from pathlib import Path
from typing import Any, NamedTuple

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name, parse_wheel_filename

ROOT = Path(__file__).resolve().parents[2]
WHEEL_LIST = Path(__file__).with_name("wheels.txt")
PYTHON = "3.13"
CACHE = Path(os.environ.get("FAULTDESK_BUILD_CACHE", ROOT / "build" / "downloads"))
REFRESH = "python -m scripts.windows.wheels"

# pip would judge a dependency's conditions by the machine that builds.
_WINDOWS = {
    "os_name": "nt", "sys_platform": "win32", "platform_system": "Windows", "platform_machine": "AMD64",
    "python_version": PYTHON, "python_full_version": f"{PYTHON}.0", "implementation_name": "cpython",
    "platform_python_implementation": "CPython",
}  # fmt: skip


class Wheel(NamedTuple):
    sha256: str
    file_name: str
    needed_by: tuple[str, ...]

    @property
    def name(self) -> str:
        return parse_wheel_filename(self.file_name)[0]

    @property
    def version(self) -> str:
        return self.file_name.split("-")[1]


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def project() -> dict[str, Any]:
    return dict(tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"])


def listed_wheels() -> list[Wheel]:
    return [Wheel(sha256, name, tuple(users)) for sha256, name, *users in map(str.split, _lines(WHEEL_LIST))]


def disagreements(wheels: list[Wheel]) -> list[str]:
    """How the list differs from pyproject.toml and constraints.txt."""
    wanted, pins = {canonicalize_name(each.name) for each in _on_windows(project()["dependencies"])}, _pins()
    listed = {wheel.name for wheel in wheels if "faultdesk" in wheel.needed_by}
    return [
        *(f"{name} is missing" for name in sorted(wanted - listed)),
        *(f"{name} is no longer a dependency" for name in sorted(listed - wanted)),
        *(f"{each.name} is not pinned at {each.version}" for each in wheels if pins.get(each.name) != each.version),
    ]


def verified_wheels() -> list[Path]:
    wheels = listed_wheels()
    if found := disagreements(wheels):
        sys.exit(f"{WHEEL_LIST.name} is out of date: {'; '.join(found)}. Run: {REFRESH}")
    for wheel in wheels:
        if not (CACHE / wheel.file_name).exists():
            _download(wheel.name, wheel.version)
        if not (CACHE / wheel.file_name).exists() or sha256_of(CACHE / wheel.file_name) != wheel.sha256:
            sys.exit(f"{CACHE / wheel.file_name} is not the file in {WHEEL_LIST.name}. Delete it and try again.")
    return [CACHE / wheel.file_name for wheel in wheels]


def _lines(path: Path) -> list[str]:
    return [line for line in path.read_text(encoding="utf-8").splitlines() if line.strip() and line[0] != "#"]


def _pins() -> dict[str, str]:
    pairs = (line.split("==") for line in _lines(ROOT / "constraints.txt"))
    return {canonicalize_name(name): version.strip() for name, version in pairs}


def _on_windows(lines: list[str], extras: frozenset[str] = frozenset()) -> list[Requirement]:
    return [
        each
        for each in map(Requirement, lines)
        if not each.marker or any(each.marker.evaluate(_WINDOWS | {"extra": extra}) for extra in ("", *extras))
    ]


def _download(name: str, version: str) -> Path:
    CACHE.mkdir(parents=True, exist_ok=True)
    target = ["--platform", "win_amd64", "--python-version", PYTHON, "--only-binary", ":all:", "--no-deps"]
    with tempfile.TemporaryDirectory(dir=CACHE) as folder:
        command = [sys.executable, "-m", "pip", "download", *target, "--dest", folder, f"{name}=={version}"]
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"{done.stderr}\nThe Windows wheel of {name} {version} could not be downloaded.")
        (path,) = Path(folder).iterdir()
        return path.replace(CACHE / path.name)


def _requirements_in(path: Path) -> list[str]:
    with zipfile.ZipFile(path) as wheel:
        (name,) = (name for name in wheel.namelist() if name.endswith(".dist-info/METADATA") and name.count("/") == 1)
        return message_from_bytes(wheel.read(name)).get_all("Requires-Dist", [])


def refresh() -> None:
    """A wheel that is already listed keeps its checksum, so that a changed file cannot slip in."""
    pins = _pins()
    known = {(wheel.name, wheel.version): wheel for wheel in listed_wheels()} if WHEEL_LIST.exists() else {}
    found: dict[str, Wheel] = {}
    waiting = [("faultdesk", each) for each in _on_windows(project()["dependencies"])]
    while waiting:
        user, requirement = waiting.pop()
        name = canonicalize_name(requirement.name)
        if name not in pins or pins[name] not in requirement.specifier:
            sys.exit(f"{user} needs {requirement}. Pin such a version in constraints.txt.")
        if name not in found:
            old = known.get((name, pins[name]))
            path = CACHE / old.file_name if old and (CACHE / old.file_name).exists() else _download(name, pins[name])
            found[name] = Wheel(old.sha256 if old and old.file_name == path.name else sha256_of(path), path.name, ())
        if user not in found[name].needed_by:
            found[name] = found[name]._replace(needed_by=tuple(sorted((*found[name].needed_by, user))))
            needs = _on_windows(_requirements_in(CACHE / found[name].file_name), frozenset(requirement.extras))
            waiting += [(name, each) for each in needs]
    rows = (f"{each.sha256}  {each.file_name}  {' '.join(each.needed_by)}\n" for _, each in sorted(found.items()))
    WHEEL_LIST.write_text(f"# SHA-256, wheel, and what needs it. Written by: {REFRESH}\n{''.join(rows)}", newline="\n")
    print(f"{WHEEL_LIST.name} lists {len(found)} wheels.")


if __name__ == "__main__":
    refresh()
