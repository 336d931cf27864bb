"""`faultdesk draw`: the diagram, with a case's results on it."""

import argparse
import gc
import sys
from pathlib import Path

from faultdesk.diagram.sheet import SHEETS_MM
from faultdesk.i18n import LANGUAGES, using_language

_OPTIONS = {
    "sequence": "sequence components in place of phases",
    "line-to-line": "voltages between lines, not to earth",
    "per-unit": "per unit on 100 MVA, not A and kV",
    "angles": "add each phasor's angle",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="the study")
    parser.add_argument("--case", metavar="ID", help="the case whose faults and results to show")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT", help="a .png, .svg, .pdf or .dxf")
    parser.add_argument("--sheet", type=str.upper, choices=SHEETS_MM, help="on this sheet, with frame and title block")
    parser.add_argument("--lang", choices=LANGUAGES, default="en", help="of the text on the drawing")
    for flag, meaning in _OPTIONS.items():
        parser.add_argument(f"--{flag}", action="store_true", help=meaning)


def run(arguments: argparse.Namespace) -> None:
    # A large drawing makes millions of small objects and frees none, so collecting only takes time.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        _draw(arguments)
    finally:
        gc.freeze()
        if was_collecting:
            gc.enable()


def _draw(arguments: argparse.Namespace) -> None:
    from faultdesk.diagram.overlays.case import case_overlay
    from faultdesk.files.diagram_export import export_diagram, kind_of
    from faultdesk.files.study_file import load
    from faultdesk.graphics.display_options import DisplayOptions

    with using_language(arguments.lang):
        kind_of(arguments.output)
        study, overlays = load(arguments.file), []
        if arguments.case is not None:
            from faultdesk.studies import case_run

            result = case_run.run(study, study.case(arguments.case))
            for warning in result.warnings:
                print(f"faultdesk: {warning}", file=sys.stderr)
            options = DisplayOptions(arguments.sequence, arguments.line_to_line, arguments.per_unit, arguments.angles)
            overlays.append(case_overlay(study, result, options))
        export_diagram(study, arguments.output, overlays, sheet=arguments.sheet)
