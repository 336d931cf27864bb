"""`faultdesk settings`: sets pickups, high-sets and multipliers, and writes the study."""

import argparse
from pathlib import Path

from faultdesk.cli.check import print_verdict
from faultdesk.cli.collecting import rarely_collecting
from faultdesk.cli.printing import print_report_table
from faultdesk.files.study_file import load, save
from faultdesk.i18n import tr
from faultdesk.protection.settings.flow import propose_settings
from faultdesk.protection.settings.utility_presets import UTILITY_PRESETS
from faultdesk.report.sections.distance_tables import zone_changes, zone_changes_table
from faultdesk.report.sections.protection_tables import pickups_table, times_table
from faultdesk.report.sections.unit_tables import unit_changes_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the study")
    parser.add_argument("--outages", action="store_true", help="also hold with each transformer and source out in turn")
    parser.add_argument("--rules", choices=UTILITY_PRESETS, help="give the study a utility's rules, and set by them")
    parser.add_argument("-o", "--output", type=Path, required=True, help="the study to write, with the new settings")


@rarely_collecting()
def run(arguments: argparse.Namespace) -> None:
    study = load(arguments.file)
    if arguments.rules:
        study = study.replace(protection=study.protection.changed(utility_rules=UTILITY_PRESETS[arguments.rules][1]))
    rules = study.protection.changed(outages=True) if arguments.outages else study.protection
    proposal = propose_settings(study.replace(protection=rules))
    save(proposal.applied_to(study), arguments.output)
    if proposal.zones:
        print_report_table(zone_changes_table(proposal.study, zone_changes(proposal.zones)))
    if proposal.changes:
        print_report_table(
            pickups_table(proposal.study, [item for item in proposal.changes if item.pickup or not item.time])
        )
        print_report_table(times_table(proposal.study, [item for item in proposal.changes if item.time]))
    if proposal.units:
        print_report_table(unit_changes_table(proposal.units))
    elif not (proposal.changes or proposal.zones):
        print(tr("There is nothing to set: no unlocked relay or recloser sees a fault."), end="\n\n")
    for note in proposal.notes:
        print(note, end="\n\n")
    print_verdict(proposal.check)
