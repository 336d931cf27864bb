"""Reads a PSS/E `.raw` case and its `.seq` file."""

import cmath
from collections.abc import Callable

from faultdesk.files.importing import equipment
from faultdesk.files.importing.builder import Builder
from faultdesk.files.importing.equipment import Span, add_end_shunts, add_injection, add_line, add_load, add_shunt
from faultdesk.files.importing.per_unit_sources import BusTypes, read_bus
from faultdesk.files.importing.row import SourceRow
from faultdesk.files.notes import Imported
from faultdesk.files.psse.generators import read_generator
from faultdesk.files.psse.records import RawFile, parse_raw, parse_seq
from faultdesk.files.psse.sequence import UNCONFIRMED, Key, SequenceData, key_of
from faultdesk.files.psse.transformers import read_transformer
from faultdesk.i18n import msg, tr
from faultdesk.model.equipment.branches import Coupling, Line, Reactor
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.shunts import EarthingTransformer, Load
from faultdesk.model.equipment.sources import ka_from_mva
from faultdesk.model.problems import StudyError
from faultdesk.progress import Progress, no_progress

# Passes about a ten-thousandth of the base current, and still solves.
_OPEN_BRANCH_PU = 1e4j
_DISCONNECTOR = 3
_ZERO_SEQUENCE_SHUNTS = msg(
    "Negative- and zero-sequence admittances of loads, shunts and line ends that fit no element."
)
_NOT_IN_SEQ = msg(
    "The .seq file omits these. PSS/E would give such a generator Z0 = Z1 and open such a branch in the zero sequence, "
    "so its earth faults differ."
)
_OPEN_BRANCH = msg("Branches with RLINZ = XLINZ = 0 are open in the zero sequence, as in PSS/E: X0 is 10,000 pu.")
_SEQ_FIELD_ORDER = msg(
    "The .seq file was read in the field order of revision 34, the only one confirmed."
    " Compare an earth fault with PSS/E."
)
_OLD_SEQ_FIELD_ORDER = msg(
    "The .seq file was read in the field order of revision 30. Compare an earth fault with PSS/E."
)
_UNEARTHED_SHUNT = msg("Shunts without usable zero-sequence data are unearthed.")


def read_psse(
    raw_text: str, seq_text: str | None = None, name: str = "case", progress: Progress = no_progress
) -> Imported:
    raw = parse_raw(raw_text, f"{name}.raw")
    sequence = SequenceData() if seq_text is None else SequenceData(*parse_seq(seq_text, f"{name}.seq", raw.revision))
    try:
        return _Reader(raw, sequence).read(progress)
    except StudyError as cause:
        if not raw.head.whole("IC", 0):
            raise
        changes = raw.head.refusal(tr("This file holds changes to another case. Save the whole case."))
        raise StudyError((*changes.problems, *cause.problems)) from None


