"""Finds the shipped data files, in a checkout or an installed wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_HOME = _PACKAGE if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent
MANUAL_FOLDER = _HOME / "docs"


def resource_path(*parts: str) -> Path:
    return _HOME.joinpath("resources", *parts)
