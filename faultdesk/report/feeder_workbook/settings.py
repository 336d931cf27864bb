"""The workbook's calculated settings: the working's own steps, as formulas over the currents that decided them."""

from faultdesk.i18n import msg, tr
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


def write_calculated(sheet: LiveSheet, calculated: FeederSettings) -> None:
    working = Working()
    work_settings(working, calculated.study, calculated.worked)
    sheet.gap()
    # Following only those currents that the tables above hold would give settings for a network that never was.
    text = tr(
        "The settings below do not follow the cells above: their deciding faults were found by simulation. "
        "After a change to the network, calculate them again in FaultDesk."
    )
    sheet.paragraph(text, "caution")
    inputs: dict[tuple[str, str, float], Parts] = {}
    for block in working.blocks:
        if isinstance(block, WorkingHeading):
            sheet.title(tr("Calculated setting, {element}", element=block.text))
            sheet.symbol_headings()
            inputs = {}
        elif isinstance(block, Step):
            for symbol in symbols_in(block.formula) if block.formula else ():
                if symbol not in sheet.cells:
                    _place(sheet, symbol, inputs)
            sheet.add_step(block)


def _place(sheet: LiveSheet, symbol: Symbol, inputs: dict[tuple[str, str, float], Parts]) -> None:
    key = (symbol.name, symbol.sub, symbol.value)
    if known := inputs.get(key):
        sheet.cells[symbol] = known
    elif symbol.name == "t" and symbol.sub != "min":
        sheet.add_fixed(tr("Time"), symbol)
    else:
        sheet.add_input(tr(_LABELS[symbol.name]), symbol)
        inputs[key] = sheet.cells[symbol]
