import subprocess
import sys
from itertools import cycle, product

import pytest

from faultdesk.cli import main
from faultdesk.files.study_file import load
from faultdesk.i18n import using_language
from faultdesk.model.editing.edits import rename, rename_case
from faultdesk.model.problems import StudyError
from faultdesk.progress import Cancelled
from faultdesk.report.blocks import Table
from faultdesk.report.compose import compose
from faultdesk.report.context import ReportRequest
from faultdesk.report.export import export_report
from faultdesk.report.table_layout import lay_out
from faultdesk.resource_files import resource_path
from tests.report.reading import AWKWARD_NAMES, REFERENCE, reference, squeezed, text_in, workbook_cells

SUFFIXES = (".pdf", ".docx", ".xlsx")
EXAMPLES = sorted(resource_path("examples").glob("*.fdesk"))
FEEDER = str(REFERENCE / "feeder-godean" / "study.fdesk")
BRIEF = ["--section", "summary"]


@pytest.mark.parametrize(
    ("path", "language"), list(zip(EXAMPLES, cycle(["id", "en"]))), ids=lambda value: getattr(value, "stem", value)
)
def test_every_example_has_a_whole_report(path, language):
    """`python -m scripts.benchmark_report --all` writes each in every format and language."""
    report = compose(load(path), ReportRequest(language))
    assert not report.warnings
    assert {"summary", "method", "diagram", "input", "cases"} <= {chapter.key for chapter in report.chapters}
    tables = [block for chapter in report.chapters for block in chapter.blocks if isinstance(block, Table)]
    with using_language(language):
        texts = {cell.text for table in tables for part in lay_out(table) for row in part.rows for cell in row}
    assert not texts & {"nan", "inf", "None"}


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_names_appear_as_typed(tmp_path, suffix):
    study = load(resource_path("examples", "godean.fdesk"))
    study = study.replace(cases=study.cases[:1], title=AWKWARD_NAMES[1])
    names = [study.buses[1].id, study.lines[0].id, study.transformers[0].id, study.grids[0].id, study.relays[0].id]
    for old, new in zip([*names, study.buses[0].id, study.buses[2].id], AWKWARD_NAMES, strict=True):
        study = rename(study, old, new)
    study = rename_case(study, study.cases[0].id, "=2+2")
    study = study.replace(title_block=study.title_block.changed(project="=3+3", author="<i>me</i>"))
    path = tmp_path / f"report{suffix}"
    assert not export_report(study, path, ReportRequest("id")).warnings
    text = text_in(path)
    assert [name for name in (*AWKWARD_NAMES, "=2+2", "=3+3", "<i>me</i>") if squeezed(name) not in text] == []
    if suffix == ".xlsx":
        typed = [cell for cell in workbook_cells(path.read_bytes()) if cell.value in ("=1+1", "=2+2", "=3+3")]
        assert {cell.data_type for cell in typed} == {"s"}


@pytest.mark.parametrize(("suffix", "share"), list(product(SUFFIXES, (0.3, 1.0))))
def test_cancelling_leaves_the_old_file(tmp_path, suffix, share):
    def progress(done):
        if done >= share:
            raise Cancelled

    path = tmp_path / f"old{suffix}"
    path.write_bytes(b"old")
    with pytest.raises(Cancelled):
        export_report(reference("alternator")[0], path, ReportRequest(sections=("summary",)), progress)
    assert path.read_bytes() == b"old" and list(tmp_path.iterdir()) == [path]


def test_a_locked_target_is_refused_and_left_whole(tmp_path, monkeypatch):
    def locked(*paths):
        raise PermissionError(13, "The file is being used by another process")

    path = tmp_path / "old.xlsx"
    path.write_bytes(b"old")
    monkeypatch.setattr("pathlib.Path.replace", locked)
    with pytest.raises(StudyError, match=r"old\.xlsx.*another process.*Close it"):
        export_report(reference("alternator")[0], path, ReportRequest(sections=("summary",)))
    assert path.read_bytes() == b"old" and list(tmp_path.iterdir()) == [path]


def test_the_command_writes_both_languages_without_qt(tmp_path):
    script = (
        "import sys; from faultdesk.cli import main; assert not main(sys.argv[1:]); assert 'PySide6' not in sys.modules"
    )
    words = ["report", FEEDER, "--lang", "en,id", *BRIEF, "-o", str(tmp_path / "out.pdf")]
    subprocess.run([sys.executable, "-c", script, *words], check=True, cwd=REFERENCE.parents[1])
    english, indonesian = text_in(tmp_path / "out.pdf"), text_in(tmp_path / "out.id.pdf")
    assert "Summary" in english and "5995.3" in english
    assert "Ringkasan" in indonesian and "5995,3" in indonesian and "Summary" not in indonesian


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["-o", "out.txt"], ".pdf, .docx or .xlsx"),
        (["-o", "missing/out.xlsx", *BRIEF], "Cannot write"),
        (["-o", "out.pdf", "--case", "x"], "no such case"),
        (["-o", "out.pdf", "--section", "x"], "summary, symbols, method"),
        (["-o", "out.pdf", "--section", "location"], "nothing for these sections"),
    ],
)
def test_the_command_names_what_is_wrong(tmp_path, monkeypatch, capsys, words, cause):
    monkeypatch.chdir(tmp_path)
    assert main(["report", FEEDER, *words]) == 2
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
