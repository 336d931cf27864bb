import io
import struct
import subprocess
import sys
from xml.etree import ElementTree

import ezdxf
import pytest
from pypdf import PdfReader

from faultdesk.cli import main
from faultdesk.diagram.picture import diagram_picture
from faultdesk.files.diagram_export import export_diagram, export_picture, picture_bytes
from faultdesk.files.study_file import save
from faultdesk.graphics.primitives import Path, Text, VectorImage, extent
from faultdesk.model.drawing import Note, PinnedPlot
from faultdesk.model.editing.edits import rename
from faultdesk.model.plots import Plot
from faultdesk.model.study import Study
from tests.diagram.studies import REFERENCE, example

FOUR_BUS = str(REFERENCE / "four-bus" / "study.fdesk")
NAMES = {"G": '#panic("x")', "T": "<b>&amp;", "L": "=1+1 %%d ^J \\P"}


def svg_texts(path):
    return [element.text for element in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


def picture_texts(picture):
    return [shape.text for shape in picture.primitives if isinstance(shape, Text)]


def oddly_named():
    study = example("alternator")
    for old, new in NAMES.items():
        study = rename(study, old, new)
    return study


def test_draw_writes_the_results_as_text_in_svg_and_pdf(tmp_path):
    for kind in ("svg", "pdf"):
        assert main(["draw", FOUR_BUS, "--case", "SLG + SLG", "-o", str(tmp_path / f"out.{kind}")]) == 0
    assert {"Ia 2278 A", "TL12", "G3 bus"} <= set(svg_texts(tmp_path / "out.svg"))
    (page,) = PdfReader(tmp_path / "out.pdf").pages
    assert "Ia 2278 A" in page.extract_text()


def test_draw_makes_a_png_without_qt_or_a_display(tmp_path):
    script = "import sys; from faultdesk.cli import main; sys.exit(main(sys.argv[1:]) or 'PySide6' in sys.modules)"
    command = [sys.executable, "-c", script, "draw", FOUR_BUS, "-o", str(tmp_path / "out.PNG")]
    assert subprocess.run(command, cwd=REFERENCE.parent.parent, check=False).returncode == 0
    data = (tmp_path / "out.PNG").read_bytes()
    assert data.startswith(b"\x89PNG") and min(struct.unpack(">II", data[16:24])) > 800


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["-o", "out.gif"], ".png"),
        (["--case", "None", "-o", "out.svg"], "SLG + SLG"),
        (["-o", "no/out.svg"], "Cannot write"),
    ],
)
def test_draw_refuses_bad_input(words, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["draw", FOUR_BUS, *words]) == 2
    assert cause in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_an_empty_or_half_finished_study_still_draws(tmp_path):
    study = example("alternator")
    for draft in (Study(), study.replace(buses=study.buses[:1])):
        save(draft, tmp_path / "draft.fdesk")
        assert main(["draw", str(tmp_path / "draft.fdesk"), "-o", str(tmp_path / "out.svg")]) == 0
    assert {"G", "T", "L"} <= set(svg_texts(tmp_path / "out.svg"))


def test_names_appear_as_typed(tmp_path):
    for kind in ("svg", "pdf"):
        export_diagram(oddly_named(), tmp_path / f"out.{kind}")
    printed = PdfReader(tmp_path / "out.pdf").pages[0].extract_text()
    for name in NAMES.values():
        assert name in svg_texts(tmp_path / "out.svg") and name in printed


def test_dxf_passes_its_audit_with_y_up_and_codes_escaped(tmp_path):
    export_diagram(rename(example("substation"), "C2", "50%%d Ω"), tmp_path / "out.dxf")
    document = ezdxf.readfile(tmp_path / "out.dxf")
    assert not document.audit().has_errors and document.units == ezdxf.units.MM
    heights = {text.dxf.text: text.dxf.insert.y for text in document.modelspace().query("TEXT")}
    assert heights["Grid"] > heights["T1"] > heights["50%%%%%%d Ω"]


@pytest.mark.parametrize(("size", "sides_mm"), [("A4", (297, 210)), ("A2", (594, 420)), ("A0", (1189, 841))])
def test_a_sheet_has_its_iso_size_and_a_title_block(size, sides_mm):
    study = example("four-bus")
    study = study.replace(title_block=study.title_block.changed(project="Thesis", revision="B"))
    picture = export_picture(study, sheet=size)
    (page,) = PdfReader(io.BytesIO(picture_bytes(picture, "pdf"))).pages
    assert [float(side) * 25.4 / 72 for side in page.mediabox[2:]] == pytest.approx(sides_mm, abs=0.1)
    assert {study.title, "Thesis", "B", size} <= set(picture_texts(picture))
    left, top, right, bottom = extent(picture.primitives)
    assert 0 < left < right < picture.width and 0 < top < bottom < picture.height


def test_a_huge_picture_is_scaled_to_what_viewers_open():
    picture = VectorImage(2e6, 4000, (Path(((0, 0), (2e6, 4000))),))
    assert struct.unpack(">I", picture_bytes(picture, "png")[16:20])[0] <= 16_000
    assert PdfReader(io.BytesIO(picture_bytes(picture, "pdf"))).pages[0].mediabox.width <= 14_400


def test_labels_are_left_out_where_they_could_not_be_read():
    study = example("alternator")
    assert "Busbar" in picture_texts(diagram_picture(study, is_legible=lambda width, height: width < 1000))
    assert "Busbar" not in picture_texts(diagram_picture(study, is_legible=lambda width, height: width < 100))


def test_notes_and_pinned_plots_print_with_the_diagram():
    study = example("substation").replace(plots=(Plot(id="Grading of A", devices=("Feeder A", "Incomer")),))
    pins = (PinnedPlot(plot="Grading of A", x=1000), PinnedPlot(plot="Deleted", x=5000))
    drawing = study.drawing.changed(notes=(Note(id="n", text="First\nSecond", y=-200),), pinned_plots=pins)
    picture = diagram_picture(study.replace(drawing=drawing))
    assert {"First", "Second", "Grading of A"} <= set(picture_texts(picture)) and 1300 < picture.width < 2000


def test_a_part_holds_its_buses_and_devices_only():
    shown = set(picture_texts(diagram_picture(example("substation"), around=["Line A1"])))
    assert {"Line A1", "20 kV bus", "A1", "Feeder A"} <= shown and not {"Grid", "Feeder B"} & shown
