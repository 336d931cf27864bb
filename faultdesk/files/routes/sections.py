"""A map becomes a list of sections, so that its attributes are read just as a spreadsheet's columns are."""

import math
import re
import statistics
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import networkx as nx

from faultdesk.files.notes import Imported, ImportNote, NoteList
from faultdesk.files.routes.features import MapFeatures, MapLine, refuse_many_properties
from faultdesk.files.routes.joining import JoinedLines, Piece, join_lines
from faultdesk.files.tables.archive_limits import refuse_many_cells
from faultdesk.files.tables.headings import match_heading
from faultdesk.files.tables.section_columns import SECTION_COLUMNS
from faultdesk.files.tables.section_list import MappedSection, read_sections
from faultdesk.files.tables.section_rows import FeederOptions
from faultdesk.files.tables.section_table import find_section_table
from faultdesk.files.tables.sheets import Cell, CellGrid, cell_text
from faultdesk.files.tables.table import Choices, ParsedTable
from faultdesk.i18n import number, tr
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.route import LonLat

USUAL_JOIN_M = 10.0
MOST_JOIN_M = 1000.0
OWN_COLUMNS = {"name": 0, "from": 1, "to": 2, "length": 3}
"""What the geometry gives. The lines' attributes follow."""

_FROM_GEOMETRY = ("from", "to", "length", "length_unit", "longitude", "latitude")
_LENGTH_WORD = re.compile(r"leng|panjang|shape", re.IGNORECASE)
_SUBSTATION = re.compile(r"^(?:GI|GIS|GITET)\b|gardu induk|substation|\bS/S\b", re.IGNORECASE)


@dataclass(frozen=True)
class RouteOptions:
    join_m: float = USUAL_JOIN_M
    folders: Sequence[str] = ()
    """Only the lines in these. Empty: all."""
    use_points: bool = True


@dataclass(frozen=True)
class MapGrid(CellGrid):
    def where(self, row: int, column: int | None = None) -> str:
        if row:
            return tr("Line “{name}”", name=cell_text(self.cell(row, 0)) or f"{self.cell(row, 1)}-{self.cell(row, 2)}")
        return tr("Attribute “{name}”", name=cell_text(self.cell(0, column))) if column else tr("The map")


@dataclass(frozen=True)
class MapSections:
    sheet: MapGrid
    mapped: dict[int, MappedSection]
    """By row."""
    places: dict[str, LonLat]
    """Of the buses."""
    source_bus: str
    gap_buses: list[str]
    unreached_rows: set[int]
    notes: tuple[ImportNote, ...]
    needless: set[int] = field(default_factory=set)
    """The positions of attributes that the geometry stands in for."""

    def table(self, choices: Choices) -> ParsedTable:
        absent = dict.fromkeys(("length_unit", "longitude", "latitude"))
        positions = {**absent, **OWN_COLUMNS, **{key: k for key, k in choices.positions.items() if k or key != "name"}}
        ignored = {*choices.ignored, *self.needless}
        choices = replace(choices, sheet=None, header_row=0, positions=positions, ignored=ignored)
        return find_section_table([self.sheet], choices)

    def read(self, table: ParsedTable, options: FeederOptions) -> Imported:
        whole = len(table.rows) == len(self.mapped)
        imported = read_sections(table, replace(options, source_bus=self.source_bus * whole), self.mapped)
        flat = flattened(list(self.places.values()))
        own = {*replace(table, positions={k: p for k, p in table.positions.items() if p < len(OWN_COLUMNS)}).guesses()}
        notes = (*self.notes, *(note for note in imported.notes if note.text not in own))
        return replace(imported, notes=notes, coordinates=dict(zip(self.places, flat, strict=True)))


def flattened(places: Sequence[LonLat]) -> list[tuple[float, float]]:
    """East and north at one scale, as on a local map."""
    narrowing = math.cos(math.radians(statistics.fmean(north for _, north in places)))
    return [(math.remainder(east - places[0][0], 360) * narrowing, north) for east, north in places]


def map_sections(found: MapFeatures, options: RouteOptions, feeder: FeederOptions) -> MapSections:
    lines, notes = _chosen_lines(found, options.folders), NoteList()
    joined = join_lines([line.route for line in lines], found.points if options.use_points else (), options.join_m)
    if not joined.pieces:
        raise StudyError(Problem("empty", tr("Every line is shorter than the joining distance. Use a smaller one.")))
    keys = list(dict.fromkeys(key for line in lines for key, value in line.properties.items() if value != ""))
    refuse_many_properties(len(keys))
    refuse_many_cells(len(keys) * len(joined.pieces))
    existing = {name.casefold() for name in feeder.onto.elements} if feeder.onto else set()
    names = _bus_names(joined, _names_in_attributes(lines, joined, keys) | joined.names, existing)
    source = _source(joined, names, feeder, notes)
    pieces, reached = _outwards(joined.pieces, source)

    folders = ["folder"] * (len({line.folder for line in lines}) > 1)
    rows: list[list[Cell]] = [[tr("Name"), tr("From"), tr("To"), "km", *folders, *keys]]
    whole_km: dict[int, float] = defaultdict(float)
    for piece in pieces:
        whole_km[id(lines[piece.line].properties)] += piece.km
    namesakes, counted, mapped = Counter(lines[piece.line].name for piece in pieces), Counter[str](), {}
    for piece in pieces:
        line = lines[piece.line]
        counted[line.name] += 1
        name = f"{line.name} ({counted[line.name]})" if line.name and namesakes[line.name] > 1 else line.name
        mapped[len(rows)] = MappedSection(piece.route, piece.km / whole_km[id(line.properties)])
        attributes = [line.folder] * len(folders) + [line.properties.get(key, "") for key in keys]
        km = max(round(piece.km, 3 if piece.km > 1 else 4), 0.0001)
        rows.append([name, names[piece.start], names[piece.end], km, *attributes])

    _describe_joins(joined, names, options.join_m, notes)
    if len(lines) < len(found.lines):
        notes.add("left-out", tr("Lines in other folders: {count}.", count=len(found.lines) - len(lines)))
    if lost := len(lines) - len({piece.line for piece in pieces}):
        notes.add("left-out", tr("Short lines with both ends on one bus: {count}.", count=lost))
    needless = {k for k, key in enumerate(keys, len(OWN_COLUMNS) + len(folders)) if _is_from_geometry(key)}
    return MapSections(
        MapGrid("", rows), mapped, dict(zip(names, joined.places, strict=True)), names[source],
        [names[joint] for joint in joined.gaps_m], {k for k, p in enumerate(pieces, 1) if p.start not in reached},
        (*found.notes.all(), *notes.all()), needless,
    )  # fmt: skip


