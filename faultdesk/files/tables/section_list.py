"""A utility's plain list of sections becomes a feeder."""

import difflib
import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import networkx as nx

from faultdesk.files.importing import equipment
from faultdesk.files.importing.builder import Builder
from faultdesk.files.notes import Imported
from faultdesk.files.tables.numbers import Numbers, failed_formula, quantities, read_numbers
from faultdesk.files.tables.quantities import is_nothing, match_unit
from faultdesk.files.tables.section_columns import CLOSED_WORDS, LOAD_POWER_FACTOR, OPEN_WORDS, SECTION_COLUMNS
from faultdesk.files.tables.sheets import CellGrid, DateText, is_error
from faultdesk.files.tables.table import Choices, ParsedTable, find_table
from faultdesk.i18n import msg, tr
from faultdesk.model import catalogue
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.equipment.sources import Grid
from faultdesk.model.problems import Problem, StudyError, raise_errors
from faultdesk.model.study import Study

USUAL_KV = 20.0
_MOST_PROBLEMS = 200
_IMPEDANCES = ("r1_ohm_km", "x1_ohm_km", "r0_ohm_km", "x0_ohm_km")


@dataclass(frozen=True)
class FeederOptions:
    kv: float | None = None
    source_mva: float | None = None
    conductors: Mapping[str, str] = field(default_factory=dict)
    """The catalogue name that the user chose for a name in the table."""
    onto: Study | None = None
    """A study to add the feeder to. It joins buses of the same name."""


def find_section_table(sheets: Sequence[CellGrid], choices: Choices) -> ParsedTable:
    table = find_table(sheets, SECTION_COLUMNS, choices)
    load_unit = table.units.get("load", "")
    if "load" not in choices.positions and not match_unit(load_unit, table.columns["load"].units or {}):
        # A load in amperes, or in no stated unit, is no reason to refuse the feeder.
        return replace(table, positions={key: k for key, k in table.positions.items() if key != "load"})
    return table


def guessed_length_unit(table: ParsedTable) -> str | None:
    """From the sizes alone. None where they would suit both metres and kilometres."""
    sizes = [min(found.readings.values()) for found in quantities(table, "length").values() if not found.unit]
    if not sizes or (max(sizes) < 50 and statistics.median(sizes) < 15):
        return "km"
    return "m" if max(sizes) > 300 or (statistics.median(sizes) >= 50 and all(s % 1 == 0 for s in sizes)) else None


def conductor_name(table: ParsedTable, row: int) -> str:
    """Type and size are often two columns."""
    kind, size = (table.text(row, key) * (not is_nothing(table.cell(row, key))) for key in ("conductor", "size"))
    return kind if catalogue.find("conductors", kind) and size in kind else f"{kind} {size}".strip()


def unknown_conductors(table: ParsedTable) -> list[str]:
    """The names that are not in the catalogue, on rows that give no impedance of their own."""
    names = dict.fromkeys(conductor_name(table, row) for row in table.rows if is_nothing(table.cell(row, "x1_ohm_km")))
    return [name for name in names if not catalogue.find("conductors", name)]


def read_sections(table: ParsedTable, options: FeederOptions) -> Imported:
    table.require_columns()
    if not table.rows:
        raise StudyError(Problem("empty", tr("The table has headings but no rows.")))
    if not (table.positions.keys() & {"conductor", "size", "x1_ohm_km"} or options.conductors.get("")):
        message = tr("No column was found for: {names}. Head the columns so, or choose them.", names=tr("Conductor"))
        raise StudyError(table.problem("no-column", message, max(table.header_row, 0)))
    unit = table.units.get("length") or guessed_length_unit(table)
    if unit is None:
        message = tr("These lengths could be metres or kilometres. Choose the unit, or put it in the heading.")
        raise StudyError(table.problem("ambiguous-unit", message, max(table.header_row, 0), "length"))
    numbers = read_numbers(table, {"length": unit})
    raise_errors(numbers.problems[:_MOST_PROBLEMS])
    feeder = _Feeder(table, numbers, options)
    for text in (*table.guesses({"length": unit}), *numbers.notes):
        feeder.builder.notes.add("guessed", text)
    for text in table.left_out():
        feeder.builder.notes.add("left-out", text)
    return feeder.build()


