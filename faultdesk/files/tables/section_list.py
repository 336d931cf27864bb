"""A utility's plain list of sections becomes a feeder."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import networkx as nx

from faultdesk.files.importing import equipment
from faultdesk.files.importing.builder import Builder, refuse_many_buses
from faultdesk.files.notes import Imported
from faultdesk.files.tables.column_questions import column_questions
from faultdesk.files.tables.numbers import Numbers, failed_formula
from faultdesk.files.tables.section_columns import IMPEDANCE_KEYS, WHOLE_SECTION
from faultdesk.files.tables.section_rows import FeederOptions, SectionRows
from faultdesk.files.tables.section_table import section_numbers
from faultdesk.files.tables.sheets import DateText, is_error
from faultdesk.files.tables.table import ParsedTable
from faultdesk.i18n import msg, tr
from faultdesk.model import catalogue
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.equipment.sources import Grid
from faultdesk.model.problems import Problem, StudyError, raise_errors
from faultdesk.model.route import LonLat
from faultdesk.model.study import Study

USUAL_KV = 20.0
_MOST_PROBLEMS = 200
_ASKED_ONCE = ("no-base", "unknown-conductor", "unknown-state")
_PARALLEL = msg("Each parallel circuit is a line with the row's length and impedance, without mutual coupling.")


@dataclass(frozen=True)
class MappedSection:
    """What a map adds to a row."""

    route: tuple[LonLat, ...]
    share: float
    """Of the map's line, which may have been cut into several rows. Its whole ohms and its load are shared out."""


def read_sections(
    table: ParsedTable, options: FeederOptions, mapped: Mapping[int, MappedSection] | None = None
) -> Imported:
    has_impedances = "x1_ohm_km" in table.positions
    has_conductor = has_impedances or "size" in table.positions or options.conductors.get("") or mapped
    table.require_columns(["from", "to", *["length"] * (not has_impedances), *["conductor"] * (not has_conductor)])
    if not table.rows:
        raise StudyError(Problem("empty", tr("The table has headings but no rows.")))
    refuse_many_buses(len({table.text(row, key).casefold() for row in table.rows for key in ("from", "to")}))
    questions = column_questions(table)
    try:
        numbers, units = section_numbers(table)
    except StudyError as refusal:
        raise StudyError([*refusal.problems, *questions]) from None
    raise_errors([*questions, *numbers.problems[:_MOST_PROBLEMS]])
    whole = [key for key in IMPEDANCE_KEYS if WHOLE_SECTION.keys() & numbers.units.get(key, {}).values()]
    given_in = {unit for key in (*IMPEDANCE_KEYS, "c1_nf_km") for unit in numbers.units.get(key, {}).values()}
    if not given_in <= WHOLE_SECTION.keys():
        table.require_columns(["length"])
    table.refuse_shared(["length", "load", "reactive_load", *whole])
    feeder = _Feeder(table, numbers, options, mapped or {})
    for text in (*table.guesses(units), *numbers.notes):
        feeder.builder.notes.add("guessed", text)
    for text in table.left_out():
        feeder.builder.notes.add("left-out", text)
    return feeder.build()


