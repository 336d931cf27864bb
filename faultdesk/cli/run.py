"""`faultdesk run`: solves the cases."""

import argparse

import numpy as np

from faultdesk.cli.printing import print_json, print_table
from faultdesk.files.study_file import load
from faultdesk.i18n import number, significant
from faultdesk.model.cases import METHOD_NAMES, Case, Fault
from faultdesk.model.phase_names import phase_name, phase_symbols
from faultdesk.model.phasing import phasing_of
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.solver.phasors import Complexes
from faultdesk.solver.results import CaseResult
from faultdesk.studies.case_run import run as run_case


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the study")
    parser.add_argument("--case", metavar="ID", help="solve this case only")
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")
    parser.add_argument(
        "--keep-going", action="store_true", help="with --json, print the cases that solve even if others are refused"
    )


def run(arguments: argparse.Namespace) -> None:
    study = load(arguments.file)
    cases = study.cases if arguments.case is None else (study.case(arguments.case),)
    if not cases and study.elements:
        # With nothing to solve, a bad network must still be reported.
        run_case(study, Case(id="–"))
    results = []
    problems: dict[str, Problem] = {}
    refused = []
    for case in cases:
        try:
            results.append(run_case(study, case))
        except StudyError as refusal:
            problems.update({str(problem): problem for problem in refusal.problems})
            refused.append({"id": case.id, "problems": [str(problem) for problem in refusal.problems]})
    if not arguments.json:
        for result in results:
            _print_result(result, study)
        if not cases:
            print("The study has no cases.")
    elif arguments.keep_going:
        print_json({"cases": [result.to_json() for result in results], "refused": refused})
    elif not problems:
        print_json({"cases": [result.to_json() for result in results]})
    if problems:
        raise StudyError(problems.values())


def _cells(triple: Complexes, decimals: int, phases: str) -> list[str]:
    """A phase that the place lacks is a dash."""
    cells = [
        f"{number(abs(value), decimals)} ∠{number(np.degrees(np.angle(value)), 1):>6}°"
        if round(abs(value), decimals)
        else "0"
        for value in triple
    ]
    return [cell if phase in phases else "–" for phase, cell in zip("abc", cells, strict=True)]


def _place(fault: Fault) -> str:
    if fault.line:
        return f"{fault.line} at {number(fault.percent or 0)} %"
    return f"{fault.branch} at {fault.bus}" if fault.branch else fault.bus


def _print_result(result: CaseResult, study: Study) -> None:
    case, style, phasing = result.case, study.phase_names, phasing_of(study)
    start = "from the load flow" if result.voltage_factor is None else f"voltage factor {number(result.voltage_factor)}"
    print(f"Case {case.id} ({METHOD_NAMES[case.method]}{', minimum' * case.minimum}, {start})\n")
    currents = [f"{symbol} (A)" for symbol in phase_symbols("I", style)]
    voltages = [f"{symbol} (kV)" for symbol in phase_symbols("V", style)]
    tables = [
        (
            ["Fault", "Place", *currents, *voltages],
            [
                [
                    f"{f.fault.type} {phase_name(f.fault.phases, style)}",
                    _place(f.fault),
                    *_cells(f.amps, 1, phasing.at_fault(f.fault)),
                    *_cells(f.kv, 3, phasing.at_fault(f.fault)),
                ]
                for f in result.faults
            ],
            2,
        ),
        (
            ["Bus", *voltages],
            [
                [
                    bus,
                    *(
                        _cells(result.bus_kv(bus), 3, phasing.of(bus))
                        if result.energised(bus)
                        else ["not energised", "", ""]
                    ),
                ]
                for bus in result.bus_rows
            ],
            1,
        ),
        (
            ["Element", "From bus", *currents],
            [[*end, *_cells(result.amps(*end), 1, phasing.of(*end))] for end in sorted(result.terminal_rows)],
            2,
        ),
        (
            ["Generator", "I2 (pu)", "Permitted time (s)", "Over continuous limit"],
            [
                [
                    name,
                    number(duty.i2_pu, 4),
                    significant(duty.withstand_s, 5) if duty.withstand_s else "–",
                    _YES_NO[duty.over_continuous],
                ]
                for name, duty in result.generators.items()
            ],
            1,
        ),
        (
            ["Device", "Trip time (s)"],
            [
                [name, "does not operate" if time_s is None else number(time_s, 3)]
                for name, time_s in result.trip_s.items()
            ],
            1,
        ),
    ]
    for headings, rows, text_columns in tables:
        if rows:
            print_table(headings, rows, text_columns)
    for warning in result.warnings:
        print(f"Warning: {warning}\n")


_YES_NO = {True: "yes", False: "no", None: "–"}
