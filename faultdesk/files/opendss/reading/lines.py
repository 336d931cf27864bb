"""Lines, switches, and series reactors and capacitors."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations
from typing import Any

import numpy as np

from faultdesk.files.opendss.reading.commands import blaming
from faultdesk.files.opendss.reading.conversion import DEAD_PHASES, NOT_HELD, Conversion, shared_name
from faultdesk.files.opendss.reading.geometry import reduced
from faultdesk.files.opendss.reading.line_objects import DssLine, PhaseMatrices, phase_matrices_of
from faultdesk.files.opendss.reading.objects import DssObject
from faultdesk.files.opendss.reading.one_port_objects import DssCapacitor, DssReactor
from faultdesk.files.opendss.reading.wiring import phase_of
from faultdesk.files.opendss.reading.words import METRES, Matrix
from faultdesk.i18n import msg
from faultdesk.model.element import Element
from faultdesk.model.equipment.banks import TransformerBank
from faultdesk.model.equipment.branches import Coupling, Line, Reactor
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.constructions import LineConstruction
from faultdesk.model.equipment.phases import spelled
from faultdesk.model.validation import build
from faultdesk.solver.line_constants import sequence_values

_NEUTRAL_WIRES = msg(
    "Neutral wires were taken as earthed at every bus. The script earths them otherwise, so earth-fault currents and "
    "the voltages of single-phase loads will differ."
)
_NO_UNIT = msg("Lengths without a unit were taken as kft at 60 Hz, and otherwise as km. No impedance depends on this.")
_SWAPPED = msg("These lines change their nodes from end to end. An ideal 1:1 bank at the far end does that here.")
_MEAN_MUTUAL = msg("The coupling between these conductors was averaged or left out. Results near them will differ.")
_MERGED = msg("Like single-phase lines side by side became one line.")
# In ohms for each kV squared: a switch with less is a plain switch, and so is any line with less than a link's.
_SWITCH_OHM_KV2 = 1e-6
_LINK_OHM_KV2 = 1e-8


@dataclass(frozen=True)
class ConductorGroup:
    """Up to three conductors between two buses of the study."""

    items: tuple[DssObject, ...]
    start: Bus
    end: Bus
    phases: str
    far_phases: str
    matrices: PhaseMatrices
    """For each of `length` units."""
    length: float
    ampacity_a: float = 0.0

    @property
    def largest_ohm(self) -> float:
        return abs(self.length) * _largest(self.matrices)


@lru_cache(maxsize=1024)
def _largest(matrices: PhaseMatrices) -> float:
    return float(np.abs(matrices.ohm).max())


@lru_cache(maxsize=1024)
def _sequences(matrix: Matrix) -> tuple[float, float, bool]:
    """The positive and zero-sequence values, and whether they give the matrix back."""
    size = len(matrix)
    own, mutual = [matrix[k][k] for k in range(size)], [matrix[i][j] for i, j in combinations(range(size), 2)] or [0]
    spread = max(max(own) - min(own), max(mutual) - min(mutual))
    diagonal, beside = sum(own) / size, sum(mutual) / len(mutual)
    return diagonal - beside, diagonal + 2 * beside, spread <= 1e-9 * abs(diagonal)


def _only(matrices: PhaseMatrices, kept: list[int], earthed: list[int]) -> PhaseMatrices:
    if kept == list(range(len(matrices.rmatrix))):
        return matrices
    return phase_matrices_of(reduced(matrices.ohm, kept, earthed), np.array(matrices.cmatrix)[np.ix_(kept, kept)])


class LineConverter:
    def __init__(self, conversion: Conversion) -> None:
        self.conversion, self.builder, self.wiring = conversion, conversion.builder, conversion.wiring
        self.constructions: dict[str, LineConstruction] = {}
        self._fields: dict[tuple[PhaseMatrices, float, str], dict[str, Any]] = {}
        self._mutuals: list[tuple[ConductorGroup, ConductorGroup, complex]] = []
        self.spans: list[ConductorGroup] = []
        for item in self.wiring.series:
            if item not in self.wiring.earthing_items and isinstance(item, DssLine | DssReactor | DssCapacitor):
                with blaming(f"{item.where}: {item.label}"):
                    self.spans += self._spans(item)

    def _spans(self, item: DssLine | DssReactor | DssCapacitor) -> list[ConductorGroup]:
        if isinstance(item, DssLine):
            matrices, length, ampacity = item.settled(self.conversion.hz)
        else:
            ohm, length, ampacity = item.ohm(self.conversion.hz), 1.0, item.number("normamps", 0)
            if ohm is None:
                return []
            matrices = phase_matrices_of(ohm, np.zeros(ohm.shape))
        circuits, earthed = self._conductors(item)
        near, far = self.wiring.ends[item]
        kept = [k for circuit in circuits for k in circuit]
        matrices = _only(matrices, kept, earthed) if kept else matrices
        rows, spans = [[kept.index(k) for k in circuit] for circuit in circuits], []
        for circuit, own in zip(circuits, rows, strict=True):
            start, end = (self.conversion.bus(bus, nodes[circuit[0]]) for bus, nodes in (near, far))
            phases, far_phases = ("".join(phase_of(nodes[k]) for k in circuit) for _, nodes in (near, far))
            spans.append(
                ConductorGroup((item,), start, end, phases, far_phases, _only(matrices, own, []), length, ampacity)
            )
        for first, second in combinations(range(len(spans)), 2):
            mutual = matrices.ohm[np.ix_(rows[first], rows[second])] * length
            is_whole = (
                mutual.shape == (3, 3) and isinstance(item, DssLine) and min(mutual.real.min(), mutual.imag.min()) >= 0
            )
            if mutual.any() and not (is_whole and np.allclose(mutual, mutual.mean(), rtol=1e-6, atol=0)):
                self.conversion.note("to-mend", _MEAN_MUTUAL, item)
            if is_whole and mutual.any():
                self._mutuals.append((spans[first], spans[second], complex(3 * mutual.mean())))
        return spans

    def _conductors(self, item: DssObject) -> tuple[list[list[int]], list[int]]:
        """Its phase conductors in circuits of up to three, and those that are earthed neutrals."""
        wiring, (near, far) = self.wiring, self.wiring.ends[item]
        circuits: list[list[int]] = []
        earthed = []
        for k, (first, second) in enumerate(zip(near.nodes, far.nodes, strict=True)):
            if wiring.is_phase(near.bus, first) and wiring.is_phase(far.bus, second):
                fitting = (c for c in circuits if all(_beside(nodes, k, c) for nodes in (near.nodes, far.nodes)))
                if circuit := next(fitting, None):
                    circuit.append(k)
                else:
                    circuits.append([k])
            elif wiring.is_neutral(near.bus, first) and wiring.is_neutral(far.bus, second):
                if wiring.carries_current(near.bus, first):
                    earthed.append(k)
                    if wiring.is_taken_as_earthed(near.bus, first) or wiring.is_taken_as_earthed(far.bus, second):
                        self.conversion.doubt_earthing(_NEUTRAL_WIRES, item)
            elif (near.bus, first) in wiring.live or (far.bus, second) in wiring.live:
                self.conversion.note("to-mend", NOT_HELD, item)
            else:
                self.conversion.note("left-out", DEAD_PHASES, item)
        return circuits, earthed

    def take_jumper(self, buses: set[str], phase: str, most_ohm: float) -> bool:
        """Removes the short wire that takes an open-delta regulator's common phase past it."""
        for span in self.spans:
            is_it = {span.start.id, span.end.id} == buses and span.phases == span.far_phases == phase
            if is_it and span.largest_ohm <= most_ohm and self._is_plain(span.items[0]):
                self.spans.remove(span)
                return True
        return False

    def _is_plain(self, item: DssObject) -> bool:
        return isinstance(item, DssLine) and item.enabled and not item.opened and item not in self.conversion.guarded

    def add_all(self) -> None:
        added: dict[int, Element] = {}
        for span in self._merged():
            with blaming(f"{span.items[0].where}: {span.items[0].label}"):
                added[id(span)] = self._add(span)
        for first, second, ohm in self._mutuals:
            one, other = added.get(id(first)), added.get(id(second))
            if isinstance(one, Line) and isinstance(other, Line) and one.length_km:
                per_km = ohm / one.length_km
                self.builder.add(
                    Coupling, f"{one.id} – {other.id}", line_a=one.id, line_b=other.id, r0m_ohm_km=per_km.real,
                    x0m_ohm_km=per_km.imag, direction="same",
                )  # fmt: skip

    def _merged(self) -> list[ConductorGroup]:
        """So that the drawing shows one line where the script has one for each phase."""
        alike: dict[object, list[ConductorGroup]] = defaultdict(list)
        for span in self.spans:
            item = span.items[0]
            may_merge = item.phases == 1 and span.phases == span.far_phases and self._is_plain(item)
            key = (span.start.id, span.end.id, span.matrices, span.length, span.ampacity_a, item.text("switch"))
            alike[key if may_merge else id(span)].append(span)
        merged = []
        for spans in alike.values():
            phases = "".join(sorted(span.phases for span in spans))
            if len(spans) == 1 or len(set(phases)) < len(phases):
                merged += spans
                continue
            unit, own, items = np.eye(len(spans)), spans[0].matrices, tuple(span.items[0] for span in spans)
            matrices = phase_matrices_of(own.ohm[0, 0] * unit, own.cmatrix[0][0] * unit)
            merged.append(replace(spans[0], items=items, phases=phases, far_phases=phases, matrices=matrices))
            self.conversion.note("guessed", _MERGED, *items)
        return merged

    def _add(self, span: ConductorGroup) -> Element:
        item, name = span.items[0], shared_name([item.name for item in span.items])
        swaps = span.phases != span.far_phases
        end = self.builder.add_inner_bus(f"{name} {span.end.id}", span.end) if swaps else span.end
        is_switch, phases = isinstance(item, DssLine) and item.is_switch, spelled(span.phases)
        ends = {
            "from_bus": span.start.id,
            "to_bus": end.id,
            "phases": phases,
            "ampacity_a": max(span.ampacity_a, 0) or None,
        }
        element: Element
        if span.largest_ohm <= (_SWITCH_OHM_KV2 if is_switch else _LINK_OHM_KV2) * end.kv**2:
            element = self.builder.add(
                Switch, name, bus=span.start.id, to_bus=end.id, phases=phases, kind="disconnector", closed=item.enabled
            )
        elif isinstance(item, DssLine) and not self._is_negative(span):
            element = self._add_line(item, span, name, ends | {"in_service": item.enabled or is_switch})
        else:
            element = self._add_reactor(span, name, ends | {"in_service": item.enabled})
        self.conversion.place(span.items, element, (span.start, end))
        if swaps:
            kv = end.kv / math.sqrt(3)
            self.builder.add(
                TransformerBank, f"{name} {span.phases}-{span.far_phases}", hv_bus=end.id, lv_bus=span.end.id,
                mva=100.0, hv_kv=kv, lv_kv=kv, uk_percent=1e-4, hv_windings=" ".join(span.phases),
                lv_windings=" ".join(span.far_phases),
            )  # fmt: skip
            self.conversion.note("guessed", _SWAPPED, item)
        return element

    def _is_negative(self, span: ConductorGroup) -> bool:
        """As in a series capacitor, or the star equivalent of a transformer."""
        found = [_sequences(matrix) for matrix in (span.matrices.rmatrix, span.matrices.xmatrix)]
        return any(min(span.length * z1, span.length * z0) < -1e-12 for z1, z0, is_exact in found if is_exact)

    def _add_reactor(self, span: ConductorGroup, name: str, values: dict[str, Any]) -> Reactor:
        (r1, r0, exact_r), (x1, x0, exact_x) = _sequences(span.matrices.rmatrix), _sequences(span.matrices.xmatrix)
        if not (exact_r and exact_x):
            self.conversion.note("to-mend", _MEAN_MUTUAL, span.items[0])
        if (r0, x0) != (r1, x1):
            values |= {"r0_ohm": r0 * span.length, "x0_ohm": x0 * span.length}
        return self.builder.add(Reactor, name, r_ohm=r1 * span.length, x_ohm=x1 * span.length, **values)

    def _add_line(self, item: DssLine, span: ConductorGroup, name: str, values: dict[str, Any]) -> Line:
        length_km, assumed = item.length_km, {}
        if length_km is None:
            length_km = span.length * (METRES["kf"] / 1000 if self.conversion.hz == 60 else 1)
            assumed = {_NO_UNIT: {"length_km": length_km}}
        source = item.code or item.geometry
        title = source.name if source else item.values.get("spacing", "") if item.positions else ""
        key = span.matrices, float(f"{span.length / length_km:.12g}"), title
        if key not in self._fields:
            self._fields[key] = self._impedance_fields(span.matrices, key[1], title, name)
        values |= self._fields[key]
        if "construction" in values and span.phases != "".join(sorted(span.phases)):
            values["phase_order"] = span.phases
        return self.builder.add(Line, name, assumed, length_km=length_km, **values)

    def _impedance_fields(self, matrices: PhaseMatrices, per_km: float, title: str, line: str) -> dict[str, Any]:
        """Sequence values where they say it all, so that a balanced circuit stays a balanced study."""
        parts = {"r_ohm_km": matrices.rmatrix, "x_ohm_km": matrices.xmatrix, "c_nf_km": matrices.cmatrix}
        found = {field: _sequences(matrix) for field, matrix in parts.items()}
        if all(is_exact and min(z1, z0) > -1e-12 for z1, z0, is_exact in found.values()):
            return {
                field.replace("_", f"{sequence}_", 1): max(value, 0.0) * per_km
                for field, (positive, zero, _) in found.items()
                for sequence, value in (("1", positive), ("0", zero))
            }
        name = title or line
        while name in self.constructions:
            name = f"{title or line} ({len(self.constructions) + 1})" if name == (title or line) else name + "+"
        scaled = {
            field: tuple(tuple(float(f"{value * per_km:.10g}") for value in row) for row in matrix)
            for field, matrix in parts.items()
        }
        construction = self.constructions[name] = build(LineConstruction, scaled | {"id": name})
        return {"construction": name, **sequence_values(construction, self.conversion.hz)}


def _beside(nodes: tuple[int, ...], conductor: int, circuit: list[int]) -> bool:
    """Whether it is another phase of the same three nodes."""
    return all(nodes[k] != nodes[conductor] and (nodes[k] - 1) // 3 == (nodes[conductor] - 1) // 3 for k in circuit)
