"""The load flow. The panel shows the same tables."""

from collections.abc import Iterator

import numpy as np

from faultdesk.diagram.overlays.load_flow import USUAL_VOLTAGE_PU, load_flow_overlay
from faultdesk.diagram.picture import diagram_picture
from faultdesk.i18n import msg, number, significant, tr
from faultdesk.model.phase_names import phase_symbols
from faultdesk.model.phasing import phasing_of
from faultdesk.report.blocks import Block, Cell, Column, Marked, Paragraph, SummaryLine, Table
from faultdesk.report.context import Context
from faultdesk.report.section import Section
from faultdesk.report.sections.network import with_diagram
from faultdesk.solver.load_flow import LoadFlowResult
from faultdesk.solver.solve import solver_for


def bus_table(flow: LoadFlowResult, worst_first: bool = False) -> Table:
    buses = sorted(flow.study.buses, key=lambda bus: worst_first and -abs((flow.voltage_pu(bus.id) or 1) - 1))
    if flow.study.unbalanced:
        return _phase_voltage_table(flow, [bus.id for bus in buses])
    rows: list[list[Cell]] = []
    for bus in buses:
        if flow.state.energised(bus.id):
            per_unit, degrees = flow.voltage_pu(bus.id), float(np.degrees(np.angle(flow.state.bus_kv(bus.id)[0])))
            rows.append([bus.id, per_unit * bus.kv, _judged(per_unit), degrees])
        else:
            rows.append([bus.id, tr("not energised"), None, None])
    columns = [Column(tr("Bus")), Column("U", "kV", 3), Column("U", "pu", 4), Column(tr("Angle"), "°", 2)]
    return Table(tr("Bus voltages in the load flow"), columns, rows)


def _judged(per_unit: float) -> Cell:
    return per_unit if USUAL_VOLTAGE_PU[0] <= per_unit <= USUAL_VOLTAGE_PU[1] else Marked(per_unit, "caution")


def _phase_voltage_table(flow: LoadFlowResult, buses: list[str]) -> Table:
    rows: list[list[Cell]] = []
    for bus in buses:
        if not flow.state.energised(bus):
            rows.append([bus, tr("not energised"), *[None] * 8])
            continue
        sizes, cells = flow.phase_voltages_pu(bus), list[Cell]()
        for phase, kv in zip("abc", flow.state.bus_kv(bus).tolist(), strict=True):
            cells += [abs(kv), _judged(sizes[phase]), float(np.angle(kv, deg=True))] if phase in sizes else [None] * 3
        rows.append([bus, *cells])
    columns = [Column(tr("Bus"))]
    for name in phase_symbols("V", flow.study.phase_names):
        columns += [Column(name, "kV", 3), Column(name, "pu", 4), Column(f"∠{name}", "°", 2)]
    note = tr("Voltages are from phase to earth. A dash: the bus has no such phase.")
    return Table(tr("Bus voltages in the load flow"), columns, rows, note)


def _currents(flow: LoadFlowResult, element: str, bus: str) -> list[Cell]:
    sizes: list[float] = np.abs(flow.amps(element, bus)).tolist()
    if not flow.study.unbalanced:
        return [sizes[0]]
    phases = phasing_of(flow.study).of(element, bus)
    return [size if phase in phases else None for phase, size in zip("abc", sizes, strict=True)]


def flow_table(flow: LoadFlowResult, worst_first: bool = False) -> Table:
    rows: list[list[Cell]] = []
    for element in sorted(flow.study.all_elements(), key=lambda e: worst_first and -(flow.loading_percent(e.id) or 0)):
        for end, bus in enumerate(element.terminals):
            power = flow.power_mva(element.id, bus)
            loading = None if end else flow.loading_percent(element.id)
            loss_kw = 1000 * flow.loss_mva(element.id).real if len(element.terminals) > 1 and not end else None
            marked = Marked(loading, "fail") if loading and loading > 100 else loading
            rows.append([element.id, bus, power.real, power.imag, *_currents(flow, element.id, bus), marked, loss_kw])
    currents = phase_symbols("I", flow.study.phase_names) if flow.study.unbalanced else ("I",)
    columns = [
        Column(tr("Element")),
        Column(tr("From bus")),
        Column("P", "MW", 3),
        Column("Q", "Mvar", 3),
        *(Column(name, "A", 1) for name in currents),
        Column(tr("Loading"), "%", 1),
        Column(tr("Losses"), "kW", 2),
    ]
    note = tr("Power is positive from the bus into the element.")
    return Table(tr("Flows in the load flow"), columns, rows, note, key_columns=2)


def load_flow_summary(flow: LoadFlowResult) -> str:
    live = [bus.id for bus in flow.study.buses if flow.state.energised(bus.id)]
    if not live:
        return tr("Nothing is energised. Add a grid infeed or a generator.")

    def least_pu(bus: str) -> float:
        return min(flow.phase_voltages_pu(bus).values()) if flow.study.unbalanced else flow.voltage_pu(bus)

    lowest = min(live, key=least_pu)
    return tr(
        "Losses are {loss} kW. The lowest voltage is {voltage} pu, at “{bus}”.",
        loss=significant(1000 * flow.total_loss_mw, 4, 3),
        voltage=number(least_pu(lowest), 3),
        bus=lowest,
    )


def _blocks(context: Context) -> Iterator[Block | SummaryLine]:
    study = context.study
    flow = solver_for(study).load_flow()
    wording = tr(
        "A balanced Newton-Raphson load flow with constant-power loads, in the study's own switching state, "
        "converged in {count} iterations.",
        count=flow.iterations,
    )
    if study.unbalanced:
        wording = tr(
            "A load flow phase by phase, in the study's own switching state, converged in {count} iterations.",
            count=flow.iterations,
        )
    yield Paragraph(f"{wording} {load_flow_summary(flow)}")
    for warning in flow.state.warnings:
        yield Paragraph(str(warning), "caution")
    cut_short = context.is_large and context.request.on_paper
    tables = [bus_table(flow, worst_first=cut_short), flow_table(flow, worst_first=cut_short)]
    if context.is_large:
        yield from tables
    else:
        yield from with_diagram(tables, tr("Load flow"), diagram_picture(context.drawn, [load_flow_overlay(flow)]))
    loadings = [(flow.loading_percent(element.id) or 0, element.id) for element in study.all_elements()]
    if (worst := max(loadings))[0] > 100:
        yield SummaryLine(
            tr("“{name}” is loaded to {percent} % in the load flow.", name=worst[1], percent=number(worst[0], 0)),
            "caution",
        )


def _applies(context: Context) -> bool:
    return bool(context.study.loads or context.study.motors) or any(case.load_flow for case in context.study.cases)


SECTION = Section("load-flow", msg("Load flow"), _blocks, applies=_applies)
