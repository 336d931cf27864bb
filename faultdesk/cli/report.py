"""`faultdesk report`: writes the report, with no display."""

import argparse
import sys
from pathlib import Path

from faultdesk.cli.collecting import rarely_collecting
from faultdesk.i18n import LANGUAGES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the study")
    parser.add_argument("-o", "--output", metavar="OUT", type=Path, required=True, help="a .pdf, .docx or .xlsx file")
    parser.add_argument(
        "--lang",
        metavar="en,id",
        type=_languages,
        default=["en"],
        help="en (the default) or id; with both, the first goes to OUT and the second beside it, as in OUT.id.pdf",
    )
    parser.add_argument(
        "--preset",
        choices=("settings", "thesis", "full"),
        default="full",
        help="settings: short, to sign; thesis: each thing worked once; full (the default): everything",
    )
    parser.add_argument("--base-mva", metavar="MVA", type=float, help="the base power, in place of the study's")
    parser.add_argument(
        "--angle-reference", choices=("source", "fault"), help="where angles are counted from, in place of the study's"
    )
    parser.add_argument("--case", metavar="ID", action="append", help="only this case, in full; may be repeated")
    parser.add_argument("--section", metavar="NAME", action="append", help="only this section; may be repeated")


def _languages(text: str) -> list[str]:
    codes = list(dict.fromkeys(code.strip().lower() for code in text.split(",")))
    if not set(codes) <= LANGUAGES.keys():
        raise argparse.ArgumentTypeError(f"“{text}” is not a language. Give en, id or en,id")
    return codes


@rarely_collecting()
def run(arguments: argparse.Namespace) -> None:
    from faultdesk.files.study_file import load
    from faultdesk.report.context import ReportRequest
    from faultdesk.report.export import export_report

    study, output = load(arguments.file), arguments.output
    given = {name: value for name in ("base_mva", "angle_reference") if (value := getattr(arguments, name)) is not None}
    study = study.replace(working=study.working.changed(**given))
    for position, language in enumerate(arguments.lang):
        path = output.with_suffix(f".{language}{output.suffix}") if position else output
        request = ReportRequest(
            language,
            sections=tuple(arguments.section) if arguments.section else None,
            cases=tuple(arguments.case) if arguments.case else None,
            abridge=not arguments.case,
            preset=arguments.preset,
            file_name=Path(arguments.file).name,
        )
        report = export_report(study, path, request)
        print(f"Wrote {path}")
        for warning in () if position else report.warnings:
            print(f"faultdesk: warning: {warning}", file=sys.stderr)
