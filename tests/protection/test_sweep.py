"""The batched sweep against the solver, case by case."""

import random

import numpy as np
import pytest

from faultdesk.model.devices.kinds import Relay
from faultdesk.model.validation import build
from faultdesk.protection.devices.response import readings
from faultdesk.protection.sweep import Sweep
from faultdesk.solver.solve import solver_for
from tests.protection.builders import inverse, relay
from tests.solver.random_networks import random_study


@pytest.mark.parametrize(("seed", "method"), [(0, "classical"), (1, "iec60909"), (2, "classical")])
def test_random_networks(seed, method):
    rng, study = random.Random(seed), random_study(seed, extras=seed > 1)
    relays = [
        relay(f"{item.id}@{bus}", item.id, bus, inverse(3000), direction=rng.choice(["none", "forward", "reverse"]))
        for item in (*study.lines, *study.transformers, *study.switches)
        for bus in item.terminals
        if rng.random() < 0.3
    ]
    rules = study.protection.changed(method=method, fault_r_ohm=7)
    study = study.replace(relays=tuple(build(Relay, item) for item in relays), protection=rules)
    sweep = Sweep(study)
    samples = [sample for run in sweep.runs(study.elements) for sample in run if not sample.spot.branch]
    for sample in rng.sample(samples, 40):
        result = solver_for(study).solve(sample.spot.case(study))
        assert sample.fault_a == pytest.approx(max(abs(result.faults[0].amps)), rel=1e-6, abs=1e-3), sample.spot
        swept = np.array([sample.reading(item.id) for item in study.relays]).reshape(-1, 3)
        assert swept == pytest.approx(readings(study, study.relays, result), rel=1e-6, abs=2e-3), sample.spot
