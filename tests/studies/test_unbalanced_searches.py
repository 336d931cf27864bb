"""Screening and fault location on unbalanced studies, against single cases."""

import numpy as np
import pytest

from faultdesk.model.cases import Case, Fault
from faultdesk.model.devices.kinds import Relay, Stage
from faultdesk.model.editing.edits import put
from faultdesk.model.phasing import phasing_of
from faultdesk.model.problems import StudyError
from faultdesk.studies.case_run import run
from faultdesk.studies.location.locate import locate
from faultdesk.studies.location.reading import Reading
from faultdesk.studies.screening.search import screen
from tests.solver.random_feeders import random_feeder
from tests.studies.test_screening import case_by_case


def with_relay(study):
    stages = (Stage(curve="iec-si", pickup_a=900, tms=0.1),)
    return put(study, Relay(id="R", branch="T", bus="B0", ct_primary_a=400, ct_secondary_a=5, phase=stages))


@pytest.mark.parametrize("kind", ["earth", "open"])
@pytest.mark.parametrize(
    ("seed", "group", "capacitance"), [(1, "Dyn11", True), (4, "Dyn11", False), (5, "YNd1", False), (6, "YNd1", False)]
)
def test_screened_pairs_equal_single_cases(seed, group, capacitance, kind):
    study = with_relay(random_feeder(seed, group, capacitance))
    within = ["B1", "B12", "Drop 3", study.lines[-2].id, study.lines[-4].id, "T3"]
    found = screen(study, kind, within=within, top=2000, conditions=Case(id="c", loads=capacitance))
    assert len(found.pairs) == found.pair_count - found.undetermined_count > 30
    for pair in found.pairs[:: len(found.pairs) // 15]:
        wanted = case_by_case(study, found.conditions, pair.faults)
        assert pair.amps == pytest.approx(wanted["amps"], rel=1e-6, abs=1e-3), pair.faults
        assert pair.overvoltage_pu == pytest.approx(wanted["overvoltage_pu"], rel=1e-5), pair.faults
        assert 1 / (pair.withstand_s or np.inf) == pytest.approx(wanted["heating"], rel=1e-5, abs=1e-10)
        assert pair.seen == wanted["seen"]


@pytest.mark.parametrize("named", [True, False])
def test_a_fault_on_a_lateral_is_found_on_its_phase(named):
    study = with_relay(random_feeder(3))
    lateral = next(line for line in study.lines if len(line.phases) == 1 and line.id.startswith("S"))
    fault = Fault(type="slg", phases=lateral.phases, line=lateral.id, percent=37)
    amps = np.abs(run(study, Case(id="c", faults=(fault,))).amps("T", "B0")).max()
    found = locate(study, Reading("R", "slg", amps, lateral.phases * named))
    assert fault in [found.fault(place) for place in found.candidates]
    assert all(place.phases in phasing_of(study).of(place.line) for place in found.candidates)


def test_a_reading_that_no_line_has_the_phases_for_is_refused():
    study = random_feeder(3)
    lateral = next(line for line in study.lines if len(line.phases) == 1 and line.id.startswith("S"))
    study = put(study, Relay(id="R", branch=lateral.id, bus=lateral.from_bus, ct_primary_a=100, ct_secondary_a=5))
    with pytest.raises(StudyError, match="has the phases"):
        locate(study, Reading("R", "3ph", 1000))
