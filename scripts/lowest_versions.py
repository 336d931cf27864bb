"""Runs the tests with the lowest version of each library that pyproject.toml allows. Its arguments go to pytest.

python -m scripts.lowest_versions
"""

import os
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_HOME = Path(os.environ.get("FAULTDESK_LOWEST_VENV", ROOT / "build" / "lowest"))


def lowest_pins(dependencies: list[str]) -> list[str]:
    if unbounded := [line for line in dependencies if ">=" not in line]:
        sys.exit(f"Give these a lowest version in pyproject.toml: {', '.join(unbounded)}")
    return [line.replace(">=", "==") for line in dependencies]


def usual_pins(names: list[str]) -> list[str]:
    """The tests' own tools stay as they are: an older pandapower gives other second opinions."""
    lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    pins = {line.partition("==")[0].lower(): line for line in lines}
    return [pins.get(name.lower(), name) for name in names]


def main() -> int:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    python = _HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(_HOME, with_pip=True)
    wanted = [*lowest_pins(project["dependencies"]), *usual_pins(project["optional-dependencies"]["test"])]
    options = ["--quiet", "--disable-pip-version-check", "--no-compile", "--prefer-binary"]
    if subprocess.call([python, "-m", "pip", "install", *options, *wanted]):
        sys.exit("The lowest versions do not install together. Use the oldest Python that FaultDesk supports.")
    return subprocess.call(
        [python, "-m", "pytest", *sys.argv[1:]], cwd=ROOT, env=os.environ | {"PYTHONPATH": str(ROOT)}
    )


if __name__ == "__main__":
    sys.exit(main())