class _Feeder:
    def __init__(self, table: ParsedTable, numbers: Numbers, options: FeederOptions) -> None:
        self.table, self.numbers, self.options = table, numbers, options
        self.onto = options.onto or Study()
        self.builder = Builder(self.onto.frequency_hz)
        self.builder.elements.update(self.onto.elements)
        self.builder.buses.update({bus.id.casefold(): bus for bus in self.onto.buses})
        self.old_buses = {bus.id for bus in self.onto.buses}
        self.graph = nx.MultiGraph()
        names = (table.text(row, key).casefold() for row in table.rows for key in ("from", "to"))
        joined = next((self.builder.buses[name] for name in names if name in self.builder.buses), None)
        self.kv = joined.kv if joined else options.kv

    def build(self) -> Imported:
        problems: list[Problem] = []
        # Buses take their names first, so that a section is the one renamed when both share one.
        for step in (self._add_ends, self._add_section):
            for row in self.table.rows:
                try:
                    with self.builder.reading(self.table.sheet.where(row)):
                        step(row)
                except StudyError as refusal:
                    problems += refusal.problems
                if len(problems) >= _MOST_PROBLEMS:
                    break
            raise_errors(problems)
        self._add_source()
        for problem in catalogue.problems():
            self.builder.notes.add("left-out", problem.message)
        imported = self.builder.finish()
        lists = {name: getattr(imported.study, name) for name in ("buses", "grids", "lines", "loads")}
        return replace(imported, study=self.onto.replace(**lists))

    def _refusal(self, code: str, message: str, row: int, key: str) -> StudyError:
        return StudyError(self.table.problem(code, message, row, key))

    def _add_ends(self, row: int) -> None:
        for key in ("from", "to"):
            name = self.table.text(row, key)
            if isinstance(self.table.cell(row, key), DateText):
                message = tr("The spreadsheet made a date of this name. Format it as text and type it again.")
                raise self._refusal("bad-field", message, row, key)
            if is_error(name):
                raise self._refusal("bad-field", failed_formula(name), row, key)
            if name in ("", "-"):
                raise self._refusal("bad-field", tr("It is empty. Type a name."), row, key)
            if known := self.builder.buses.get(name.casefold()):
                if known.id != name:
                    self.builder.note("guessed", msg("Names that differ only in letter case are one bus."), known.id)
                continue
            kv = self.kv or self.numbers.get(row, "kv")
            assumed = {msg("The feeder's voltage is 20 kV."): {} if kv else {"kv": USUAL_KV}}
            self.builder.add_bus(name.casefold(), name, kv or USUAL_KV, assumed=assumed)

    def _add_section(self, row: int) -> None:
        table, builder = self.table, self.builder
        start, end = (builder.buses[table.text(row, key).casefold()] for key in ("from", "to"))
        if start is end:
            raise self._refusal(
                "same-bus", tr("Two of its ends are on the same bus. Move one to another bus."), row, "to"
            )
        km = self.numbers.get(row, "length")
        if km is None or km < 0:
            raise self._refusal("bad-field", tr("Give the length, as zero or more."), row, "length")
        values = self._conductor_values(row)
        missing = {f"{p}0_ohm_km": 3 * values[f"{p}1_ohm_km"] for p in "rx" if values.get(f"{p}0_ohm_km") is None}
        line = builder.add(
            Line, table.text(row, "name") or f"{start.id}-{end.id}", {equipment.NO_LINE_Z0: missing},
            from_bus=start.id, to_bus=end.id, length_km=km, in_service=self._is_closed(row), **values,
        )  # fmt: skip
        if 0 < km < 0.005 or km > 100:
            builder.note("to-mend", msg("Sections under 5 m or over 100 km: check the unit and decimal sign."), line.id)
        self.graph.add_nodes_from(line.terminals)
        if line.in_service:
            self.graph.add_edge(start.id, end.id, key=line.id)
        if kva := self.numbers.get(row, "load"):
            mva = kva / 1000 * complex(LOAD_POWER_FACTOR, math.sqrt(1 - LOAD_POWER_FACTOR**2))
            reason = msg("Loads are at the far end of their section, at power factor 0.85.")
            builder.add(Load, f"{tr(Load.noun)} {end.id}", {reason: {"mvar": mva.imag}}, bus=end.id, mw=mva.real)
        east, north = self.numbers.get(row, "longitude"), self.numbers.get(row, "latitude")
        if east is not None and north is not None:
            builder.coordinates[end.id] = east, north

    def _is_closed(self, row: int) -> bool:
        word = self.table.text(row, "state").casefold()
        if word not in OPEN_WORDS and word not in CLOSED_WORDS:
            self.builder.notes.add("assumed", tr("Sections whose state is “{text}” are closed.", text=word[:40]))
        return word not in OPEN_WORDS

    def _conductor_values(self, row: int) -> dict[str, Any]:
        typed = conductor_name(self.table, row)
        given = {key: value for key in _IMPEDANCES if (value := self.numbers.get(row, key)) is not None}
        entry = catalogue.find("conductors", self.options.conductors.get(typed, typed))
        if entry:
            if len(given) < len(_IMPEDANCES):
                self.builder.notes.add("guessed", tr("Conductor “{text}” is {entry}.", text=typed, entry=entry.label))
            return catalogue.values_of(entry, self.builder.frequency_hz) | given
        if given.keys() >= {"r1_ohm_km", "x1_ohm_km"}:
            return given | {"conductor": typed}
        names = [entry.name for entry in catalogue.entries("conductors")]
        message = tr(
            "Conductor “{text}” is not in the catalogue. Use a name such as {near}, add it to your catalogue, or give "
            "R1 and X1 columns.",
            text=typed,
            near=difflib.get_close_matches(typed.upper(), names, n=1, cutoff=0)[0],
        )
        raise self._refusal("unknown-conductor", message if typed else tr("Name the conductor."), row, "conductor")

    def _add_source(self) -> None:
        builder, graph = self.builder, self.graph
        fed = self.old_buses & set(graph)
        if fed:
            builder.note("guessed", msg("The feeder joins buses that the study already has."), *sorted(fed))
        else:
            ends = {self.table.text(row, "to").casefold() for row in self.table.rows}
            starts = [self.table.text(row, "from").casefold() for row in self.table.rows]
            head: Bus = builder.buses[next((name for name in starts if name not in ends), starts[0])]
            fed = {head.id}
            level = {"sc_mva": self.options.source_mva or equipment.typical_grid_mva(head.kv)}
            assumed = {
                equipment.NO_GRID_LEVEL: {} if self.options.source_mva else level,
                msg("The source is solidly earthed, with X0 = X1. Draw the substation for true earth faults."): {
                    "x0_x1": 1.0,
                    "r_x": 0.0,
                },
            }
            builder.add(Grid, tr("Source"), assumed, bus=head.id, **level)
        for part in nx.connected_components(graph):
            if fed.isdisjoint(part):
                builder.note("to-mend", msg("No source reaches these buses. Check their spelling."), *sorted(part))
        tree = {key for _, _, key in nx.minimum_spanning_edges(graph, keys=True, data=False)}
        if closing := [key for _, _, key in graph.edges(keys=True) if key not in tree]:
            builder.note("to-mend", msg("These sections close loops. Check for repeated rows and open ties."), *closing)
