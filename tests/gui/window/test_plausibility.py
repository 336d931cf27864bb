import pytest

from faultdesk.files.study_file import load
from faultdesk.model.editing.edits import put
from faultdesk.model.editing.new_equipment import new_element
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.equipment.sources import Generator
from faultdesk.model.equipment.transformers import Transformer
from faultdesk.model.plausibility import implausible_values
from faultdesk.resource_files import resource_path
from tests.gui.window.helpers import feeder


def sound_study():
    study = feeder(buses=[{"id": "A", "kv": 20}, {"id": "B", "kv": 20}, {"id": "Low", "kv": 0.4}])
    more = (Transformer, ("B", "Low"), "T"), (Generator, ("B",), "G"), (Load, ("Low",), "Shop")
    return put(study, *(new_element(study, kind, *buses, id=name) for kind, buses, name in more))


@pytest.mark.parametrize(
    ("name", "values", "field"),
    [
        ("L", {"length_km": 350.0}, "length_km"),
        ("L", {"r1_ohm_km": 216.2, "r0_ohm_km": None}, "r1_ohm_km"),
        ("L", {"x0_ohm_km": 0.1}, "x0_ohm_km"),
        ("L", {"x1_ohm_km": 0.0}, "x1_ohm_km"),
        ("L", {"c1_nf_km": 5.0, "c0_nf_km": 10.0}, "c0_nf_km"),
        ("Grid", {"sc_mva": 4000.0}, "sc_mva"),
        ("Grid", {"min_sc_mva": 500.0}, "min_sc_mva"),
        ("T", {"uk_percent": 0.04}, "uk_percent"),
        ("T", {"hv_kv": 15.0}, "hv_kv"),
        ("T", {"hv_neutral_r_ohm": 40.0}, "hv_neutral_r_ohm"),
        ("G", {"x1_pu": 20.0}, "x1_pu"),
        ("G", {"mw": 200.0}, "mw"),
        ("G", {"earthed": False, "neutral_r_ohm": 40.0}, "neutral_r_ohm"),
        ("Shop", {"mw": 100.0}, "mw"),
    ],
)
def test_a_usual_slip_draws_one_warning_at_its_field(name, values, field):
    study = sound_study()
    found = implausible_values(put(study, study.elements[name].changed(**values)))
    assert [(problem.element, problem.field, problem.severity) for problem in found] == [(name, field, "warning")]


def test_sound_studies_draw_none():
    assert implausible_values(sound_study()) == []
    for path in resource_path("examples").glob("*.fdesk"):
        assert implausible_values(load(path)) == [], path.name