class _Reader:
    def __init__(self, raw: RawFile, sequence: SequenceData) -> None:
        self.raw, self.sequence = raw, sequence
        self.base_mva = raw.head.number("SBASE", 100)
        if self.base_mva <= 0:
            raise raw.head.refusal(tr("The base power must be above zero."))
        self.builder = Builder(raw.head.number("BASFRQ", 0) or 60.0, raw.title)
        self.types: BusTypes = {}
        self.lines: dict[Key, Line] = {}

    def read(self, progress: Progress) -> Imported:
        builder = self.builder
        readers: dict[str, Callable[[SourceRow], object]] = {
            "bus": self._bus,
            "generator": self._generator,
            "branch": self._branch,
            "system switching device": self._switch,
            "transformer": lambda r: read_transformer(builder, r, self.sequence.take("transformer", r), self.base_mva),
            "load": self._load,
            "fixed shunt": self._fixed_shunt,
            "switched shunt": self._switched_shunt,
        }
        steps = [(read, self.raw.sections[section]) for section, read in readers.items()]
        steps += [(self._mutual, self.sequence.sections.get("mutual", []))]
        steps += [(self._zero_sequence_shunt, self.sequence.sections.get("zero shunt", []))]
        for guess in self.raw.guesses:
            builder.note("guessed", guess)
        for done, (read, rows) in enumerate(steps):
            progress(done / len(steps))
            for row in rows:
                with builder.reading(row.where):
                    read(row)
        if not self.raw.head.maybe("BASFRQ"):
            builder.note("assumed", msg("The frequency is 60 Hz. It only turns line charging into capacitance."))
        if self.sequence.is_given and self.sequence.revision != 34:
            builder.note("assumed", _SEQ_FIELD_ORDER if self.sequence.revision > 32 else _OLD_SEQ_FIELD_ORDER)
        for section, rows in self.raw.sections.items():
            if rows and section not in readers:
                builder.notes.add("left-out", tr("Section “{name}” (lines: {count}).", name=section, count=len(rows)))
        self.sequence.list_unused(builder)
        return builder.finish()

    def _bus(self, row: SourceRow) -> None:
        name = " ".join(f"{row.whole('I')} {row.text('NAME')}".split())
        read_bus(self.builder, row, ("I", "IDE", "BASKV"), name, self.types)

    def _one_port(self, row: SourceRow, prefix: str) -> tuple[str, Bus]:
        return f"{prefix} {row.whole('I')}-{row.text('ID', '1')}", self.builder.bus(row, "I")

    def _generator(self, row: SourceRow) -> None:
        name, bus = self._one_port(row, "G")
        record = self.sequence.take("generator", row)
        made = read_generator(self.builder, row, record, name, bus, self.base_mva, self.types[bus.id])
        if self.sequence.is_given and not record:
            self.builder.note("assumed", _NOT_IN_SEQ, made.id)

    def _span(self, row: SourceRow) -> Span:
        name = row.text("NAME") or f"{abs(row.whole('I'))}-{abs(row.whole('J'))} {row.text('CKT', '1')}"
        return Span(name, self.builder.bus(row, "I"), self.builder.bus(row, "J"), row.flag("STAT", True))

    def _branch(self, row: SourceRow) -> None:
        span, record = self._span(row), self.sequence.take("branch", row)
        base_ohm, rate_mva = span.start.kv**2 / self.base_mva, row.number("RATE", 0)
        add_end_shunts(self.builder, span, *(row.pair(f"G{e}", f"B{e}").conjugate() * self.base_mva for e in "IJ"))
        if record and any(record.maybe(field) for field in ("GI", "BI", "GJ", "BJ", "IPR")):
            self.builder.note("left-out", _ZERO_SEQUENCE_SHUNTS, span.name)
        z0_pu = record.pair("RLINZ", "XLINZ") if record else None
        made = add_line(
            self.builder,
            span,
            complex(row.number("R", 0), row.number("X")) * base_ohm,
            row.number("B", 0) / base_ohm,
            None if z0_pu is None else (z0_pu or _OPEN_BRANCH_PU) * base_ohm,
            record.number("BCHZ", 0) / base_ohm if record else 0.0,
            ampacity_a=1000 * ka_from_mva(span.start.kv, rate_mva) if 0 < rate_mva < 9000 else None,
        )
        if made and z0_pu == 0:
            field = "x0_ohm_km" if isinstance(made, Line) else "x0_ohm" if isinstance(made, Reactor) else "z0_z1"
            self.builder.mark(made, _OPEN_BRANCH, field)
        elif made and self.sequence.is_given and not record:
            self.builder.note("assumed", _NOT_IN_SEQ, made.id)
        if isinstance(made, Line):
            self.lines[key_of(row, "IJ", "CKT")] = made

    def _switch(self, row: SourceRow) -> None:
        span = self._span(row)
        kind = "disconnector" if row.whole("STYPE", 1) == _DISCONNECTOR else "breaker"
        closed = row.whole("STAT", 1) != 0
        self.builder.add(Switch, span.name, bus=span.start.id, to_bus=span.end.id, kind=kind, closed=closed)
        if row.maybe("X"):
            self.builder.note("left-out", msg("The token reactance of switching devices."), span.name)

    def _load(self, row: SourceRow) -> None:
        name, bus = self._one_port(row, tr(Load.noun))
        alive, record = row.flag("STATUS", True), self.sequence.take("load", row)
        # YQ is an admittance, so an inductive load's is negative.
        varying = row.pair("IP", "IQ") + row.pair("YP", "YQ").conjugate()
        if varying:
            self.builder.note("left-out", equipment.VOLTAGE_DEPENDENCE, name)
        if record and (record.pair("PNEG", "QNEG") or record.flag("GRDFLG")):
            self.builder.note("left-out", _ZERO_SEQUENCE_SHUNTS, name)
        add_load(self.builder, name, bus, row.pair("PL", "QL") + varying, alive)
        if row.flag("DGENF") and (output := row.pair("DGENP", "DGENQ")):
            add_injection(self.builder, f"{name} DG", bus, output, alive)

    def _fixed_shunt(self, row: SourceRow) -> None:
        name, bus = self._one_port(row, tr("Shunt"))
        alive, record = row.flag("STATUS", True), self.sequence.take("fixed shunt", row)
        taken_mva, zero_mva = row.pair("GL", "BL").conjugate(), record.pair("GSZERO", "BSZERO") if record else 0j
        earthed = bool(zero_mva) and cmath.isclose(zero_mva.conjugate(), taken_mva, rel_tol=1e-4)
        is_lost = bool(zero_mva) and not earthed and not self._earth_path(name, bus, zero_mva, alive)
        if taken_mva or not zero_mva:
            made = add_shunt(self.builder, name, bus, taken_mva, alive, earthed=earthed)
            if is_lost or not self.sequence.is_given:
                self.builder.mark(made, _UNEARTHED_SHUNT, "earthed")

    def _earth_path(self, name: str, bus: Bus, zero_mva: complex, alive: bool) -> EarthingTransformer | None:
        ohm = bus.kv**2 / zero_mva
        if ohm.imag <= 0 or ohm.real < 0:
            self.builder.note("left-out", _ZERO_SEQUENCE_SHUNTS, name)
            return None
        values = {"r0_ohm": ohm.real, "x0_ohm": ohm.imag}
        return self.builder.add(EarthingTransformer, f"{name} Z0", bus=bus.id, in_service=alive, **values)

    def _zero_sequence_shunt(self, row: SourceRow) -> None:
        name, bus = self._one_port(row, tr("Shunt"))
        zero_mva = row.pair("GZERO", "BZERO") * self.base_mva
        if zero_mva and (made := self._earth_path(name, bus, zero_mva, alive=True)):
            self.builder.mark(made, UNCONFIRMED, "r0_ohm", "x0_ohm")

    def _switched_shunt(self, row: SourceRow) -> None:
        name, bus = self._one_port(row, tr("Switched shunt"))
        made = add_shunt(self.builder, name, bus, -1j * row.number("BINIT", 0), row.flag("STAT", True))
        self.builder.mark(made, _UNEARTHED_SHUNT, "earthed")
        self.builder.note("left-out", msg("The control of switched shunts, which stay at their present value."), name)

    def _mutual(self, row: SourceRow) -> None:
        first, second = self.lines.get(key_of(row, "IJ", "CKT")), self.lines.get(key_of(row, "KL", "CKT2"))
        if not (first and second):
            self.builder.note("left-out", msg("Sequence records that match nothing in the raw file."), row.where)
            return
        name, starts = f"{first.id} ‖ {second.id}", (self.builder.bus(row, "I"), self.builder.bus(row, "K"))
        ohm = row.pair("RM", "XM") * starts[0].kv * starts[1].kv / self.base_mva
        # The record's own bus order and its sign each turn the coupling round.
        turns = (first.from_bus != starts[0].id) + (second.from_bus != starts[1].id) + (ohm.imag < 0)
        if any(row.number(f"B{pair}2", 1) - row.number(f"B{pair}1", 0) != 1 for pair in ("IJ", "KL")):
            self.builder.note("assumed", msg("Couplings over part of a line are spread along all of it."), name)
        direction = "opposite" if turns % 2 else "same"
        values = {"x0m_ohm_km": abs(ohm.imag), "r0m_ohm_km": abs(ohm.real), "direction": direction}
        self.builder.add(Coupling, name, {UNCONFIRMED: values}, line_a=first.id, line_b=second.id)
