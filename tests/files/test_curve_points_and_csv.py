import pytest

from faultdesk.files.tables.csv_writer import csv_text, write_csv
from faultdesk.files.tables.curve_points import find_curve_table, points_of
from faultdesk.files.tables.sheets import read_sheets, sheet_from_text
from faultdesk.files.tables.table import Choices
from faultdesk.i18n import using_language
from tests.files.support import refusal


def read_curve_points(sheet):
    return points_of(find_curve_table([sheet], Choices()))


@pytest.mark.parametrize(
    "text",
    [
        "Current (A),Time (s)\n20,300\n1250,0.01\n",
        "Pelebur 10K\n\nWaktu (detik);Arus (A)\n0,01;1.250\n300;20\n",
        "I [kA]\tt [ms]\n0.02\t300000\n1.25\t10\n",
        "20;300\n1250;0,01\n",
        "20 300\n1250 0,01\n",
        "300 s,20 A\n10 ms,1.25 kA\n",
    ],
)
def test_untidy_points(text):
    assert read_curve_points(sheet_from_text(text)).points == ((20, 300), (1250, 0.01))


def test_melting_and_clearing_times():
    curve = read_curve_points(sheet_from_text("Amps,Minimum melting time,Total clearing time\n20,300,\n100,1,2\n"))
    assert (curve.points, curve.clearing_points) == (((20, 300), (100, 1)), ((100, 2),))


def test_bad_points_name_their_place():
    assert "A3" in refusal(read_curve_points, sheet_from_text("Current;Time\n20;300\n1.250;2\n"))
    assert "Row 3" in refusal(read_curve_points, sheet_from_text("Current;Time\n20;300\n100;0\n"))


def test_users_text_stays_text_and_comes_back(tmp_path):
    names = ["=1+1", "-A", "@B", "+C", "'=D", "a,b", 'Ω "x"']
    write_csv(tmp_path / "a.csv", [names, [-1.5, None, float("nan"), True]])
    assert (tmp_path / "a.csv").read_bytes().decode() == (
        '\ufeff\'=1+1,\'-A,\'@B,\'+C,\'\'=D,"a,b","Ω ""x"""\r\n-1.5,,,TRUE\r\n'
    )
    assert read_sheets(tmp_path / "a.csv")[0].rows[0] == names
    with using_language("id"):
        assert csv_text([["a", 0.5]]) == "a;0,5\r\n"
