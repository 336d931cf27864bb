"""From the nameplates to the per-unit Thevenin equivalent at one fault."""

import cmath
import math
from dataclasses import dataclass

from faultdesk.i18n import tr
from faultdesk.model.cases import Case
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.sources import Generator
from faultdesk.model.equipment.transformers import Transformer
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.phase_names import phase_name
from faultdesk.solver.phasors import BASE_MVA
from faultdesk.solver.thevenin import PortEquivalent
from faultdesk.studies.maths import Expr, Number, Symbol, total
from faultdesk.studies.worked.blocks import Block, Working
from faultdesk.studies.worked.impedances import Converter, Convertible, zero_path
from faultdesk.studies.worked.ports import joining_of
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

MOST_CONVERTED = 14


@dataclass(frozen=True)
class Reduced:
    equivalent: Equivalent
    bases: Bases
    route: list[RouteLink]
    """Empty unless the positive-sequence impedance was added up by hand."""
    zero_by_hand: bool
    source_base_kv: float


def reduce_to_fault(sheet: Working, graph: NetworkGraph, case: Case, solved: PortEquivalent) -> Reduced:
    (fault,) = case.faults
    kv = float(solved.nominal_kv[0])
    needs_zero = joining_of(fault) in ("series", "parallel")
    has_zero = solved.zero_sequence_known and not solved.floating[0, 0]
    route = [] if fault.branch or case.method == "iec60909" else route_to(graph, case, fault)
    base_mva = route[0].element.mva if route and isinstance(route[0].element, Generator) else BASE_MVA
    z0, z1, z2 = (complex(z) * base_mva / BASE_MVA for z in solved.z_pu[:, 0, 0])
    conversions = Working()
    terms, source_kv = _convert_route(conversions, graph, case, route, base_mva, kv, has_zero)
    if not (route and all(is_same(total(*terms.by_sequence[s]).evaluate(), z) for s, z in ((1, z1), (2, z2)))):
        route, base_mva = [], BASE_MVA
        z0, z1, z2 = (complex(z) for z in solved.z_pu[:, 0, 0])

    steps = Working()
    bases = Bases(steps, base_mva, kv)
    sheet.add_unless_shown(
        tr("Base quantities and conversions"),
        steps.blocks + (conversions.blocks if route else small_network_conversions(graph, case)),
    )

    sheet.heading(tr("Thevenin equivalent at the fault"))
    near_bus = graph.study.elements[fault.line].terminals[0] if fault.line else fault.bus
    if fault.type == "open":
        sheet.remark(tr("These are the Thevenin values across the gap, with all three phases open."))
    elif not route:
        sheet.remark(not_in_series(why_not_in_series(graph, case, near_bus)), "caution")

    def impedance(label: str, sequence: int, value: complex, by_hand: bool) -> Symbol:
        if by_hand:
            return sheet.step(label, "Z", str(sequence), total(*terms.by_sequence[sequence]), "pu")
        return sheet.given(label, Symbol("Z", str(sequence), value, "pu", figures=5))

    positive = impedance(tr("Positive sequence"), 1, z1, bool(route))
    negative = impedance(tr("Negative sequence"), 2, z2, bool(route))
    zero, zero_by_hand = None, False
    if has_zero:
        zero_by_hand = bool(route and terms.by_sequence[0]) and is_same(total(*terms.by_sequence[0]).evaluate(), z0)
        if route and not zero_by_hand:
            sheet.remark(not_in_series(why_not_in_series(graph, case, near_bus, only_zero=True)), "caution")
        zero = impedance(tr("Zero sequence"), 0, z0, zero_by_hand)
    elif solved.zero_sequence_known:
        sheet.remark(tr("Zero sequence: no current can return through earth, so Z0 is infinite."))
    else:
        sheet.remark(tr("Zero sequence: its data is missing, and this fault does not need it."))
    voltage = _prefault_voltage(sheet, graph, case, route, source_kv, complex(solved.open_circuit_pu[0]))
    return Reduced(
        Equivalent(voltage, positive, negative, zero if needs_zero else None), bases, route, zero_by_hand, source_kv
    )


def not_in_series(reason: str) -> str:
    return tr(
        "Adding impedances along one path does not apply here, because {reason}. "
        "The Thevenin values of the whole network are used instead.",
        reason=reason,
    )


def _convert_route(
    sheet: Working, graph: NetworkGraph, case: Case, route: list[RouteLink], base_mva: float, kv: float, with_zero: bool
) -> tuple[SeriesTerms, float]:
    """Base voltages follow the transformers' ratios, so that no ideal transformer is left. Also the source's base."""
    base_kv: dict[str, float] = {}
    converter = Converter(graph.study, PerUnitScale(sheet, base_mva, base_kv), [k.element for k in route], case.minimum)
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


def small_network_conversions(graph: NetworkGraph, case: Case) -> list[Block]:
    """Every source and branch on the system base, where they are few."""
    study, live = graph.study, graph.energised(case.switching)
    if case.method == "iec60909" or len(live) > 5 * MOST_CONVERTED:
        return []
    elements = [item for item in study.all_elements() if item.id in live and isinstance(item, Convertible)]
    if len(elements) > MOST_CONVERTED:
        return []
    steps = Working()
    scale = PerUnitScale(steps, BASE_MVA, {bus.id: bus.kv for bus in study.buses})
    converter = Converter(study, scale, elements, case.minimum)
    for element in elements:
        conducting = [bus for bus in element.terminals if zero_path(element, bus) in ("through", "to earth")]
        bus = (conducting or element.terminals)[-1]
        converter.positive(element, bus)
        converter.negative(element)
        if conducting:
            converter.zero(element, bus)
    return steps.blocks


def _prefault_voltage(
    sheet: Working, graph: NetworkGraph, case: Case, route: list[RouteLink], source_base_kv: float, solved: complex
) -> Symbol:
    phase = phase_name("a", graph.study.phase_names)
    if route:
        formula: Expr = Symbol("c", "", case.prefault_pu)
        nominal_kv = graph.study.get(Bus, route[0].bus).kv
        if not math.isclose(nominal_kv, source_base_kv):
            formula *= Symbol("V", "n,S", nominal_kv) / Symbol("V", "B,S", source_base_kv)
        if lag_deg := sum(map(_lag_deg, route)) % 360:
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
