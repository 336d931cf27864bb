"""`faultdesk levels`: fault levels at every bus."""

import argparse

from faultdesk.cli.printing import print_json, print_table
from faultdesk.files.study_file import load
from faultdesk.i18n import number, significant
from faultdesk.model.cases import METHOD_NAMES
from faultdesk.solver.level_results import RATING_NAMES
from faultdesk.solver.levels import fault_levels

_HEADINGS = {
    "3ph_ka": "3ph (kA)",
    "ll_ka": "LL (kA)",
    "slg_ka": "SLG (kA)",
    "llg_ka": "LLG (kA)",
    "peak_ka": "Peak (kA)",
    "breaking_ka": "Ib (kA)",
    "thermal_ka": "Ith (kA)",
    "mva": "MVA",
    "r1_ohm": "R1 (Ω)",
    "x1_ohm": "X1 (Ω)",
    "r0_ohm": "R0 (Ω)",
    "x0_ohm": "X0 (Ω)",
    "x_r": "X/R",
    "earth_fault_factor": "Earth-fault factor",
    "voltage_factor": "c",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the study")
    parser.add_argument("--method", choices=list(METHOD_NAMES), default="classical")
    parser.add_argument("--minimum", action="store_true", help="the minimum case instead of the maximum")
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")


def run(arguments: argparse.Namespace) -> None:
    levels = fault_levels(load(arguments.file), arguments.method, arguments.minimum)
    if arguments.json:
        print_json(levels.to_json())
        return
    rows = []
    for bus, row in levels.bus_rows.items():
        values = levels.at(bus)
        cells = ["–" if (value := values[key]) is None else significant(value) for key in _HEADINGS]
        rows.append([bus, *(cells if levels.energised[row] else ["not energised", *[""] * (len(cells) - 1)])])
    print(f"{levels.caption}\n")
    print_table(["Bus", *_HEADINGS.values()], rows)
    if levels.rating_checks:
        checks = [
            [
                check.element,
                RATING_NAMES[check.rating],
                number(check.rated_ka),
                significant(check.duty_ka),
                "OVER" if check.over else "within",
            ]
            for check in levels.rating_checks
        ]
        print_table(["Switchgear", "Rating", "Rated (kA)", "Duty (kA)", "Verdict"], checks, text_columns=2)
    explained = [check.problem() for check in levels.rating_checks if check.cause]
    for warning in (*explained, *levels.warnings):
        print(f"Warning: {warning}")
