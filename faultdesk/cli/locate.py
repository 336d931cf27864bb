"""`faultdesk locate`: where a fault would give a relay's typed current or its record."""

import argparse
from typing import Any

from faultdesk.cli.printing import print_json, print_table
from faultdesk.files.study_file import load
from faultdesk.i18n import number, parse_number, tr
from faultdesk.model.cases import Case, Fault
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.model.validation import build
from faultdesk.studies.location.locate import Location, LocationCandidate, locate
from faultdesk.studies.location.reading import SHORT_CIRCUITS, Reading

_RECORD_OPTIONS = ("bay", "currents", "voltages", "encoding", "stage", "window_ms", "ct_ratio", "vt_ratio")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the study")
    parser.add_argument("--relay", metavar="ID", required=True, help="the device that recorded the current")
    parser.add_argument("--type", choices=(*SHORT_CIRCUITS, "3phg"), help="the fault type")
    parser.add_argument("--phases", default="", help="the faulted phases, such as b or ca, for an unbalanced study")
    parser.add_argument("--amps", metavar="N", type=parse_number, help="the largest phase current")
    parser.add_argument("--r-ohm", metavar="R", type=parse_number, default=0.0, help="the fault resistance (0)")
    parser.add_argument(
        "--loads", action=argparse.BooleanOptionalAction, help="count the loads (with a record, but not with --amps)"
    )
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")
    record = parser.add_argument_group("a COMTRADE record, in place of --type and --amps")
    record.add_argument("--record", metavar="X.cfg", help="a .cfg with its .dat, or a .cff")
    which = record.add_mutually_exclusive_group()
    which.add_argument("--bay", metavar="NAME", help="the bay, by name or number (the faulted one)")
    which.add_argument("--currents", metavar="A,B,C", help="the current channels, by name or number; - for no CT")
    record.add_argument("--voltages", metavar="A,B,C", help="the phase-to-earth voltage channels, or none")
    record.add_argument("--encoding", help="the code page of the channels' names, such as gbk or cp1251")
    when = record.add_mutually_exclusive_group()
    when.add_argument("--stage", metavar="N", type=int, help="of an evolving or reclosed fault (the strongest)")
    when.add_argument("--window-ms", nargs=2, metavar=("FROM", "TO"), type=parse_number, help="where to measure")
    for name in ("ct", "vt"):
        record.add_argument(f"--{name}-ratio", metavar="N", type=parse_number, help="in place of the record's own")


def run(arguments: argparse.Namespace) -> None:
    _check_options(arguments)
    study = load(arguments.file)
    if arguments.record is None:
        reading = Reading(arguments.relay, arguments.type, arguments.amps, _phases(arguments), r_ohm=arguments.r_ohm)
        _report(_locate(study, reading, bool(arguments.loads)), {}, arguments.json)
        return

    # Loaded only now, since the signal processing would slow the other form of the command.
    from faultdesk.cli.record_options import MeasuredRecord

    record = MeasuredRecord(study, arguments)
    fault = record.measurement.fault
    found = None
    if fault:
        found = _locate(study, fault.reading(arguments.relay, arguments.r_ohm), arguments.loads is not False)
    if not arguments.json:
        record.print()
    if found:
        _report(found, record.to_json(), arguments.json)
    elif arguments.json:
        print_json({"candidates": [], "bands": [], "notes": record.measurement.notes} | record.to_json())
    else:
        print(*record.measurement.notes, sep="\n")


def _check_options(arguments: argparse.Namespace) -> None:
    typed = (arguments.type is not None) + (arguments.amps is not None)
    if typed != (2 if arguments.record is None else 0):
        raise StudyError(Problem("bad-option", tr("Give either --type and --amps, or --record.")))
    for name in _RECORD_OPTIONS:
        if arguments.record is None and getattr(arguments, name) is not None:
            raise StudyError(Problem("bad-option", tr("--{option} needs --record.", option=name.replace("_", "-"))))


def _phases(arguments: argparse.Namespace) -> str:
    if not arguments.phases:
        return ""
    return build(Fault, {"type": arguments.type, "phases": arguments.phases, "bus": arguments.relay}).phases


def _locate(study: Study, reading: Reading, loads: bool) -> Location:
    return locate(study, reading, Case(id=tr("Fault location"), loads=loads))


def _candidate_json(candidate: LocationCandidate) -> dict[str, Any]:
    place = candidate.on_map
    return (
        {
            "line": candidate.line,
            "percent": candidate.percent,
            "distance_km": candidate.distance_km,
        }
        | ({"phases": candidate.phases} if candidate.phases else {})
        | (place.coordinates._asdict() | {"on_straight_line": place.is_on_straight_line} if place else {})
    )


def _report(found: Location, about_record: dict[str, Any], as_json: bool) -> None:
    if as_json:
        candidates, bands = list(map(_candidate_json, found.candidates)), list(map(vars, found.bands))
        print_json({"candidates": candidates, "bands": bands, "notes": found.notes} | about_record)
        return
    if found.candidates:
        headings = ["Line", "Position (%)", "Distance (km)"]
        rows = [[c.line, number(c.percent, 1), number(c.distance_km, 3)] for c in found.candidates]
        if any(c.phases for c in found.candidates):
            headings.append("Phases")
            rows = [[*row, candidate.phases] for row, candidate in zip(rows, found.candidates, strict=True)]
        if any(c.on_map for c in found.candidates):
            headings.append("Latitude, longitude")
            for row, candidate in zip(rows, found.candidates, strict=True):
                row.append(str(candidate.on_map.coordinates) if candidate.on_map else "")
        print_table(headings, rows)
    if found.bands:
        measured = "current" if found.reading.loop_ohm is None else "loop impedance"
        print(f"Within ±{number(found.reading.tolerance_percent)} % of the {measured}:\n")
        rows = [
            [b.line, number(b.from_percent, 1), number(b.to_percent, 1), number(b.near_km, 3), number(b.far_km, 3)]
            for b in found.bands
        ]
        print_table(["Line", "From (%)", "To (%)", "Nearest (km)", "Farthest (km)"], rows)
    for note in found.notes:
        print(note)
