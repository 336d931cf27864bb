"""The sections in reading order. Each module has a `SECTION`. `presets.py` says which are in the shorter reports."""

from faultdesk.report.section import Section
from faultdesk.report.sections import (
    arc_flash,
    cases,
    conclusion,
    distance,
    feeder,
    input_data,
    levels,
    load_flow,
    location,
    method,
    network,
    protection_check,
    protection_curves,
    protection_sequence,
    protection_settings,
    protection_working,
    references,
    screening,
    setting_sheet,
    summary,
    symbols,
    unit_protection,
    verdict,
    working,
)

_SECTIONS: tuple[Section, ...] = (
    verdict.SECTION,
    summary.SECTION,
    symbols.SECTION,
    # What was studied, and how
    method.SECTION,
    network.SECTION,
    input_data.SECTION,
    # Results for the whole network
    load_flow.SECTION,
    levels.SECTION,
    # Results for each case
    cases.SECTION,
    # Guided studies and their working
    feeder.SECTION,
    working.SECTION,
    # Protection
    protection_settings.SECTION,
    protection_working.SECTION,
    protection_curves.SECTION,
    distance.SECTION,
    unit_protection.SECTION,
    protection_check.SECTION,
    protection_sequence.SECTION,
    arc_flash.SECTION,
    # Run on demand
    location.SECTION,
    screening.SECTION,
    # To close
    conclusion.SECTION,
    references.SECTION,
    setting_sheet.SECTION,
)


def sections() -> list[Section]:
    return list(_SECTIONS)
