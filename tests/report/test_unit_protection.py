"""The chapter and the working of unit protection and CTs."""

import pytest

from faultdesk.model.editing.edits import put_case
from faultdesk.protection.settings.unit_settings import decide_units
from faultdesk.protection.sweep.unit_duties import case_amps, ct_duties, stabilising_circuit
from faultdesk.protection.unit.functions import all_unit_functions
from faultdesk.report.blocks import Figure, SummaryLine, Table
from faultdesk.report.context import Context
from faultdesk.report.sections import unit_protection
from faultdesk.studies.case_run import run
from faultdesk.studies.worked.blocks import Working
from faultdesk.studies.worked.unit_cts import work_ct
from faultdesk.studies.worked.unit_protection import work_unit, work_unit_case, work_unit_setting
from tests.protection.builders import case, fault
from tests.protection.unit.substations import CORE, TAPS, station, zigzag_station

REF = {"restricted_earth": {"pickup_a": 346.41}}


def results(sheet):
    return {f"{step.result.name}_{step.result.sub}": step.result.value for step in sheet.steps}


@pytest.mark.parametrize("slopes", ["joined", "origin"])
@pytest.mark.parametrize("bias", ["mean", "sum", "largest", "largest_phase", "half_difference"])
def test_the_working_of_a_case_gives_the_relays_own_figures(bias, slopes):
    study = station({"vector_group": "Dyn5"}, hv={"differential": {"bias": bias, "slopes": slopes}}, lv=REF)
    for place in ({"bus": "B"}, {"branch": "T", "bus": "A"}, {"branch": "T", "bus": "HV"}):
        result = run(study, case(fault("llg", **place)))
        for unit in all_unit_functions(study):
            work_unit_case(sheet := Working(), study, unit, result)
            worked, points = results(sheet), unit.points(case_amps(study, unit, result))
            pair = pytest.approx((worked["I_bias"], worked["I_diff"]), abs=1e-5)
            assert any(point == pair for point in zip(points.bias[0], points.operate[0], strict=True))
            assert worked["I_op"] == pytest.approx(unit.threshold(worked["I_bias"]))


def test_the_working_of_the_settings_ends_in_them():
    study, decisions = decide_units(station(TAPS | {"tap_step_percent": 2}, lv=REF))
    for decision in decisions:
        work_unit_setting(sheet := Working(), study, decision)
        if decision.new.code == "87T":
            assert results(sheet)["s_1"] == study.relays[0].differential.slope1_percent > 30
        else:
            assert results(sheet)["x_w"] == pytest.approx(90, abs=0.2)


def test_the_working_of_a_high_impedance_ref_and_its_ct():
    setting = {"principle": "high", "pickup_a": 600, "setting_v": 60, "magnetising_ma": 20}
    study = zigzag_station(restricted_earth=setting, ct=CORE, ct_secondary_a=1)
    unit, duties = all_unit_functions(study)[1], ct_duties(study)
    work_unit(sheet := Working(), study, unit)
    work_ct(sheet, study, unit.relay, duties)
    worked, circuit = results(sheet), stabilising_circuit(study, unit)
    found = [worked[name] for name in ("V_set,min", "R_stab", "V_peak")]
    assert found == pytest.approx([circuit.least_v, circuit.resistor_ohm, circuit.peak_v])
    assert worked["ALF′_E"] == pytest.approx(20 * 32 / (2 + 2 * 0.54 + 0.05))


def test_the_chapter():
    lv = REF | {"ct": CORE, "breaker_failure_s": 0.2}
    study = put_case(station(TAPS, lv=lv), case(fault("slg", branch="T", bus="A")))
    blocks = list(unit_protection.SECTION.build(Context(study)))
    captions = [block.caption for block in blocks if isinstance(block, Table)]
    assert {"Settings of the unit protection", "Breaker-failure protection", "Adequacy of the CTs"} <= set(captions)
    assert sum(isinstance(block, Figure) for block in blocks) == 2
    assert any("covers about 64 %" in block.text for block in blocks if isinstance(block, SummaryLine))
