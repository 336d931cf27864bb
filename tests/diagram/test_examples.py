import pytest

from faultdesk.diagram.layout import complete
from faultdesk.graphics.display_options import DisplayOptions
from faultdesk.resource_files import resource_path
from tests.diagram.overlaps import overlaps
from tests.diagram.studies import example, reference, solved_scene


@pytest.mark.parametrize("name", sorted(path.stem for path in resource_path("examples").glob("*.fdesk")))
def test_an_example_is_fully_drawn_and_nothing_overlaps_in_any_case(name):
    study = example(name)
    assert complete(study) is study
    for case in study.cases:
        assert overlaps(solved_scene(study, case.id)) == []
    assert overlaps(solved_scene(study, study.cases[0].id, DisplayOptions(True, True, True, True))) == []


@pytest.mark.parametrize("name", ["four-bus", "alternator"])
def test_a_published_example_holds_the_reference_data(name):
    shipped, published = example(name), reference(name)
    assert shipped.replace(drawing=None, cases=()) == published.replace(cases=())
    assert {case.id: case for case in shipped.cases} == {case.id: case for case in published.cases}
