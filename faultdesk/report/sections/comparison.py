"""Several cases side by side."""

from collections.abc import Sequence

import numpy as np

from faultdesk.diagram.overlays.quantities import present_only
from faultdesk.i18n import tr
from faultdesk.model.phase_names import PHASE_NAMES, phase_symbols
from faultdesk.model.phasing import phasing_of
from faultdesk.report.blocks import Cell, Column, Marked, Table
from faultdesk.report.context import SMALLEST_AMPS, Context
from faultdesk.report.sections.case_tables import most_rows, polar_cells
from faultdesk.report.sections.case_words import fault_kind, fault_place
from faultdesk.solver.phasors import to_sequences
from faultdesk.solver.results import CaseResult


def faults_table(context: Context, results: Sequence[CaseResult]) -> Table:
    """Three rows for each fault: its phases, and beside them its sequences."""
    style, phasing = context.study.phase_names, phasing_of(context.study)
    columns = [Column(tr("Case and fault"))]
    for part in (tr("Phase"), tr("Seq.")):
        columns.append(Column(part))
        for name, unit, decimals in (("I", "A", 1), ("V", "kV", 3)):
            columns += [Column(name, unit, decimals), Column("∠", "°", 1)]
    rows: list[list[Cell]] = []
    for result in map(context.in_reference, results):
        for solved in result.faults:
            words = (Marked(result.case.id, "strong"), fault_kind(solved.fault, style), fault_place(solved.fault))
            phases = phasing.at_fault(solved.fault)
            amps, kv = (present_only(values, phases) for values in (solved.amps, solved.kv))
            quantities = ((amps, "A"), (kv, "kV"), (to_sequences(amps), "A"), (to_sequences(kv), "kV"))
            i, v, i_s, v_s = (polar_cells(values[:, None], unit) for values, unit in quantities)
            rows += [[words[k], PHASE_NAMES[style][k], *i[k], *v[k], str(k), *i_s[k], *v_s[k]] for k in range(3)]
    has_gap = any(solved.fault.type in ("open", "broken") for result in results for solved in result.faults)
    note = tr("At a break, the voltage is to earth on the side of the named bus, or of the line's start.") * has_gap
    return Table(tr("Currents and voltages at the faults of the cases"), columns, rows, note)


def bus_table(context: Context, results: Sequence[CaseResult]) -> Table:
    study, phasing = context.study, phasing_of(context.study)
    names = phase_symbols("V", study.phase_names)
    columns = [Column(tr("Bus")), *(Column(name, "kV", 3, result.case.id) for result in results for name in names)]
    rows: list[list[Cell]] = [
        [bus.id, *np.abs([present_only(r.bus_kv(bus.id), phasing.of(bus.id)) for r in results]).ravel().tolist()]
        for bus in study.buses
    ]
    return Table(tr("Bus voltages of the cases, phase to earth"), columns, rows, most_rows=most_rows(context))


def equipment_table(context: Context, results: Sequence[CaseResult]) -> Table:
    study, phasing = context.study, phasing_of(context.study)
    columns = [Column(tr("Equipment")), Column(tr("From bus"))]
    columns += [Column(name, "A", 1, r.case.id) for r in results for name in phase_symbols("I", study.phase_names)]
    rows: list[list[Cell]] = []
    for end in ((element.id, bus) for element in study.all_elements() for bus in element.terminals):
        sizes = np.abs([present_only(result.amps(*end), phasing.of(*end)) for result in results])
        if np.nanmax(sizes) >= SMALLEST_AMPS:
            rows.append([*end, *sizes.ravel().tolist()])
    note = tr("Ends that carry no current are left out.")
    return Table(tr("Currents in the equipment, by case"), columns, rows, note, 2, most_rows(context))
