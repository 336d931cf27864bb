"""Graded settings against a sweep that shares nothing with the grading but the solver."""

import json
import math
import random

import pytest

from faultdesk.cli import main
from faultdesk.files.study_file import load, save
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.model.validation import build
from faultdesk.progress import Cancelled
from faultdesk.protection.check.run import check
from faultdesk.protection.settings.grading import grade
from faultdesk.solver.solve import Solver
from tests.protection.builders import (
    case,
    definite,
    fault,
    feeder,
    inverse,
    line,
    relay,
    ring,
    standard_inverse_s,
    substation,
)

CURVES = {
    "iec-si": (0.14, 0, 0.02),
    "iec-vi": (13.5, 0, 1),
    "iec-ei": (80, 0, 2),
    "ieee-mi": (0.0515, 0.114, 0.02),
    "ieee-vi": (19.61, 0.491, 2),
}
KINDS = ("3ph", "ll", "slg", "llg")
VOLTS = 20_000 / 3**0.5


def stage_s(stage, amps, less_tms=0.0):
    if amps <= stage.pickup_a:
        return math.inf
    if stage.curve == "definite":
        return stage.delay_s
    a, b, p = CURVES[stage.curve]
    return (stage.tms - less_tms) * (a / ((amps / stage.pickup_a) ** p - 1) + b)


def random_feeder(seed):
    """A branched feeder behind a transformer. Also each relay's backup, and the lines and buses in its zone."""
    rng = random.Random(seed)
    lines, relays, backup_of = [], [], {"In": "High"}
    owner, level, zone = {"B0": "In"}, {"In": 0}, {"High": [], "In": [{"bus": "B0"}]}

    def stages(pickup_a):
        return [inverse(pickup_a, 1, rng.choice(list(CURVES)))]

    relays.append(relay("High", "T", "HV", *stages(90)))
    relays.append(relay("In", "T", "B0", *stages(560), earth=stages(70)))
    for k in range(1, 5):
        start, name = f"B{rng.randrange(max(0, k - 2), k)}", f"R{k}"
        lines.append(line(f"L{k}", start, f"B{k}", rng.uniform(1, 6), r1_ohm_km=0.2, r0_ohm_km=0.36, x0_ohm_km=1.6))
        owner[f"B{k}"] = owner[start]
        if rng.random() < 0.8:
            backup_of[name], level[name], owner[f"B{k}"], zone[name] = owner[start], level[owner[start]] + 1, name, []
            step = {"tms_step": rng.choice([0.01, 0.025, 0.005])}
            relays.append(relay(name, f"L{k}", start, *stages(500 - 90 * level[name]), **step))
            relays[-1]["earth"] = stages(70 - 12 * level[name])
        zone[owner[f"B{k}"]].append({"line": f"L{k}"})
    for item in relays[2:]:
        if item["id"] not in backup_of.values() and rng.random() < 0.7:
            item["phase"] += (definite(rng.uniform(1200, 3500), 0.05),)
    transformer = {"id": "T", "hv_bus": "HV", "lv_bus": "B0", "mva": 30, "hv_kv": 150, "lv_kv": 20, "uk_percent": 12}
    transformer |= {"vector_group": "Dyn11", "lv_neutral_r_ohm": rng.choice([0, 12, 40])}
    network = {
        "buses": [{"id": "HV", "kv": 150}, *({"id": f"B{k}", "kv": 20} for k in range(5))],
        "grids": [{"id": "Grid", "bus": "HV", "sc_mva": rng.uniform(1000, 5000)}],
    }
    return build(Study, network | {"transformers": [transformer], "lines": lines, "relays": relays}), backup_of, zone


def swept(study, solver, places, steps):
    """For each fault, each relay's phase and earth current."""
    for place in places:
        for where in [place] if "bus" in place else [place | {"percent": 100 * k / steps} for k in range(steps + 1)]:
            for kind in KINDS:
                result = solver.solve(case(fault(kind, **where)))
                amps = {item.id: result.amps(item.branch, item.bus) for item in study.relays}
                yield {name: {"phase": max(abs(abc)), "earth": abs(abc.sum())} for name, abc in amps.items()}


