"""The check's verdicts against a plain simulation, on substations whose settings are spoiled at random."""

import random

import pytest

from faultdesk import check
from faultdesk.model.editing.edits import put
from faultdesk.protection.check.units import unit_findings
from faultdesk.protection.sequence.one_case import operate
from faultdesk.protection.settings.flow import propose_settings
from faultdesk.protection.unit.functions import unit_functions
from faultdesk.solver.solve import Solver
from tests.protection.plain_simulation import play, right_devices
from tests.protection.random_substations import (
    random_case,
    random_fused_substation,
    random_grid,
    random_substation,
    random_unit_substation,
    spoiled,
)
from tests.protection.unit.plain_relays import differential_trips

SEEDS = range(8)


def faults_of(study, case, played):
    """What went wrong, in words."""
    wrong = (played.opened | played.left_open) - right_devices(study, case)
    burnt = [
        line.id for line in study.lines if played.i2t.get(line.id, 0) > (line.area_mm2 * line.damage_k) ** 2 * 1.001
    ]
    late = not played.cleared or played.fed_s > study.protection.longest_s + 1e-3
    return [*(f"{name} opens" for name in wrong), *(f"{name} burns" for name in burnt), *["late"] * bool(late)]


def assert_same_sequence(study, case):
    operation, played = operate(study, case), play(study, case)
    assert (set(operation.open_devices), operation.cleared_s is not None) == (played.left_open, played.cleared)
    fed_s = sum(step.end_s - step.start_s for step in operation.steps if step.fault_a > 1)
    assert fed_s == pytest.approx(played.fed_s)


def assert_sound(study, rng, count):
    solver = Solver(study)
    for case in (random_case(study, rng) for _ in range(count)):
        assert faults_of(study, case, play(study, case, solver)) == [], case


@pytest.mark.parametrize(
    ("network", "seed"),
    [
        *((random_substation, seed) for seed in (0, 3, 4, 5, 6, 7, 8, 101)),
        *((random_fused_substation, seed) for seed in (3, 6)),
        *((random_grid, seed) for seed in SEEDS[1:3]),
        *((random_unit_substation, seed) for seed in (8, 14, 20)),
    ],
)
def test_no_study_that_passes_has_a_wrong_or_late_trip(network, seed):
    rng, proposal = random.Random(seed), propose_settings(network(seed))
    # In that one a generator feeds back through the coupler, which needs a directional stage.
    assert proposal.check.verdict == ("fail" if (network, seed) == (random_substation, 0) else "pass")
    assert all(finding.remedy for finding in proposal.check.errors)
    if proposal.check.verdict == "pass":
        assert_sound(proposal.study, rng, 12)
    for study in (spoiled(proposal.study, rng) for _ in range(3)):
        result = check(study)
        if result.verdict == "pass":
            assert_sound(study, rng, 6)
        # Nor does it cry wolf: the case of each such finding shows it.
        for finding in result.errors:
            if finding.kind in ("not_cleared", "slow", "blind_spot") or "trips first" in finding.problem:
                assert faults_of(study, finding.case, play(study, finding.case)), finding


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_the_sequence_of_operation_agrees_with_the_plain_simulation(seed):
    rng, study = random.Random(seed), random_substation(seed)
    for case in (random_case(study, rng) for _ in range(5)):
        assert_same_sequence(study, case)


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_unit_protection_and_breaker_failure_agree_with_the_plain_simulation(seed):
    rng, study = random.Random(seed), random_unit_substation(seed)
    for _ in range(8):
        case = random_case(study, rng).changed(failed_breakers=rng.choice([[], ["IncA"], ["HVA"]]))
        assert_same_sequence(study, case)


@pytest.mark.parametrize("seed", SEEDS[:2])
def test_a_differential_that_is_called_stable_holds_on_any_tap_with_any_ct_error(seed):
    rng, study = random.Random(seed), random_unit_substation(seed)
    relay, judged = study.elements["HVA"], set()
    for slope in (5, 10, 15, 20, 25, 30):
        relay = relay.changed(differential=relay.differential.changed(slope1_percent=slope, pickup_pu=0.1))
        judged.add(is_stable := not list(unit_findings(put(study, relay), unit_functions(study, relay)[0])))
        for case in (random_case(study, rng) for _ in range(8 * is_stable)):
            tap = rng.choice([study.transformers[0].tap_lowest, rng.randint(-5, 7), 7])
            tapped = put(study, *(item.changed(tap_position=tap) for item in study.transformers))
            gains = rng.choice([(0.95, 1.05), (1.05, 0.95)])
            assert case.faults[0].branch == "TA" or not differential_trips(
                tapped, relay, Solver(tapped).solve(case), gains
            )
    assert judged == {False, True}
