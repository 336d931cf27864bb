"""`faultdesk grade`: sets the time multipliers and writes the graded study."""

import argparse
from pathlib import Path

from faultdesk.cli.check import print_findings, print_margins
from faultdesk.cli.collecting import rarely_collecting
from faultdesk.cli.printing import print_table
from faultdesk.files.study_file import load, save
from faultdesk.i18n import number, parse_number, tr
from faultdesk.model.devices.kinds import QUANTITY_NAMES
from faultdesk.model.problems import Problem, StudyError
from faultdesk.protection.check.run import check
from faultdesk.protection.settings.grading import Grading, grade


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="the study")
    parser.add_argument(
        "--margin", type=seconds, help="seconds between a relay and its backup (0.4, unless the study says otherwise)"
    )
    parser.add_argument(
        "--fastest",
        type=seconds,
        help="the least time of an inverse stage in its own zone (0.3, unless the study says otherwise)",
    )
    parser.add_argument("-o", "--output", type=Path, required=True, help="the graded study to write")


def seconds(text: str) -> float:
    return parse_number(text)


@rarely_collecting()
def run(arguments: argparse.Namespace) -> None:
    study = load(arguments.file)
    given = {"margin_s": arguments.margin, "fastest_s": arguments.fastest}
    rules = study.protection.changed(**{name: value for name, value in given.items() if value is not None})
    grading = grade(study.replace(protection=rules))
    if grading.conflicts:
        refusal = Problem("not-graded", tr("No multipliers meet the rules, so nothing was written."))
        raise StudyError([refusal, *(Problem("not-graded", conflict) for conflict in grading.conflicts)])
    save(grading.study.replace(protection=study.protection), arguments.output)
    _print(grading)
    if grading.decisions:
        result = check(grading.study)
        print_margins(result)
        if result.errors:
            print(tr("Note: no multiplier mends these. Run the check to see them all."), end="\n\n")
            print_findings(result.errors)
    if rules != study.protection:
        print(tr("The options apply to this run only. The coordination check still uses the study's own rules."))


def _print(grading: Grading) -> None:
    for warning in grading.warnings:
        print(warning, end="\n\n")
    if not grading.decisions:
        print(tr("There is nothing to grade: no unlocked, energised relay or recloser has an inverse stage."))
        return
    headings = [tr("Device"), tr("Element"), tr("Curve"), tr("Decided by"), tr("Pickup") + " (A)"]
    rows = [
        [
            *(key.device, tr(QUANTITY_NAMES[item.element.quantity]), item.element.stage.curve, item.reason),
            *(number(item.element.stage.pickup_a), number(item.old) if item.old else "–", number(item.setting)),
        ]
        for key, item in grading.decisions.items()
    ]
    print_table([*headings, tr("Old TMS"), tr("New TMS")], rows, text_columns=4)
