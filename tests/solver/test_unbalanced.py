"""The phase network against the sequence networks, against OpenDSS, and against its own single cases."""

import random

import numpy as np
import opendssdirect as dss
import pytest

import faultdesk
from faultdesk.files.opendss.writer import opendss_script
from faultdesk.model.cases import FAULT_PHASES, Case, Fault
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.sources import Inverter
from faultdesk.model.phasing import phasing_of, possible_phases
from faultdesk.solver import sparse_inverse
from faultdesk.solver.solve import Solver
from scripts import networks
from tests.files.opendss import run_in_opendss
from tests.solver.random_feeders import by_phases, possible_faults, random_feeder
from tests.solver.random_networks import GROUPS, random_faults, random_study
from tests.solver.support import REFERENCE, reference_study


def assert_alike(one, other):
    rows = [other.terminal_rows[end] for end in one.terminal_rows]
    amps = one.terminal_sequence_amps[list(one.terminal_rows.values())]
    assert other.terminal_sequence_amps[rows] == pytest.approx(amps, rel=1e-6, abs=1e-3)
    assert other.bus_sequence_kv == pytest.approx(one.bus_sequence_kv, rel=1e-6, abs=1e-5)
    for first, second in zip(one.faults, other.faults, strict=True):
        assert np.append(second.amps, second.kv) == pytest.approx(np.append(first.amps, first.kv), rel=1e-6, abs=1e-3)
    assert [warning.code for warning in other.warnings] == [warning.code for warning in one.warnings]


@pytest.mark.parametrize("name", sorted(path.parent.name for path in REFERENCE.glob("*/expected.json")))
def test_the_reference_cases_are_the_same_on_both_paths(name):
    study = reference_study(name)
    by_sequence, by_phase = Solver(study), Solver(by_phases(study))
    for case in study.cases:
        assert_alike(by_sequence.solve(case), by_phase.solve(case))


@pytest.mark.parametrize("seed", range(24))
def test_random_balanced_cases_are_the_same_on_both_paths(seed):
    rng = random.Random(seed)
    study = random_study(seed, capacitance=seed % 4 > 0, extras=True, groups=(*GROUPS, "YNyn0+d"))
    study = put(study, Inverter(id="PV", bus="A2", mva=8, mw=2))
    faults = random_faults(rng, study, rng.randint(1, 3), tuple(FAULT_PHASES))
    conditions = {"load_flow": seed % 4 == 1, "loads": seed % 4 == 2, "minimum": seed % 5 == 0}
    case = Case(id="c", faults=faults, prefault_pu=1.05, switching={"S": seed % 3 > 0}, **conditions)
    assert_alike(Solver(study).solve(case), Solver(by_phases(study)).solve(case))


@pytest.mark.parametrize("seed", range(3))
def test_balanced_levels_and_load_flows_are_the_same_on_both_paths(seed):
    study = random_study(seed, capacitance=seed > 0, extras=True)
    study = put(study, study.loads[0].changed(mw_exponent=1, mvar_exponent=2, kv=21, min_voltage_pu=0.99))
    study = put(study, study.grids[0].changed(voltage_at="source" if seed else "bus"))
    assert_alike(Solver(study).load_flow().state, Solver(by_phases(study)).load_flow().state)
    ours, theirs = faultdesk.fault_levels(by_phases(study)), faultdesk.fault_levels(study)
    for name, column in theirs.columns.items():
        assert ours.columns[name] == pytest.approx(column, rel=1e-6, abs=1e-9, nan_ok=True), name


