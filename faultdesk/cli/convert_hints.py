"""Names the options of `faultdesk convert` that answer a refusal."""

from collections.abc import Sequence

from faultdesk.files.tables.sheets import CellProblem, column_letters
from faultdesk.i18n import tr
from faultdesk.model.problems import Problem

_OPTIONS = {
    "ambiguous-number": "--decimal point, --decimal comma",
    "ambiguous-unit": "--length-unit m, --length-unit km, --length-unit ft, --length-unit mi",
    "impedance-unit": "--impedance-unit ohm/km, --impedance-unit ohm, --impedance-unit pu",
    "no-base": "--base-mva MVA --kv KV",
    "unknown-conductor": '--conductor "AAAC 150", --conductor "TEXT=AAAC 150"',
    "unknown-state": "--open TEXT, --closed TEXT",
}
_DISPENSABLE = ("length_unit", "kv", "ampacity_a")
_MOST_LINES = 20


def with_hints(problems: Sequence[Problem]) -> list[Problem]:
    """The hints come last, and are never cut off."""
    options = [_OPTIONS[problem.code] for problem in problems if problem.code in _OPTIONS]
    placed = [problem for problem in problems if isinstance(problem, CellProblem)]
    for problem in (problem for problem in placed if problem.code == "no-column"):
        options.append(" ".join([f"--header-row {problem.row + 1}", *(f"--column {k}=LETTER" for k in problem.keys)]))
        if "conductor" in problem.keys:
            options.append('--conductor "AAAC 150", --column r1_ohm_km=LETTER --column x1_ohm_km=LETTER')
    unread = (key for problem in placed if problem.code in ("unit", "two-units") for key in problem.keys)
    options += [f"--column {key}=" for key in unread if key in _DISPENSABLE]
    if unknown := [column_letters(problem.column or 0) for problem in placed if problem.code == "unknown-column"]:
        options.append(f"--column KEY={unknown[0]}, --ignore-column {','.join(unknown)}")
    hints = [
        Problem("hint", tr("Options that settle this: {options}", options=text)) for text in dict.fromkeys(options)
    ]
    return [*problems[: _MOST_LINES - len(hints)], *hints] if hints else list(problems)