class _Feeder:
    def __init__(
        self, table: ParsedTable, numbers: Numbers, options: FeederOptions, mapped: Mapping[int, MappedSection]
    ) -> None:
        self.table, self.numbers, self.options, self.mapped = table, numbers, options, mapped
        self.onto = options.onto or Study()
        self.builder = Builder(self.onto.frequency_hz)
        self.builder.elements.update(self.onto.elements)
        self.builder.buses.update({bus.id.casefold(): bus for bus in self.onto.buses})
        self.rows = SectionRows(table, numbers, options, self.builder)
        self.old_buses = {bus.id for bus in self.onto.buses}
        self.graph = nx.MultiGraph()
        names = (table.text(row, key).casefold() for row in table.rows for key in ("from", "to"))
        joined = next((self.builder.buses[name] for name in names if name in self.builder.buses), None)
        self.kv = joined.kv if joined else options.kv

    def build(self) -> Imported:
        problems: dict[str, Problem] = {}
        # Buses take their names first, so that a section is the one renamed when both share one.
        for step in (self._add_ends, self._add_section):
            for row in self.table.rows:
                try:
                    with self.builder.reading(self.table.sheet.where(row)):
                        step(row)
                except StudyError as refusal:
                    for problem in refusal.problems:
                        question = problem.message.partition(": ")[2] if problem.code in _ASKED_ONCE else ""
                        problems.setdefault(question or problem.message, problem)
                if len(problems) >= _MOST_PROBLEMS:
                    break
            raise_errors(problems.values())
        self._add_source()
        self._doubt_whole_ohms()
        for problem in catalogue.problems():
            self.builder.notes.add("left-out", problem.message)
        imported = self.builder.finish()
        lists = {name: getattr(imported.study, name) for name in ("buses", "grids", "lines", "loads")}
        return replace(imported, study=self.onto.replace(**lists))

    def _add_ends(self, row: int) -> None:
        if self.table.is_shared(row, "from") and self.table.is_shared(row, "to"):
            message = tr("Merged cells give it the ends of the row above. In series or parallel? Name each row's ends.")
            raise self.rows.refusal("merged", message, row, "to")
        for key in ("from", "to"):
            name = self.table.text(row, key)
            if isinstance(self.table.cell(row, key), DateText):
                message = tr("The spreadsheet made a date of this name. Format it as text and type it again.")
                raise self.rows.refusal("bad-field", message, row, key)
            if is_error(name):
                raise self.rows.refusal("bad-field", failed_formula(name), row, key)
            if name in ("", "-"):
                raise self.rows.refusal("bad-field", tr("It is empty. Type a name."), row, key)
            if known := self.builder.buses.get(name.casefold()):
                if known.id != name:
                    self.builder.note("guessed", msg("Names that differ only in letter case are one bus."), known.id)
                continue
            kv = self.kv or self.numbers.get(row, "kv")
            assumed = {msg("The feeder's voltage is 20 kV."): {} if kv else {"kv": USUAL_KV}}
            self.builder.add_bus(name.casefold(), name, kv or USUAL_KV, assumed=assumed)

    def _add_section(self, row: int) -> None:
        table, builder, rows = self.table, self.builder, self.rows
        start, end = (builder.buses[table.text(row, key).casefold()] for key in ("from", "to"))
        if start is end:
            message = tr("Two of its ends are on the same bus. Move one to another bus.")
            raise rows.refusal("same-bus", message, row, "to")
        mapped = self.mapped.get(row, MappedSection((), 1.0))
        km = self._length_km(row)
        values = rows.line_values(row, km and km / mapped.share, start)
        missing = {f"{p}0_ohm_km": 3 * values[f"{p}1_ohm_km"] for p in "rx" if values.get(f"{p}0_ohm_km") is None}
        assumed = {equipment.NO_LINE_Z0: missing, equipment.NO_LENGTH: {"length_km": 1.0} if km is None else {}}
        values |= {"length_km": km, "in_service": rows.is_closed(row), "route_lon_lat": mapped.route}
        name, count = table.text(row, "name") or f"{start.id}-{end.id}", rows.circuits(row)
        names = [f"{name} #{circuit + 1}" for circuit in range(count)] if count > 1 else [name]
        ids = [builder.add(Line, each, assumed, from_bus=start.id, to_bus=end.id, **values).id for each in names]
        if count > 1:
            builder.note("guessed", _PARALLEL, *ids)
            if "kms" in "".join(table.headings[k] for k in table.positions.values() if k < len(table.headings)).lower():
                builder.note("to-mend", msg("If kms counts all circuits together, these lines are too long."), *ids)
        if km and not mapped.route and not 0.005 <= km <= 100:
            builder.note("to-mend", msg("Sections under 5 m or over 100 km: check the unit and decimal sign."), *ids)
        if (kv := self.numbers.get(row, "kv")) and {start.kv, end.kv} != {kv}:
            builder.note("to-mend", msg("These sections are listed at another voltage than their buses have."), *ids)
        self.graph.add_nodes_from((start.id, end.id))
        if values["in_service"]:
            self.graph.add_edge(start.id, end.id, key=ids[0])
        self._add_load(row, end, mapped.share)
        east, north = self.numbers.get(row, "longitude"), self.numbers.get(row, "latitude")
        if east is not None and north is not None:
            builder.coordinates[end.id] = east, north

    def _length_km(self, row: int) -> float | None:
        """None where whole-section impedances come without one."""
        km = self.numbers.get(row, "length")
        if not km and self.rows.is_whole(row):
            return None
        missing = [key for key in IMPEDANCE_KEYS[:2] if self.numbers.get(row, key) is None]
        if km is None and missing and "length" not in self.table.positions:
            raise self.rows.refusal("bad-field", tr("Give both R and X. Type 0 for none."), row, missing[0])
        in_ohms = any(self.numbers.get(row, key) for key in IMPEDANCE_KEYS if self.rows.unit(row, key) in WHOLE_SECTION)
        if km is None or km < 0 or (in_ohms and not km):
            raise self.rows.refusal("bad-field", tr("Give the length, as zero or more."), row, "length")
        return km

    def _add_load(self, row: int, bus: Bus, share: float) -> None:
        mva, is_assumed = self.rows.load_mva(row)
        if not mva:
            return
        name, mva = f"{tr(Load.noun)} {bus.id}", mva * share
        if is_assumed:
            reason = msg("Loads are at the far end of their section, at power factor 0.85.")
            self.builder.add(Load, name, {reason: {"mvar": mva.imag}}, bus=bus.id, mw=mva.real)
        else:
            load = self.builder.add(Load, name, bus=bus.id, mw=mva.real, mvar=mva.imag)
            self.builder.note("guessed", msg("Loads are at the far end of their section."), load.id)

    def _doubt_whole_ohms(self) -> None:
        """People often head a column "ohm" and fill it with ohms per km."""
        whole = [row for row in self.table.rows if self.rows.unit(row, "x1_ohm_km") == "Ω" and row not in self.mapped]
        pairs = {(self.numbers.get(row, "x1_ohm_km"), self.numbers.get(row, "length")) for row in whole}
        if pairs and len({ohm for ohm, _ in pairs}) <= len(pairs) / 2:
            self.builder.note("to-mend", msg("Sections of different lengths have the same ohms. Are they per km?"))

    def _head(self) -> Bus:
        if chosen := self.options.source_bus:
            bus = self.builder.buses.get(chosen.casefold())
            if bus is None or bus.id not in self.graph:
                raise StudyError(Problem("no-source", tr("No section ends at “{name}”. Check the name.", name=chosen)))
            return bus
        ends = {self.table.text(row, "to").casefold() for row in self.table.rows}
        starts = [self.table.text(row, "from").casefold() for row in self.table.rows]
        return self.builder.buses[next((name for name in starts if name not in ends), starts[0])]

    def _add_source(self) -> None:
        builder, graph = self.builder, self.graph
        fed = self.old_buses & set(graph)
        if fed:
            builder.note("guessed", msg("The feeder joins buses that the study already has."), *sorted(fed))
        else:
            head = self._head()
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
            if not self.options.source_bus:
                builder.note("assumed", msg("The source is at this bus. Move it if the supply is elsewhere."), head.id)
        unreached = msg("No source reaches these buses. Check their spelling.")
        if self.mapped:
            unreached = msg("No source reaches these buses. Check the gaps, or join ends over a longer distance.")
        for part in nx.connected_components(graph):
            if fed.isdisjoint(part):
                builder.note("to-mend", unreached, *sorted(part))
        tree = {key for _, _, key in nx.minimum_spanning_edges(graph, keys=True, data=False)}
        if closing := [key for _, _, key in graph.edges(keys=True) if key not in tree]:
            builder.note("to-mend", msg("These sections close loops. Check for repeated rows and open ties."), *closing)
