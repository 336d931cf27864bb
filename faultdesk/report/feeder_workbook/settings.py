"""The workbook's calculated settings: the working's own steps, as formulas over the fault currents."""

import math

from faultdesk.i18n import msg, tr
from faultdesk.report.feeder_workbook.currents import StationCells
from faultdesk.report.feeder_workbook.formulas import Parts
from faultdesk.report.feeder_workbook.live_sheet import LiveSheet
from faultdesk.studies.feeder.settings import FeederSettings
from faultdesk.studies.maths import Step, Symbol
from faultdesk.studies.maths.expressions import symbols_in
from faultdesk.studies.worked.blocks import Working, WorkingHeading
from faultdesk.studies.worked.settings import work_settings

_LABELS = {
    "k": msg("Factor"),
    "I": msg("Current"),
    "CT": msg("CT rating"),
    "S": msg("Rated power"),
    "V": msg("Rated voltage"),
    "t": msg("Time"),
    "Δt": msg("Grading margin"),
    "Δ": msg("Multiplier step"),
    "TMS": msg("Limit of the multiplier"),
}


def write_calculated(sheet: LiveSheet, calculated: FeederSettings, stations: list[StationCells]) -> None:
    working = Working()
    work_settings(working, calculated.study, calculated.worked)
    ratings = {
        (s.unit, s.value): parts for s, parts in sheet.cells.items() if s.unit in ("MVA", "kV") and s.sub in ("r", "LV")
    }
    # Device stations come first: they stay with the zone's ends when a length changes.
    ranked = sorted(stations, key=lambda station: not station.point.place.devices)
    currents = [(station.point.amps[kind], cell) for station in ranked for kind, cell in station.amps.items()]
    currents += [station.llg_earth[::-1] for station in ranked if station.llg_earth]
    inputs: dict[tuple[str, str, float], Parts] = {}
    for block in working.blocks:
        if isinstance(block, WorkingHeading):
            sheet.title(tr("Calculated setting, {element}", element=block.text))
            sheet.symbol_headings()
            inputs = {}
        elif isinstance(block, Step) and block.formula is None:
            _write_given(sheet, block, currents)
        elif isinstance(block, Step) and block.formula is not None:
            for symbol in symbols_in(block.formula):
                if symbol not in sheet.cells:
                    _place(sheet, symbol, ratings, inputs)
            sheet.add_step(block)


def _write_given(sheet: LiveSheet, step: Step, currents: list[tuple[float, str]]) -> None:
    """A fault current that the table holds follows it. One on a spur, or from another method, is fixed."""
    symbol = step.result
    cell = next((cell for amps, cell in currents if symbol.unit == "A" and math.isclose(amps, symbol.value)), "")
    if cell:
        sheet.add_formula(step.label, symbol, Parts(cell))
    else:
        sheet.add_step(step)


def _place(
    sheet: LiveSheet,
    symbol: Symbol,
    ratings: dict[tuple[str, float], Parts],
    inputs: dict[tuple[str, str, float], Parts],
) -> None:
    key = (symbol.name, symbol.sub, symbol.value)
    if known := inputs.get(key) or ratings.get((symbol.unit, symbol.value)):
        sheet.cells[symbol] = known
    elif symbol.name == "t" and symbol.sub != "min":
        sheet.add_fixed(tr("Time"), symbol)
    else:
        sheet.add_input(tr(_LABELS[symbol.name]), symbol)
        inputs[key] = sheet.cells[symbol]
