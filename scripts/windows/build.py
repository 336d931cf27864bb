"""Builds the Windows installer and the portable zip, on Linux. See docs/windows-build.md.

python -m scripts.windows.build [--runtime ZIP] [--quick]
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from faultdesk.files.notices import TEST_BUILD_MARK, third_party_notices
from scripts.windows import launcher
from scripts.windows.libraries import unpack_wheels
from scripts.windows.runtime import (
    PYTHON_NAME,
    Runtime,
    bytecode_compiler,
    compile_bytecode,
    unpack_runtime,
    verified_runtime,
)
from scripts.windows.wheels import ROOT, project, sha256_of, verified_wheels

FILE_LIST = "installed-files.txt"
_MOST_INSTALLER_BYTES = 90_000_000
_TOOLS = {"makensis": "nsis", launcher.COMPILER: "gcc-mingw-w64-x86-64-win32"}
_TEST_BUILD_TEXT = "This is a test build. Its Python did not come from python.org. Do not give it to users.\n"


def assemble(bundle: Path, runtime: Runtime, compiler: str) -> None:
    work, site = bundle.parent, bundle / "runtime" / "Lib" / "site-packages"
    wheels = verified_wheels()
    pip = [sys.executable, "-m", "pip", "wheel", "--quiet", "--disable-pip-version-check", "--no-deps"]
    subprocess.run([*pip, "--wheel-dir", work, ROOT], check=True)
    unpack_runtime(runtime, bundle / "runtime")
    unpack_wheels([*wheels, *work.glob("faultdesk-*.whl")], site)
    compile_bytecode(compiler, site)
    launcher.write_icon(work / "faultdesk.ico")
    launcher.compile_launchers(bundle, project()["version"], work)
    notices = (
        f"{'=' * 78}\n{title}\n{'=' * 78}\n\n{text}\n\n" for title, text in third_party_notices(bundle / "runtime")
    )
    (bundle / "THIRD-PARTY-NOTICES.txt").write_text("".join(notices), encoding="utf-8", newline="\r\n")
    if not runtime.is_for_release:
        (bundle / TEST_BUILD_MARK).write_text(_TEST_BUILD_TEXT, newline="\r\n")


def write_installer(bundle: Path, path: Path, title: str, quick: bool) -> None:
    work, version = bundle.parent, project()["version"]
    # Backwards, so that each folder comes after what it holds.
    contents = sorted(bundle.rglob("*"), reverse=True)
    names = "".join("\\".join(each.relative_to(bundle).parts) + "\r\n" for each in contents)
    (work / FILE_LIST).write_bytes(names.encode("utf-16"))
    launcher.write_side_picture(work / "side.bmp")
    values = {
        "BUNDLE": bundle,
        "OUT": path,
        "ICON": work / "faultdesk.ico",
        "SIDE_PICTURE": work / "side.bmp",
        "TITLE": title,
        "VERSION": version,
        "VERSION_NUMBERS": ".".join(launcher.version_numbers(version)),
        "PYTHON_NAME": PYTHON_NAME,
        "SIZE_KB": sum(each.stat().st_size for each in contents if each.is_file()) // 1024,
        "FILE_LIST": FILE_LIST,
        "COMPRESSOR": "zlib" if quick else "lzma",
    }
    defines = [f"-D{name}={value}" for name, value in values.items()]
    subprocess.run(
        ["makensis", "-V2", "-INPUTCHARSET", "UTF8", *defines, Path(__file__).with_name("installer.nsi")], check=True
    )
    if not quick and (size := path.stat().st_size) >= _MOST_INSTALLER_BYTES:
        sys.exit(f"The installer has {size:,} bytes, and must stay under {_MOST_INSTALLER_BYTES:,}.")


def write_portable(bundle: Path, path: Path, quick: bool) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1 if quick else 6) as archive:
        for file in sorted(bundle.rglob("*")):
            archive.write(file, file.relative_to(bundle.parent))


def main() -> None:
    parser = argparse.ArgumentParser(description="Builds the Windows installer and the portable zip.")
    parser.add_argument("--runtime", type=Path, metavar="ZIP", help="a local copy of CPython's embeddable package")
    parser.add_argument("--python", metavar="PROGRAM", help="a Python of the runtime's version, to compile bytecode")
    parser.add_argument("--quick", action="store_true", help="compress lightly, for a trial")
    parser.add_argument("--out", type=Path, default=ROOT / "dist", metavar="FOLDER")
    arguments = parser.parse_args()
    if missing := [package for program, package in _TOOLS.items() if not shutil.which(program)]:
        sys.exit(f"Install the build tools first: sudo apt-get install {' '.join(missing)}")
    compiler = bytecode_compiler(arguments.python)
    runtime = verified_runtime(arguments.runtime)

    stem = f"FaultDesk-{project()['version']}" + ("" if runtime.is_for_release else "-not-for-release")
    title = "FaultDesk" if runtime.is_for_release else "FaultDesk (not for release)"
    with tempfile.TemporaryDirectory(prefix="faultdesk-build-") as folder:
        bundle, installer, portable = (
            Path(folder, name) for name in ("FaultDesk", f"{stem}-setup.exe", f"{stem}-portable.zip")
        )
        print("Gathering and compiling.", flush=True)
        assemble(bundle, runtime, compiler)
        print("Compressing.", flush=True)
        write_installer(bundle, installer, title, arguments.quick)
        write_portable(bundle, portable, arguments.quick)
        arguments.out.mkdir(parents=True, exist_ok=True)
        sums = "".join(f"{sha256_of(path)}  {path.name}\n" for path in (installer, portable))
        (arguments.out / f"{stem}.sha256").write_text(sums)
        for path in (installer, portable):
            print(f"{path.stat().st_size / 1e6:6.1f} MB  {arguments.out / path.name}")
            shutil.move(path, arguments.out / path.name)


if __name__ == "__main__":
    main()
