"""The working of generator duty and of relay settings."""

from itertools import pairwise

import pytest

from faultdesk.model.devices.kinds import Recloser, Relay, Stage
from faultdesk.model.editing.edits import put
from faultdesk.protection.devices.curves import formula_curves, multiplier_for, stage_time
from faultdesk.protection.settings.flow import propose_settings
from faultdesk.studies.maths import Number
from faultdesk.studies.worked.blocks import Working
from faultdesk.studies.worked.settings import work_settings
from faultdesk.studies.worked.stage_formulas import multiplier_working, time_formula
from tests.studies.worked.networks import reference, text_of, value_of, worked


def alternator_verdict(*devices):
    study = put(reference("alternator"), *devices)
    (verdict,) = worked(study, study.case("slg at the busbar"))[0].verdicts
    return verdict


def definite(kind, pickup_a, delay_s, **more):
    stages = (Stage(curve="definite", pickup_a=pickup_a, delay_s=delay_s),)
    return kind(id="R", branch="L", bus="Sending", ct_primary_a=1000, ct_secondary_a=5, phase=stages, **more)


@pytest.mark.parametrize(("delay_s", "tone"), [(2, "pass"), (134, "pass"), (134.15, "fail")])
def test_the_verdict_counts_the_breaker_time_against_134_s(delay_s, tone):
    verdict = alternator_verdict(definite(Relay, 800, delay_s, breaker_s=0.06))
    assert (verdict.tone, verdict.clearing_s) == (tone, pytest.approx(delay_s + 0.06))


def test_every_reclosing_shot_heats_the_rotor():
    verdict = alternator_verdict(definite(Recloser, 800, 50, fast_shots=0, delayed_shots=3, breaker_s=0.05))
    assert (verdict.tone, verdict.clearing_s) == ("fail", pytest.approx(150.15))


def test_a_fault_that_nothing_clears_fails_and_a_study_without_devices_is_not_judged():
    assert alternator_verdict(definite(Relay, 2000, 1)).tone == "fail"
    assert alternator_verdict().tone == "caution"


def test_a_current_within_the_continuous_limit_needs_no_clearing():
    study = put(reference("alternator"), definite(Relay, 800, 1))
    case = study.case("slg at the busbar")
    (verdict,) = worked(study, case.changed(faults=(case.faults[0].changed(r_ohm=500),)))[0].verdicts
    assert (verdict.tone, verdict.i2_pu) == ("pass", pytest.approx(6.05 / 1500, rel=1e-3))


@pytest.mark.parametrize("curve", formula_curves())
@pytest.mark.parametrize("limits", [{}, {"max_multiple": 5.0}, {"min_time_s": 0.6}])
def test_each_curve_formula_equals_the_relay_model(curve, limits):
    study, stage = reference("alternator"), Stage(curve=curve, pickup_a=100, tms=0.3, **limits)
    formula = time_formula(study, stage, Number(830.0), Number(100.0), Number(0.3))
    assert formula.evaluate() == pytest.approx(stage_time(study, stage, 830), rel=1e-12)
    sheet = multiplier_working(study, stage, 830, 0.7)
    assert value_of(sheet, "TMS", "") == pytest.approx(multiplier_for(study, stage, 830, 0.7), rel=1e-12)


@pytest.mark.parametrize("rule", ["equipment", "rated", "load"])
@pytest.mark.parametrize("ranges", [{}, {"pickup_step_secondary_a": 0.25, "tms_min": 0.145}, {"tms_max": 0.1}])
def test_the_settings_working_arrives_at_the_flows_values(rule, ranges):
    study = reference("feeder-godean")
    relay = Relay(id="R", branch="Feeder", bus="20 kV", ct_primary_a=400, ct_secondary_a=5, load_a=115, **ranges)
    study = put(study, relay).replace(protection=study.protection.changed(pickup_rule=rule))
    proposal, sheet = propose_settings(study), Working()
    work_settings(sheet, proposal.study, proposal.changes)
    results = [step.result for step in sheet.steps]
    stages = [change.new for change in proposal.changes]
    last_before_time = [before for before, after in pairwise(results) if (after.name, after.sub) == ("t", "")]
    assert [result.value for result in last_before_time] == pytest.approx([stage.tms for stage in stages])
    # The reference's three-phase fault at the busbar is 5995.33 A.
    phase_s = 0.14 * stages[0].tms / ((5995.33 / stages[0].pickup_a) ** 0.02 - 1)
    assert value_of(sheet, "t", "") == pytest.approx(phase_s, rel=1e-4)
    assert ("(1000 × 30) / (√3 × 20) = 866.03 A" in text_of(sheet)) == (rule != "load")
