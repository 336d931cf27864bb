"""The feeder and working chapters, and the workbook's live formulas."""

import re
import shutil
import subprocess
from itertools import pairwise

import openpyxl
import pytest

from faultdesk.i18n import using_language
from faultdesk.model.devices.kinds import Fuse, Stage
from faultdesk.model.editing.edits import put, rename
from faultdesk.model.equipment.sources import Generator
from faultdesk.report.blocks import Figure, Paragraph, Table
from faultdesk.report.compose import compose
from faultdesk.report.context import ReportRequest
from faultdesk.report.export import export_report
from faultdesk.studies.feeder.finding import feeders_of
from faultdesk.studies.feeder.profile import KINDS
from faultdesk.studies.feeder.run import run_feeder
from faultdesk.studies.maths import Step
from tests.studies.feeder.designs import godean, with_recloser
from tests.studies.worked.networks import reference

OFFICE = shutil.which("soffice") or shutil.which("libreoffice")
YELLOW = "FFFFF8D6"


def chapter(study, key, **request):
    return compose(study, ReportRequest(sections=(key,), **request)).chapters[0].blocks


def test_a_plain_radial_feeder_gets_its_chapter_without_a_saved_study():
    blocks = chapter(reference("feeder-godean"), "feeder", language="id")
    currents = [block for block in blocks if isinstance(block, Table)][2]
    assert currents.rows[0][3] == pytest.approx(5995.3, abs=0.05)
    assert any(isinstance(block, Figure) for block in blocks)
    with using_language("id"):
        assert "Z_1,T = ju_k / 100 × V_LV^2 / S_r = j13,2 / 100 × 20^2 / 30 = j1,76 Ω" in map(str, blocks)


def test_a_broken_feeder_study_is_reported_and_the_next_still_prints():
    study = godean()
    (feeder,) = study.feeder_studies
    blocks = chapter(study.replace(feeder_studies=(feeder.changed(id="Lost", to_bus=""), feeder)), "feeder")
    assert "“Lost” could not be calculated" in next(block.text for block in blocks if isinstance(block, Paragraph))
    assert any(isinstance(block, Step) for block in blocks)


def live_sheet(path, data_only):
    return next(
        sheet for sheet in openpyxl.load_workbook(path, data_only=data_only) if sheet.title.startswith("Formulas")
    )


def rows_under(sheet, title):
    rows = list(sheet.iter_rows(values_only=True))
    start = next(k for k, row in enumerate(rows) if row[0] == title) + 2
    return rows[start : next((k for k in range(start, len(rows)) if not any(rows[k])), None)]


def assert_sheet_equals_solver(sheet, study, settings_of=None):
    result = run_feeder(study, feeders_of(study)[0])
    profile = result.profile
    # A changed length may move a step past a device, so rows are matched by distance.
    rows = sorted(rows_under(sheet, "Fault currents along the feeder"), key=lambda row: row[2])
    for row, point in zip(rows, profile.stations, strict=True):
        assert row[10:14] == pytest.approx([point.amps[kind] for kind in KINDS], rel=1e-9, abs=1e-6)
    for kind, name in zip(KINDS, ("three-phase", "line to line", "double line to earth", "line to earth"), strict=True):
        rows = sorted(rows_under(sheet, f"Operating times: {name}"), key=lambda row: row[1])
        for row, times in zip(rows, profile.times(profile.stations, kind), strict=True):
            found = [float("nan") if cell == "–" else cell for cell in row[3 : 3 + len(times)]]
            assert found == pytest.approx(list(times), rel=1e-9, nan_ok=True)
    calculated = run_feeder(settings_of or study, feeders_of(study)[0]).settings
    pairs = pairwise(sheet.iter_rows(values_only=True))
    multipliers = [row[2] for row, below in pairs if (row[1], below[1]) == ("TMS", "t")]
    assert multipliers == pytest.approx([item.new.tms for item in calculated.worked if item.new.is_inverse])


