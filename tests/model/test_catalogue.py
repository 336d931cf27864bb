import json

import pytest

from faultdesk.files.user_catalogue import prepare_user_folder
from faultdesk.model import catalogue
from faultdesk.model.equipment.branches import Line

LINE = Line(id="L", from_bus="A", to_bus="B", length_km=2, r1_ohm_km=1, x1_ohm_km=1, assumed=("x0_ohm_km",))


def write_own(**lists):
    (prepare_user_folder() / "mine.json").write_text(json.dumps(lists), encoding="utf-16")
    catalogue.reload()


@pytest.mark.parametrize(
    "name", ["AAAC 150", "A3C-150 mm2", "aaac150", "150 A3C", "AAAC 3x150 mm²", "Kawat A3C 150sqmm"]
)
def test_spellings_of_one_conductor(name):
    assert catalogue.find("conductors", name).name == "AAAC 150"


@pytest.mark.parametrize("name", ["AAAC 15", "AAC 150", "AAAC 2x150", "XLPE Cu 240", "N2XSY 240", "150", "AAAC", ""])
def test_a_near_miss_finds_nothing(name):
    assert catalogue.find("conductors", name) is None


def test_shipped_entries_load_and_are_labelled_typical():
    assert catalogue.problems() == ()
    assert all(
        entry.typical for kind in ("conductors", "transformers", "generators") for entry in catalogue.entries(kind)
    )
    assert catalogue.find("cts", "400 / 5").values == {"ct_primary_a": 400, "ct_secondary_a": 5}


def test_values_are_copied_and_leave_nothing_of_the_previous_type():
    cable = catalogue.apply(LINE, catalogue.find("conductors", "XLPE 240"))
    line = catalogue.apply(cable, catalogue.find("conductors", "AAAC 150"))
    assert (line.r1_ohm_km, line.x1_ohm_km, line.r0_ohm_km, line.x0_ohm_km) == (0.2162, 0.3305, 0.3642, 1.6177)
    assert (line.c0_nf_km, line.length_km, line.conductor, line.assumed) == (0, 2, "AAAC 150", ())
    assert catalogue.apply(LINE, catalogue.find("conductors", "AAAC 150"), 60).x1_ohm_km == 0.3966


def test_the_users_entries_add_and_replace_and_a_bad_one_is_named():
    write_own(
        conductors=[
            {"name": "AAAC 150", "r1_ohm_km": 0.21, "x1_ohm_km": 0.33},
            {"name": "ACSR Hawk", "r1_ohm_km": 0.12, "x1_ohm_km": 0.4},
            {"name": "Bad", "r1_ohm_km": -1, "x1_ohm_km": 0.4},
        ]
    )
    assert catalogue.find("conductors", "A3C 150").values["r1_ohm_km"] == 0.21
    assert catalogue.find("conductors", "hawk acsr").label == "ACSR Hawk"
    (problem,) = catalogue.problems()
    assert all(word in problem.message for word in ("mine.json", "Bad", "r1_ohm_km"))


def test_the_sample_file_works_once_renamed():
    folder = prepare_user_folder()
    (folder / "sample.json.txt").rename(folder / "mine.json")
    (folder / "broken.json").write_text("{")
    catalogue.reload()
    assert catalogue.find("conductors", "MC-150")
    assert ["broken.json" in problem.message for problem in catalogue.problems()] == [True]
