"""`faultdesk check`: plays out every fault and judges the protection."""

import argparse
from collections.abc import Iterable

from faultdesk.cli.collecting import rarely_collecting
from faultdesk.cli.printing import print_json, print_table
from faultdesk.files.study_file import load
from faultdesk.i18n import number, tr
from faultdesk.model.devices.kinds import QUANTITY_NAMES
from faultdesk.protection.check.findings import FINDING_NAMES, CheckResult, Finding
from faultdesk.protection.check.run import check

FAILED = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the study")
    parser.add_argument("--outages", action="store_true", help="also take each transformer and source out in turn")
    parser.add_argument("--json", action="store_true", help="print JSON instead of text")


@rarely_collecting()
def run(arguments: argparse.Namespace) -> int:
    study = load(arguments.file)
    result = check(study.replace(protection=study.protection.changed(outages=True)) if arguments.outages else study)
    if arguments.json:
        print_json(result.to_json())
    else:
        print_verdict(result)
        print_margins(result)
        print("\n".join(result.tried))
    return FAILED if result.verdict == "fail" else 0


def print_verdict(result: CheckResult) -> None:
    print(result.summary, end="\n\n")
    print_findings(result.findings)
    for reason, items in result.unchecked_by_reason().items():
        print(f"{tr('Not checked')}: {', '.join(item.element for item in items)}\n  {reason}\n")


def print_findings(findings: Iterable[Finding]) -> None:
    for finding in findings:
        severity = tr("Error") if finding.severity == "error" else tr("Warning")
        print(
            f"{severity}: {tr(FINDING_NAMES[finding.kind])}\n  {finding.problem}\n  {finding.remedy}".rstrip(),
            end="\n\n",
        )


def print_margins(result: CheckResult) -> None:
    if result.margins:
        headings = [
            tr("Primary", "protection"),
            tr("Backup"),
            tr("Element"),
            tr("Closest fault"),
            tr("Margin") + " (s)",
        ]
        rows = [
            [pair.primary, pair.backup, tr(QUANTITY_NAMES[pair.quantity]), pair.where, number(pair.margin_s, 3)]
            for pair in result.margins
        ]
        print_table(headings, rows, text_columns=4)
