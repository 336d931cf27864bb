import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from faultdesk.gui.forms.earthing import neutral_field
from faultdesk.gui.forms.element_fields import VECTOR_GROUPS, form_fields
from faultdesk.gui.forms.impedance_units import ImpedanceUnit
from faultdesk.gui.widgets.number_text import read_number
from faultdesk.model.editing.edits import put
from faultdesk.model.editing.new_equipment import new_element
from faultdesk.model.equipment.sources import Generator, Grid
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.equipment.vector_group import parse_vector_group
from faultdesk.model.study import ELEMENT_TYPES
from tests.gui.harness import settle, show, trigger
from tests.gui.window.helpers import choose, feeder, properties_of, type_into


def with_machines():
    study = feeder(buses=[{"id": "A", "kv": 20}, {"id": "B", "kv": 20}, {"id": "H", "kv": 150}])
    transformer = new_element(study, Transformer, "H", "A", id="T", mva=60.0, uk_percent=12.0, vector_group="YNyn0+d")
    return put(study, transformer, new_element(study, Generator, "B", id="G", mva=50.0, kv=22.0, x1_pu=0.2))


def test_what_is_typed_is_kept_whether_or_not_it_is_accepted(window, tmp_path):
    show(window, with_machines())
    form = properties_of(window, "L").form
    type_into(window, form.editor("length_km"), "0,4", then=Qt.Key.Key_Tab)
    assert window.document.study.lines[0].length_km == 0.4

    type_into(window, form.editor("length_km"), "-3", then=Qt.Key.Key_Tab)
    type_into(window, form.editor("r1_ohm_km"), "0.25")
    assert (form.editor("length_km").text(), window.document.study.lines[0].length_km) == ("-3", 0.4)
    assert "too small" in form.rows["length_km"].note.text()
    QTest.keyClick(form.editor("length_km"), Qt.Key.Key_Escape)
    assert form.editor("length_km").text() == "0.4"
    assert window.focusWidget() is window.bench.canvas

    type_into(window, form.editor("length_km"), "7", then=None)
    window.bench.dialogs.answers.append(tmp_path / "typed.fdesk")
    trigger(window, "Save")
    assert '"length_km": 7,' in (tmp_path / "typed.fdesk").read_text()

    type_into(window, form.editor("length_km"), "8", then=None)
    form = properties_of(window, "T").form
    assert window.document.study.lines[0].length_km == 8
    assert window.document.selection == ("T",)

    type_into(window, form.editor("ur_percent"), "13")
    type_into(window, form.editor("uk_percent"), "15")
    assert (window.document.study.transformers[0].ur_percent, form.rows["ur_percent"].is_refused) == (13, False)
    QTest.keyClick(window.windowHandle(), Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert window.document.study.transformers[0].uk_percent == 12


def test_several_elements_are_edited_as_one_step(window):
    study = feeder()
    second = study.lines[0].changed(id="L2", length_km=5.0, assumed=("x0_ohm_km",))
    show(window, put(study, second))
    panel = properties_of(window, "L", "L2", "A")
    assert (panel.form.editor("length_km").text(), panel.form.editor("x1_ohm_km").text()) == ("", "0.4")
    panel.unit.set_value("ohm")
    panel.unit.activated.emit(panel.unit.currentIndex())
    settle(window)
    type_into(window, panel.form.editor("x1_ohm_km"), "3")
    assert [line.x1_ohm_km for line in window.document.study.lines] == [0.3, 0.6]
    assert window.document.undo_stack.count() == 1

    form = properties_of(window, "L2").form
    assert "Assumed" in form.rows["x0_ohm_km"].note.text()
    QTest.keyClick(form.editor("x0_ohm_km"), Qt.Key.Key_Return)
    assert window.document.study.lines[1] == second.changed(x1_ohm_km=0.6, assumed=())

    type_into(window, properties_of(window, "A").form.editor("kv"), "11")
    assert [bus.kv for bus in window.document.study.buses] == [11, 11]


def test_presets_copy_their_values_in(window):
    show(window, with_machines())
    type_into(window, properties_of(window, "L").form.editor("conductor"), "AAAC 150")
    line = window.document.study.lines[0]
    assert (line.conductor, line.r1_ohm_km, line.x1_ohm_km, line.length_km) == ("AAAC 150", 0.2162, 0.3305, 10)

    form = properties_of(window, "T").form
    choose(window, form.editor("x0_rule"), "Star-star with a buried delta")
    choose(window, form.editor("lv_neutral"), "Resistance")
    choose(window, form.editor("hv_neutral"), "Isolated")
    transformer = window.document.study.transformers[0]
    assert (transformer.z0_z1, transformer.zero_sequence) == (3, "shunt")
    assert (transformer.vector_group, transformer.lv_neutral_r_ohm) == ("Yyn0+d", 40)

    choose(window, properties_of(window, "G").form.editor("machine_type"), "Salient pole with damper")
    assert window.document.study.generators[0].i2t_limit_s == 40
    type_into(window, properties_of(window, "Grid").form.editor("sc_ka"), "25")
    assert window.document.study.grids[0].sc_mva == pytest.approx(866.0254)

    type_into(window, window.bench.show_dock("study").forms[""].editor("frequency_hz"), "60")
    assert window.document.study.frequency_hz == 60


def test_every_kind_has_a_form_and_a_table_even_with_loose_ends(window):
    tables = window.bench.show_dock("tables")
    properties = window.bench.show_dock("properties")
    for kind in ELEMENT_TYPES:
        tables.show_kind(kind)
        tables.add_row()
        settle(window)
        (element,) = window.document.study.of_type(kind)
        assert properties.form.editor("id").text() == tables.table.grid.index(0, 0).data() == element.id


@pytest.mark.parametrize(
    ("name", "field", "unit", "expected"),
    [
        ("L", "x1_ohm_km", ImpedanceUnit("ohm"), 4),
        ("L", "x1_ohm_km", ImpedanceUnit("pu", 10), 0.1),
        ("T", "uk_percent", ImpedanceUnit("ohm"), 45),
        ("T", "uk_percent", ImpedanceUnit("pu"), 0.2),
        ("G", "x1_pu", ImpedanceUnit("ohm"), 1.936),
        ("G", "x1_pu", ImpedanceUnit("pu"), 0.484),
        ("Grid", "z1", ImpedanceUnit("ohm"), 1),
        ("Grid", "z1", ImpedanceUnit("pu"), 0.25),
    ],
)
def test_impedances_convert_both_ways(name, field, unit, expected):
    study = with_machines()
    element = study.elements[name]
    (line,) = [each for each in form_fields(type(element), unit) if each.spec.name == field]
    assert line.read(study, element) == pytest.approx(expected)
    stored = "sc_mva" if isinstance(element, Grid) else field
    assert line.write(study, element, expected) == {stored: pytest.approx(getattr(element, stored))}


def test_isolating_a_neutral_changes_only_that_winding():
    study = feeder()
    transformer = new_element(study, ThreeWindingTransformer, vector_group="YNyn0yn0")
    groups = [
        neutral_field(side, side == "lv_").write(study, transformer, "Isolated")["vector_group"]
        for side in ("hv_", "mv_", "lv_")
    ]
    assert groups == ["Yyn0yn0", "YNy0yn0", "YNyn0y0"]


def test_every_suggested_vector_group_can_be_built():
    for kind, groups in VECTOR_GROUPS.items():
        count = len(kind.bus_fields)
        assert all(len(parse_vector_group(group, count).windings) == count for group in groups)


def test_a_typed_number_may_carry_its_own_unit():
    assert [read_number(text, "km") for text in ("0,35", "0.35 km", "350 m", "3.5e-1")] == [0.35] * 4
    for text in ("", "1.250,5", "3 kV", "nan", "1e999"):
        with pytest.raises(ValueError, match="number"):
            read_number(text, "km")
