import pytest

from faultdesk.model.editing.edits import put
from faultdesk.protection.coordination import check_coordination
from faultdesk.protection.devices.response import trip_times
from faultdesk.protection.grading import grade
from faultdesk.solver.solve import solver_for
from tests.protection.builders import at, definite, example, feeder, inverse, line, relay, substation

GENERATOR = {"id": "G", "bus": "A", "mva": 20, "kv": 20, "x1_pu": 0.2, "i2t_limit_s": 20}
RECLOSER = at("Rec", "BC", "B", phase=[definite(200, 0.6)], phase_fast=[definite(200, 0.02)])


def found(study):
    return [(item.kind, *item.devices, *filter(None, [item.element])) for item in check_coordination(study).findings]


def test_the_example_is_graded_and_clean():
    assert found(example()) == []
    assert grade(example()).study == example()


def test_a_short_margin_names_a_fault_that_shows_it():
    study = feeder(relays=[relay("1", "AB", "A", inverse(300, 0.2)), relay("2", "BC", "B", inverse(200, 0.15))])
    check = check_coordination(study)
    (finding,) = check.findings
    times = trip_times(study, solver_for(study).solve(finding.case))
    assert times["1"] - times["2"] == pytest.approx(check.margins[0].margin_s)
    assert check.margins[0].margin_s < 0.4


@pytest.mark.parametrize(
    ("lists", "expected"),
    [
        ({"relays": [relay("R", "AB", "A", inverse(1300))]}, [("blind_spot", "R")]),
        ({"relays": [relay("R", "AB", "A", inverse(1200))]}, []),
        (
            {"relays": [relay("R", "AB", "A", inverse(140))], "loads": [{"id": "L", "bus": "B", "mw": 5}]},
            [("load", "R")],
        ),
        (
            {
                "relays": [
                    relay("1", "AB", "A", inverse(300, 1), definite(2800, 0.05)),
                    relay("2", "BC", "B", inverse(200)),
                ]
            },
            [("margin", "1", "2"), ("overreach", "1", "2")],
        ),
        (
            {
                "relays": [
                    relay("1", "AB", "A", inverse(300, 1), earth=[inverse(50)]),
                    relay("2", "BC", "B", inverse(200)),
                ]
            },
            [("margin", "1", "2")],
        ),
        ({"fuses": [at("1", "AB", "A", rating_a=125), at("2", "BC", "B", rating_a=100)]}, [("margin", "1", "2")]),
        ({"reclosers": [RECLOSER], "fuses": [at("F", "CD", "C", rating_a=50)]}, [("recloser_fuse", "F", "Rec")]),
        (
            {"reclosers": [RECLOSER], "sectionalisers": [at("S", "CD", "C", pickup_a=160, counts=4)]},
            [("sectionaliser", "S", "Rec")],
        ),
        ({"reclosers": [RECLOSER], "sectionalisers": [at("S", "CD", "C", pickup_a=160)]}, []),
    ],
)
def test_findings_on_a_feeder(lists, expected):
    assert found(feeder(**lists)) == expected


@pytest.mark.parametrize(("melting_s", "expected"), [(1.1, [("recloser_fuse", "F", "Rec")]), (1.13, [])])
def test_a_source_side_fuse_needs_its_k_factor(melting_s, expected):
    # Two fast and two delayed shots, 2 s apart: K is 1.7, and 1.7 × 0.66 s is 1.122 s.
    curves = [{"id": "Flat", "points": [(2, melting_s), (100, melting_s)]}]
    fuses = [at("F", "AB", "A", rating_a=200, curve="Flat")]
    assert found(feeder(reclosers=[RECLOSER], fuses=fuses, curves=curves)) == expected


@pytest.mark.parametrize(("delay_s", "expected"), [(0.41, []), (0.43, [("damage", "R", "AB")])])
def test_conductor_damage(delay_s, expected):
    # (80 × 50 / 5774)² is 0.48 s, of which the breaker takes 0.06 s.
    lines = [line("AB", "A", "B", 5, area_mm2=50, damage_k=80)]
    assert found(feeder(lines=lines, relays=[relay("R", "AB", "A", definite(200, delay_s))])) == expected


def test_transformer_damage_and_inrush():
    assert found(substation(relays=[relay("R", "T", "HV", definite(45, 1.9))])) == []
    assert found(substation(relays=[relay("R", "T", "HV", definite(45, 2))])) == [("damage", "R", "T")]
    # 12 × 38.5 A is 462 A.
    for pickup_a, expected in ((450, [("inrush", "R", "T")]), (470, [])):
        assert found(substation(relays=[relay("R", "T", "HV", inverse(45), definite(pickup_a, 0.05))])) == expected


@pytest.mark.parametrize(("delay_s", "expected"), [(3.1, []), (3.2, [("generator", "R", "G")])])
def test_generator_i2t(delay_s, expected):
    # A line-to-line fault at its terminals draws an I2 of 2.5 pu, permitted for 3.2 s.
    assert (
        found(feeder(grids=[], generators=[GENERATOR], relays=[relay("R", "G", "A", definite(700, delay_s))]))
        == expected
    )


def test_generator_i2t_in_the_studys_own_case():
    broken = {"id": "Open", "loads": True, "faults": [{"type": "open", "phases": "a", "branch": "AB", "bus": "A"}]}
    lists = {"relays": [relay("R", "G", "A", definite(700, 1))], "loads": [{"id": "L", "bus": "B", "mw": 15}]}
    study = feeder(grids=[], generators=[GENERATOR], cases=[broken], **lists)
    assert found(study) == [("generator", "G")]
    assert found(put(study, study.relays[0].changed(negative=[definite(60, 5)]))) == []


def test_a_healthy_feeder_tripped_by_its_generator():
    lines = [line("AB", "A", "B", 5), line("AC", "A", "C", 5)]
    relays = [relay("B side", "AB", "A", inverse(200, 0.3)), relay("C side", "AC", "A", inverse(200, 0.1))]
    study = feeder(lines=lines, relays=relays, generators=[GENERATOR | {"bus": "C", "i2t_limit_s": None}])
    assert found(study) == [("margin", "C side", "B side")]
    assert found(put(study, study.relays[1].changed(direction="forward"))) == []
