"""The settings report and the thesis."""

import re

import pytest

from faultdesk.cli import main
from faultdesk.files.study_file import dumps, load, loads
from faultdesk.graphics.primitives import Text
from faultdesk.model.devices.distance import DistanceZone
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.constructions import usual_constructions
from faultdesk.protection.settings.utility_presets import UTILITY_PRESETS
from faultdesk.report.blocks import Bullets, Figure, Heading, Marked, Paragraph, SignOff, SymbolList
from faultdesk.report.compose import compose
from faultdesk.report.context import ReportRequest
from faultdesk.report.identity import checksum
from faultdesk.report.outline import outline
from faultdesk.report.presets import fitting_preset
from faultdesk.report.sections.symbols import meaning_row
from faultdesk.resource_files import resource_path
from faultdesk.studies.maths import Step
from faultdesk.studies.maths.expressions import symbols_in
from tests.gui.protection.helpers import delta_star, with_stage
from tests.report.reading import blocks_of, pdf_pages, squeezed, table_of, text_in


def example(name):
    return load(resource_path("examples", f"{name}.fdesk"))


def report(study, preset, *sections):
    return compose(study, ReportRequest(preset=preset, sections=sections or None, on_paper=True))


def words(found, key):
    texts = [block.text for block in blocks_of(found, key, Paragraph | Heading)]
    return " ".join([*texts, *(item for block in blocks_of(found, key, Bullets) for item in block.items)])


def test_the_settings_report_is_short_and_ends_in_one_page_to_sign(tmp_path):
    study = example("feeder-protection")
    study = study.replace(title_block=study.title_block.changed(document_number="DOC-7", approved_by="Head of unit"))
    (tmp_path / "mine.fdesk").write_text(dumps(study), encoding="utf-8")
    assert main(["report", str(tmp_path / "mine.fdesk"), "--preset", "settings", "-o", str(tmp_path / "a.pdf")]) == 0
    pages = [squeezed(page) for page in pdf_pages((tmp_path / "a.pdf").read_bytes())]
    assert len(pages) <= 10 and "faultstried" in pages[0]
    sheet = ("Setting sheet", "Set the values in bold", "DOC-7", "mine.fdesk", "Head of unit", "Checked by")
    assert all(squeezed(text) in pages[-1] for text in (*sheet, *(device.id for device in study.devices)))
    assert all(checksum(study) in page for page in pages) and "nstalled" not in "".join(pages)


def test_the_sheet_holds_the_present_values_and_says_that_others_are_proposed():
    found = report(with_stage(delta_star(), "Low", "phase", tms=0.123), "settings", "setting-sheet")
    low = table_of(found, "setting-sheet", "Values to set").rows[0]
    assert low[3:6] == [Marked("3.75 A sec.", "strong"), Marked("TMS 0.123", "strong"), 300]
    assert "would propose other values for “Low”" in words(found, "setting-sheet")
    assert len(blocks_of(found, "setting-sheet", SignOff)[0].boxes) == 3


def test_a_sheet_that_fails_the_check_says_not_to_set_it():
    found = report(with_stage(delta_star(), "Low", "phase", tms=2.0), "settings", "verdict", "setting-sheet")
    assert "Do not set" in words(found, "setting-sheet") and "Set the values" not in words(found, "setting-sheet")
    assert blocks_of(found, "verdict", Paragraph)[0].tone == "fail"


def test_the_verdict_names_assumed_data_and_claims_nothing_without_devices():
    study = example("alternator")
    found = report(put(study, study.lines[0].changed(assumed=("length_km",))), "settings")
    assert "no protection was checked" in words(found, "verdict")
    assert table_of(found, "verdict", "Typical and assumed").rows == [("L", "Assumed: Length.")]


def test_the_checksum_follows_the_data_and_nothing_else():
    study = example("godean")
    signed = study.replace(drawing=None, title="Other", title_block=study.title_block.changed(checked_by="B"))
    assert checksum(loads(dumps(signed))) == checksum(study)
    relay = study.relays[0]
    assert checksum(put(study, relay.with_stage("phase", 0, relay.phase[0].changed(tms=0.5)))) != checksum(study)


@pytest.mark.parametrize("name", ["alternator", "four-bus", "godean"])
def test_a_thesis_numbers_its_equations_explains_its_symbols_and_cites_what_it_lists(name):
    found = report(example(name), "thesis")
    assert [found.chapters[k].key for k in (0, -2, -1)] == ["symbols", "conclusion", "references"]
    equations = [item for item in outline(found) if isinstance(item.block, Step) and item.block.formula]
    assert [item.number for item in equations] == [str(count + 1) for count in range(len(equations))]
    used = [symbol for item in equations for symbol in (item.block.result, *symbols_in(item.block.formula))]
    assert [(symbol.name, symbol.sub) for symbol in used if meaning_row(symbol) is None] == []
    assert len(blocks_of(found, "symbols", SymbolList)[0].entries) >= len(set(map(meaning_row, used)))
    cited, listed = (re.findall(r"\[(\d+)\]", words(found, key)) for key in ("method", "references"))
    assert cited == listed