@pytest.mark.parametrize("seed", range(30))
def test_random_feeders_agree_with_opendss(seed):
    rng, study = random.Random(seed), random_feeder(seed, "Dyn11" if seed % 4 else "YNd1")
    case = Case(id="c", faults=possible_faults(rng, study, rng.randint(1, 3)), loads=seed % 3 > 0)
    ours, theirs = Solver(study).solve(case), run_in_opendss(study, case)
    for end in ours.terminal_rows:
        assert theirs.amps.get(end, np.zeros(3)) == pytest.approx(ours.amps(*end), rel=1e-3, abs=0.2), end
    for bus, kv in theirs.bus_kv.items():
        assert kv == pytest.approx(ours.bus_kv(bus), abs=1e-3 * study.elements[bus].kv), bus


@pytest.mark.parametrize(("seed", "group", "capacitance"), [(1, "Dyn11", True), (5, "YNd1", False), (6, "Dyn5", False)])
def test_levels_are_those_of_the_worst_single_case(seed, group, capacitance):
    study = random_feeder(seed, group, capacitance)
    levels, solver, phasing = faultdesk.fault_levels(study), Solver(study), phasing_of(study)
    for bus in study.buses[::2]:
        for kind in ("3ph", "ll", "slg", "llg"):
            faults = [Fault(type=kind, phases=p, bus=bus.id) for p in possible_phases(kind, phasing.of(bus.id))]
            amps = [np.abs(solver.solve(Case(id="c", faults=(fault,))).faults[0].amps).max() for fault in faults]
            wanted = pytest.approx(max(amps) / 1000, rel=1e-6, abs=1e-8) if amps else None
            assert levels.at(bus.id)[f"{kind}_ka"] == wanted, (bus.id, kind)


@pytest.mark.parametrize("seed", range(5))
def test_the_load_flow_agrees_with_opendss(seed):
    study = random_feeder(seed, machines=False)
    loads = {
        load.changed(mw_exponent=power, mvar_exponent=power, min_voltage_pu=0.99, max_voltage_pu=1.0): model
        for load, (model, power) in zip(study.loads, [(1, 0), (2, 2), (5, 1)] * 9, strict=False)
    }
    study = put(study, *loads, study.grids[0].changed(sc_mva=200, voltage_at="source"))
    script = opendss_script(study)
    dss.Commands(script.text)
    for number, (load, model) in enumerate(loads.items()):
        for leg in load.legs():
            nodes, count = ".".join(str(1 + "abc".index(phase)) for phase in leg), len(load.legs())
            dss.Commands(
                f"New Load.l{number}{leg} phases=1 bus1={script.buses[load.bus]}.{nodes} model={model} vminpu=0.99 "
                f"vmaxpu=1 kv={study.elements[load.bus].kv / 3 ** (0.5 * (len(leg) == 1))} kw={1000 * load.mw / count} "
                f"kvar={1000 * load.mvar / count}"
            )
    dss.Commands("Set mode=snapshot loadmodel=powerflow tolerance=1e-8 maxiterations=100\nSolve")
    volts = dict(zip(dss.Circuit.AllNodeNames(), np.array(dss.Circuit.AllBusVolts()).view(complex), strict=True))
    flow = Solver(study).load_flow()
    for bus, name in script.buses.items():
        theirs = np.array([volts.get(f"{name.lower()}.{node}", 0) for node in (1, 2, 3)]) / 1000
        assert theirs == pytest.approx(flow.state.bus_kv(bus), abs=2e-5 * study.elements[bus].kv), bus
    assert_alike(flow.state, Solver(study).solve(Case(id="c", load_flow=True)))


def test_the_sparse_inverse_copes_with_entries_that_cancel(monkeypatch):
    """Lines without capacitance leave exact zeros in the factors. Solving column by column would be far slower."""
    network = Solver(by_phases(networks.radial(40))).phase_network(Case(id="c"))
    nodes = network.terminal_nodes(network.table[Line].terminals).reshape(-1, 6)
    wanted = network.impedance_columns(np.arange(network.size))[nodes[:, :, None], nodes[:, None, :]]
    monkeypatch.delattr(sparse_inverse, "batches")
    assert network.impedance_blocks(nodes) == pytest.approx(wanted, abs=1e-10)