def with_inputs_changed(study, path, changed_path):
    """Changes the same inputs in the workbook and in the study."""
    book = openpyxl.load_workbook(path)
    sheet = next(sheet for sheet in book if sheet.title.startswith("Formulas"))
    changes = {
        "Grid: Short-circuit power": ("C", 1800),
        "Transformer: Impedance uk": ("C", 14),
        "Transformer: LV neutral resistance": ("C", 12),
        "Section 3 (AAAC 150)": ("B", 3.5),
        "Feeder relay: Earth, IEC standard inverse": ("C", 0.3),
    }
    for row in sheet.iter_rows(max_col=1):
        if change := changes.pop(row[0].value, None):
            sheet[f"{change[0]}{row[0].row}"] = change[1]
    assert not changes
    book.save(changed_path)
    relay = study.relays[1]
    return put(
        study,
        study.grids[0].changed(sc_mva=1800),
        study.transformers[0].changed(uk_percent=14, lv_neutral_r_ohm=12),
        study.lines[2].changed(length_km=3.5),
        relay.with_stage("earth", 0, relay.earth[0].changed(tms=0.3)),
    )


def with_more_stages():
    """Fast shots, a high-set, a capped IEEE curve, a fuse, a second infeed and a fault resistance."""
    study = with_recloser()
    relay, recloser = study.relays[1], study.reclosers[0]
    phase = (
        Stage(curve="ieee-vi", pickup_a=210, tms=1.5, max_multiple=20),
        Stage(curve="definite", pickup_a=7000, delay_s=0.05),
    )
    return put(
        study.replace(feeder_studies=(study.feeder_studies[0].changed(earth_fault_r_ohm=10),)),
        relay.changed(phase=phase),
        recloser.changed(fast_shots=1, phase_fast=(Stage(curve="iac-vi", pickup_a=120, tms=0.5),)),
        Fuse(id="=1+1", branch="Section 2", bus="Pole 1", rating_a=400),
        Generator(id="G", bus="Feeder end", mva=3, kv=20, x1_pu=0.2, x2_pu=0.25, earthed=False),
    )


@pytest.mark.skipif(not OFFICE, reason="LibreOffice is not installed")
def test_recalculated_formulas_equal_the_solver_also_after_inputs_change(tmp_path):
    studies = {"plain": with_recloser(), "infeed": with_more_stages()}
    for name, study in studies.items():
        export_report(study, tmp_path / "stored.xlsx", ReportRequest(sections=("feeder",)))
        assert_sheet_equals_solver(live_sheet(tmp_path / "stored.xlsx", data_only=True), study)
        # Saved again by openpyxl, the formulas lose their stored values, so LibreOffice has to work them out.
        sheet = live_sheet(tmp_path / "stored.xlsx", data_only=False)
        for values_only in set(sheet.parent) - {sheet}:
            sheet.parent.remove(values_only)
        sheet.parent.save(tmp_path / f"{name}.xlsx")
    studies["changed"] = with_inputs_changed(studies["plain"], tmp_path / "plain.xlsx", tmp_path / "changed.xlsx")
    command = [OFFICE, f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless", "--convert-to", "xlsx"]
    files = [str(tmp_path / f"{name}.xlsx") for name in studies]
    subprocess.run([*command, "--outdir", str(tmp_path / "out"), *files], check=True, capture_output=True, timeout=300)
    for name, study in studies.items():
        sheet = live_sheet(tmp_path / "out" / f"{name}.xlsx", data_only=True)
        # The sheet says that its calculated settings stay those of the network that it was written for.
        assert_sheet_equals_solver(sheet, study, studies["plain"] if name == "changed" else None)


def test_every_input_feeds_a_formula_and_names_stay_text(tmp_path):
    export_report(rename(godean(), "Feeder relay", "=1+1"), tmp_path / "book.xlsx", ReportRequest(sections=("feeder",)))
    cells = [cell for row in live_sheet(tmp_path / "book.xlsx", data_only=False).iter_rows() for cell in row]
    used = {
        name for cell in cells if cell.data_type == "f" for name in re.findall(r"[A-Z]\d+", cell.value.replace("$", ""))
    }
    inputs = {cell.coordinate for cell in cells if cell.fill.fgColor.rgb == YELLOW}
    assert len(inputs) > 20
    assert inputs <= used
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
