"""A change of phases, and how far it carries."""

import pytest

import faultdesk
from faultdesk.model.editing.edits import put
from faultdesk.model.editing.new_equipment import new_element
from faultdesk.model.editing.phase_edits import set_phases
from faultdesk.model.editing.voltage_level import set_level_kv
from faultdesk.model.equipment.banks import Regulator
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.phasing import phase_problems
from faultdesk.resource_files import resource_path


@pytest.fixture(scope="module")
def study():
    return faultdesk.load(resource_path("examples", "four-wire.fdesk"))


def changed(before, after):
    return {name for name, element in after.elements.items() if element != before.elements[name]}


def test_it_reaches_all_that_the_line_alone_supplies_and_comes_back(study):
    moved = set_phases(study, "Lateral S", "c")
    assert changed(study, moved) == {"Lateral S", "Village S", "Trafo S"}
    assert [
        moved.case(name).faults[0].phases for name in ("Earth fault on lateral S", "Fault on one low-voltage leg")
    ] == ["c", "a"]
    assert set_phases(moved, "Lateral S", "b") == study


def test_a_line_drawn_against_the_supply_carries_on_the_same_way(study):
    turned = put(study, study.elements["Lateral S"].changed(from_bus="Ngemplak", to_bus="Pole 180"))
    assert changed(turned, set_phases(turned, "Lateral S", "a")) == {"Lateral S", "Village S", "Trafo S"}


@pytest.mark.parametrize(
    ("closed", "expected"), [(False, {"Lateral S", "Village S", "Trafo S"}), (True, {"Lateral S"})]
)
def test_an_open_tie_ends_it_and_in_a_ring_the_line_changes_alone(study, closed, expected):
    tied = put(study, new_element(study, Switch, "Ngemplak", "Mill", closed=closed))
    assert changed(tied, set_phases(tied, "Lateral S", "a")) == expected


def test_three_phase_equipment_stays_and_is_named(study):
    narrowed = set_phases(study, "Main 3", "b")
    assert {narrowed.elements[name].phases for name in ("Market", "Lateral T", "Spur", "Village T")} == {"b"}
    assert [problem.element for problem in phase_problems(narrowed)] == ["Trafo mill"]


def test_a_regulators_tap_moves_with_its_phase(study):
    study = put(study, Bus(id="Tip", kv=20.0))
    study = put(study, new_element(study, Regulator, "Ngemplak", "Tip", tap_b=7.0))
    regulator = set_phases(study, "Lateral S", "a").regulators[0]
    assert (regulator.phases, regulator.tap_a, regulator.tap_b) == ("a", 7, 0)


def test_a_new_line_at_a_tee_continues_the_main_line_and_not_the_lateral(study):
    line = new_element(put(study, Bus(id="Tip", kv=20.0)), Line, "Pole 180", "Tip")
    assert (line.phases, line.construction) == ("abc", study.elements["Main 3"].construction)


def test_a_single_phase_winding_follows_its_level(study):
    assert set_level_kv(study, "20 kV", 13.8).elements["Trafo S"].hv_kv == pytest.approx(13.8 / 3**0.5, rel=1e-4)
