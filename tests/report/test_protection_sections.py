"""The protection chapters of the report."""

from faultdesk.protection.settings.flow import propose_settings
from faultdesk.report.blocks import Figure, Marked, Table
from faultdesk.report.compose import compose
from faultdesk.report.context import ReportRequest
from tests.gui.protection.helpers import delta_star, with_stage


def chapters(study, *keys, language="en"):
    return {chapter.key: chapter for chapter in compose(study, ReportRequest(language, keys)).chapters}


def rows_of(chapter, caption):
    table = next(block for block in chapter.blocks if isinstance(block, Table) and block.caption.startswith(caption))
    return [[cell.value if isinstance(cell, Marked) else cell for cell in row] for row in table.rows]


def test_the_settings_sheet_gives_primary_and_secondary_amperes():
    study = with_stage(delta_star(), "Low", "phase", min_time_s=0.1)
    low, high = rows_of(chapters(study, "settings")["settings"], "Settings of each stage")
    assert low == ["Low", "Phase", "IEC standard inverse", 300, 3.75, 0.1, "minimum time 0.1 s"]
    assert high[3:6] == [40, 0.5, 0.2]


def test_the_working_ends_in_graded_multipliers():
    rows = rows_of(chapters(delta_star(), "settings-working")["settings-working"], "Present and calculated")
    proposed = propose_settings(delta_star()).study
    assert {row[0]: row[6] for row in rows if row[1] == "Phase"} == {r.id: r.phase[0].tms for r in proposed.relays}


def test_a_study_without_saved_plots_gets_one_for_each_chain():
    chapter = chapters(delta_star().replace(plots=()), "curves")["curves"]
    captions = [block.caption for block in chapter.blocks if isinstance(block, Figure)]
    assert captions == ["Time-current plot “Low – Phase”, marked for “LL”"]
    assert [(row[0], round(row[1])) for row in rows_of(chapter, "Currents and times")] == [("Low", 2500), ("High", 385)]


def test_failed_checks_and_uncleared_faults_reach_the_summary():
    study = delta_star()
    study = study.replace(cases=(study.cases[0].changed(failed_breakers=("Low", "High")),))
    summary = str(chapters(study, "summary", "coordination", "sequence")["summary"].blocks)
    assert "Short margin" in summary
    assert "“LL” is not cleared" in summary


def test_the_example_shows_fuse_saving_and_lockout_in_indonesian_too(example):
    rows = rows_of(chapters(example, "sequence", language="id")["sequence"], "Hasil akhir")
    assert [(row[3], round(row[4], 6)) for row in rows] == [
        (None, 0),
        ("Fuse (a)", 0.6),
        ("Recloser", 2.6),
        ("Incomer", 6.6),
    ]
