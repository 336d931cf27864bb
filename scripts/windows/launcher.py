"""Makes the icon and the installer's picture, and compiles the two launchers."""

import re
import shutil
import struct
import subprocess
from pathlib import Path

from PySide6.QtCore import QBuffer, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from faultdesk.resource_files import resource_path
from scripts.windows.runtime import PYTHON_NAME

COMPILER, RESOURCE_COMPILER = "x86_64-w64-mingw32-gcc", "x86_64-w64-mingw32-windres"
_HERE = Path(__file__).parent
_ICON_SIZES_PX = (16, 20, 24, 32, 40, 48, 64, 256)


def version_numbers(version: str) -> list[str]:
    """Windows wants exactly four."""
    return [*re.findall(r"\d+", version), "0", "0", "0"][:4]


def write_icon(path: Path) -> None:
    pictures = [_icon_png(size_px) for size_px in _ICON_SIZES_PX]
    head, offset = struct.pack("<3H", 0, 1, len(pictures)), 6 + 16 * len(pictures)
    for size_px, png in zip(_ICON_SIZES_PX, pictures, strict=True):
        head += struct.pack("<4B2H2I", size_px % 256, size_px % 256, 0, 0, 1, 32, len(png), offset)
        offset += len(png)
    path.write_bytes(head + b"".join(pictures))


def _icon_png(size_px: int) -> bytes:
    image, png = QImage(size_px, size_px, QImage.Format.Format_ARGB32), QBuffer()
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(resource_path("icon.svg"))).render(painter)
    image.save(png, "PNG")  # type: ignore[call-overload]
    return bytes(png.data().data())


def write_side_picture(path: Path) -> None:
    """For the installer's first and last pages, at twice their size for sharp screens."""
    image = QImage(328, 628, QImage.Format.Format_RGB888)
    image.fill(QColor("#12396b"))
    with QPainter(image) as painter:
        QSvgRenderer(str(resource_path("icon.svg"))).render(painter, QRectF(24, 110, 280, 280))
    image.save(str(path))


def compile_launchers(bundle: Path, version: str, work: Path) -> None:
    """`work` holds faultdesk.ico."""
    numbers = ",".join(version_numbers(version))
    (work / "version.h").write_text(f'#define VERSION_NUMBERS {numbers}\n#define VERSION_TEXT "{version}"\n')
    for name in ("launcher.rc", "launcher.manifest"):
        shutil.copy(_HERE / name, work)
    subprocess.run([RESOURCE_COMPILER, "launcher.rc", "resources.o"], cwd=work, check=True)
    (bundle / "bin").mkdir()
    command = [COMPILER, "-std=c11", "-O2", "-s", "-Wall", "-Werror", "-municode", "-D_WIN32_WINNT=0x0A00"]
    command += [f'-DPYTHON_NAME="{PYTHON_NAME}"', str(_HERE / "launcher.c"), "resources.o"]
    for kind, program in (("-mwindows", "FaultDesk.exe"), ("-DCONSOLE", "bin/faultdesk.exe")):
        subprocess.run([*command, kind, "-o", bundle / program], cwd=work, check=True)
