"""`faultdesk arc`: arc-flash energy at the buses that have equipment data."""

import argparse
from pathlib import Path

from faultdesk.cli.printing import print_json, print_report_table
from faultdesk.files.study_file import load
from faultdesk.i18n import LANGUAGES, tr, using_language
from faultdesk.studies.arc_flash.hazards import arc_flash_hazards


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the study")
    parser.add_argument("--lee", action="store_true", help="give Lee's estimate above 15 kV, where IEEE 1584 ends")
    parser.add_argument("--labels", type=Path, metavar="OUT.pdf", help="also write the labels")
    parser.add_argument("--lang", choices=LANGUAGES, default="en", help="of the labels and notes")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")


def run(arguments: argparse.Namespace) -> None:
    with using_language(arguments.lang):
        study = load(arguments.file)
        hazards = arc_flash_hazards(study, arguments.lee)
        if arguments.labels:
            from faultdesk.files.arc_labels import write_labels

            write_labels(hazards, study.title, arguments.labels)
        if arguments.json:
            print_json({"buses": {item.bus: item.to_json() for item in hazards}})
        elif not hazards:
            print(tr("No bus has arc-flash data."))
        else:
            from faultdesk.report.sections.arc_flash import hazards_table

            print_report_table(hazards_table(hazards))
            for item in (item for item in hazards if item.notes):
                print(f"{item.bus}: {' '.join(item.notes)}")
