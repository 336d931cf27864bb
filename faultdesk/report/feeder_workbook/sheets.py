"""Adds a sheet of live formulas for each feeder study."""

from collections.abc import Callable
from typing import Any

from faultdesk.i18n import tr
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.report.feeder_workbook.currents import SectionCells, write_stations, write_supply
from faultdesk.report.feeder_workbook.live_sheet import LiveSheet
from faultdesk.report.feeder_workbook.settings import write_calculated
from faultdesk.report.feeder_workbook.times import write_present, write_times
from faultdesk.studies.feeder.finding import feeders_of
from faultdesk.studies.feeder.run import FeederResult, run_feeder
from faultdesk.studies.feeder.supply_working import Supply
from faultdesk.studies.maths import Symbol
from faultdesk.studies.worked.equivalent import not_in_series


def add_feeder_sheets(workbook: Any, study: Study, sheet_name: Callable[[str], str]) -> None:
    for feeder in () if study.unbalanced else feeders_of(study):
        try:
            result = run_feeder(study, feeder)
        except StudyError:
            continue  # The chapter's own sheet says why.
        if result.supply:
            sheet = LiveSheet(workbook, sheet_name(tr("Formulas - {name}", name=feeder.id)))
            _fill(sheet, result, result.supply)
            sheet.finish()


def _fill(sheet: LiveSheet, result: FeederResult, supply: Supply) -> None:
    profile = result.profile
    sheet.line(tr("Feeder “{name}”", name=profile.path.feeder.id), "title")
    sheet.paragraph(
        tr(
            "Change a yellow cell and the white cells follow. Grey cells come from the network solution and do not: "
            "change those in FaultDesk. The other sheets hold values only."
        ),
        "note",
    )
    if not all(supply.lines_add):
        sheet.paragraph(not_in_series(supply.why_lines_differ), "caution")
    earth_r = Symbol("R", "f", profile.path.feeder.earth_fault_r_ohm, "Ω")
    write_supply(sheet, supply, earth_r)
    sections = SectionCells(sheet, profile, supply.lines_add)
    stages = write_present(sheet, profile)
    stations = write_stations(sheet, profile, supply, sections, earth_r)
    if profile.timed:
        write_times(sheet, profile, stations, sections, stages)
    if result.settings:
        write_calculated(sheet, result.settings)
