import json

import numpy as np
import pytest
from scipy.sparse import csc_array

import faultdesk
from faultdesk.cli import main
from faultdesk.model.cases import FAULT_PHASES, Case, Fault
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.sources import Inverter
from faultdesk.resource_files import resource_path
from faultdesk.solver import decay, sparse_inverse
from faultdesk.solver.solve import Solver
from faultdesk.solver.sparse_inverse import factorise
from scripts.networks import meshed, radial
from tests.solver.random_networks import random_study
from tests.solver.support import line, network

IEC_EXAMPLE = resource_path("examples", "iec-60909-4.fdesk")
# IEC TR 60909-4's results for buses 1 to 8, as pandapower's test suite records them.
PUBLISHED_KA = {
    "3ph_ka": [40.6447, 31.7831, 19.6730, 16.2277, 33.1894, 37.5629, 25.5895, 13.5778],
    "peak_ka": [100.5677, 80.6079, 45.8111, 36.8427, 83.4033, 98.1434, 51.6899, 36.9227],
    "ll_ka": [35.1994, 27.5249, 17.0373, 14.0536, 28.7429, 32.5304, 22.1611, 11.7586],
    "slg_ka": [24.6526, 15.9722, 10.4106, 9.0498, 17.0452, None, 0.0633, 0],
    "breaking_ka": [40.645, 31.570, 19.388, 16.017, 32.795, 34.028, 23.212, 13.578],
    "slg_peak_ka": [60.9982, 40.5086, 24.2424, 20.5464, 42.8337],
}


def test_the_iec_test_network(capsys):
    assert main(["levels", str(IEC_EXAMPLE), "--method", "iec60909", "--json"]) == 0
    buses = json.loads(capsys.readouterr().out)["buses"]
    for key, published in PUBLISHED_KA.items():
        wanted = {str(number): value for number, value in enumerate(published, start=1) if value is not None}
        assert {bus: buses[bus][key] for bus in wanted} == pytest.approx(wanted, rel=2e-4), key


def studies():
    inverter = Inverter(id="PV", bus="A2", mva=5)
    yield put(random_study(1, extras=True), inverter)
    yield random_study(2, capacitance=False, groups=("YNd1", "Yd5"), generators=False)
    yield faultdesk.load(IEC_EXAMPLE)


@pytest.mark.parametrize(("method", "minimum"), [("classical", False), ("iec60909", False), ("iec60909", True)])
@pytest.mark.parametrize("study", list(studies()), ids=["everything", "unearthed", "units"])
def test_levels_equal_solving_the_same_fault(study, method, minimum):
    levels, solver = faultdesk.fault_levels(study, method, minimum), Solver(study)
    for bus in study.buses:
        for kind in ("3ph", "ll", "slg", "llg"):
            fault = Fault(type=kind, phases=FAULT_PHASES[kind][0], bus=bus.id)
            result = solver.solve(Case(id="c", faults=(fault,), method=method, minimum=minimum))
            assert levels.at(bus.id)[f"{kind}_ka"] == pytest.approx(
                np.abs(result.faults[0].amps).max() / 1000, rel=1e-8, abs=1e-9
            )
            assert levels.at(bus.id)["voltage_factor"] == result.voltage_factor


def test_one_bus_by_hand():
    study = network(["A", "B"], line("L", "A", "B", r1_ohm_km=0.1, r0_ohm_km=0.1, x0_ohm_km=2.5))
    level = faultdesk.fault_levels(study).at("B")
    z1, z0, turn = 0.2 + 2j, 0.2 + 6j, np.exp(2j * np.pi / 3)
    assert [level[key] for key in ("r1_ohm", "x1_ohm", "r0_ohm", "x0_ohm", "x_r")] == pytest.approx(
        [0.2, 2, 0.2, 6, 10]
    )
    assert level["mva"] == pytest.approx(400 / abs(z1))
    assert level["peak_ka"] / level["3ph_ka"] == pytest.approx(2**0.5 * 1.746, abs=1e-3)
    assert level["earth_fault_factor"] == pytest.approx(
        max(abs(a - (z0 - z1) / (2 * z1 + z0)) for a in (turn, turn**2))
    )


def test_the_dc_heat_factor_is_the_integral_of_the_dc_part():
    times = np.linspace(0, 0.5, 200_001)
    # The DC part falls to kappa - 1 in half a cycle.
    assert decay.dc_heat_factor(np.array(1.8), 50, 0.5) == pytest.approx(
        np.trapezoid(2 * (0.8 ** (100 * times)) ** 2, times) / 0.5
    )
    assert decay.dc_heat_factor(np.array(2.0), 50, 1) == pytest.approx(2)


