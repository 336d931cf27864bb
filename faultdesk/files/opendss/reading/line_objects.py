"""Lines and line codes. What they come to depends on the order in which their properties are set."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from faultdesk.files.opendss.reading import geometry, words
from faultdesk.files.opendss.reading.geometry import CrossSection, LineGeometry, Position
from faultdesk.files.opendss.reading.objects import MOST_CONDUCTORS, DssObject
from faultdesk.files.opendss.reading.words import Matrix
from faultdesk.i18n import tr
from faultdesk.solver.phasors import Complexes, Floats

_SEQUENCE_KEYS = ("r1", "x1", "r0", "x0", "c1", "c0", "b1", "b0")
_MATRIX_KEYS = ("rmatrix", "xmatrix", "cmatrix")
_LINK_OHM = 9e-4
_EARTH_RETURN = {"rg": 0.01805, "xg": 0.155081, "rho": 100.0}


@dataclass(frozen=True)
class PhaseMatrices:
    """Ohms and nanofarads for a unit of length."""

    rmatrix: Matrix
    xmatrix: Matrix
    cmatrix: Matrix

    @property
    def ohm(self) -> Complexes:
        return np.asarray(np.array(self.rmatrix) + 1j * np.array(self.xmatrix), dtype=complex)


def phase_matrices_of(ohm: Complexes, nanofarad: Floats) -> PhaseMatrices:
    return PhaseMatrices(*(tuple(map(tuple, part.tolist())) for part in (ohm.real, ohm.imag, nanofarad)))


@dataclass(frozen=True)
class SequenceValues:
    """OpenDSS's defaults are for 1,000 ft."""

    r1: float = 0.058
    x1: float = 0.1206
    r0: float = 0.1784
    x0: float = 0.4047
    c1: float = 3.4
    c0: float = 1.6


@lru_cache(maxsize=1024)
def transposed(values: SequenceValues, size: int) -> PhaseMatrices:
    def spread(positive: float, zero: float) -> Matrix:
        mutual = (zero - positive) / 3
        return tuple(tuple(mutual + positive * (i == j) for j in range(size)) for i in range(size))

    return PhaseMatrices(spread(values.r1, values.r0), spread(values.x1, values.x0), spread(values.c1, values.c0))


class _Conductors(DssObject):
    def start(self) -> None:
        self.size, self.sequence, self.by_sequence = 3, SequenceValues(), True
        self.matrices = transposed(self.sequence, 3)

    @property
    def phases(self) -> int:
        return self.size

    def _take_sequence(self, key: str, text: str) -> None:
        value = words.number(text)
        if key[0] == "b":
            value *= 1000 / (2 * math.pi * self.number("basefreq", self.circuit.option("basefrequency", 60)))
        self.sequence = replace(self.sequence, **{key.replace("b", "c"): value})

    def _take_matrix(self, key: str, text: str) -> None:
        given = words.matrix(text, self.size, may_be_short=key == "cmatrix")
        self.matrices, self.by_sequence = replace(self.matrices, **{key: given}), False

    def _unit_m(self, text: str) -> float | None:
        if (metres := words.metres_in(text)) is None and not text.lower().startswith("no"):
            note = tr(
                "OpenDSS does not know the unit “{unit}”, so no unit was used. Check the lengths.", unit=text[:20]
            )
            self.circuit.notes.add("to-mend", note, self.label)
        return metres


class LineCode(_Conductors):
    def start(self) -> None:
        super().start()
        self.unit_m: float | None = None

    def follow(self, key: str, text: str) -> None:
        if key == "nphases":
            self.size, self.by_sequence = words.whole(text, 1, MOST_CONDUCTORS), True
            if self.size != len(self.matrices.rmatrix):
                self.matrices = transposed(self.sequence, self.size)
        elif key in _SEQUENCE_KEYS:
            self._take_sequence(key, text)
            self.by_sequence |= key != "c0"
        elif key in _MATRIX_KEYS:
            self._take_matrix(key, text)
        elif key == "units":
            self.unit_m = self._unit_m(text)
        elif key == "kron" and words.flag(text) and not self.by_sequence and self.size > 1:
            neutral = words.whole(self.values.get("neutral", str(self.size)), 0, self.size) - 1
            if neutral >= 0:
                kept = [k for k in range(self.size) if k != neutral]
                nanofarad = np.array(self.matrices.cmatrix)[np.ix_(kept, kept)]
                self.matrices = phase_matrices_of(geometry.reduced(self.matrices.ohm, kept, [neutral]), nanofarad)
                self.size, self.values["neutral"] = len(kept), "0"

    def end_line(self) -> None:
        if self.by_sequence:
            self.matrices = transposed(self.sequence, self.size)

    def make_like(self, other: "LineCode") -> None:
        own = self.unit_m, self.by_sequence
        super().make_like(other)
        if own != (self.unit_m, self.by_sequence):
            _warn_of_like(self)
        self.unit_m, self.by_sequence = own


