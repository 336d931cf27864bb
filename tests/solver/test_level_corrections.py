"""Correction factors and ratings where the data are not a nameplate's."""

import pytest

import faultdesk
from faultdesk.cli import main
from faultdesk.files.convert import import_file
from faultdesk.files.matpower.reader import read_matpower
from faultdesk.files.psse.reader import read_psse
from faultdesk.model.editing.edits import put
from tests.solver.support import FIELD_FILES

# 1.1 E behind a 400 MVA grid with R/X = 0.1 and 9.6 milliohm.
UNCORRECTED_KA = 25.31


def iec(study, minimum=False):
    return faultdesk.fault_levels(study, "iec60909", minimum)


def test_an_assumed_rating_gets_no_kt():
    study = faultdesk.load(FIELD_FILES / "kt-on-invented-rating.fdesk")
    unmarked = put(study, study.transformers[0].changed(assumed=()))
    imported = import_file(FIELD_FILES / "kt-pandapower.json").study
    for levels in map(iec, (study, unmarked, imported)):
        assert levels.columns["3ph_ka"][1] == pytest.approx(UNCORRECTED_KA, abs=0.005)
        assert "KT is taken as 1" in str(levels.warnings[-1])


def test_typing_the_nameplate_brings_kt_back():
    study = faultdesk.load(FIELD_FILES / "kt-on-invented-rating.fdesk")
    levels = iec(put(study, study.transformers[0].changed(mva=1, uk_percent=6)))
    grid_ohm = 1.1 * 0.16 / 400 * (0.1 + 1j) / 1.01**0.5
    assert levels.at("LV")["3ph_ka"] == pytest.approx(0.44 / 3**0.5 / abs(grid_ohm + 0.0096j * 1.045 / 1.036))
    assert not levels.warnings


def matpower(rate_mva):
    text = (FIELD_FILES / "n7_negative_reactance.m").read_text()
    return read_matpower(text.replace("0.0002 -0.01 0 0 0 0 0.95", f"0 0.25 0 {rate_mva} 0 0 1")).study


def psse(rate_mva):
    text = (FIELD_FILES / "n4_change_flag.raw").read_text().replace("1,100.0,33", "0,100.0,33")
    return read_psse(text.replace("0.0,0.2,100.0", "0,0.25,100").replace("60,60,60", f"{rate_mva},0,0")).study


@pytest.mark.parametrize("read", [matpower, psse])
@pytest.mark.parametrize(("rate_mva", "kt"), [(0, 1), (9900, 1), (40, 1.045 / 1.06)])
def test_per_unit_files_get_kt_only_on_a_stated_rating(read, rate_mva, kt):
    study = read(rate_mva)
    high, low = (iec(study).at(bus)["x1_ohm"] / study.elements[bus].kv ** 2 for bus in study.transformers[0].terminals)
    assert 100 * (low - high) == pytest.approx(0.25 * kt)


def test_the_minimum_case_takes_the_lower_generator_current():
    study = faultdesk.load(FIELD_FILES / "kg-in-minimum-case.fdesk")
    levels = iec(study, minimum=True)
    assert levels.at("G")["3ph_ka"] == pytest.approx(2.618, abs=5e-4)
    assert "lower current" in str(levels.warnings[0])
    stiff = put(study, study.generators[0].changed(kv=10, x1_pu=0.1))
    assert iec(stiff, minimum=True).at("G")["3ph_ka"] == pytest.approx(10 / 3**0.5 / (1.1 / 1.06))


def test_a_duty_swollen_by_missing_resistance_names_its_cause(capsys):
    path = FIELD_FILES / "thermal-without-resistance.fdesk"
    study = faultdesk.load(path)
    (check,) = faultdesk.fault_levels(study).rating_checks
    assert check.over and check.duty_ka == pytest.approx(20 / (400 / 2409.64 + 1.76))
    assert "would be 6.27 kA. Enter the resistance of Grid, T1." in str(check.problem())
    assert main(["levels", str(path)]) == 0 and check.cause in capsys.readouterr().out

    whole = put(study, study.grids[0].changed(r_x=0.1), study.transformers[0].changed(ur_percent=0.4))
    (check,) = faultdesk.fault_levels(put(whole, study.buses[1].changed(withstand_ka=5))).rating_checks
    assert check.over and not check.cause
