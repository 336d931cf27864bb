"""Unpacks the wheels, without the parts that FaultDesk never loads."""

import re
import zipfile
from collections.abc import Iterable
from functools import cache
from pathlib import Path, PurePosixPath

from faultdesk.files.notices import LICENCE_FILE
from scripts.windows.wheels import ROOT

_FOR_DEVELOPERS = (".pyi", ".lib", ".a", ".pxd", ".pxi", ".pyx", ".c", ".h", ".cpp", ".spdx", ".spdx.json", ".cdx.json")
_UNUSED = (
    "pyqtgraph/examples/", "lxml/includes/", "numpy/_core/include/", "numpy/_pyinstaller/",
)  # fmt: skip
_QT_FOR_PYQTGRAPH = {"OpenGL", "OpenGLWidgets", "Svg"}
_QT_PLUGINS = {"qwindows", "qoffscreen", "qsvg", "qsvgicon", "qjpeg", "qgif", "qico"}
# These need each other, but the rest of scipy needs none of them.
_SCIPY_EXTRAS = {
    "cluster", "datasets", "differentiate", "fftpack", "integrate", "interpolate", "io", "odr", "signal",
    "stats",
}  # fmt: skip


@cache
def _imported_from(package: str) -> set[str]:
    """The modules of that package that FaultDesk's source names."""
    source = "\n".join(path.read_text(encoding="utf-8") for path in (ROOT / "faultdesk").rglob("*.py"))
    listed = " ".join(re.findall(rf"from {package} import (\([^)]*\)|.*)", source))
    return {*re.findall(rf"\b{package}\.(\w+)", source), *re.findall(r"\w+", listed)}


def is_shipped(member: str) -> bool:
    path = PurePosixPath(member)
    top, second = (*path.parts, "")[:2]
    if member.endswith(("/", *_FOR_DEVELOPERS)) or "tests" in path.parts or top.endswith(".data"):
        return False
    if LICENCE_FILE.match(path.name):
        return True
    if top == "PySide6":
        return _is_needed_by_qt(path)
    if top == "scipy" and second in _SCIPY_EXTRAS:
        return bool(_SCIPY_EXTRAS & _imported_from("scipy"))
    if (top, second) == ("qtawesome", "fonts"):
        return path.name.startswith("materialdesignicons6-")
    return not member.startswith(_UNUSED)


def _is_needed_by_qt(path: PurePosixPath) -> bool:
    if len(path.parts) > 2:
        return path.parts[1] == "support" or (path.parts[1] == "plugins" and path.stem in _QT_PLUGINS)
    if module := re.fullmatch(r"Qt6?(\w+)\.(dll|pyd)", path.name):
        return module[1] in _QT_FOR_PYQTGRAPH or f"Qt{module[1]}" in _imported_from("PySide6")
    return path.suffix == ".py" or path.name.startswith(("pyside6.abi3", "msvcp", "vcruntime"))


def unpack_wheels(wheels: Iterable[Path], folder: Path) -> None:
    for path in wheels:
        with zipfile.ZipFile(path) as wheel:
            wheel.extractall(folder, [name for name in wheel.namelist() if is_shipped(name)])
