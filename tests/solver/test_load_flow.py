import numpy as np
import pytest

from faultdesk.files.convert import import_file
from faultdesk.files.pandapower.reader import read_pandapower
from faultdesk.model.cases import Case, Fault
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.equipment.sources import Generator, Inverter
from faultdesk.model.problems import StudyError
from faultdesk.solver.solve import Solver
from tests.solver.random_networks import random_study
from tests.solver.support import FIELD_FILES, line, network


@pytest.mark.parametrize("name", ["case14", "case30", "case118"])
def test_the_ieee_cases_equal_pandapower(name):
    import pandapower as pp
    import pandapower.networks

    net = getattr(pandapower.networks, name)()
    limited = read_pandapower(pp.to_json(net)).study
    free = put(limited, *(generator.changed(min_mvar=None, max_mvar=None) for generator in limited.generators))
    for study in (limited, free):
        pp.runpp(net, enforce_q_lims=study is limited, tolerance_mva=1e-9, numba=False)
        flow = Solver(study).load_flow()
        voltages = [flow.state.bus_kv(bus.id)[0] * 3**0.5 / bus.kv for bus in study.buses]
        wanted = net.res_bus.vm_pu * np.exp(1j * np.radians(net.res_bus.va_degree))
        assert voltages == pytest.approx(wanted.to_numpy(), abs=1e-6)
        assert flow.total_loss_mw == pytest.approx(net.res_line.pl_mw.sum() + net.res_trafo.pl_mw.sum(), abs=1e-4)


def loaded(seed):
    study = put(random_study(seed, extras=True), Inverter(id="PV", bus="A2", mva=2, mw=1.5, mvar=0.2))
    taps = [
        t.changed(tap_position=-2, tap_step_percent=1.25, shift_deg=3, no_load_loss_kw=20, no_load_current_percent=0.3)
        for t in study.transformers
    ]
    return put(study, *taps, *(generator.changed(mw=3, min_mvar=-2, max_mvar=2) for generator in study.generators))


@pytest.mark.parametrize("seed", range(4))
def test_a_case_starts_from_exactly_the_load_flow(seed):
    solver = Solver(loaded(seed))
    flow, before = solver.load_flow().state, solver.solve(Case(id="c", load_flow=True))
    assert before.bus_sequence_kv == pytest.approx(flow.bus_sequence_kv, abs=1e-6)
    assert before.terminal_sequence_amps == pytest.approx(flow.terminal_sequence_amps, abs=1e-4)


def test_other_cases_ignore_load_flow_data():
    case = Case(id="c", loads=True, faults=(Fault(type="slg", phases="a", bus="A1"),))
    study = random_study(3)
    changed = put(
        study,
        *(g.changed(mw=5, voltage_pu=1.04) for g in study.generators),
        study.transformers[0].changed(no_load_loss_kw=50, shift_deg=5),
    )
    solver = Solver(changed)
    solver.load_flow()
    assert solver.solve(case).to_json() == Solver(study).solve(case).to_json()


def test_generators_on_one_bus_share_within_their_limits():
    machines = [
        Generator(id=name, bus="B", mva=10, kv=20, x1_pu=0.2, max_mvar=limit)
        for name, limit in (("Small", 1), ("Free", None))
    ]
    flow = Solver(
        network(["A", "B"], line("L", "A", "B", ampacity_a=100), Load(id="Load", bus="B", mw=0, mvar=6), *machines)
    ).load_flow()
    assert [-flow.power_mva(name, "B").imag for name in ("Small", "Free")] == pytest.approx([1, 5])
    assert (flow.voltage_pu("B"), flow.loading_percent("L")) == pytest.approx((1, 0), abs=1e-7)


def test_a_load_beyond_the_line_s_reach_names_its_bus():
    # No more than V² / 2X = 100 MW crosses 2 ohm at 20 kV.
    study = network(["A", "B", "C"], line("L1", "A", "B"), line("L2", "B", "C"), Load(id="Load", bus="C", mw=110))
    with pytest.raises(StudyError, match="does not converge") as refusal:
        Solver(study).load_flow()
    assert refusal.value.problems[0].element == "C"
    assert Solver(put(study, Load(id="Load", bus="C", mw=80))).load_flow().voltage_pu("C") == pytest.approx(0.8**0.5)


def test_a_flow_that_exists_only_beyond_the_reactive_limits_says_so():
    generator = Generator(id="G", bus="B", mva=10, kv=20, x1_pu=0.2, mw=0, min_mvar=-1, max_mvar=1)
    study = network(["A", "B"], line("L", "A", "B"), Load(id="Load", bus="B", mw=300), generator)
    flow = Solver(study).load_flow()
    assert flow.voltage_pu("B") == pytest.approx(1)
    assert -flow.power_mva("G", "B").imag == pytest.approx(400 - (400**2 - 300**2) ** 0.5)
    assert [(warning.code, warning.element) for warning in flow.state.warnings] == [("beyond-reactive-limit", "G")]


def test_a_tap_on_a_very_stiff_transformer_converges():
    study = import_file(FIELD_FILES / "n7_negative_reactance.m").study
    flow = Solver(study).load_flow()
    assert [flow.voltage_pu(bus) for bus in "123"] == pytest.approx([1.0, 0.996459, 1.049341], abs=1e-6)
