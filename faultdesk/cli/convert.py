"""`faultdesk convert IN OUT`."""

import argparse
import re
from contextlib import suppress
from pathlib import Path

from faultdesk.cli.convert_hints import with_hints
from faultdesk.files.convert import ImportOptions, export_file, import_file, require_suffix
from faultdesk.files.notes import contents, notes_text
from faultdesk.files.routes.sections import MOST_JOIN_M, USUAL_JOIN_M, RouteOptions
from faultdesk.files.suffixes import EXPORT_SUFFIXES
from faultdesk.files.tables.error_cells import column_position
from faultdesk.files.tables.section_columns import IMPEDANCE_KEYS, SECTION_COLUMNS
from faultdesk.files.tables.section_rows import FeederOptions
from faultdesk.files.tables.sheets import tidy_text
from faultdesk.files.tables.table import Choices
from faultdesk.i18n import parse_number, tr
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study

_DECIMAL_SIGNS = {"point": ".", "comma": ","}
_KEYS = [column.key for column in SECTION_COLUMNS]
_IMPEDANCE_UNITS = ("ohm/km", "ohm/m", "ohm/mi", "ohm/kft", "ohm", "pu", "percent")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source",
        metavar="IN",
        help=".fdesk; a workbook or list of sections (.xlsx .xls .ods .csv); routes on a map (.kml .kmz .geojson); "
        "OpenDSS .dss; pandapower .json; PowerFactory .dgs; MATPOWER .m; PSS/E .raw "
        "(with the .seq beside it); or the word 'template' for an empty study",
    )
    parser.add_argument(
        "target", metavar="OUT", type=Path, help=".fdesk, .xlsx, pandapower .json, OpenDSS .dss, or .dxf"
    )
    parser.add_argument("--case", metavar="ID", help="the case of an OpenDSS script (default: the first)")
    parser.add_argument("--encoding", help="of a text file that is not Unicode, such as cp1252")
    parser.add_argument("--decimal", choices=_DECIMAL_SIGNS, help="settles numbers such as 1.250")
    sections = parser.add_argument_group("a list of sections, or a map")
    sections.add_argument("--sheet", metavar="NAME")
    sections.add_argument("--header-row", metavar="N", type=int, help="the row of the headings, or 0 if there are none")
    sections.add_argument(
        "--column", metavar="KEY=LETTER", action="append", default=[], type=_column,
        help=f"corrects a guess; no letter leaves it out. Keys: {', '.join(_KEYS)}",
    )  # fmt: skip
    sections.add_argument(
        "--ignore-column", metavar="LETTERS", action="extend", default=[], type=_letters,
        help="columns that do not matter, such as E or E,G",
    )  # fmt: skip
    sections.add_argument("--length-unit", choices=("km", "m", "mi", "ft", "kft"))
    sections.add_argument("--impedance-unit", choices=_IMPEDANCE_UNITS, help="ohm is for the whole section")
    sections.add_argument("--base-mva", type=_positive, help="of impedances in per unit")
    sections.add_argument(
        "--conductor", metavar="[TEXT=]NAME", action="append", default=[],
        help="the catalogue's conductor for a name in the file, or for sections that name none",
    )  # fmt: skip
    for state in ("open", "closed"):
        sections.add_argument(f"--{state}", metavar="TEXT", action="append", default=[], help=f"a word for {state}")
    sections.add_argument("--source-bus", metavar="NAME", default="", help="where the supply is")
    sections.add_argument("--kv", type=_positive, help="the feeder's voltage (default: 20)")
    sections.add_argument("--sc-mva", type=_positive, help="the short-circuit power at its head")
    routes = parser.add_argument_group("a map")
    routes.add_argument(
        "--join-m", metavar="METRES", type=_join_m, default=USUAL_JOIN_M,
        help=f"an end this near to a line is joined to it (default: {USUAL_JOIN_M:g})",
    )  # fmt: skip
    routes.add_argument("--folder", metavar="NAME", action="append", default=[], help="only the lines in this folder")
    routes.add_argument("--no-points", action="store_true", help="named points do not become buses")


def _column(text: str) -> tuple[str, int | None]:
    match = re.fullmatch(r"(\w+)=([A-Za-z]{0,2})", text)
    if not match or match[1] not in _KEYS:
        raise argparse.ArgumentTypeError(f"write it like length=C, with one of: {', '.join(_KEYS)}")
    return match[1], column_position(match[2]) if match[2] else None


def _letters(text: str) -> list[int]:
    if not re.fullmatch(r"[A-Za-z]{1,3}(?:,[A-Za-z]{1,3})*", text):
        raise argparse.ArgumentTypeError("write it like E or E,G")
    return [column_position(letters) for letters in text.split(",")]


def _join_m(text: str) -> float:
    with suppress(ValueError):
        if 0 <= (metres := parse_number(text)) <= MOST_JOIN_M:
            return metres
    raise argparse.ArgumentTypeError(f"give a number from 0 to {MOST_JOIN_M:g}")


def _positive(text: str) -> float:
    try:
        if (value := parse_number(text)) > 0:
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError("give a number above zero")


def run(arguments: argparse.Namespace) -> None:
    source, target = Path(arguments.source), arguments.target
    require_suffix(target, EXPORT_SUFFIXES)
    if arguments.source == "template":
        export_file(Study(), target)
        return
    if source.exists() and target.exists() and source.samefile(target):
        raise StudyError(Problem("same-file", tr("IN and OUT are the same file. Name another OUT.")))
    try:
        imported = import_file(source, _options(arguments))
    except StudyError as refusal:
        raise StudyError(with_hints(refusal.problems)) from None
    case = imported.study.case(arguments.case) if arguments.case else None
    lost = export_file(imported.study, target, case)
    print(contents(imported.study))
    print(notes_text((*imported.notes, *lost)))


def _options(arguments: argparse.Namespace) -> ImportOptions:
    units = {"length": arguments.length_unit} | dict.fromkeys(IMPEDANCE_KEYS, arguments.impedance_unit)
    choices = Choices(
        arguments.sheet,
        None if arguments.header_row is None else max(arguments.header_row, 0) - 1,
        dict(arguments.column),
        {key: unit for key, unit in units.items() if unit},
        _DECIMAL_SIGNS.get(arguments.decimal),
        arguments.ignore_column,
    )
    feeder = FeederOptions(
        arguments.kv,
        arguments.sc_mva,
        {tidy_text(text): name for text, _, name in (given.rpartition("=") for given in arguments.conductor)},
        base_mva=arguments.base_mva,
        closed={tidy_text(text).casefold(): text in arguments.closed for text in (*arguments.open, *arguments.closed)},
        source_bus=tidy_text(arguments.source_bus),
    )
    routes = RouteOptions(arguments.join_m, arguments.folder, not arguments.no_points)
    return ImportOptions(arguments.encoding, choices, feeder, routes)
