import io

import openpyxl
import pytest

from faultdesk.files.convert import export_file, import_file
from faultdesk.files.study_file import load
from faultdesk.files.tables.workbook_out import workbook_bytes
from faultdesk.model.editing.edits import put, rename
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.sources import Grid
from faultdesk.model.study import Study
from faultdesk.resource_files import resource_path
from tests.files.support import REFERENCE, refusal, said
from tests.solver.random_networks import random_study


def round_trip(study, folder):
    export_file(study, folder / "a.xlsx")
    return import_file(folder / "a.xlsx")


def edited(folder, study, change):
    export_file(study, folder / "a.xlsx")
    book = openpyxl.load_workbook(folder / "a.xlsx")
    change(book)
    book.save(folder / "a.xlsx")
    return folder / "a.xlsx"


@pytest.mark.parametrize("name", ["feeder-protection", "godean", "iec-60909-4"])
def test_an_example_comes_back_unchanged(name, tmp_path):
    study = load(resource_path("examples", f"{name}.fdesk"))
    imported = round_trip(study, tmp_path)
    assert (imported.study, imported.notes) == (study, ())


def test_every_digit_and_awkward_text_comes_back(tmp_path):
    study = random_study(3, extras=True)
    names = [
        "=1+1",
        " a  b ",
        "1.250",
        "007",
        "-",
        "Total",
        "a\nb",
        '"q"',
        "_x000D_",
        "<r>x</r>",
        "unknown",
        "e\u0301😀",
        "#1",
        "id",
    ]
    for bus, name in zip(study.buses, names, strict=False):
        study = rename(study, bus.id, name)
    study = put(study, Grid(id="Loose", bus="", sc_mva=1, x0_x1=None, assumed=("sc_mva", "r_x")), Bus(id="ID", kv=1))
    study = study.replace(title="x " * 40_000, title_block=study.title_block.changed(project="1/2", author="#N/A"))
    assert round_trip(study, tmp_path).study == study
    assert openpyxl.load_workbook(tmp_path / "a.xlsx")["buses"]["A2"].data_type == "s"


def test_a_template_filled_in_untidily(tmp_path):
    def fill(book):
        book["buses"].append(["GI ", "150"])
        book["buses"].append([20, "20 kV"])
        book["grids"].append(["PLN", "gi", "2500,5"])
        book["transformers"].append(["T", "GI", 20, 60, 150, 20, "12,5 %", "DYN11"])
        book.remove(book["loads"])
        sheet = book.create_sheet("Loads")
        for row in (
            ["Beban puncak"],
            [],
            ["Name", "Bus", "Active power (kW)", "Earthed", "Note"],
            ["L", 20, 500, "ya", "x"],
        ):
            sheet.append(row)

    imported = import_file(edited(tmp_path, Study(), fill))
    study = imported.study
    assert [(bus.id, bus.kv) for bus in study.buses] == [("GI", 150), ("20", 20)]
    assert (study.grids[0].bus, study.grids[0].sc_mva) == ("GI", 2500.5)
    assert (study.transformers[0].uk_percent, study.transformers[0].vector_group) == (12.5, "Dyn11")
    assert (study.loads[0].mw, study.loads[0].earthed) == (0.5, True)
    assert "“Note”" in said(imported, "left-out")


@pytest.fixture(scope="module")
def small_book():
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(load(REFERENCE / "isolated-neutral" / "study.fdesk"))))
    for sheet in book.worksheets:
        if sheet.title not in ("buses", "grids", "transformers", "lines", "cases", "faults"):
            book.remove(sheet)
    return book


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "words"),
    [
        ("lines", "D3", "long", "not a number"),
        ("lines", "D3", -4, "too small"),
        ("lines", "D3", None, "missing"),
        ("transformers", "O2", "#REF!", "#REF!"),
        ("lines", "I2", "=2*150", "recalculate"),
        ("buses", "A3", "HV", "more than once"),
        ("grids", "C2", "2.500", "ambiguous"),
        ("faults", "A2", "No such case", "No such case"),
    ],
)
def test_a_bad_cell_is_named(small_book, tmp_path, sheet, cell, value, words):
    target = small_book[sheet][cell]
    before, target.value = target.value, value
    small_book.save(tmp_path / "a.xlsx")
    target.value = before
    message = refusal(import_file, tmp_path / "a.xlsx")
    assert f"Sheet “{sheet}”, row {cell[1:]}" in message
    assert words in message
