"""An inverter's current follows its voltage, and every method agrees on it."""

import numpy as np
import pytest

from faultdesk.model.cases import Case, Fault
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.sources import Inverter
from faultdesk.solver.line_sweep import LineSweep
from faultdesk.solver.prefault import Prefault
from faultdesk.solver.solve import Solver
from faultdesk.studies.screening.search import screen
from tests.solver.random_networks import random_study
from tests.solver.support import PHASE_VOLTS, line, network, solve

RATED_A = 10_000 / 20 / 3**0.5


def two_feeders(**values):
    inverter = Inverter(id="PV", bus="C", mva=10, **values)
    return network(["A", "B", "C"], line("L", "A", "B"), line("M", "A", "C"), inverter)


def injected(result):
    return abs(result.amps("PV", "C")[0])


def with_inverters(study):
    places = {"A2": 8, "A3": 15, "B1": 12}
    return put(study, *(Inverter(id=f"PV {bus}", bus=bus, mva=mva, mw=mva / 2) for bus, mva in places.items()))


def test_a_small_earth_fault_on_another_feeder_draws_nothing():
    result = solve(two_feeders(), {"type": "slg", "phases": "a", "bus": "B", "r_ohm": 500})
    assert (abs(result.faults[0].amps[0]), injected(result)) == pytest.approx((23.1, 0), abs=0.05)


@pytest.mark.parametrize(("k", "band"), [(2, 0.1), (1, 0), (2.5, 0.2)])
def test_a_half_dip_by_hand(k, band):
    """The fault leaves half the voltage, and the inverter sees 1.5 ohm, which is 0.0375 pu on its rating."""
    result = solve(two_feeders(k_factor=k, dead_band_pu=band), {"type": "3ph", "bus": "B"})
    assert injected(result) == pytest.approx(RATED_A * k * (0.5 - band) / (1 + k * 0.0375))


def test_a_minimum_case_counts_them_only_when_asked():
    fault = {"type": "3ph", "bus": "C"}
    assert injected(solve(two_feeders(), fault, minimum=True)) == 0
    assert injected(solve(two_feeders(), fault, minimum=True, minimum_inverters=True)) == pytest.approx(1.2 * RATED_A)


def test_a_high_gain_on_a_weak_feeder_settles_on_the_law():
    study = put(two_feeders(k_factor=10), line("M", "A", "C", 60, r1_ohm_km=0.4))
    result = solve(study, {"type": "ll", "phases": "bc", "bus": "B"})
    v1 = abs(result.bus_sequence_kv[2, 1]) * 1000 / PHASE_VOLTS
    assert 0 < injected(result) == pytest.approx(10 * (0.9 - v1) * RATED_A)


def test_from_a_load_flow_it_keeps_its_output_until_reactive_current_needs_the_room():
    study = two_feeders(mw=9)
    far = solve(study, {"type": "slg", "phases": "a", "bus": "B", "r_ohm": 500}, load_flow=True)
    assert injected(far) == pytest.approx(0.9 * RATED_A, rel=2e-3)
    assert injected(solve(study, {"type": "3ph", "bus": "B"}, load_flow=True)) == pytest.approx(
        np.hypot(0.9, 0.8 / 1.075) * RATED_A, rel=0.01
    )
    assert injected(solve(study, {"type": "3ph", "bus": "C"}, load_flow=True)) == pytest.approx(1.2 * RATED_A)


def test_behind_a_loose_conductor_it_gives_nothing():
    result = solve(two_feeders(), {"type": "open", "phases": "a", "branch": "M", "bus": "A"})
    assert injected(result) == 0
    assert [warning.code for warning in result.warnings] == ["floating-conductor", "inverter-blocked"]


@pytest.mark.parametrize("load_flow", [False, True])
@pytest.mark.parametrize(("kind", "phases"), [("3ph", ""), ("slg", "b"), ("ll", "ca"), ("llg", "ab")])
def test_the_line_sweep_equals_single_cases(kind, phases, load_flow):
    solver, conditions = Solver(with_inverters(random_study(2))), Case(id="c", load_flow=load_flow)
    watched = np.array([solver.table.terminal("TA", "A0"), solver.table.terminal("PV A2", "A2")])
    lines = solver.table[Line].items
    places = LineSweep(Prefault(solver, conditions), watched).at(np.arange(len(lines)), np.full(len(lines), 0.3))
    for item, amps, kv in zip(lines, *places.seen(kind, phases, 2.0), strict=True):
        fault = Fault(type=kind, phases=phases, line=item.id, percent=30, r_ohm=2)
        result = solver.solve(conditions.changed(faults=(fault,)))
        assert amps == pytest.approx(result.terminal_sequence_amps[watched], rel=1e-7, abs=1e-5)
        assert kv == pytest.approx(result.bus_sequence_kv[result.bus_rows["A0"]], abs=1e-7)


@pytest.mark.parametrize(("kind", "loads"), [("earth", True), ("open", True), ("open", False)])
def test_screening_equals_single_cases(kind, loads):
    study = with_inverters(random_study(2, capacitance=loads, generators=False))
    found = screen(
        study, kind, within=["A1", "A3", "B2", "H1", "LA0", "TB"], top=200, conditions=Case(id="c", loads=loads)
    )
    solver = Solver(study)
    for pair in found.pairs[::3]:
        result = solver.solve(found.conditions.changed(faults=pair.faults))
        amps = max(np.abs(fault.amps).max() for fault in result.faults if fault.fault.type == "slg")
        highest = max(np.abs(result.bus_kv(bus.id)).max() * 3**0.5 / bus.kv for bus in study.buses)
        assert (pair.amps, pair.overvoltage_pu) == pytest.approx((amps, highest), rel=1e-6, abs=1e-5)
