"""The feeder study and the load flow's tables on a path that loses phases, and the four-wire example."""

import math

import pytest

import faultdesk
from faultdesk.cli import main
from faultdesk.model.feeder_study import FeederStudy
from faultdesk.model.study import Study
from faultdesk.model.validation import build
from faultdesk.protection.devices.checks import check_devices
from faultdesk.report.sections.load_flow import bus_table, flow_table
from faultdesk.resource_files import resource_path
from faultdesk.solver.solve import solver_for
from faultdesk.studies.feeder.run import run_feeder
from faultdesk.studies.feeder.verdicts import feeder_verdicts
from faultdesk.studies.feeder.working import fault_working

VOLTS = 20_000 / math.sqrt(3)
_LINE = {"length_km": 6, "r1_ohm_km": 0, "x1_ohm_km": 0.4, "r0_ohm_km": 0, "x0_ohm_km": 1.2}
STUDY = build(
    Study,
    {
        "buses": [{"id": name, "kv": 20} for name in "ABC"],
        "grids": [{"id": "Grid", "bus": "A", "sc_mva": 400}],
        "lines": [
            {"id": "Main", "from_bus": "A", "to_bus": "B", **_LINE},
            {"id": "Lateral", "from_bus": "B", "to_bus": "C", "phases": "c", **_LINE},
        ],
        "loads": [{"id": "Load", "bus": "C", "mw": 0.1, "phases": "c"}],
    },
)


def test_each_fault_is_studied_as_far_as_its_phases_go_and_no_hand_method_is_claimed():
    result = run_feeder(STUDY, FeederStudy(id="F", from_bus="A", to_bus="C"))
    for point in result.profile.curve:
        # The grid is j1 Ω, and a phase's own reactance is (2 X1 + X0) / 3.
        assert point.amps["slg"] == pytest.approx(VOLTS / (1 + point.place.km * 2 / 3))
        three_phase = None if point.place.element in ("Lateral", "C") else VOLTS / (1 + 0.4 * point.place.km)
        assert point.amps.get("3ph") == pytest.approx(three_phase)
    assert "3396.2 A at 6.00 km" in feeder_verdicts(result)[0].text
    (remark,) = fault_working(result).blocks
    assert "hand method does not apply" in remark.text


def test_the_load_flow_lists_the_phases_that_each_place_has():
    flow = solver_for(STUDY).load_flow()
    assert bus_table(flow).rows[-1][1:9] == [*[None] * 6, pytest.approx(11.547, abs=0.01), pytest.approx(1, abs=1e-3)]
    assert flow_table(flow).rows[-1][4:7] == [None, None, pytest.approx(100e3 / VOLTS, abs=0.01)]


def test_the_four_wire_example_passes_with_settings_that_its_devices_have():
    study = faultdesk.load(resource_path("examples", "four-wire.fdesk"))
    assert (faultdesk.check(study).verdict, check_devices(study)) == ("pass", [])


def test_the_command_shows_a_missing_phase_as_a_dash_and_not_as_zero(capsys):
    main(["run", str(resource_path("examples", "four-wire.fdesk")), "--case", "Earth fault on lateral S"])
    assert ["Ngemplak", "–", "0", "–"] in [line.split() for line in capsys.readouterr().out.splitlines()]
