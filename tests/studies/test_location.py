import json
import random

import numpy as np
import pytest

from faultdesk.cli import main
from faultdesk.files.study_file import save
from faultdesk.model.cases import FAULT_PHASES, Case, Fault
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.problems import StudyError
from faultdesk.solver.solve import Solver
from faultdesk.studies.location.locate import locate
from faultdesk.studies.location.reading import SHORT_CIRCUITS, Reading, loop_values, name_fault
from tests.solver.random_networks import random_study
from tests.solver.support import PHASE_VOLTS, reference_study
from tests.studies.feeders import branched_feeder, relay


def three_phase_amps(distance_km):
    return PHASE_VOLTS / (1 + 0.5 * distance_km)


def places(found):
    return {(c.line, round(c.percent, 2), round(c.distance_km, 3)) for c in found.candidates}


def test_every_spur_that_fits_is_found_with_its_distance():
    found = locate(branched_feeder(), Reading("R", "3ph", three_phase_amps(3)))
    assert places(found) == {("North", 25, 3), ("East", 75, 3), ("West", 25, 3)}
    assert found.notes == ()


def test_the_band_covers_the_measurement_error():
    (band,) = locate(branched_feeder(), Reading("R", "3ph", three_phase_amps(1), tolerance_percent=5)).bands
    assert (band.near_km, band.far_km) == pytest.approx(((1.5 / 1.05 - 1) / 0.5, (1.5 / 0.95 - 1) / 0.5), abs=1e-4)


def test_the_band_covers_the_fault_resistance():
    reading = Reading("R", "3ph", three_phase_amps(1), tolerance_percent=0, r_spread_ohm=0.9)
    (band,) = locate(branched_feeder(), reading).bands
    # A 3-4-5 triangle: 0.9 ohm of resistance leaves 1.2 of the 1.5 ohm for reactance.
    assert (band.near_km, band.far_km) == pytest.approx((0.4, 1.0), abs=1e-4)


@pytest.mark.parametrize(
    ("flags", "lines"),
    [
        ({"R north": True}, {"North"}),
        ({"R north": False}, {"East", "West"}),
        ({"R north": False, "Sec": False}, {"West"}),
    ],
)
def test_flags_rule_branches_out(flags, lines):
    found = locate(branched_feeder(), Reading("R", "3ph", three_phase_amps(3), flags=flags))
    assert {candidate.line for candidate in found.candidates} == {band.line for band in found.bands} == lines


def test_a_junction_is_one_place_and_a_rounded_reading_still_finds_the_ends():
    study = branched_feeder()
    assert [c.distance_km for c in locate(study, Reading("R", "3ph", three_phase_amps(2))).candidates] == pytest.approx(
        [2], abs=1e-4
    )
    assert places(locate(study, Reading("R", "3ph", 2886))) == {("North", 100, 6), ("East", 0, 6), ("West", 100, 6)}
    assert places(locate(study, Reading("R", "3ph", 11548))) == {("Trunk", 0, 0)}


def test_it_says_when_nothing_fits():
    found = locate(branched_feeder(), Reading("R", "3ph", 500))
    assert (found.candidates, found.bands) == ((), ())
    assert "Nothing fits" in found.notes[0] and "2887 A to 11547 A" in found.notes[1]


def test_it_says_when_the_current_hardly_depends_on_distance():
    study = reference_study("feeder-40-ohm")
    study = put(study, relay("R", study.lines[0].id, study.lines[0].from_bus))
    assert any("hardly depends on distance" in note for note in locate(study, Reading("R", "slg", 275)).notes)
    assert not locate(study, Reading("R", "3ph", 4000)).notes


@pytest.mark.parametrize("given", ["current", "voltage", "impedance"])
@pytest.mark.parametrize("seed", range(8))
def test_random_faults_are_located_within_a_fifth_of_a_percent(seed, given):
    rng = random.Random(seed)
    study = random_study(seed, capacitance=seed % 4 != 1, generators=seed % 2 == 0, groups=("Dyn11", "YNyn0", "Yzn5"))
    # The relay is on a switch, whose current the solver has to recover.
    study = put(
        study,
        Bus(id="Incomer", kv=20),
        study.elements["TA"].changed(lv_bus="Incomer"),
        Switch(id="CB", bus="Incomer", to_bus="A0"),
    )
    study = put(study, relay("R", "CB", "Incomer"))
    kind, conditions = SHORT_CIRCUITS[seed % 4], Case(id="c", loads=seed > 3)
    line = rng.choice([line.id for line in study.lines if line.id.startswith("LA")])
    fault = Fault(
        type=kind, phases=rng.choice(FAULT_PHASES[kind]), line=line, percent=rng.uniform(1, 99), r_ohm=rng.uniform(0, 5)
    )
    result = Solver(study).solve(conditions.changed(faults=(fault,)))
    amps = result.amps("CB", "Incomer")
    loop_amps, loop_kv = (complex(loop_values(triple, fault.phases)) for triple in (amps, result.bus_kv("Incomer")))
    known = {
        "current": {},
        "voltage": {"loop_kv": abs(loop_kv)},
        "impedance": {"loop_ohm": 1000 * loop_kv / loop_amps},
    }[given]
    r_ohm = fault.r_ohm if given == "current" or kind == "llg" else 0
    found = locate(study, Reading("R", kind, np.abs(amps).max(), fault.phases, r_ohm, **known), conditions)
    (match,) = [c for c in found.candidates if c.line == line and abs(c.percent - fault.percent) < 0.2]
    assert match.r_ohm == pytest.approx(fault.r_ohm, abs=0.01)


@pytest.mark.parametrize(
    ("phase_amps", "earth_amps", "named"),
    [
        ((3000, 2950, 3020), None, ("3ph", "")),
        ((90, 1200, 110), None, ("slg", "b")),
        ((290, 240, 245), 55, ("slg", "a")),
        ((2500, 100, 2400), 5, ("ll", "ca")),
        ((100, 2500, 2300), 900, ("llg", "bc")),
    ],
)
def test_the_fault_type_is_named(phase_amps, earth_amps, named):
    assert name_fault(phase_amps, earth_amps) == named


def test_the_command_finds_the_published_godean_point(tmp_path, capsys):
    path = tmp_path / "godean.fdesk"
    save(put(reference_study("feeder-godean"), relay("R", "Feeder", "20 kV")), path)
    assert main(["locate", str(path), "--relay", "R", "--type", "3ph", "--amps", "3935.3", "--json"]) == 0
    (found,) = json.loads(capsys.readouterr().out)["candidates"]
    assert found == {
        "line": "Feeder",
        "percent": pytest.approx(50, abs=0.2),
        "distance_km": pytest.approx(3.1, abs=0.0124),
    }
    assert main(["locate", str(path), "--relay", "Q", "--type", "3ph", "--amps", "100"]) == 2
    assert "“Q”: There is no such device" in capsys.readouterr().err


@pytest.mark.parametrize("values", [{"amps": 0}, {"amps": float("nan")}, {"amps": 100, "r_ohm": -1}])
def test_an_impossible_reading_is_refused(values):
    with pytest.raises(StudyError):
        Reading("R", "slg", **values)
