import numpy as np
import pytest

from faultdesk.i18n import using_language
from faultdesk.studies.maths import J, Number, Symbol, column, function, sqrt, total, work
from faultdesk.studies.maths.notation import Operator, plain_text, width_em
from faultdesk.studies.worked.stage_formulas import deciding_figures

A, B, Z = Symbol("a", "", 2.0), Symbol("b", "", -3.0), Symbol("Z", "1", 3 + 4j)


@pytest.mark.parametrize(
    ("formula", "symbols", "numbers", "value"),
    [
        (A - (A + B), "a − (a + b)", "2 − (2 + (−3))", 3),
        (A * B, "a b", "2 × (−3)", -6),
        (B**2, "b^2", "(−3)^2", 9),
        (-(A * Z), "−a Z_1", "−2 × (3 + j4)", -6 - 8j),
        (Z**2, "Z_1^2", "(3 + j4)^2", -7 + 24j),
        (A + J * B, "a + jb", "2 + j(−3)", 2 - 3j),
        (10 / abs(Z), "10 / |Z_1|", "10 / |3 + j4|", 2),
        (sqrt(A + 7) * 2, "√(a + 7) × 2", "√(2 + 7) × 2", 6),
        (function("min", A, B), "min(a; b)", "min(2; −3)", -3),
    ],
)
def test_a_formula_reads_as_it_evaluates(formula, symbols, numbers, value):
    assert (plain_text(formula.notation()), plain_text(formula.notation(numbers=True))) == (symbols, numbers)
    assert formula.evaluate() == pytest.approx(value)


def test_a_step_gives_formula_numbers_and_result_in_the_language():
    step = work("", "I", "", Symbol("V", "", 1.5) / Z, "A", "polar", both_forms=True)
    assert str(step) == "I = V / Z_1 = 1.5 / (3 + j4) = 0.18 − j0.24 = 0.3∠−53.13° A"
    with using_language("id"):
        assert str(step) == "I = V / Z_1 = 1,5 / (3 + j4) = 0,18 − j0,24 = 0,3∠−53,13° A"


def test_matrices_invert_and_multiply():
    admittance = Symbol("Y", "", np.array([[2, 1j], [0, 4]]))
    assert (admittance**-1 * column(2, 8)).evaluate() == pytest.approx(np.array([[1 - 1j], [2]]))


def test_rounding_error_is_not_printed_as_a_result():
    assert str(work("", "x", "", Number(0.1) + 0.2 - 0.3)) == "x = 0.1 + 0.2 − 0.3 = 0"
    assert function("roundup", Number(0.07) / 0.01).evaluate() == 7


@pytest.mark.parametrize(
    ("exact", "figures"), [(0.360042, 5), (0.36000042, 7), (0.353219, 4), (0.36, 4), (0.359999, 4)]
)
def test_a_multiplier_shows_the_figure_that_rounds_it_up(exact, figures):
    assert deciding_figures(Number(exact), 0.01) == figures


def test_a_long_sum_breaks_before_its_operators():
    lines = work("", "Z", "", total(*[Z] * 20), "Ω").equation(room_em=25).lines
    assert all(isinstance(line.items[0], Operator) and width_em(line) <= 25 for line in lines)
    assert plain_text(lines[-1]).endswith("= (60 + j80) Ω")