def test_a_thesis_works_a_feeders_faults_once():
    found = report(example("godean"), "thesis")
    assert "working" not in [chapter.key for chapter in found.chapters]
    assert [step.result.sub for step in blocks_of(found, "feeder", Step)].count("3ph") == 1


def test_a_case_without_current_has_no_phasors_and_no_working():
    found = report(example("four-bus"), "thesis", "cases", "working")
    assert "Case “2LO + 2LO”. No current flows" in words(found, "working")
    assert "Case “2LO + 2LO”" not in [heading.text for heading in blocks_of(found, "working", Heading)]
    assert not any("2LO + 2LO" in figure.caption for figure in blocks_of(found, "cases", Figure))


def test_several_cases_share_one_table_in_the_chosen_reference(tmp_path):
    study = example("alternator")
    found = report(study.replace(working=study.working.changed(angle_reference="fault")), "thesis", "cases")
    rows = table_of(found, "cases", "Currents and voltages at the faults of").rows
    # 3 / (2 x 0.365 + 1.86) and 1 / 0.365 of 1049.73 A.
    assert len(rows) == 12 and [*rows[0][2:4], *rows[3][2:4]] == pytest.approx([1215.9, -90, 2876.0, -90], abs=0.05)
    path, options = resource_path("examples", "alternator.fdesk"), ["--base-mva", "40", "--angle-reference", "fault"]
    assert main(["report", str(path), "--section", "working", *options, "-o", str(tmp_path / "a.xlsx")]) == 0
    assert "=−j1.216kA" in text_in(tmp_path / "a.xlsx") and "=j0.73pu" in text_in(tmp_path / "a.xlsx")
    assert main(["report", str(path), "--base-mva", "0", "-o", str(tmp_path / "b.xlsx")]) == 2


def test_a_level_is_rounded_once():
    found = report(example("four-bus"), "thesis", "levels")
    assert table_of(found, "levels", "Fault currents").rows[0][4] == pytest.approx(2.37854, abs=1e-5)
    labels = [shape.text for shape in blocks_of(found, "levels", Figure)[0].picture.primitives if type(shape) is Text]
    assert "SLG 2.379 kA" in labels


def test_each_time_names_its_element():
    found = report(example("godean"), "full", "summary", "cases", "feeder")
    assert {row[-1].sign for row in table_of(found, "feeder", "Operating times: three-phase").rows} == {"P"}
    assert {row[-1].sign for row in table_of(found, "feeder", "Operating times: line to earth").rows} == {"E"}
    assert table_of(found, "cases", "Operating times").rows[0][-2] == "phase stage 1"
    assert {row[-2] for row in table_of(found, "summary", "The largest").rows} == {"phase stage 1", "earth stage 1"}


def test_an_unbalanced_study_has_results_but_no_sequence_working():
    study = example("alternator")
    spur = study.lines[0].changed(id="Spur", from_bus="Busbar", to_bus="Tip", phases="a")
    found = report(put(study, study.buses[0].changed(id="Tip"), spur), "thesis")
    assert "“Spur” makes the network unbalanced" in words(found, "working") and found.warnings == ()
    assert "symmetrical components" not in words(found, "method")
    assert not blocks_of(found, "working", Figure)
    assert "Phases" in [column.heading for column in table_of(found, "input", Line.plural).columns]
    tip = table_of(found, "cases", "Bus voltages of the cases").rows[-1]
    assert tip[0] == "Tip" and tip[7] == pytest.approx(6.351, abs=1e-3) and tip[8] != tip[8]


def test_constructions_stand_in_for_their_lines_sequence_values_and_a_feeder_is_not_worked_as_balanced():
    study, pole = example("godean"), next(item for item in usual_constructions() if item.positions == 3)
    study = put(study.replace(line_constructions=(pole,)), study.lines[0].changed(construction=pole.id))
    found = report(study, "full", "input", "levels", "feeder", "working")
    assert found.warnings == () and "hand method does not apply" in words(found, "feeder")
    assert not [block for key in ("feeder", "working") for block in blocks_of(found, key, Step)]
    assert len(table_of(found, "input", "Line constructions").rows) == len(pole.wires)
    assert 0.1344 not in [cell for row in table_of(found, "input", "Lines").rows for cell in row]


def test_the_sheet_says_when_a_relay_has_more_than_overcurrent_stages():
    study = example("godean")
    study = put(study, study.relays[0].changed(distance=(DistanceZone(reach_ohm=1.5),)))
    assert "Set those of “Feeder relay”" in words(report(study, "settings", "setting-sheet"), "setting-sheet")


def test_the_settings_working_lists_the_utilitys_rules():
    study, rules = example("substation"), UTILITY_PRESETS["pln-java"][1]
    found = report(
        study.replace(protection=study.protection.changed(utility_rules=rules)), "thesis", "settings-working"
    )
    table = table_of(found, "settings-working", "Utility's rules")
    assert len(table.rows) == len(rules) and "working file" in table.note


def test_the_fitting_preset():
    names = ("feeder-protection", "godean", "alternator")
    assert [fitting_preset(example(name)) for name in names] == ["settings", "thesis", "thesis"]