@pytest.mark.parametrize("case", ["max", "min"])
def test_iec_levels_with_motors_and_an_inverter_equal_pandapower(case):
    import pandapower as pp
    from pandapower.shortcircuit import calc_sc

    from faultdesk.files.pandapower.reader import read_pandapower

    net = pp.create_empty_network()
    high, middle, far, low = (pp.create_bus(net, kv) for kv in (110, 20, 20, 0.4))
    pp.create_ext_grid(net, high, s_sc_max_mva=3000, s_sc_min_mva=1500, rx_max=0.1, rx_min=0.2)
    pp.create_transformer(net, high, middle, "40 MVA 110/20 kV")
    pp.create_transformer(net, far, low, "0.63 MVA 20/0.4 kV")
    pp.create_line(net, middle, far, 6, "NA2XS2Y 1x150 RM/25 12/20 kV", endtemp_degree=160)
    pp.create_gen(net, far, 0, sn_mva=8, vn_kv=21, xdss_pu=0.15, rdss_ohm=0.3, cos_phi=0.8)
    pp.create_motor(net, low, 0.2, 0.85, efficiency_n_percent=94, cos_phi_n=0.85, lrc_pu=6, rx=0.42, vn_kv=0.4)
    pp.create_sgen(net, middle, 0, sn_mva=4, k=1.2)
    levels = faultdesk.fault_levels(read_pandapower(pp.to_json(net)).study, "iec60909", minimum=case == "min")
    if case == "min":
        # pandapower keeps KG in the minimum case, so it is divided out of the impedance beforehand.
        x_pu = 0.15 / (20 / 21 * 1.1 - 0.15 * 0.6)
        net.gen["xdss_pu"], net.gen["rdss_ohm"] = x_pu, 0.3 * x_pu / 0.15
    calc_sc(net, case=case, ip=True, kappa_method="C")
    assert levels.columns["3ph_ka"] == pytest.approx(net.res_bus_sc.ikss_ka.to_numpy(), rel=1e-6)
    assert levels.columns["peak_ka"] == pytest.approx(net.res_bus_sc.ip_ka.to_numpy(), rel=1e-6)


def test_missing_data_and_dead_buses_give_null_and_say_why(tmp_path, capsys):
    path = tmp_path / "study.fdesk"
    faultdesk.save(network(["A", "B", "Dead"], line("L", "A", "B", r0_ohm_km=None, x0_ohm_km=None)), path)
    assert main(["levels", str(path), "--json"]) == 0
    levels = json.loads(capsys.readouterr().out)
    assert (levels["buses"]["B"]["3ph_ka"], levels["buses"]["B"]["slg_ka"]) == (pytest.approx(10 / 3**0.5), None)
    assert set(levels["buses"]["Dead"].values()) == {None, False}
    assert "“L”, r0_ohm_km: Earth-fault levels need" in levels["warnings"][0]
    assert main(["levels", str(path)]) == 0
    text = capsys.readouterr().out
    assert "not energised" in text and "nan" not in text.lower() and "Classical, maximum, voltage factor 1.00" in text


def test_ratings_are_held_against_the_worst_fault_type():
    rated = Bus(id="A", kv=20, making_ka=40, breaking_ka=12.5, withstand_ka=25, withstand_s=0.25)
    study = network(["A", "B"], rated, Switch(id="CB", bus="B", to_bus="A", breaking_ka=16))
    study = put(study, study.grids[0].changed(x0_x1=0.5))
    checks = {(check.element, check.rating): check for check in faultdesk.fault_levels(study).rating_checks}
    slg_ka = 3 * 20 / 3**0.5 / 2.5
    # Without resistance the DC part never decays: kappa is 2, and m + n is 3.
    assert [check.duty_ka for check in checks.values()] == pytest.approx(
        [2 * 2**0.5 * slg_ka, slg_ka, 2 * 3**0.5 * slg_ka, slg_ka]
    )
    assert [key for key, check in checks.items() if check.over] == [("A", "breaking_ka"), ("A", "withstand_ka")]


@pytest.mark.parametrize(("crowded", "terms"), [(20, 10**6), (3, 10**6), (0, 10**6), (8, 300)])
@pytest.mark.parametrize("shape", [radial, meshed])
def test_the_sparse_inverse_equals_the_dense_one(shape, crowded, terms, monkeypatch):
    monkeypatch.setattr(sparse_inverse, "_CROWDED_ENTRIES", crowded)
    monkeypatch.setattr(sparse_inverse, "_MOST_TERMS_AT_ONCE", terms)
    positive = Solver(shape(300)).network(Case(id="c"))[1]
    rows, columns = positive.matrix.nonzero()
    dense = np.linalg.inv(positive.matrix.toarray())
    assert sparse_inverse.inverse_entries(positive.factors, rows, columns) == pytest.approx(
        dense[rows, columns], rel=1e-9
    )


def test_the_sparse_inverse_survives_a_zero_pivot():
    matrix = np.kron(np.eye(6), [[0, 2j], [2j, 1]])
    diagonal = np.arange(12)
    found = sparse_inverse.inverse_entries(factorise(csc_array(matrix)), diagonal, diagonal)
    assert found == pytest.approx(np.linalg.inv(matrix).diagonal())
