"""`faultdesk sequence`: plays the cases out to their end."""

import argparse

from faultdesk.cli.printing import print_json, print_table
from faultdesk.files.study_file import load
from faultdesk.i18n import number, tr
from faultdesk.model.cases import Case
from faultdesk.protection.sequence.one_case import operate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the study")
    parser.add_argument("--case", metavar="ID", help="play this case only")
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")


def run(arguments: argparse.Namespace) -> None:
    study = load(arguments.file)
    cases = study.cases if arguments.case is None else (study.case(arguments.case),)
    if not cases and study.elements:
        # With nothing to play, a bad network must still be reported.
        operate(study, Case(id="–"))
    operations = [operate(study, case) for case in cases]
    if arguments.json:
        print_json({"cases": [operation.to_json() for operation in operations]})
        return
    if not cases:
        print("The study has no cases.")
    for operation in operations:
        print(f"{operation.case.id}: {operation.summary}\n")
        rows = [[number(event.time_s, 3), event.text] for event in operation.events]
        print_table([tr("Time") + " (s)", tr("Event")], rows, text_columns=2)
