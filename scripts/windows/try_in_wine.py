"""Installs, uses, upgrades and removes the Windows program under wine. See docs/windows-build.md.

python -m scripts.windows.try_in_wine dist/FaultDesk-0.1.0-setup.exe
"""

import argparse
import os
import shutil
import subprocess
import sys
import time
import zipfile
from pathlib import Path

from faultdesk import __version__
from faultdesk.resource_files import resource_path
from scripts.windows.build import FILE_LIST
from scripts.windows.commands import compare_commands, untried_commands
from scripts.windows.wheels import ROOT
from scripts.windows.wine import TIMEOUT_S, TOOLS, Wine, require, wait_until, wine_on_own_display

_UNINSTALL_KEY = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\FaultDesk"
_STUDY_KEY = r"Software\Classes\FaultDesk.Study"
_STATUS_IN_USE = 3
_IMPORT_EVERYTHING = """
import faultdesk, importlib, pkgutil
for module in pkgutil.walk_packages(faultdesk.__path__, "faultdesk."):
    if not module.name.endswith("__main__"):
        importlib.import_module(module.name)
"""


class Trial:
    def __init__(self, wine: Wine, installer: Path, pictures: Path) -> None:
        self.wine, self.installer, self.pictures = wine, installer, pictures
        local, profile = wine.folder("LOCALAPPDATA"), wine.folder("USERPROFILE")
        self.home, self.data = local / "Programs" / "FaultDesk", local / "FaultDesk"
        self.site = self.home / "runtime" / "Lib" / "site-packages"
        self.work, self.libraries = profile / "Studi gardu é", profile / "FaultDesk"
        self.shortcut = wine.folder("APPDATA") / "Microsoft/Windows/Start Menu/Programs/FaultDesk.lnk"
        self.log = self.data / "faultdesk.log"
        self.users_files: dict[Path, bytes] = {}
        for folder in (self.home, self.data, self.work, self.libraries):
            shutil.rmtree(folder, ignore_errors=True)
        wine.run("reg", "delete", f"HKCU\\{_UNINSTALL_KEY}", "/f")
        self.work.mkdir()

    def install(self) -> None:
        """Install in Indonesian, by the installer's own pages."""
        wine = self.wine
        setup = wine.start(self.installer)
        wine.press(wine.window("^FaultDesk$"), "Home", "Return")
        pages = wine.window("^Instalasi .*FaultDesk")
        wine.photograph(self.pictures / "installer.png")
        wine.press(pages, "Return")
        wait_until((self.data / "settings.ini").exists, "the installation")
        wine.photograph(self.pictures / "installed.png")
        wine.press(pages, "space", "Return")
        require(setup.wait(TIMEOUT_S) == 0, "the installer failed")
        require("language=id" in (self.data / "settings.ini").read_text(), "the language was not handed on")
        self._require_installed()
        uncompiled = [
            path for path in self.site.rglob("*.py") if not any(path.parent.glob(f"__pycache__/{path.stem}.*"))
        ]
        require(not uncompiled, f"no bytecode for {uncompiled[:3]}")
        manual = self.site / "faultdesk" / "docs"
        require((manual / "tutorial.md").exists() and not (manual / "development.md").exists(), "the wrong manual")
        require("GNU LESSER" in (self.home / "THIRD-PARTY-NOTICES.txt").read_text(encoding="utf-8"), "no LGPL text")

    def run_commands(self) -> None:
        """Run each command, and compare with Linux."""
        program = self.home / "bin" / "faultdesk.exe"
        loaded = self.wine.run(self.home / "runtime" / "python.exe", "-B", "-c", _IMPORT_EVERYTHING)
        require(loaded.status == 0, f"the bundle lacks something: {loaded.err}")
        print(f"  {compare_commands(self.wine, program, self.work)} trials agree.")
        require(self.wine.run(program, "run", "absent.fdesk").status == 2, "bad input must give status 2")
        reader, writer = os.pipe()
        os.close(reader)
        piped = self.wine.start(program, "run", "four-bus.fdesk", cwd=self.work, out=writer)
        os.close(writer)
        require(piped.wait(TIMEOUT_S) == 0, "a closed pipe is an error")

    def use_window(self) -> None:
        """Open a study as Explorer would, with the manual and About. The installer and uninstaller must wait."""
        wine, study = self.wine, self.work / "Penyulang Ω.fdesk"
        shutil.copy(resource_path("examples", "feeder-protection.fdesk"), study)
        running = wine.start(self.home / "FaultDesk.exe", wine.windows_path(study))
        window = wine.window("^Penyulang .*FaultDesk")
        wine.photograph(self.pictures / "window.png", after_s=8)
        wine.press(window, "ctrl+t")
        wine.photograph(self.pictures / "curves.png", after_s=15)
        self._look_at(window, "F1", "Panduan FaultDesk", "manual.png")
        self._look_at(window, "shift+F1", "Tentang FaultDesk", "about.png")
        require(wine.run(self.installer, "/S").status == _STATUS_IN_USE, "the installer missed the running copy")
        removal = wine.run(self.home / "Uninstall.exe", "/S", f"_?={wine.windows_path(self.home)}")
        require(removal.status == _STATUS_IN_USE, "the uninstaller missed the running copy")
        wine.press_until(window, "ctrl+q", lambda: running.poll() is not None)
        require(running.wait(TIMEOUT_S) == 0, "the window did not close cleanly")
        require(not self.log.exists(), f"errors were logged in {self.log}")

    def fail_to_start(self) -> None:
        """Without Qt, and without Python, there must be a message and a log line."""
        for lost in (self.site / "PySide6" / "Qt6Core.dll", *self.home.glob("runtime/python*.zip")):
            hidden = lost.rename(lost.with_suffix(".hidden"))
            running = self.wine.start(self.home / "FaultDesk.exe")
            box = self.wine.window("^FaultDesk$")
            self.wine.photograph(self.pictures / f"without-{lost.stem}.png")
            self.wine.press(box, "Return")
            require(
                running.wait(TIMEOUT_S) == 2 and "Could not start" in self.log.read_text(encoding="utf-8"),
                "no log line",
            )
            self.log.unlink()
            hidden.rename(lost)

    def upgrade(self) -> None:
        """Install over what looks like an earlier version, with a user's files in and around it."""
        outdated = self.site / "faultdesk" / "outdated.py"
        outdated.touch()
        listed = (self.home / FILE_LIST).read_bytes().decode("utf-16")
        (self.home / FILE_LIST).write_bytes(
            ("\\".join(outdated.relative_to(self.home).parts) + f"\r\n{listed}").encode("utf-16")
        )
        (self.site / "faultdesk" / "__init__.py").write_text("raise SystemExit('the earlier version')")
        self.wine.run("reg", "add", f"HKCU\\{_UNINSTALL_KEY}", "/v", "DisplayVersion", "/d", "0.0.1", "/f")
        for folder in (self.home, self.site / "faultdesk", self.data / "recovery", self.libraries / "catalogues"):
            folder.mkdir(parents=True, exist_ok=True)
            shutil.copy(resource_path("examples", "four-bus.fdesk"), folder / "mine.fdesk")
        kept = [*self.home.rglob("mine.fdesk"), *self.data.rglob("*"), *self.libraries.rglob("*"), *self.work.iterdir()]
        self.users_files = {path: path.read_bytes() for path in kept if path.is_file()}
        require(self.wine.run(self.installer, "/S").status == 0, "the upgrade failed")
        require(not outdated.exists(), "a file of the earlier version was left")
        require("earlier" not in (self.site / "faultdesk" / "__init__.py").read_text(), "a file was not replaced")
        self._require_installed()
        self._require_users_files()

    def remove(self) -> None:
        """Remove it. Only the user's files may stay."""
        self.wine.run(self.home / "Uninstall.exe", "/S")
        wait_until(lambda: not self.wine.registry(_UNINSTALL_KEY, "DisplayName"), "the removal")
        left = [
            path for path in self.home.rglob("*") if not any(path in (file, *file.parents) for file in self.users_files)
        ]
        require(not left and not self.shortcut.exists(), f"left behind: {left[:5] or self.shortcut}")
        require(not self.wine.registry(_STUDY_KEY) + self.wine.registry(r"Software\Classes\.fdesk"), "still associated")
        self._require_users_files()

    def run_portable(self) -> None:
        """Extract the portable zip, and run it."""
        with zipfile.ZipFile(
            self.installer.with_name(self.installer.name.replace("setup.exe", "portable.zip"))
        ) as zipped:
            zipped.extractall(self.work)
        solved = self.wine.run(self.work / "FaultDesk/bin/faultdesk.exe", "levels", "four-bus.fdesk", cwd=self.work)
        require(solved.status == 0 and "Ω" in solved.out, f"the portable copy failed: {solved.err}")
        running = self.wine.start(self.work / "FaultDesk" / "FaultDesk.exe")
        window = self.wine.window(" FaultDesk$")
        self.wine.photograph(self.pictures / "portable.png", after_s=4)
        self.wine.press_until(window, "ctrl+q", lambda: running.poll() is not None)
        require(running.wait(TIMEOUT_S) == 0 and not self.log.exists(), "the portable window failed")

    def _look_at(self, window: str, key: str, title: str, picture: str) -> None:
        wine = self.wine
        wine.press_until(window, key, lambda: wine.windows(title))
        wine.photograph(self.pictures / picture)
        wine.press_until(wine.window(title), "Escape", lambda: not wine.windows(title))

    def _require_installed(self) -> None:
        wine = self.wine
        require(wine.registry(_UNINSTALL_KEY, "DisplayVersion") == __version__, "not listed among the programs")
        require(self.shortcut.exists(), "no Start menu entry")
        require(wine.registry(r"Software\Classes\.fdesk") == "FaultDesk.Study", "no association")
        command = f'"{wine.windows_path(self.home / "FaultDesk.exe")}" "%1"'
        require(wine.registry(rf"{_STUDY_KEY}\shell\open\command") == command, "the wrong association")
        require(__version__ in wine.run(self.home / "bin" / "faultdesk.exe", "--version").out, "it does not run")

    def _require_users_files(self) -> None:
        harmed = [path for path, data in self.users_files.items() if not path.exists() or path.read_bytes() != data]
        require(not harmed, f"a user's files were touched: {harmed}")


