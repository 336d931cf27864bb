"""Turns a solved network into amperes and kilovolts, with the warnings that go with them."""

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.cases import Fault
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.sources import Generator
from faultdesk.model.problems import Problem
from faultdesk.solver.equipment_table import EquipmentTable
from faultdesk.solver.fault_circuit import PlacedFault
from faultdesk.solver.faulted_state import FaultedState
from faultdesk.solver.iec60909 import voltage_factor
from faultdesk.solver.phasors import SQRT3, Complexes, base_amps, to_phases
from faultdesk.solver.results import CaseResult, FaultResult, GeneratorDuty
from faultdesk.solver.stamps import NEGATIVE

_ROUNDING_PU = 1e-11
_SMALLEST_I2_PU = 1e-7


def case_result(solved: FaultedState) -> CaseResult:
    topology, case = solved.topology, solved.case
    table = topology.table
    bus_count = len(table.bus_kv)
    amps = solved.terminal_currents * topology.terminal_amps
    faults = tuple(_fault_result(solved, *pair) for pair in zip(case.faults, solved.circuit.placed, strict=True))
    factor: float | None = None if case.load_flow else solved.source_pu
    if solved.basis.iec and faults:
        factor = float(voltage_factor(table.study, faults[0].nominal_kv, case.minimum))
    return CaseResult(
        case,
        factor,
        faults,
        _generator_duties(table, amps),
        table.bus_rows,
        _cleaned(solved.point_voltages[:bus_count]) * topology.bus_phase_kv,
        solved.energised[:bus_count],
        table.terminal_rows,
        amps,
        _warnings(solved, faults),
    )


def _cleaned(per_unit: Complexes) -> Complexes:
    return np.where(np.abs(per_unit) < _ROUNDING_PU, 0, per_unit)


def _fault_result(solved: FaultedState, fault: Fault, placed: PlacedFault) -> FaultResult:
    circuit = solved.circuit
    if placed.site is None:
        table = solved.topology.table
        nominal_kv = float(table.bus_kv[table.bus_rows[fault.bus or table.study.get(Line, fault.line).from_bus]])
        return FaultResult(fault, np.zeros(3, complex), np.zeros(3, complex), nominal_kv, energised=False)

    def amps_and_kv(site: int) -> tuple[Complexes, Complexes]:
        current, kv = solved.fault_currents(fault, placed, site), circuit.nominal_kv(site)
        voltage = to_phases(solved.site_voltages[site] * solved.topology.turns(solved.site_points[[site]])[0])
        return _cleaned(current) * base_amps(kv), _cleaned(voltage) * kv / SQRT3

    far_amps, far_kv = (None, None) if placed.far_site is None else amps_and_kv(placed.far_site)
    return FaultResult(
        fault,
        *amps_and_kv(placed.site),
        circuit.nominal_kv(placed.site),
        far_amps,
        far_kv,
        energised=bool(solved.energised[solved.site_points[placed.site]]),
    )


def _generator_duties(table: EquipmentTable, amps: Complexes) -> dict[str, GeneratorDuty]:
    group = table[Generator]
    duties = {}
    for generator, i2_a in zip(group.items, np.abs(amps[group.terminals[:, 0], NEGATIVE]).tolist(), strict=True):
        i2_pu = i2_a / generator.rated_a
        i2_pu = i2_pu if i2_pu > _SMALLEST_I2_PU else 0.0
        withstand_s = generator.i2t_limit_s / i2_pu**2 if generator.i2t_limit_s and i2_pu else None
        over = None if generator.i2_continuous_pu is None else i2_pu > generator.i2_continuous_pu
        duties[generator.id] = GeneratorDuty(i2_pu, withstand_s, over)
    return duties


def _warnings(solved: FaultedState, results: tuple[FaultResult, ...]) -> list[Problem]:
    topology = solved.topology
    found = []
    for result, placed in zip(results, solved.circuit.placed, strict=True):
        place = result.fault.places[0]
        if not result.energised:
            found.append(("not-energised", tr("This fault is on a part that is not energised."), place))
        elif placed.loops is None:
            found.append(("no-effect", tr("This fault is on something already open, so it has no effect."), place))
        elif result.fault.type == "contact" and placed.site is not None and placed.far_site is not None:
            points = solved.site_points[[placed.site, placed.far_site]]
            if topology.live[points].all() and len(set(topology.island[points])) > 1:
                message = tr("The two circuits are separate islands. Their sources are taken to be in phase.")
                found.append(("separate-islands", message, place))
        sides = [] if placed.site is None or placed.far_site is None else [placed.site, placed.far_site]
        if solved.loose(solved.site_points[sides]).any():
            message = tr(
                "It leaves a conductor connected to nothing. Its voltage is taken as what a vanishing capacitance to "
                "earth would leave. Count the loads, or give the lines their capacitance, for the real voltage."
            )
            found.append(("floating-conductor", message, place))
    if (terminal := solved.looped_link) is not None:
        message = tr("Closed switches or zero-length lines form a loop here. They are taken to have equal resistance.")
        found.append(("link-loop", message, topology.table.owner(terminal).id))
    inverters = solved.inverters.terminals
    for terminal in inverters[solved.loose(topology.point[inverters])].tolist():
        message = tr("One of its conductors is connected to nothing, so it is taken to give no current.")
        found.append(("inverter-blocked", message, topology.table.owner(terminal).id))
    return [Problem(code, message, name, case=solved.case.id, severity="warning") for code, message, name in found]
