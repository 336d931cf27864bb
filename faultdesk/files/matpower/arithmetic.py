"""The arithmetic of a MATPOWER case: numbers, variables, columns of its tables and a few functions. Nothing else."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]
"""Always two-dimensional, as in MATLAB."""

_TOKEN = re.compile(
    r"(?:\d+(?:\.(?![*/^])\d*)?|\.\d+)(?:[edED][+-]?\d+)?|[A-Za-z]\w*(?:\.[A-Za-z]\w*)*|\.[*/^]|[=~]=|\S"
)
_FUNCTIONS: dict[str, Callable[[Matrix], Matrix]] = {
    "sqrt": np.sqrt, "abs": np.abs, "sin": np.sin, "cos": np.cos, "tan": np.tan, "asin": np.arcsin, "acos": np.arccos,
    "atan": np.arctan,
}  # fmt: skip
_CONSTANTS = {"pi": np.pi, "Inf": np.inf, "inf": np.inf, "NaN": np.nan, "nan": np.nan, "true": 1.0, "false": 0.0}
# Each operator's precedence and function. A sign binds between a product and a power.
_OPERATORS: dict[str, tuple[int, Any]] = {
    "==": (1, np.equal), "~=": (1, np.not_equal), "<": (1, np.less), ">": (1, np.greater),
    "+": (2, np.add), "-": (2, np.subtract),
    "*": (3, np.multiply), ".*": (3, np.multiply), "/": (3, np.divide), "./": (3, np.divide),
    "^": (5, np.power), ".^": (5, np.power),
}  # fmt: skip
_SIGN_PRECEDENCE = 4
_MOST_CHARACTERS = 2000
_MOST_NESTING = 32
_MOST_CELLS_WORKED = 50_000_000
_CELLS_PER_STEP = 500
"""What a step costs however small its values are."""


class NotArithmeticError(Exception):
    """It needs more of MATLAB than is here, or more work than any case does."""


def short_name(name: str) -> str:
    """`bus` for `mpc.bus`, since the first case format has no structure round its tables."""
    return name.partition(".")[2] or name


class Workspace:
    def __init__(self) -> None:
        self.values: dict[str, Matrix] = {name: np.array([[value]]) for name, value in _CONSTANTS.items()}
        self._tokens: list[str] = []
        self._depth = self._worked = 0

    def value_of(self, text: str) -> Matrix:
        self._start(text)
        with np.errstate(all="ignore"):
            value = self._expression()
        self._expect("")
        return value

    def number(self, text: str) -> float:
        value = self.value_of(text)
        if value.size != 1:
            raise NotArithmeticError
        return float(value[0, 0])

    def assign_part(self, name: str, subscripts: str, value: Matrix) -> None:
        """`subscripts` is such as `(:, [PD, QD])`."""
        self._start(subscripts)
        with np.errstate(all="ignore"):
            rows, columns = self._subscripts(self._variable(name))
        self._expect("")
        if value.shape not in ((1, 1), (rows.size, columns.size)):
            raise NotArithmeticError
        self.values[name][rows, columns] = value

    def _start(self, text: str) -> None:
        if len(text) > _MOST_CHARACTERS or "\n" in text:
            raise NotArithmeticError
        self._tokens, self._depth = ["", *_TOKEN.findall(text)[::-1]], 0

    def _charge(self, cells: int) -> None:
        self._worked += cells + _CELLS_PER_STEP
        if self._worked > _MOST_CELLS_WORKED:
            raise NotArithmeticError

    def _take(self, token: str) -> bool:
        found = self._tokens[-1] == token
        if found and token:
            self._tokens.pop()
        return found

    def _expect(self, token: str) -> None:
        if not self._take(token):
            raise NotArithmeticError

    def _variable(self, name: str) -> Matrix:
        if name not in self.values:
            raise NotArithmeticError
        return self.values[name]

    def _expression(self, lowest: int = 0) -> Matrix:
        self._depth += 1
        if self._depth > _MOST_NESTING:
            raise NotArithmeticError
        value = self._operand(lowest)
        while (sign := self._tokens[-1]) in _OPERATORS and _OPERATORS[sign][0] >= lowest:
            self._tokens.pop()
            value = self._combined(value, sign, self._expression(_OPERATORS[sign][0] + 1))
        self._depth -= 1
        return value

    def _combined(self, left: Matrix, sign: str, right: Matrix) -> Matrix:
        alone = left.size == 1, right.size == 1
        # Matrix products are refused, and so are columns of truth values, which MATLAB would take as masks.
        allowed = {"*": any(alone), "/": alone[1]} | dict.fromkeys(("^", "==", "~=", "<", ">"), all(alone))
        if not allowed.get(sign, any(alone) or left.shape == right.shape):
            raise NotArithmeticError
        self._charge(max(left.size, right.size))
        return np.asarray(_OPERATORS[sign][1](left, right), dtype=float)

    def _operand(self, lowest: int) -> Matrix:
        self._charge(0)
        token = self._tokens.pop() if self._tokens[-1] else ""
        if token in ("+", "-", "~"):
            value = self._expression(max(lowest, _SIGN_PRECEDENCE))
            return value if token == "+" else -value if token == "-" else self._combined(value, "==", np.zeros((1, 1)))
        if token == "(":
            value = self._expression()
            self._expect(")")
            return value
        if token == "[":
            return self._row()
        if re.match(r"\.?\d", token):
            return np.array([[float(token.lower().replace("d", "e"))]])
        if token in _FUNCTIONS and token not in self.values and self._take("("):
            value = _FUNCTIONS[token](self._expression())
            self._expect(")")
            self._charge(value.size)
            return value
        whole = self._variable(short_name(token))
        self._charge(0 if self._tokens[-1] == "(" else whole.size)
        return whole[self._subscripts(whole)] if self._tokens[-1] == "(" else whole.copy()

    def _row(self) -> Matrix:
        """Of plain values only: within brackets a sign could be a subtraction or the start of the next cell."""
        cells: list[float] = []
        while not self._take("]"):
            cell = self._expression(_SIGN_PRECEDENCE) if self._tokens[-1] not in _OPERATORS else np.empty(0)
            if cell.size != 1:
                raise NotArithmeticError
            cells.append(float(cell[0, 0]))
            self._take(",")
        return np.array([cells], dtype=float)

    def _subscripts(self, whole: Matrix) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        self._expect("(")
        rows = self._positions(whole.shape[0])
        self._expect(",")
        columns = self._positions(whole.shape[1])
        self._expect(")")
        self._charge(len(rows) * len(columns))
        return rows[:, None], columns[None, :]

    def _positions(self, size: int) -> NDArray[np.intp]:
        if self._take(":"):
            return np.arange(size)
        self.values["end"] = np.array([[float(size)]])
        ends = [self._expression().ravel(), *([self._expression().ravel()] if self._take(":") else [])]
        numbers = np.concatenate(ends)
        is_inside = ((numbers >= 1) & (numbers <= size) & (numbers % 1 == 0)).all()
        if not is_inside or (len(ends) == 2 and len(numbers) != 2):
            raise NotArithmeticError
        return (np.arange(numbers[0], numbers[1] + 1) if len(ends) == 2 else numbers).astype(np.intp) - 1
