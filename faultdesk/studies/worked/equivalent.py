"""From the nameplates to the per-unit Thevenin equivalent at one fault."""

import cmath
import math
from dataclasses import dataclass
from operator import is_

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.cases import Case
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.transformers import Transformer
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.phase_names import phase_name
from faultdesk.solver.solve import Solver
from faultdesk.solver.thevenin import PortEquivalent
from faultdesk.studies.maths import Expr, Number, Symbol, total
from faultdesk.studies.worked.blocks import Working
from faultdesk.studies.worked.bus_matrices import bus_matrices, show_bus_matrices
from faultdesk.studies.worked.impedance_network import ImpedanceNetwork, drawing, small_network
from faultdesk.studies.worked.impedances import Converter
from faultdesk.studies.worked.port_matrices import PortDerivation
from faultdesk.studies.worked.ports import SEQUENCE_NAMES, joining_of
from faultdesk.studies.worked.reference_frame import base_mva
from faultdesk.studies.worked.route import (
    RouteLink,
    SeriesTerms,
    is_same,
    route_to,
    series_terms,
    transformer_ends,
    why_not_in_series,
)
from faultdesk.studies.worked.scales import Bases, PerUnitScale
from faultdesk.studies.worked.single_fault import Equivalent
from faultdesk.studies.worked.thevenin_steps import reduced_by_hand


@dataclass(frozen=True)
class Reduced:
    equivalent: Equivalent
    bases: Bases
    route: list[RouteLink]
    """Empty unless the positive-sequence impedance was added up by hand."""
    zero_by_hand: bool
    source_base_kv: float


def reduce_to_fault(
    sheet: Working, solver: Solver, graph: NetworkGraph, case: Case, solved: PortEquivalent, turn: complex
) -> Reduced:
    """`solved` is on the study's base. `turn` takes the solver's angles to the study's reference."""
    (fault,) = case.faults
    kv, mva = float(solved.nominal_kv[0]), base_mva(graph.study)
    has_zero = solved.zero_sequence_known and not solved.floating[0, 0]
    route = [] if fault.branch or case.method == "iec60909" else route_to(graph, case, fault)
    z_pu = [complex(z) for z in solved.z_pu[:, 0, 0]]
    conversions = Working()
    terms, source_kv = _convert_route(conversions, graph, case, route, mva, kv, has_zero)
    in_series = [
        bool(own) and is_same(total(*own).evaluate(), z) for own, z in zip(terms.by_sequence, z_pu, strict=True)
    ]
    route = route if in_series[1] and in_series[2] else []
    in_series = [is_so and bool(route) for is_so in in_series]

    steps = Working()
    bases = Bases(steps, mva, kv)
    network = ImpedanceNetwork(conversions.blocks) if route else small_network(graph, case, mva)
    sheet.add_unless_shown(tr("Base quantities and conversions"), steps.blocks + network.blocks)
    if route:
        caption = tr("The sequence networks from the source to the fault F, in per unit on {mva} MVA", mva=mva)
        sheet.add_unless_shown("", list(drawing(caption, terms.arms, in_series[0], terms.arms[1][-1].start)))
    else:
        show_networks(sheet, network, mva, solved.zero_sequence_known)

    matrices = [] if route else bus_matrices(solver, case, mva)
    thevenin = _Thevenin(graph, case, network, PortDerivation(solver, case, case.faults, network, matrices, turn))
    found: dict[int, Symbol] = {}
    for sequence in (1, 2, 0)[: 3 if has_zero else 2]:
        if in_series[sequence]:
            formula = total(*terms.by_sequence[sequence])
            if sequence == 2 and all(map(is_, terms.by_sequence[1], terms.by_sequence[2])):
                formula = found[1]
            found[sequence] = thevenin.sheet.step(tr(SEQUENCE_NAMES[sequence]), "Z", str(sequence), formula, "pu")
        elif sequence == 2 and is_same(z_pu[1], z_pu[2]):
            found[2] = thevenin.sheet.step(tr(SEQUENCE_NAMES[2]), "Z", "2", found[1], "pu")
        else:
            found[sequence] = thevenin.impedance(sequence, z_pu[sequence], only_zero=bool(route))
    if not solved.zero_sequence_known:
        thevenin.sheet.remark(tr("Zero sequence: its data is missing, and this fault does not need it."))
    elif not has_zero:
        thevenin.sheet.remark(tr("Zero sequence: no current can return through earth, so Z0 is infinite."))
    voltage = thevenin.derivation.open_circuit(thevenin.sheet, [bases], solved.open_circuit_pu)
    if voltage is None:
        open_pu = complex(solved.open_circuit_pu[0])
        voltage = _prefault_voltage(thevenin.sheet, graph, case, route, source_kv, open_pu)
    if thevenin.needs_matrices:
        show_bus_matrices(sheet, matrices, mva, solved.zero_sequence_known)
    sheet.add_whole_once(tr("Thevenin equivalent at the fault"), thevenin.sheet.blocks, case.id)
    needs_zero = joining_of(fault) in ("series", "parallel")
    equivalent = Equivalent(voltage, found[1], found[2], found.get(0) if needs_zero else None)
    return Reduced(equivalent, bases, route, in_series[0], source_kv)