def main() -> None:
    parser = argparse.ArgumentParser(description="Installs, uses, upgrades and removes FaultDesk under wine.")
    parser.add_argument("installer", type=Path, help="built from this checkout, with the portable zip beside it")
    parser.add_argument("--folder", type=Path, default=ROOT / "build" / "wine", help="for wine's prefix and pictures")
    arguments = parser.parse_args()
    require(not untried_commands(), f"give {untried_commands()} a trial in scripts/windows/commands.py")
    require(arguments.installer.is_file(), f"there is no file {arguments.installer}")
    if missing := [tool for tool in TOOLS if not shutil.which(tool)]:
        sys.exit(f"These are missing: {', '.join(missing)}. docs/windows-build.md names their packages.")
    pictures = arguments.folder.resolve() / "pictures"
    pictures.mkdir(parents=True, exist_ok=True)
    with wine_on_own_display(pictures.with_name("prefix")) as wine:
        trial = Trial(wine, arguments.installer.resolve(), pictures)
        steps = (
            trial.install,
            trial.run_commands,
            trial.use_window,
            trial.fail_to_start,
            trial.upgrade,
            trial.remove,
            trial.run_portable,
        )
        for step in steps:
            print(step.__doc__, flush=True)
            started = time.monotonic()
            try:
                step()
            except (SystemExit, subprocess.TimeoutExpired):
                wine.photograph(pictures / "failure.png")
                raise
            print(f"  Passed in {time.monotonic() - started:.0f} s.", flush=True)
    print(f"All passed. Look at the pictures in {pictures}.")


if __name__ == "__main__":
    main()