@pytest.mark.parametrize("seed", range(3))
def test_random_feeders_hold_and_are_smallest(seed):
    study, backup_of, zone = random_feeder(seed)
    grading = grade(study)
    assert not grading.conflicts
    relays, solver = {item.id: item for item in grading.study.relays}, Solver(study)
    faults = {name: list(swept(study, solver, places, 16)) for name, places in zone.items()}
    for name, device in relays.items():
        for element in ("phase", "earth"):
            for stage in getattr(device, element)[:1]:
                spare = {0.0: [], device.tms_step: []}
                for less, spares in spare.items():
                    spares += [stage_s(stage, seen[name][element], less) - 0.3 for seen in faults[name]]
                    for primary in (other for other, backup in backup_of.items() if backup == name):
                        for seen in faults[primary]:
                            times = [stage_s(own, seen[primary][element]) for own in getattr(relays[primary], element)]
                            if math.isfinite(min(times)):
                                spares.append(stage_s(stage, seen[name][element], less) - min(times) - 0.4)
                assert min(spare[0.0]) >= -1e-9
                assert stage.tms / device.tms_step == pytest.approx(round(stage.tms / device.tms_step))
                # Just under a high-set, the worst fault lies between the sweep's points.
                has_step = any(len(relays[other].phase) > 1 for other, backup in backup_of.items() if backup == name)
                assert stage.tms == device.tms_min or min(spare[device.tms_step]) < (0.02 if has_step else 0)


def tms_of(grading):
    return {key[:2]: decision.setting for key, decision in grading.decisions.items()}


def step_up(tms):
    return math.ceil(100 * tms) / 100


def test_the_worst_fault_is_just_under_the_high_set():
    primary = relay("2", "BC", "B", inverse(200, 0.3, "iec-vi"), definite(2200, 0.04), locked=True)
    grading = grade(feeder(relays=[relay("1", "AB", "A", inverse(300, 1, "iec-ei"), tms_step=1e-5), primary]))
    at_step = (0.3 * 13.5 / 10 + 0.4) * ((2200 / 300) ** 2 - 1) / 80
    assert at_step < tms_of(grading)["1", "phase"] == pytest.approx(0.3 * ((VOLTS / 2 / 300) ** 2 - 1) / 80, abs=1e-5)
    relaxed = grading.study.replace(protection=grading.study.protection.changed(fastest_s=0))
    assert tms_of(grade(relaxed)) == {("1", "phase"): pytest.approx(at_step, abs=1.2e-5)}
    assert grading.study.relays[1] == feeder(relays=[primary]).relays[0]


def test_a_line_to_line_fault_decides_across_delta_star():
    grading = grade(substation(relays=[relay("High", "T", "HV", inverse(48)), relay("Low", "AB", "A", inverse(300))]))
    low = step_up(0.3 / standard_inverse_s(1, VOLTS / 4 / 300))
    high = step_up((standard_inverse_s(low, 2500 / 300) + 0.4) / standard_inverse_s(1, VOLTS / 4 / 360))
    assert tms_of(grading) == {("High", "phase"): high, ("Low", "phase"): low}
    assert check(grading.study).margins[0].case.faults[0].type == "ll"


def test_a_ring_of_directional_relays():
    study = ring(pickups_a=(300, 250, 200, 300, 250, 200))
    grading = grade(study)
    assert not grading.conflicts
    assert check(grading.study).errors == []
    relays, solver = {item.id: item for item in grading.study.relays}, Solver(study)
    chain = {"BC@B": "AB@A", "CA@C": "BC@B", "BC@C": "CA@A", "AB@B": "BC@C"}
    assert {(pair.primary, pair.backup) for pair in check(grading.study).margins} >= set(chain.items())
    for primary, backup in chain.items():
        margins = [
            stage_s(getattr(relays[backup], element)[0], seen[backup][element])
            - stage_s(getattr(relays[primary], element)[0], seen[primary][element])
            for seen in swept(study, solver, [{"line": primary[:2]}], 5)
            for element in ("phase", "earth")
        ]
        assert 0.4 <= min(margin for margin in margins if not math.isnan(margin)) < 0.5


