import json
import subprocess
import sys

import numpy as np
import pandapower as pp
import pandapower.shortcircuit as sc
import pytest

from faultdesk.files.convert import import_file
from faultdesk.files.pandapower.reader import read_pandapower
from faultdesk.files.pandapower.writer import pandapower_json
from faultdesk.files.study_file import load
from faultdesk.resource_files import resource_path
from faultdesk.solver.levels import fault_levels
from faultdesk.solver.solve import Solver
from tests.files.support import REFERENCE, refusal, said

pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.fixture(scope="module")
def net():
    """One of each thing that the reader maps, on buses whose index is not their position."""
    net = pp.create_empty_network()
    hv, far, mv, tie, lv, unit, mid, low = (
        pp.create_bus(net, kv, index=50 - k, geodata=(k % 3, k // 3))
        for k, kv in enumerate((110, 110, 20, 20, 0.4, 10.5, 20, 10))
    )
    pp.create_ext_grid(net, hv, 1.02, s_sc_max_mva=3000, rx_max=0.1)
    line = pp.create_line(net, hv, far, 20, "149-AL1/24-ST1A 110.0", parallel=2, name="A")
    spare = pp.create_line(net, hv, far, 30, "149-AL1/24-ST1A 110.0", name="A")
    pp.create_switch(net, hv, line, "l", type="CB")
    pp.create_switch(net, far, spare, "l", closed=False, type="LBS")
    pp.create_switch(net, mv, tie, "b")
    pp.create_transformer(net, far, mv, "40 MVA 110/20 kV", tap_pos=-2)
    pp.create_transformer(net, tie, lv, "0.63 MVA 20/0.4 kV", parallel=2)
    step_up = pp.create_transformer_from_parameters(net, far, unit, 50, 115, 10.5, 0.4, 12, 0, 0)
    net.trafo["power_station_unit"], net.trafo["oltc"], net.trafo["pt_percent"] = net.trafo.index == step_up, True, 0.0
    machine = {"vn_kv": 10.5, "xdss_pu": 0.15, "rdss_ohm": 0.01, "cos_phi": 0.8, "pg_percent": 0}
    pp.create_gen(net, unit, 20, 1.01, 45, power_station_trafo=step_up, **machine)
    pp.create_transformer3w(net, hv, mid, low, "63/25/38 MVA 110/20/10 kV")
    net.trafo3w[["pfe_kw", "i0_percent"]] = 0.0
    pp.create_motor(net, low, 2, 0.9, 96, 80, cos_phi_n=0.9, efficiency_n_percent=95, lrc_pu=5, vn_kv=10, rx=0.1)
    pp.create_sgen(net, mid, 2, 0.5, sn_mva=3, k=1.3)
    pp.create_load(net, tie, 10, 3, scaling=0.8)
    pp.create_shunt(net, mv, -1, step=2, max_step=2)
    pp.create_poly_cost(net, 0, "gen", 1)
    return net


def their_levels(net, **options):
    sc.calc_sc(net, **options)
    return net.res_bus_sc.ikss_ka.reindex(net.bus.index).to_numpy()


def test_levels_and_load_flow_agree_on_the_way_in_and_out(net):
    imported = read_pandapower(pp.to_json(net))
    study = imported.study
    levels, flow = fault_levels(study, "iec60909").columns["3ph_ka"], Solver(study).load_flow()
    for other in (net, pp.from_json_string(pandapower_json(study).text, convert=True)):
        assert levels == pytest.approx(their_levels(other), rel=1e-3)
        pp.runpp(other, numba=False)
        assert [flow.voltage_pu(bus.id) for bus in study.buses] == pytest.approx(other.res_bus.vm_pu.values, abs=1e-6)
    assert [line.id for line in study.lines] == ["A", "A (2)"]
    assert "poly_cost" in said(imported, "left-out")
    assert "x0_ohm_km" in study.lines[0].assumed


def test_the_standards_network_keeps_its_levels_through_pandapower_json():
    study = load(resource_path("examples", "iec-60909-4.fdesk"))
    text = pandapower_json(study).text
    published_ka = [40.6447, 31.7831, 19.6730, 16.2277, 33.1894, 37.5629, 25.5895, 13.5778]
    levels = fault_levels(read_pandapower(text).study, "iec60909").columns
    assert levels["3ph_ka"][:8] == pytest.approx(published_ka, rel=1e-3)
    assert levels["slg_ka"][:5] == pytest.approx([24.6526, 15.9722, 10.4106, 9.0498, 17.0452], rel=1e-3)


def test_earth_faults_survive_the_export():
    study = load(REFERENCE / "vector-groups" / "study.fdesk")
    ours = fault_levels(study, "iec60909").columns["slg_ka"]
    theirs = their_levels(pp.from_json_string(pandapower_json(study).text), fault="1ph")
    assert np.nan_to_num(theirs) == pytest.approx(ours, rel=1e-3, abs=1e-4)


def test_the_layout_follows_the_coordinates(net, tmp_path):
    pp.to_json(net, str(tmp_path / "net.json"))
    study = import_file(tmp_path / "net.json").study
    origin, east, north = (study.drawing.place_of[study.buses[k].id] for k in (0, 2, 6))
    assert east.x - origin.x > 2 * abs(east.y - origin.y)
    assert origin.y - north.y > 2 * abs(north.x - origin.x)


def test_nothing_that_the_file_names_is_imported(net, tmp_path):
    data = json.loads(pp.to_json(net))
    data["_object"]["extra"] = {"_module": "this", "_class": "s", "_object": "{}"}
    (tmp_path / "net.json").write_text(json.dumps(data))
    code = (
        "import sys; from faultdesk.cli import main; status = main(['convert', *sys.argv[1:]]);"
        "sys.exit(status or len({'this', 'pandas', 'pandapower', 'PySide6'} & set(sys.modules)))"
    )
    command = [sys.executable, "-c", code, tmp_path / "net.json", tmp_path / "out.fdesk"]
    assert subprocess.run(command, cwd=REFERENCE.parents[1], capture_output=True).returncode == 0


def test_a_broken_network_names_its_table_and_index(net):
    text = pp.to_json(net)
    assert "Table line, index 1: length_km" in refusal(read_pandapower, text.replace("49,30.0", '49,\\"x\\"'))
    assert "Table line, index 1: to_bus names bus 7" in refusal(read_pandapower, text.replace("49,30.0", "7,30.0"))
    assert "cut off" in refusal(read_pandapower, text[:5000])
    assert "not a pandapower network" in refusal(read_pandapower, '{"bus": []}')


def one_transformer(group, version):
    net = pp.create_empty_network()
    zero = {"vector_group": group, "vk0_percent": 4, "vkr0_percent": 0, "mag0_percent": 50, "mag0_rx": 0}
    buses = pp.create_bus(net, 20), pp.create_bus(net, 0.4)
    pp.create_transformer_from_parameters(net, *buses, 1, 20, 0.4, 0, 4, 0, 0, si0_hv_partial=0.9, **zero)
    net.version = version
    return read_pandapower(pp.to_json(net)).study.transformers[0]


@pytest.mark.parametrize(("version", "z0_z1"), [("2.14.11", 51), ("3.3.2", 51), ("3.4.0", 1.5), ("3.10.0", 1.5)])
def test_mag0_percent_was_a_plain_ratio_before_3_4(version, z0_z1):
    unit = one_transformer("Yyn", version)
    assert (unit.z0_z1, "z0_z1" in unit.assumed) == (z0_z1, z0_z1 == 51)


def test_a_zigzags_zero_sequence_is_marked():
    assert "z0_z1" in one_transformer("Yzn", "3.4.0").assumed
