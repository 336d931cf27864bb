"""Splitting a line changes no result."""

import numpy as np
import pytest

from faultdesk.model.cases import Case, Fault
from faultdesk.model.editing.edits import put, put_case
from faultdesk.model.editing.split_line import split_line
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.model.validation import build
from faultdesk.studies.case_run import run

DATA = {"length_km": 10, "r1_ohm_km": 0.2, "x1_ohm_km": 0.35, "r0_ohm_km": 0.4, "x0_ohm_km": 1.6}
RELAY = {"ct_primary_a": 400, "ct_secondary_a": 5, "earth": [{"curve": "iec-si", "pickup_a": 20, "tms": 0.1}]}


def double_circuit(second_ends):
    return build(
        Study,
        {
            "buses": [{"id": "A", "kv": 20}, {"id": "B", "kv": 20}],
            "grids": [{"id": "G", "bus": "A", "sc_mva": 300}, {"id": "H", "bus": "B", "sc_mva": 40}],
            "lines": [
                {"id": "L1", "from_bus": "A", "to_bus": "B", **DATA},
                {"id": "L2", "from_bus": second_ends[0], "to_bus": second_ends[1], **DATA, "length_km": 12},
            ],
            "couplings": [{"id": "M", "line_a": "L1", "line_b": "L2", "x0m_ohm_km": 0.9}],
            "switches": [{"id": "S", "branch": "L1", "bus": "B"}],
            "relays": [{"id": f"R{bus}", "branch": "L1", "bus": bus, **RELAY} for bus in "AB"],
        },
    )


EARTH_AT_B = Fault(type="slg", phases="a", bus="B")
CASES = [
    *(Case(id="c", faults=(Fault(type="slg", phases="a", line="L1", percent=at),)) for at in (0, 12, 30, 77, 100)),
    Case(id="c", faults=(Fault(type="llg", phases="bc", line="L2", percent=55),), switching={"S": False}),
    Case(id="c", faults=(EARTH_AT_B,), switching={"L1": False}),
    Case(id="c", faults=(EARTH_AT_B,), switching={"M": False}),
    Case(id="c", faults=(EARTH_AT_B, Fault(type="open", phases="a", branch="L1", bus="B"))),
    Case(id="c", faults=(Fault(type="broken", phases="a", line="L1", percent=60, down="to"),)),
    Case(
        id="c",
        faults=(Fault(type="contact", phases="a", line="L1", percent=9, to_phases="b", to_line="L2", to_percent=90),),
    ),
]


@pytest.mark.parametrize("second_ends", ["AB", "BA"])
@pytest.mark.parametrize("case", CASES)
def test_every_current_voltage_and_trip_time_stays(case, second_ends):
    whole = put_case(double_circuit(second_ends), case)
    split, cuts = split_line(whole, "L1", 30)
    assert [cut.line for cut in cuts] == ["L1", "L2"]
    before, after = (run(study, study.cases[0]) for study in (whole, split))
    for old, new in zip(before.faults, after.faults, strict=True):
        np.testing.assert_allclose(new.amps, old.amps, atol=1e-5)
    for bus in "AB":
        np.testing.assert_allclose(after.bus_kv(bus), before.bus_kv(bus), atol=1e-8)
    assert after.trip_s == pytest.approx(before.trip_s)


def test_the_lengths_add_up_and_assumed_values_stay_flagged():
    study = double_circuit("AB").replace(couplings=())
    study = put(study, study.elements["L1"].changed(assumed=("length_km", "x0_ohm_km")))
    split, (cut,) = split_line(study, "L1", 33)
    parts = [split.elements[name] for name in (cut.line, cut.rest)]
    assert [(part.length_km, part.assumed) for part in parts] == [(km, ("length_km", "x0_ohm_km")) for km in (3.3, 6.7)]


@pytest.mark.parametrize("percent", [0, 100, -1])
def test_a_split_at_an_end_is_refused(percent):
    with pytest.raises(StudyError, match="between its ends"):
        split_line(double_circuit("AB"), "L1", percent)
