import ezdxf

from faultdesk.cli import main
from faultdesk.files.study_file import load
from tests.files.support import DATA, REFERENCE


def convert(*words):
    return main(["convert", *map(str, words)])


def test_the_guesses_and_both_lists_are_printed(tmp_path, capsys):
    assert convert(DATA / "sections.csv", tmp_path / "a.fdesk", "--kv", "11") == 0
    printed = capsys.readouterr().out
    assert all(
        part in printed for part in ("Lines: 4", "From: column A", "XLPE Al 240 (typical)", "Assumed:", "Left out:")
    )
    assert load(tmp_path / "a.fdesk").buses[0].kv == 11


def test_a_refusal_writes_nothing_and_names_the_options_that_settle_it(tmp_path, capsys):
    source, target = tmp_path / "a.csv", tmp_path / "a.fdesk"
    source.write_text("A;B;1.250;AAAC 70\n")
    columns = ["--header-row=0", "--column=from=A", "--column=to=B", "--column=length=C", "--column=conductor=D"]
    assert convert(source, target) == 2
    assert "--column" in capsys.readouterr().err
    assert convert(source, target, *columns, "--length-unit=m") == 2
    assert "--decimal" in capsys.readouterr().err
    assert not target.exists()
    assert convert(source, target, *columns, "--length-unit=m", "--decimal=comma") == 0
    assert load(target).lines[0].length_km == 1.25


def test_exports_by_suffix(tmp_path, capsys):
    source = REFERENCE / "isolated-neutral" / "study.fdesk"
    assert convert(source, tmp_path / "a.dxf") == 0
    assert len(ezdxf.readfile(tmp_path / "a.dxf").modelspace()) > 10
    assert convert(source, tmp_path / "a.DSS", "--case", "cross-country") == 0
    assert "Fault.F2" in (tmp_path / "a.DSS").read_text(encoding="utf-8")
    assert convert("template", tmp_path / "blank.xlsx") == 0
    assert convert(source, tmp_path / "a.raw") == convert(tmp_path / "none.m", tmp_path / "a.fdesk") == 2
    assert convert(tmp_path / "blank.xlsx", tmp_path / "blank.xlsx") == 2
    assert "same file" in capsys.readouterr().err
