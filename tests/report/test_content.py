import base64
from itertools import pairwise

import pytest

from faultdesk.files.study_file import load
from faultdesk.graphics.primitives import Text
from faultdesk.model.cases import Case, Fault
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import ELEMENT_TYPES, Study
from faultdesk.report.blocks import Bullets, Figure, Heading, Marked, Paragraph, SummaryLine, Table
from faultdesk.report.compose import compose
from faultdesk.report.context import Context, ReportRequest
from faultdesk.report.section import Section
from faultdesk.report.sections import method, summary
from faultdesk.report.table_layout import lay_out, note_under
from faultdesk.resource_files import resource_path
from tests.diagram.zoo import zoo
from tests.report.reading import blocks_of, png, reference, rows_by_name, table_of

STUDY, EXPECTED = reference("feeder-godean")


def paragraphs(report, key, tone=None):
    return [block.text for block in blocks_of(report, key, Paragraph) if tone in (None, block.tone)]


def assert_polar(cells, triple):
    for size, angle, (expected_size, expected_angle) in zip(cells[::2], cells[1::2], triple, strict=True):
        assert size == pytest.approx(expected_size, rel=1e-5, abs=1e-6)
        assert angle == (pytest.approx(expected_angle, abs=1e-3) if expected_size else None)


def test_case_tables_hold_the_reference_values():
    expected = EXPECTED["llg 50 %"]
    report = compose(STUDY, ReportRequest(sections=("cases",), cases=("llg 50 %",)))
    at_fault = rows_by_name(table_of(report, "cases", "Currents and voltages at the fault"))
    phases = [at_fault[f"Phase {name}"] for name in "abc"]
    assert_polar([cell for row in phases for cell in (row[0], row[2])], expected["faults"][0]["amps"])
    assert_polar([cell for row in phases for cell in (row[3], row[5])], expected["faults"][0]["kv"])
    # On 100 MVA and 20 kV the bases are 2886.75 A and 11.547 kV.
    assert phases[1][1] == pytest.approx(3408.91 / 2886.75, rel=1e-5)
    assert phases[0][4] == pytest.approx(16.26859 / 11.547, rel=1e-5)
    assert at_fault["Line to line ab"][3:5] == pytest.approx([16.26859, 16.26859 / 20], rel=1e-5)
    assert_polar(
        rows_by_name(table_of(report, "cases", "Bus voltages"))["150 kV"][1:], expected["buses"]["150 kV"]["kv"]
    )
    feeder = next(row for row in table_of(report, "cases", "Currents in").rows if row[:2] == ["Feeder", "20 kV"])
    assert feeder[4] == pytest.approx(3408.91, rel=1e-5)
    assert len(blocks_of(report, "cases", Figure)) == 2


def test_a_feeders_plot_is_marked_only_with_a_fault_that_its_relay_sees():
    report = compose(load(resource_path("examples", "substation.fdesk")), ReportRequest(sections=("curves",)))
    captions = [figure.caption.removeprefix("Time-current plot ") for figure in blocks_of(report, "curves", Figure)]
    assert "“Feeder B – Earth”" in captions
    assert "“Feeder B – Phase”, marked for “Feeder A back-fed through the tie”" in captions
    assert "“Feeder C – Phase”, marked for “Line to line at the end of feeder C”" in captions


def test_open_conductors_without_load_say_why_no_current_flows():
    study = load(resource_path("examples", "four-bus.fdesk"))
    report = compose(study, ReportRequest(sections=("cases",), cases=("2LO + SLG", "2LO + 2LO")))
    (note,) = paragraphs(report, "cases", "note")
    assert "load current" in note


def test_a_study_without_loads_has_no_column_of_lost_load():
    report = compose(load(resource_path("examples", "godean.fdesk")), ReportRequest(sections=("sequence",)))
    assert table_of(report, "sequence", "Outcome").columns[-1].heading == "Left open"


def test_a_failed_case_names_its_fault_in_the_reports_language():
    study = STUDY.replace(cases=(Case(id="Lost", faults=(Fault(type="3ph", bus="Gone"),)),))
    report = compose(study, ReportRequest("id", sections=("summary", "cases")))
    for key in ("summary", "cases"):
        assert ". Gangguan 1: Tidak ada bus “Gone”." in paragraphs(report, key, "fail")[0]


def test_many_cases_are_all_listed_and_the_worst_of_each_kind_detailed():
    report = compose(STUDY, ReportRequest(sections=("summary", "cases")))
    assert "“3ph 0 %”, with 5995 A at the fault" in blocks_of(report, "summary")[0].text
    assert len(table_of(report, "cases", "Fault currents of all cases").rows) == 20
    headings = {heading.text for heading in blocks_of(report, "cases", Heading)}
    assert len(headings) == 6 and {f"Case “{kind} 0 %”" for kind in ("3ph", "ll", "slg", "llg")} <= headings
    assert "6 of the 20" in paragraphs(report, "cases", "note")[0]
    assert len(Context(STUDY, ReportRequest(abridge=False)).detailed) == 20