class _Thevenin:
    """Finds an impedance by reducing the network, failing that from Zbus, and failing that takes the solver's."""

    def __init__(self, graph: NetworkGraph, case: Case, network: ImpedanceNetwork, derivation: PortDerivation) -> None:
        self.graph, self.case, self.network, self.derivation = graph, case, network, derivation
        self.sheet = Working()
        self.needs_matrices = self._has_said_why = False
        if case.faults[0].type == "open":
            self.sheet.remark(tr("These are the Thevenin values across the gap, with all three phases open."))

    def impedance(self, sequence: int, solved: complex, only_zero: bool) -> Symbol:
        (fault,), label = self.case.faults, tr(SEQUENCE_NAMES[sequence])
        if found := reduced_by_hand(self.sheet, self.network, fault, label, sequence, solved):
            return found
        self.needs_matrices = True
        if found := self.derivation.impedances(self.sheet, label, sequence, np.array(solved)):
            return found
        if fault.type != "open" and not self._has_said_why:
            self._has_said_why = True
            bus = self.graph.study.elements[fault.line].terminals[0] if fault.line else fault.bus
            self.sheet.remark(not_in_series(why_not_in_series(self.graph, self.case, bus, only_zero)), "caution")
        return self.sheet.given(label, Symbol("Z", str(sequence), solved, "pu", figures=5))


def show_networks(sheet: Working, network: ImpedanceNetwork, mva: float, with_zero: bool) -> None:
    if network.is_whole:
        caption = tr("The sequence networks before the fault, in per unit on {mva} MVA", mva=mva)
        sheet.add_unless_shown("", list(drawing(caption, network.arms, with_zero)))


def not_in_series(reason: str) -> str:
    return tr(
        "Adding impedances along one path does not apply here, because {reason}. "
        "The Thevenin values of the whole network are used instead.",
        reason=reason,
    )


def _convert_route(
    sheet: Working, graph: NetworkGraph, case: Case, route: list[RouteLink], mva: float, kv: float, with_zero: bool
) -> tuple[SeriesTerms, float]:
    """Base voltages follow the transformers' ratios, so that no ideal transformer is left. Also the source's base."""
    base_kv: dict[str, float] = {}
    converter = Converter(graph.study, PerUnitScale(sheet, mva, base_kv), [k.element for k in route], case.minimum)
    base = Symbol("V", "B", kv, "kV")
    for link in reversed(route):
        base_kv.update(dict.fromkeys(link.element.terminals, base.value))
        if ends := transformer_ends(link):
            transformer, near, far = ends
            ratio = converter.winding_kv(transformer, far) / converter.winding_kv(transformer, near)
            label = tr("Base voltage beyond “{name}”, by its ratio", name=transformer.id)
            base = sheet.step(label, "V" + "′" * (len(base.name)), "B", base * ratio, "kV")
            base_kv[far] = base.value
    return series_terms(converter, route, with_zero), base.value


def _prefault_voltage(
    sheet: Working, graph: NetworkGraph, case: Case, route: list[RouteLink], source_base_kv: float, solved: complex
) -> Symbol:
    phase = phase_name("a", graph.study.phase_names)
    if route:
        formula: Expr = Symbol("c", "", case.prefault_pu)
        nominal_kv = graph.study.get(Bus, route[0].bus).kv
        if not math.isclose(nominal_kv, source_base_kv):
            formula *= Symbol("V", "n,S", nominal_kv) / Symbol("V", "B,S", source_base_kv)
        lag_deg = sum(map(_lag_deg, route)) % 360 if graph.study.working.angle_reference == "source" else 0
        if lag_deg:
            formula *= Number(cmath.rect(1, -math.radians(lag_deg)), "polar")
        if is_same(formula.evaluate(), solved):
            label = (
                tr("Pre-fault voltage of phase {phase}, turned by the vector groups", phase=phase)
                if lag_deg
                else tr("Pre-fault voltage of phase {phase}", phase=phase)
            )
            return sheet.step(label, "V", "F", formula, "pu", "polar")
    if case.method == "iec60909":
        label = tr("Equivalent voltage source of IEC 60909, phase {phase}", phase=phase)
    else:
        label = tr("Open-circuit voltage of phase {phase}, from the network solution", phase=phase)
    if graph.study.inverters and case.counts_inverters:
        sheet.remark(tr("This voltage includes the effect of the inverter sources' currents in this fault."))
    return sheet.given(label, Symbol("V", "F", solved if abs(solved) > 1e-13 else 0j, "pu", "polar", 5))


def _lag_deg(link: RouteLink) -> int:
    if not isinstance(link.element, Transformer):
        return 0
    return 30 * link.element.group.windings[1].clock * (1 if link.bus == link.element.lv_bus else -1)
