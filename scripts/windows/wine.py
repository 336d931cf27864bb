"""A wine prefix on a display of its own, made once and kept."""

import os
import shutil
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

TOOLS = ("wine", "wineserver", "Xvfb", "xdotool", "import", "x86_64-w64-mingw32-gcc")
_LEFT_OUT = "mscoree,mshtml,winemenubuilder.exe,winedbg.exe,wbemprox="
TIMEOUT_S = 900


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise SystemExit(f"FAILED: {complaint}")


def wait_until(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + TIMEOUT_S
    while not condition():
        require(time.monotonic() < deadline, f"gave up waiting for {what}")
        time.sleep(0.5)


class Wine:
    def __init__(self, prefix: Path, display: str) -> None:
        self.prefix = prefix
        inherited = {name: text for name, text in os.environ.items() if not name.startswith(("QT_", "FAULTDESK_"))}
        self.environment = inherited | {
            "DISPLAY": display, "LC_ALL": "C.UTF-8", "WINEPREFIX": str(prefix), "WINEARCH": "win64",
            "WINEDEBUG": "-all", "WINEDLLOVERRIDES": _LEFT_OUT,
        }  # fmt: skip

    def prepare(self) -> None:
        if not (self.prefix / "ready").exists():
            self.prefix.mkdir(parents=True, exist_ok=True)
            self.start("wineboot", "-i").wait()
            self.start("winecfg", "-v", "win10").wait()
            self.host("wineserver", "--wait")
            subprocess.run(["bash", Path(__file__).with_name("wine_gaps.sh")], env=self.environment, check=True)
            (self.prefix / "ready").touch()
        self.environment["WINEDLLOVERRIDES"] += ";ucrtbase,mscms=n"
        # Otherwise wine would start all over again for each command.
        subprocess.run(["wineserver", "--persistent"], env=self.environment)
        self.start("wineboot").wait()
        self._add_fonts()

    def _add_fonts(self) -> None:
        """Liberation stands in for Windows' own. Qt sees only the fonts that the registry lists."""
        lines = ["REGEDIT4", r"[HKEY_LOCAL_MACHINE\Software\Microsoft\Windows NT\CurrentVersion\Fonts]"]
        for font in Path("/usr/share/fonts").rglob("Liberation[SM][ao]n[so]-*.ttf"):
            shutil.copy(font, self.prefix / "drive_c/windows/Fonts")
            lines.append(f'"{font.stem} (TrueType)"="{font.name}"')
        lines.append(r"[HKEY_CURRENT_USER\Software\Wine\Fonts\Replacements]")
        lines += [f'"{family}"="Liberation Sans"' for family in ("Segoe UI", "Tahoma", "MS Shell Dlg 2", "Arial")]
        (self.prefix / "drive_c/fonts.reg").write_text("\n".join([*lines, ""]))
        self.run("reg", "import", r"C:\fonts.reg")

    def folder(self, variable: str) -> Path:
        told = self.run("cmd", "/c", "echo", f"%{variable}%").out.strip()
        return self.prefix / "drive_c" / told.removeprefix("C:\\").replace("\\", "/")

    def windows_path(self, path: Path) -> str:
        return "C:\\" + "\\".join(path.relative_to(self.prefix / "drive_c").parts)

    def run(self, *words: str | Path, cwd: Path | None = None) -> Outcome:
        # Under wine Python cannot write straight to a file of Linux's, only to a pipe.
        program = self.start(*words, cwd=cwd, out=subprocess.PIPE, err=subprocess.PIPE)
        out, err = program.communicate(timeout=TIMEOUT_S)
        return Outcome(program.returncode, out.decode(errors="replace"), err.decode(errors="replace"))

    def start(
        self, *words: str | Path, cwd: Path | None = None, out: int = subprocess.DEVNULL, err: int = subprocess.DEVNULL
    ) -> "subprocess.Popen[bytes]":
        return subprocess.Popen(
            ["wine", *words], cwd=cwd, env=self.environment, stdin=subprocess.DEVNULL, stdout=out, stderr=err
        )

    def host(self, *words: str | Path) -> str:
        """A Linux program, on wine's display."""
        return subprocess.run(words, env=self.environment, capture_output=True, text=True, timeout=TIMEOUT_S).stdout

    def registry(self, key: str, value: str = "") -> str:
        found = self.run("reg", "query", f"HKCU\\{key}", *(["/v", value] if value else ["/ve"]))
        require(not found.status or "Unable to find" in found.out + found.err, f"wine could not read {key}: {found}")
        return "" if found.status else found.out.partition("REG_SZ")[2].strip()

    def windows(self, title_pattern: str) -> list[str]:
        return self.host("xdotool", "search", "--onlyvisible", "--name", title_pattern).split()

    def window(self, title_pattern: str) -> str:
        wait_until(lambda: self.windows(title_pattern), f"a window named {title_pattern}")
        return self.windows(title_pattern)[-1]

    def press_until(self, window: str, key: str, condition: Callable[[], object]) -> None:
        """Without a window manager, a key is lost if it comes while the focus is moving."""

        def press_and_look() -> object:
            self.press(window, key)
            time.sleep(2)
            return condition()

        wait_until(press_and_look, f"{key} to act")

    def press(self, window: str, *keys: str) -> None:
        self.host("xdotool", "windowfocus", window, "sleep", "1", "key", "--delay", "200", *keys)

    def photograph(self, path: Path, after_s: float = 2) -> None:
        time.sleep(after_s)
        self.host("import", "-window", "root", path)


@contextmanager
def wine_on_own_display(prefix: Path) -> Iterator[Wine]:
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as screen:
        assert screen.stdout
        wine = Wine(prefix, f":{screen.stdout.readline().strip()}")
        try:
            wine.prepare()
            yield wine
        finally:
            # This ends the programs of this prefix only.
            wine.host("wineserver", "--kill")
            screen.terminate()
