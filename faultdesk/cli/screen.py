"""`faultdesk screen`: the worst pairs of earth faults."""

import argparse
from functools import partial

from faultdesk.cli.printing import print_json, print_table
from faultdesk.files.study_file import load, to_plain
from faultdesk.i18n import number
from faultdesk.model.cases import Fault
from faultdesk.model.phase_names import phase_name
from faultdesk.solver.fault_circuit import PHASES
from faultdesk.studies.screening.search import screen


def _count(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above zero")
    return int(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the study")
    parser.add_argument("--top", type=_count, default=20, help="how many pairs to list (20)")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")


def _turned(fault: Fault, steps: int) -> Fault:
    return fault.changed(phases=PHASES[(PHASES.index(fault.phases) + steps) % 3])


def run(arguments: argparse.Namespace) -> None:
    study = load(arguments.file)
    found = screen(study, top=arguments.top if study.unbalanced else -(-arguments.top // 3))
    listed = [
        ([_turned(fault, steps) for fault in pair.faults], pair) for pair in found.pairs for steps in range(found.turns)
    ]
    listed = listed[: arguments.top]
    if arguments.json:
        pairs = [
            {"faults": [to_plain(fault) for fault in faults], "amps": pair.amps, "overvoltage_pu": pair.overvoltage_pu}
            for faults, pair in listed
        ]
        print_json({"pairs": pairs, "warnings": [str(warning) for warning in found.warnings]})
        return
    print(f"The worst of {found.pair_count} pairs of bolted earth faults (Classical, voltage factor 1)\n")
    named = partial(phase_name, style=study.phase_names)
    rows = [
        [
            *(f"{named(fault.phases)} at {fault.bus}" for fault in faults),
            number(pair.amps, 1),
            number(pair.overvoltage_pu, 3),
        ]
        for faults, pair in listed
    ]
    print_table(["First fault", "Second fault", "Larger current (A)", "Highest voltage (pu)"], rows, text_columns=2)
    for warning in found.warnings:
        print(f"Warning: {warning}")