def _chosen_lines(found: MapFeatures, folders: Sequence[str]) -> list[MapLine]:
    known = {line.folder.casefold(): line.folder for line in found.lines}
    wanted = {folder.casefold() for folder in folders}
    if not wanted <= known.keys():
        names = ", ".join(f"“{name}”" for name in list(known.values())[:30] if name) or "–"
        raise StudyError(Problem("no-folder", tr("There is no such folder. The map has: {names}.", names=names)))
    return [line for line in found.lines if not wanted or line.folder.casefold() in wanted]


def _is_from_geometry(key: str) -> bool:
    is_known = any(match_heading(key, column) for column in SECTION_COLUMNS if column.key in _FROM_GEOMETRY)
    return is_known or bool(_LENGTH_WORD.search(key))


def _names_in_attributes(lines: Sequence[MapLine], joined: JoinedLines, keys: Sequence[str]) -> dict[int, str]:
    """The lines' own From and To, for the joints where all agree."""
    start, end = (next((key for key in keys if match_heading(key, column)), "") for column in SECTION_COLUMNS[:2])
    if not (start and end):
        return {}
    first = {piece.line: piece.start for piece in reversed(joined.pieces)}
    last = {piece.line: piece.end for piece in joined.pieces}
    claims = defaultdict(set)
    for key, joints in ((start, first), (end, last)):
        for line, joint in joints.items():
            claims[joint].add(cell_text(lines[line].properties.get(key, "")))
    return {joint: min(names) for joint, names in claims.items() if len(names) == 1 and "" not in names}


def _bus_names(joined: JoinedLines, given: dict[int, str], existing: set[str]) -> list[str]:
    """Unique whatever their case. A name that is made up here never joins a bus of the open study."""
    given = {joint: name for joint, name in given.items() if re.search(r"[^\W_]", name)}
    reserved = existing | {name.casefold() for name in given.values()}
    taken: set[str] = set()
    counts, names = Counter[str](), []
    for joint in range(len(joined.places)):
        name = stem = given.get(joint, "")
        while not name or name.casefold() in taken or (name != stem and name.casefold() in reserved):
            counts[stem] += 1
            name = f"{stem} ({counts[stem] + 1})" if stem else f"N{counts[stem]}"
        taken.add(name.casefold())
        names.append(name)
    return names


def _source(joined: JoinedLines, names: list[str], feeder: FeederOptions, notes: NoteList) -> int:
    joints = {name.casefold(): joint for joint, name in enumerate(names)}
    for bus in feeder.onto.buses if feeder.onto else ():
        if bus.id.casefold() in joints:
            return joints[bus.id.casefold()]
    if feeder.source_bus:
        if feeder.source_bus.casefold() not in joints:
            message = tr("No section ends at “{name}”. Check the name.", name=feeder.source_bus)
            raise StudyError(Problem("no-source", message))
        return joints[feeder.source_bus.casefold()]
    substations = [joint for joint, name in enumerate(names) if _SUBSTATION.search(name)]
    if len(substations) == 1:
        notes.add("guessed", tr("The source is at the point that is named as a substation."), names[substations[0]])
        return substations[0]
    head = substations[0] if substations else joined.pieces[0].start
    notes.add("to-mend", tr("The map does not say where the supply is. Check the source's bus."), names[head])
    return head


def _outwards(pieces: Sequence[Piece], source: int) -> tuple[list[Piece], set[int]]:
    """Each piece turned to run away from the source, and the joints that the source reaches."""
    steps = nx.single_source_shortest_path_length(nx.Graph((piece.start, piece.end) for piece in pieces), source)
    turned = [
        replace(piece, start=piece.end, end=piece.start, route=piece.route[::-1])
        if steps.get(piece.end, 0) < steps.get(piece.start, 0)
        else piece
        for piece in pieces
    ]
    return turned, set(steps)


def _describe_joins(joined: JoinedLines, names: list[str], join_m: float, notes: NoteList) -> None:
    rule = tr(
        "Lengths are measured on the map, without sag or slope. An end within {distance} m of a line is joined to it.",
        distance=join_m,
    )
    notes.add("guessed", rule)
    if joined.gaps_m:
        widest_first = sorted(joined.gaps_m, key=lambda joint: -joined.gaps_m[joint])
        text = tr(
            "Gaps of up to {gap} m were closed. Is any an open point?", gap=number(max(joined.gaps_m.values()), 1)
        )
        notes.add("assumed", text, *(names[joint] for joint in widest_first))
    if joined.unused_points:
        text = tr("Points that are on no line, or share a bus with a nearer one.")
        notes.add("left-out", text, *joined.unused_points)