def _warn_of_like(item: DssObject) -> None:
    note = tr("As in OpenDSS, “like” copied no units, geometry or line code's matrices. Check these impedances.")
    item.circuit.notes.add("to-mend", note, item.label)


class DssLine(_Conductors):
    def start(self) -> None:
        super().start()
        self.length, self.lengths_per_unit = 1.0, 1.0
        """The second is how many units of `length` make the one that the matrices are for."""
        self.unit_m: float | None = None
        """OpenDSS forgets it whenever an impedance is set."""
        self.code: LineCode | None = None
        self.code_unit_m: float | None = None
        self.geometry: LineGeometry | None = None
        self.positions: list[Position] = []
        self.is_stale = self.has_capacitance = False
        """Stale matrices are made anew from the sequence values."""
        self.earth_model = self.circuit.options.get("earthmodel", "deri")

    def follow(self, key: str, text: str) -> None:
        self.has_capacitance |= key in ("c1", "c0", "b1", "b0", "cmatrix")
        if key == "length":
            self.length = words.number(text)
        elif key == "units":
            before, self.unit_m = self.unit_m, self._unit_m(text)
            self._convert(*((1.0, self.code_unit_m) if self.code else (self.lengths_per_unit, before)))
        elif key == "linecode":
            self._take_code(self.circuit.named(key, text, LineCode))
        elif key == "phases":
            size = words.whole(text, 1, MOST_CONDUCTORS)
            if size != self.size and self.by_sequence and not self.geometry:
                self.size = size
                self._refresh()
            elif size != self.size:
                note = tr("As in OpenDSS, a line has the phases of its matrix or geometry, not those that it states.")
                self.circuit.notes.add("to-mend", note, self.label)
        elif key in _SEQUENCE_KEYS:
            self._take_sequence(key, text)
            self._forget_sources()
            self.is_stale = self.by_sequence = True
        elif key in _MATRIX_KEYS:
            self._take_matrix(key, text)
            self._forget_sources()
        elif key == "switch" and words.flag(text):
            self.sequence, self.length, self.is_stale = SequenceValues(1, 1, 1, 1, 1.1, 1), 0.001, True
            self._forget_sources()
            self.values.pop("units", None)
        elif key in ("geometry", "spacing", "wires", "cncables", "tscables"):
            self._take_geometry(key, text)

    def _convert(self, factor: float, from_m: float | None) -> None:
        self.lengths_per_unit = factor * (from_m / self.unit_m if from_m and self.unit_m else 1)

    def _forget_sources(self) -> None:
        self.code = self.geometry = self.unit_m = None
        self.positions, self.lengths_per_unit = [], 1.0

    def _refresh(self) -> None:
        if self.size == 1 or self.circuit.options.get("cktmodel", "").lower().startswith("p"):
            self.sequence = replace(self.sequence, r0=self.sequence.r1, x0=self.sequence.x1, c0=self.sequence.c1)
        self.matrices, self.is_stale = transposed(self.sequence, self.size), False

    def _take_code(self, code: LineCode) -> None:
        self.code, self.code_unit_m, self.geometry, self.positions = code, code.unit_m, None, []
        self.size, self.by_sequence, self.matrices = code.size, code.by_sequence, code.matrices
        self._convert(1.0, code.unit_m)
        for key in ("basefreq", "normamps", *_EARTH_RETURN):
            self.values.pop(key, None)
            if key in code.values:
                self.values[key] = code.values[key]
        if code.by_sequence:
            self.sequence = code.sequence
            self._refresh()

    def _take_geometry(self, key: str, text: str) -> None:
        self.code, self.geometry, self.by_sequence, self.is_stale = None, None, False, False
        if key == "geometry":
            self.geometry, self.positions = self.circuit.named("linegeometry", text, LineGeometry), []
            self.size = self.geometry.section().kept
            if "rho" in self.values:
                self.geometry.values["rho"] = self.values["rho"]
        elif key == "spacing":
            spacing = self.circuit.named("linespacing", text, DssObject)
            self.positions = geometry.spaced(spacing)
            self.size = words.whole(spacing.text("nphases", "3"), 1, len(self.positions))
        else:
            self.positions = geometry.strung(self, self.positions or [Position()], key, text)

    def end_line(self) -> None:
        # In OpenDSS the resistivity belongs to the geometry, so the last line to give one sets it for all.
        if self.geometry and "rho" in self.values:
            self.geometry.values["rho"] = self.values["rho"]

    def make_like(self, other: "DssLine") -> None:
        super().make_like(other)
        if self.lengths_per_unit != 1 or self.geometry or self.positions:
            _warn_of_like(self)
        if self.is_stale:
            self._refresh()
        self.matrices = transposed(self.sequence, self.size) if self.geometry or self.positions else self.matrices
        self._forget_sources()

    @property
    def is_switch(self) -> bool:
        return words.flag(self.text("switch"))

    @property
    def is_bare_link(self) -> bool:
        own = self.sequence
        return self.by_sequence and not (own.x1 or own.c1 or self.is_switch) and own.r1 * self.length < _LINK_OHM

    def _section(self) -> CrossSection | None:
        if self.geometry:
            return self.geometry.section()
        return geometry.cross_section(self, self.positions, self.size, reduced=True) if self.positions else None

    def settled(self, hz: float) -> tuple[PhaseMatrices, float, float]:
        """Its matrices at the study's frequency, how many of their units it is long, and its ampacity or zero."""
        if section := self._section():
            owner = self.geometry or self
            model = self.text("earthmodel", self.earth_model)[:1]
            ohm, nanofarad = geometry.section_matrices(section, model, hz, owner.number("rho", 100))
            ampacity = self.number("normamps", owner.number("normamps", section.wires[0].ampacity_a))
            return phase_matrices_of(ohm, nanofarad), self.length * (self.unit_m or 1), ampacity
        if self.is_stale:
            meant_ohm = np.abs(self.matrices.ohm).max() * self.length / self.lengths_per_unit
            if not self.by_sequence and not (self.is_switch and meant_ohm < 2 * _LINK_OHM):
                note = tr(
                    "As in OpenDSS, sequence values or “switch” given first overrule a matrix. Check these lines."
                )
                self.circuit.notes.add("to-mend", note, self.label)
            if not self.has_capacitance and self.unit_m:
                scale = self.unit_m / words.METRES["kf"]
                self.sequence = replace(self.sequence, c1=self.sequence.c1 * scale, c0=self.sequence.c0 * scale)
            self._refresh()
        if self.by_sequence and self.sequence.r1 == SequenceValues.r1 and self.sequence.x1 == SequenceValues.x1:
            note = tr("Lines without an impedance have OpenDSS's default one.")
            self.circuit.notes.add("assumed", note, self.label)
        return self._at_frequency(hz), self.length / self.lengths_per_unit, self.number("normamps", 0)

    def _at_frequency(self, hz: float) -> PhaseMatrices:
        base_hz = self.number("basefreq", hz)
        if base_hz == hz:
            return self.matrices
        ratio, (rg, xg, rho) = hz / base_hz, (self.number(key, usual) for key, usual in _EARTH_RETURN.items())
        deeper = xg / math.log(658.5 * math.sqrt(rho / base_hz)) * math.log(ratio) / 2
        ohm = self.matrices.ohm
        scaled = ohm.real + rg * (ratio - 1) + 1j * (ohm.imag - deeper) * ratio
        return phase_matrices_of(scaled.astype(complex), np.array(self.matrices.cmatrix))

    @property
    def length_km(self) -> float | None:
        """None if the script gives no unit."""
        unit_m = words.metres_in(self.text("units")) or (self.code_unit_m if self.code else None)
        unit_m = unit_m or (1.0 if self.geometry or self.positions else 1000.0 if self.is_switch else None)
        return None if unit_m is None else self.length * unit_m / 1000