def test_a_ring_without_direction_is_refused():
    conflicts = grade(ring("none")).conflicts
    assert "directional" in conflicts[0]


@pytest.mark.parametrize(
    "backup",
    [
        relay("Up", "AB", "A", inverse(300), locked=True),
        relay("Up", "AB", "A", inverse(300), tms_max=0.2),
    ],
)
def test_no_setting_works(backup, tmp_path, capsys):
    save(feeder(relays=[backup, relay("Down", "BC", "B", inverse(200))]), tmp_path / "in.fdesk")
    assert main(["grade", str(tmp_path / "in.fdesk"), "-o", str(tmp_path / "out.fdesk")]) == 2
    message = capsys.readouterr().err
    assert all(words in message for words in ("“Up”", "“Down”", " fault at ", "“BC”"))
    assert not (tmp_path / "out.fdesk").exists()


@pytest.mark.parametrize(
    ("up", "down_a"), [((inverse(300), definite(2500, 0.05)), 200), ((inverse(300),), 1500)], ids=["high-set", "blind"]
)
def test_what_no_multiplier_mends_is_a_note(up, down_a, tmp_path, capsys):
    save(feeder(relays=[relay("Up", "AB", "A", *up), relay("Down", "BC", "B", inverse(down_a))]), tmp_path / "in.fdesk")
    assert main(["grade", str(tmp_path / "in.fdesk"), "-o", str(tmp_path / "out.fdesk")]) == 0
    note = "".join(capsys.readouterr()).partition("no multiplier mends")[2]
    assert "“Up”" in note
    assert "“Down”" in note
    assert load(tmp_path / "out.fdesk").relays[0].phase[0].tms < 1


def test_the_command_keeps_pickups_and_follows_its_flags(tmp_path, capsys):
    study = feeder(relays=[relay("1", "AB", "A", inverse(300, None)), relay("2", "BC", "B", inverse(200, 1))])
    source, target = str(tmp_path / "in.fdesk"), str(tmp_path / "out.fdesk")
    save(study.replace(cases=(case(fault(line="BC", percent=0)),)), source)
    assert main(["grade", source, "--margin", "0.25", "--fastest", "0,2", "-o", target]) == 0
    down = step_up(0.2 / standard_inverse_s(1, VOLTS / 4 / 200))
    down_s = standard_inverse_s(down, VOLTS / 4 / 200)
    up = step_up((down_s + 0.25) / standard_inverse_s(1, VOLTS / 4 / 300))
    assert [(item.phase[0].pickup_a, item.phase[0].tms) for item in load(target).relays] == [(300, up), (200, down)]
    assert load(target).protection == study.protection
    capsys.readouterr()
    assert main(["run", target, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["cases"][0]["devices"]["2"]["trip_s"] == pytest.approx(down_s)
    assert main(["grade", source, "--margin", "-1", "-o", target]) == 2


def test_iec_60909_currents():
    study = feeder(relays=[relay("1", "AB", "A"), relay("2", "BC", "B", inverse(200), tms_step=1e-4)])
    grading = grade(study.replace(protection=study.protection.changed(method="iec60909")))
    wanted = 0.3 / standard_inverse_s(1, 1.1 * VOLTS / (1.1 * 2 + 2) / 200)
    assert tms_of(grading)["2", "phase"] == pytest.approx(wanted, abs=1e-4)


def test_only_earth_elements_need_zero_sequence_data():
    lines = [line("AB", "A", "B", 5, r0_ohm_km=None, x0_ohm_km=None)]
    assert (
        grade(feeder(lines=lines, relays=[relay("1", "AB", "A", inverse(200))])).warnings[0].code == "no-earth-faults"
    )
    with pytest.raises(StudyError, match="AB"):
        grade(feeder(lines=lines, relays=[relay("1", "AB", "A", earth=[inverse(50)])]))


def test_it_can_be_cancelled():
    def cancel(share):
        raise Cancelled

    with pytest.raises(Cancelled):
        grade(ring(), cancel)