def test_a_large_study_prints_the_worst_rows_and_the_part_round_the_fault():
    names = [f"B{count}" for count in range(200)]
    lines = [STUDY.lines[0].changed(id=f"to {b}", from_bus=a, to_bus=b) for a, b in pairwise(["End", *names])]
    study = put(STUDY, *(Bus(id=name, kv=20) for name in names), *lines)
    study = study.replace(cases=(Case(id="Far", faults=(Fault(type="3ph", bus="B100"),)),))
    report = compose(study, ReportRequest(sections=("input", "cases")))
    assert "the first 45 of 201 rows" in note_under(table_of(report, "input", "Lines"))
    assert table_of(report, "cases", "Bus voltages").rows[0][0] == "B100"
    shapes = blocks_of(report, "cases", Figure)[-1].picture.primitives
    assert {shape.text for shape in shapes if isinstance(shape, Text)} & set(names) == set(names[97:104])
    assert "dead" not in {shape.colour for shape in shapes}


def test_a_workbook_has_every_case():
    report = compose(STUDY, ReportRequest(sections=("cases",), on_paper=False))
    assert {row[0] for row in table_of(report, "cases", "Bus voltages").rows} == EXPECTED.keys()


def test_a_failed_case_is_reported_and_the_rest_print():
    bad = Case(id="Bad", faults=(Fault(type="3ph", bus="Nowhere"),))
    report = compose(STUDY.replace(cases=(bad, STUDY.cases[0])))
    assert "Case “Bad” failed" in paragraphs(report, "summary", "fail")[0]
    assert "Nowhere" in paragraphs(report, "cases", "fail")[0]
    overview = rows_by_name(table_of(report, "cases", "Fault currents of all cases"))
    assert overview["Bad"][2] == "failed" and overview["3ph 0 %"][2] == pytest.approx(5995.33, rel=1e-5)
    assert "Bad" in report.warnings[0]


def test_a_network_that_cannot_be_solved_still_gives_its_data_and_one_cause():
    report = compose(put(STUDY, STUDY.lines[0].changed(to_bus="Nowhere")))
    assert "20 cases failed" in paragraphs(report, "summary", "fail")[0]
    assert table_of(report, "input", "Lines").rows


def test_the_summary_gives_a_generators_shortest_permitted_time():
    study, expected = reference("alternator")
    shortest_s = min(duty["withstand_s"] for case in expected.values() for duty in case["generators"].values())
    report = compose(study, ReportRequest(sections=("summary", "cases"), on_paper=False))
    assert f"{shortest_s:.2f} s, for “G”" in blocks_of(report, "summary", Bullets)[0].items[0]


def test_an_empty_study_has_a_report():
    assert [chapter.key for chapter in compose(Study()).chapters] == ["summary", "method", "references"]


def test_findings_reach_the_summary_and_a_refusal_spoils_only_its_chapter(monkeypatch):
    def build(context):
        yield SummaryLine("Fine.", "pass")
        yield Paragraph(context.supplied(str))
        yield SummaryLine("Too slow.", "fail")
        raise StudyError(Problem("x", "No data."))

    monkeypatch.setattr(
        "faultdesk.report.compose.sections", lambda: [summary.SECTION, Section("x", "X", build), method.SECTION]
    )
    report = compose(Study(), ReportRequest(supplied=("From a panel.",)))
    assert paragraphs(report, "x") == ["From a panel.", "X could not be calculated. No data."]
    assert paragraphs(report, "summary")[:3] == ["X could not be calculated. No data.", "Too slow.", "Fine."]
    assert report.chapters[-1].key == "method"


def test_every_element_is_in_the_input_data():
    study = zoo()
    tables = blocks_of(compose(study, ReportRequest(sections=("input",), cases=())), "input", Table)
    assert {kind.plural for kind in ELEMENT_TYPES if study.of_type(kind)} <= {table.caption for table in tables}
    shown = {c.heading for table in tables for c in table.columns} | {row[0] for table in tables for row in table.rows}
    assert study.elements.keys() <= shown


def test_an_assumed_value_is_marked_even_at_its_default():
    study = put(STUDY, STUDY.grids[0].changed(assumed=("r_x",)))
    report = compose(study, ReportRequest(sections=("summary", "method", "input"), cases=()))
    table = table_of(report, "input", "Grid infeeds")
    assert table.rows[0][[column.heading for column in table.columns].index("R/X")] == Marked(0, "assumed")
    assert "0*" in [cell.text for cell in lay_out(table)[0].rows[0]]
    assert "assumed: 1" in paragraphs(report, "summary", "caution")[0]


@pytest.mark.parametrize(
    "data", [b"not an image", png()[:50], png()[:45] + bytes(9) + png()[54:], png(5000, 1)], ids=len
)
def test_a_damaged_logo_is_left_out_with_a_warning(data):
    request, block = ReportRequest(sections=("summary",)), Study().title_block
    whole, damaged = (block.changed(logo_png_base64=base64.b64encode(image).decode()) for image in (png(), data))
    assert compose(Study(title_block=whole), request).logo_png == png()
    report = compose(Study(title_block=damaged), request)
    assert report.logo_png is None and "logo" in report.warnings[0]
