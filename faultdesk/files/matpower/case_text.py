"""The matrices of a MATPOWER case file. The file is a program, but only its arithmetic is followed."""

import re
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from faultdesk.files.importing.builder import refuse_many_buses
from faultdesk.files.importing.lines import MOST_LINES
from faultdesk.files.importing.row import SourceRow, refusal
from faultdesk.files.matpower.arithmetic import NotArithmeticError, Workspace, short_name
from faultdesk.files.matpower.statements import CONTINUED, Statement, lines_in, statements
from faultdesk.i18n import tr, tr_count

COLUMNS = {
    "bus": ("BUS_I", "BUS_TYPE", "PD", "QD", "GS", "BS", "BUS_AREA", "VM", "VA", "BASE_KV"),
    "gen": ("GEN_BUS", "PG", "QG", "QMAX", "QMIN", "VG", "MBASE", "GEN_STATUS", "PMAX"),
    "branch": ("F_BUS", "T_BUS", "BR_R", "BR_X", "BR_B", "RATE_A", "RATE_B", "RATE_C", "TAP", "SHIFT", "BR_STATUS"),
}
_UNUSED_COLUMNS = {"bus": ("ZONE", "VMAX", "VMIN"), "gen": ("PMIN",), "branch": ("ANGMIN", "ANGMAX")}
_BUS_TYPES = ("PQ", "PV", "REF", "NONE")
_DATA = (*COLUMNS, "baseMVA")

_ASSIGNMENT = re.compile(r"([\w.]++)\s*+([({][^\n]{0,500}?[)}])?\s*+([-+*/]?)=(?!=)\s*+(.*)", re.DOTALL)
_OUTPUTS = re.compile(r"\[([^\]]*+)\]\s*+=\s*+(\w*)")
_KEYWORD = re.compile(
    r"(if|elseif|else|for|parfor|while|switch|try|end(?:if|for|while|switch|function)?|function|return)\b(?!\s*=[^=])"
)
_HARMLESS = re.compile(r"(?:define_constants|clc|clear|close|disp|fprintf|warning|format)\b")
_MOST_COLUMNS = 100
_MOST_BLOCKS = 32


@dataclass
class CaseText:
    matrices: dict[str, list[SourceRow]] = field(default_factory=dict)
    base: SourceRow | None = None
    """Holds `baseMVA`."""
    bus_names: list[str] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)
    changed_at: list[str] = field(default_factory=list)
    """The lines whose arithmetic changed a table."""
    skipped_at: list[str] = field(default_factory=list)
    """The lines that call something."""
    is_per_phase: bool = False


def _where(number: int) -> str:
    return tr("Line {line}", line=number)


def parse_case(text: str) -> CaseText:
    script = _Script()
    for statement in statements(text):
        try:
            script.follow(statement)
        except NotArithmeticError:
            message = tr(
                "Line {line} computes data, and FaultDesk runs no code. Write the case out with savecase.",
                line=statement.line,
            )
            raise refusal(message) from None
        if script.has_ended:
            break
    return script.finish()


