import numpy as np
import pytest

from faultdesk import i18n
from faultdesk.diagram.overlays.case import case_overlay
from faultdesk.diagram.overlays.quantities import currents, voltages
from faultdesk.graphics.display_options import DisplayOptions, format_angle, format_size
from faultdesk.model.cases import Case, Fault
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.studies.case_run import run
from tests.diagram.studies import example, solved_scene, texts

SLG = "slg at the busbar"


def overlay_of(study, case):
    return case_overlay(study, run(study, case))


def test_the_published_alternator_figures_are_on_the_drawing():
    scene = solved_scene(example("alternator"), SLG, DisplayOptions(line_to_line=True))
    assert texts(scene, "Busbar", "fault:0") == ["SLG a", "Ia 1216 A"]
    sizes = [round(float(text.split()[1]), 2) for text in texts(scene, "Busbar", "case")]
    assert sizes == [8.78, 11.00, 8.78]
    assert texts(scene, "G", "case") == ["I2 0.3861 pu of rating", "permitted 134.2 s"]
    assert scene.overlays["case"].caption == (SLG, "Classical, voltage factor c = 1.00", "Voltages line to line")


def test_the_published_four_bus_currents_are_at_their_faults():
    scene = solved_scene(example("four-bus"), "2LO + SLG")
    assert texts(scene, "2", "fault:0") == ["SLG b", "simultaneous, 2 of 2", "Ib 1444 A"]
    assert texts(scene, "TL12", "fault:0")[:4] == ["Open ab", "simultaneous, 1 of 2", "Ia 0 A", "Ib 0 A"]


def test_sequence_per_unit_and_angles():
    # I0 = I1 = I2 = 1 / (2 x 0.365 + 1.86) on 20 MVA, which is a fifth of that on 100 MVA.
    scene = solved_scene(example("alternator"), SLG, DisplayOptions(sequence=True, per_unit=True))
    assert texts(scene, "Busbar", "fault:0")[1:] == [f"I{k} 0.0772 pu" for k in range(3)]
    scene = solved_scene(example("alternator"), "3ph at the busbar", DisplayOptions(angles=True))
    assert texts(scene, "L", "case:0") == texts(scene, "Busbar", "fault:0")[1:]
    assert texts(scene, "L", "case:0")[0].startswith("Ia 2876 A ")


def test_indonesian_uses_its_words_and_decimal_comma():
    i18n.set_language("id")
    scene = solved_scene(example("alternator"), SLG)
    assert texts(scene, "G", "case")[1] == "diizinkan 134,2 s"


def test_trip_times_stand_at_the_devices():
    # The Sepam's T of 0.4 s is a multiplier of 0.4 / 2.97, on 0.14 / ((I / 320)^0.02 - 1) at the drawn current.
    scene = solved_scene(example("substation"), "Line to line at the end of feeder C")
    amps = float(texts(scene, "Line C1", "case:0")[0].split()[1])
    assert texts(scene, "Feeder C", "case") == [f"{0.4 / 2.97 * 0.14 / ((amps / 320) ** 0.02 - 1):.3f} s"]
    assert texts(scene, "Incomer", "case") == ["no trip"]


@pytest.mark.parametrize(
    ("kind", "phases", "r_ohm"), [("3ph", "", 0), ("slg", "b", 0), ("slg", "a", 200), ("ll", "ca", 0), ("llg", "bc", 5)]
)
def test_arrows_on_a_radial_feeder_point_from_the_source_to_the_fault(kind, phases, r_ohm):
    overlay = overlay_of(
        example("substation"), Case(id="c", faults=(Fault(type=kind, phases=phases, bus="A2", r_ohm=r_ohm),))
    )
    path = ["Grid", "150 kV bus", "T1", "20 kV bus", "Line A1", "A1", "Line A2", "A2"]
    for k in range(1, len(path), 2):
        assert overlay.ends[path[k - 1], path[k]].flow == -1
        assert k + 1 == len(path) or overlay.ends[path[k + 1], path[k]].flow == 1
    assert overlay.ends["Line B1", "20 kV bus"] is None


def test_arrows_reverse_when_back_fed():
    study = example("substation")
    overlay = overlay_of(study, study.case("Feeder A back-fed through the tie"))
    assert [overlay.ends["Line A2", bus].flow for bus in ("A2", "A1")] == [1, -1]


def test_the_arrow_in_a_switch_with_no_voltage_at_either_end():
    study = put(example("alternator"), Bus(id="Far", kv=11), Switch(id="S", bus="Far", to_bus="Busbar"))
    overlay = overlay_of(study, Case(id="c", faults=(Fault(type="3ph", bus="Far"),)))
    assert [overlay.ends["S", bus].flow for bus in ("Busbar", "Far")] == [1, -1]


def test_a_dead_bus_and_a_fault_on_it_say_so():
    case = Case(id="c", faults=(Fault(type="3ph", bus="A2"),), switching={"Feeder A": False})
    overlay = overlay_of(example("substation"), case)
    assert overlay.elements["A2"].lines == overlay.fault_tags[0].lines == ("not energised",)


def test_a_healthy_bus_is_one_per_unit_both_ways():
    phases = 20 / 3**0.5 * np.exp(-2j * np.pi / 3 * np.arange(3))
    for between_lines in (False, True):
        shown = voltages(
            np.array([phases, phases]), np.array([20, 20]), DisplayOptions(False, between_lines, True), "abc"
        )
        assert abs(shown.values) == pytest.approx(np.ones((2, 3)))
    assert abs(currents(phases * 250, 20, DisplayOptions(per_unit=True), "abc").values) == pytest.approx([1, 1, 1])


@pytest.mark.parametrize(
    ("size", "unit", "text"),
    [(12375.4, "A", "12375"), (999.96, "A", "1000"), (971.34, "A", "971.3"), (0.004, "A", "0"),
     (9.99996, "kV", "10.00"), (0.0484, "kV", "0.048"), (0.38612, "pu", "0.3861")],
)  # fmt: skip
def test_sizes_have_four_figures(size, unit, text):
    assert format_size(size, unit) == text


def test_angles_have_no_minus_zero_or_minus_180():
    assert [format_angle(value) for value in (1 - 1e-9j, -1 - 1e-9j, -1j, 0j)] == ["0.0", "180.0", "-90.0", "0.0"]
