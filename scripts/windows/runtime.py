"""Gets CPython's embeddable package, verified, and compiles bytecode for it."""

import shutil
import subprocess
import sys
import urllib.request
import zipfile
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from scripts.windows.wheels import CACHE, PYTHON, sha256_of

PYTHON_NAME = f"python{PYTHON.replace('.', '')}"
_RELEASE = "3.13.15"
_RELEASE_URL = f"https://www.python.org/ftp/python/{_RELEASE}/python-{_RELEASE}-embed-amd64.zip"
_RELEASE_SHA256 = "d1f04d990aee1253d8569e8e5104e30fa9f5fa830899f14843448872d936a2cf"
# CPython 3.13.2 as a third party repacked it. docs/windows-build.md says where it is.
_TEST_SHA256 = "7176a402790181e0f48b34d9391f9c9565f3754b1879f67dce23830e83374e8f"


class Runtime(NamedTuple):
    archive: Path
    is_for_release: bool


def verified_runtime(local_copy: Path | None) -> Runtime:
    archive = local_copy or _downloaded()
    if not archive.is_file():
        sys.exit(f"There is no file {archive}. Give --runtime the zip file itself.")
    found = sha256_of(archive)
    if found != _RELEASE_SHA256 and not (local_copy and found == _TEST_SHA256):
        sys.exit(f"{archive} is not {_RELEASE_URL}.\nIts SHA-256 is {found},\nand should be  {_RELEASE_SHA256}.")
    return Runtime(archive, found == _RELEASE_SHA256)


def _downloaded() -> Path:
    path = CACHE / PurePosixPath(_RELEASE_URL).name
    if not path.exists():
        try:
            with urllib.request.urlopen(_RELEASE_URL, timeout=60) as reply:
                data = reply.read()
        except OSError as cause:
            sys.exit(f"Cannot download {_RELEASE_URL}: {cause}\nGet it another way, and give it with --runtime.")
        CACHE.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    return path


def unpack_runtime(runtime: Runtime, folder: Path) -> None:
    folder.mkdir(parents=True)
    with zipfile.ZipFile(runtime.archive) as archive:
        for member in archive.infolist():
            if not member.is_dir():
                (folder / PurePosixPath(member.filename).name).write_bytes(archive.read(member))
    # With this file Python ignores the registry and the environment, and so any other Python on the computer.
    (folder / f"{PYTHON_NAME}._pth").write_text(f"{PYTHON_NAME}.zip\n.\nLib\\site-packages\n", newline="\r\n")


def bytecode_compiler(chosen: str | None) -> str:
    """Bytecode is the same on every system, but differs between versions of Python."""
    for name in [chosen] if chosen else [sys.executable, f"python{PYTHON}"]:
        if program := shutil.which(name):
            told = subprocess.run([program, "--version"], capture_output=True, text=True).stdout
            if told.startswith(f"Python {PYTHON}."):
                return program
    sys.exit(f"Compiling the bytecode needs Python {PYTHON} on this machine. Name it with --python.")


def compile_bytecode(compiler: str, folder: Path) -> None:
    # Unchecked, because a zip file does not keep the times that Python would compare.
    options = ["-q", "--invalidation-mode", "unchecked-hash", "-s", str(folder)]
    subprocess.run([compiler, "-I", "-W", "ignore", "-m", "compileall", *options, folder], check=True)
