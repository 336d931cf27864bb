"""FaultDesk: fault studies and overcurrent protection.

The names in `__all__` are the public Python interface (docs/scripting.md). The subpackages are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from faultdesk.files.study_file import load, save
    from faultdesk.model.problems import StudyError
    from faultdesk.protection.check.run import check
    from faultdesk.protection.sequence.one_case import sequence
    from faultdesk.solver.levels import fault_levels
    from faultdesk.studies.case_run import run_case

__version__ = "0.1.0"
__all__ = ["StudyError", "check", "fault_levels", "load", "run_case", "save", "sequence"]

# Loaded on first use, so that the window and each command import only what they need.
_HOMES = {
    "StudyError": "model.problems",
    "check": "protection.check.run",
    "sequence": "protection.sequence.one_case",
    "fault_levels": "solver.levels",
    "load": "files.study_file",
    "run_case": "studies.case_run",
    "save": "files.study_file",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'faultdesk' has no attribute {name!r}")
    return getattr(import_module(f"faultdesk.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