class _Script:
    def __init__(self) -> None:
        self.has_ended = False
        self._case, self._space = CaseText(), Workspace()
        self._lines: dict[str, list[int]] = {}
        """Of each row of each table."""
        self._structures: set[str] = set()
        self._blocks: list[tuple[bool | None, bool | None]] = []
        """For each open block, whether its present branch runs and whether any so far did. None is unknown."""
        for names in (_BUS_TYPES, *(COLUMNS[table] + _UNUSED_COLUMNS[table] for table in COLUMNS)):
            self._space.values |= {name: np.array([[k + 1.0]]) for k, name in enumerate(names)}

    @property
    def _runs(self) -> bool | None:
        states = {runs for runs, _ in self._blocks}
        return False if False in states else None if None in states else True

    def follow(self, statement: Statement) -> None:
        if keyword := _KEYWORD.match(statement.code):
            self._steer(keyword[1], statement.code[keyword.end() :])
        elif self._runs is False:
            return
        elif assignment := _ASSIGNMENT.fullmatch(statement.code):
            self._assign(statement.line + lines_in(statement.code[: assignment.start(4)]), *assignment.groups(""))
        elif outputs := _OUTPUTS.match(statement.code):
            if not outputs[2].startswith("idx_"):
                for target in re.findall(r"[\w.]+", outputs[1]):
                    self._forget(target)
        elif not _HARMLESS.match(statement.code):
            self._case.skipped_at.append(_where(statement.line))

    def _steer(self, keyword: str, rest: str) -> None:
        if keyword == "function":
            self.has_ended = bool(self._lines)
        elif keyword == "return":
            if self._runs is None:
                raise NotArithmeticError
            self.has_ended = bool(self._runs)
        elif keyword.startswith("end"):
            del self._blocks[-1:]
        elif keyword.startswith("else") and self._blocks:
            _, before = self._blocks.pop()
            holds = keyword == "else" or self._truth(rest)
            self._blocks.append((False, True) if before else (None, None) if before is None else (holds, holds))
        else:
            holds = self._truth(rest) if keyword == "if" else None
            self._blocks.append((holds, holds))
        # A statement that shares its line with a keyword cannot be told from the condition.
        is_crowded = keyword not in ("function", "for", "parfor") and re.search(r"(?<![=~<>!])=(?!=)", rest)
        if is_crowded or len(self._blocks) > _MOST_BLOCKS:
            raise NotArithmeticError

    def _truth(self, condition: str) -> bool | None:
        with suppress(NotArithmeticError):
            return self._space.number(condition) != 0
        return None

    def _forget(self, target: str) -> None:
        if short_name(target) in _DATA or target in self._structures:
            raise NotArithmeticError
        self._space.values.pop(short_name(target), None)

    def _assign(self, line: int, target: str, subscripts: str, operator: str, value: str) -> None:
        name = short_name(target)
        is_block = not (subscripts or operator) and value[:1] + value[-1:] in ("[]", "{}")
        if self._runs is None or operator or target in self._structures:
            self._forget(target)
        elif is_block and name in COLUMNS:
            self._structures.add(target.partition(".")[0] if "." in target else "")
            self._read_table(name, line, value[1:-1])
        elif is_block and name == "bus_name":
            quoted = re.findall(r"""'((?:[^'\n]|'')*+)'|"([^"\n]*+)\"""", value)
            self._case.bus_names = [" ".join((one.replace("''", "'") or two).split()) for one, two in quoted]
        elif is_block and "." in target and name != "baseMVA":
            self._case.unread += [name] if value[1:-1].strip() else []
        else:
            try:
                self._compute(line, name, subscripts, value)
            except NotArithmeticError:
                self._forget(target)
                self._case.unread += [name] if is_block and value[1:-1].strip() else []

    def _compute(self, line: int, name: str, subscripts: str, value: str) -> None:
        if subscripts:
            self._space.assign_part(name, subscripts, self._space.value_of(value))
        elif name in COLUMNS:
            raise NotArithmeticError
        else:
            self._space.values[name] = self._space.value_of(value)
        if name in COLUMNS:
            self._case.changed_at.append(_where(line))
        elif name == "baseMVA":
            self._case.base = SourceRow(_where(line), {name: self._space.number(name)})

    def _read_table(self, name: str, line: int, body: str) -> None:
        if body.count(";") > MOST_LINES:
            raise refusal(tr("Table {table} has more than {limit} rows.", table=name, limit=MOST_LINES), "too-large")
        texts = []
        for code in body.split("\n"):
            for part in code.split(";"):
                if part.strip():
                    texts.append((line, part))
                line += part.count(CONTINUED)
            line += 1
        if name == "bus":
            refuse_many_buses(len(texts))
            self._case.is_per_phase = bool(re.search(r"/sqrt\(3\)", body))
        least = len(COLUMNS[name]) - (name == "gen")
        rows: list[list[float]] = []
        for number, part in texts:
            rows.append(self._row(number, part, len(rows[0]) if rows else None, least))
        self._lines[name] = [number for number, _ in texts]
        self._space.values[name] = np.array(rows, dtype=float) if rows else np.empty((0, least))

    def _row(self, line: int, text: str, width: int | None, least: int) -> list[float]:
        cells = text.replace(",", " ").split(maxsplit=_MOST_COLUMNS)
        try:
            row = list(map(float, cells))
        except ValueError:
            row = [self._cell(line, cell) for cell in cells]
        if len(row) != (needed := max(width or len(row), least)):
            message = tr_count(
                "It has {count} column, but {needed} are needed.",
                "It has {count} columns, but {needed} are needed.",
                count=len(row),
                needed=needed,
            )
            raise refusal(f"{_where(line)}: {message}")
        return row

    def _cell(self, line: int, text: str) -> float:
        with suppress(ValueError):
            return float(text)
        with suppress(NotArithmeticError):
            return self._space.number(text)
        message = tr("“{text}” is not a number. Type one.", text=text[:40])
        raise refusal(f"{_where(line)}: {message}")

    def finish(self) -> CaseText:
        for name, lines in self._lines.items():
            rows = zip(lines, self._space.values[name][:, : len(COLUMNS[name])].tolist(), strict=True)
            self._case.matrices[name] = [
                SourceRow(_where(line), dict(zip(COLUMNS[name], row, strict=False))) for line, row in rows
            ]
        return self._case
