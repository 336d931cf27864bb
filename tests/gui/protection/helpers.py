from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from faultdesk import load
from faultdesk.graphics.primitives import Text
from faultdesk.model.editing.edits import put
from faultdesk.model.study import Study
from faultdesk.model.validation import build
from tests.gui.harness import settle

GODEAN = Path(__file__).parents[2] / "reference" / "feeder-godean" / "study.fdesk"


def opened(bench, name):
    panel = bench.show_dock(name)
    settle(bench.window)
    return panel


def edit(bench, name, **values):
    bench.edit("Edit", lambda study: put(study, study.elements[name].changed(**values)))


def with_stage(study, name, field, **values):
    device = study.elements[name]
    return put(study, device.with_stage(field, 0, getattr(device, field)[0].changed(**values)))


def type_in(field, text):
    field.setFocus()
    field.selectAll()
    QTest.keyClicks(field, text)
    QTest.keyClick(field, Qt.Key.Key_Return)


def choose(box, value):
    box.set_value(value)
    assert box.value() == value
    box.activated.emit(box.currentIndex())


def texts_of(picture):
    return [shape.text for shape in picture.primitives if isinstance(shape, Text)]


def standard_inverse_s(tms, pickup_a, amps):
    return tms * 0.14 / ((amps / pickup_a) ** 0.02 - 1)


def godean():
    return load(GODEAN)


def delta_star(low_name="Low"):
    """A stiff grid and a 10 MVA, 10 % Dyn11 transformer: 2886.75 A for a three-phase fault at 20 kV."""
    relay = {"branch": "T", "ct_primary_a": 400, "ct_secondary_a": 5}
    return build(
        Study,
        {
            "buses": [{"id": "H", "kv": 150}, {"id": "L", "kv": 20}],
            "grids": [{"id": "G", "bus": "H", "sc_mva": 1e9}],
            "transformers": [
                {
                    "id": "T", "hv_bus": "H", "lv_bus": "L", "mva": 10, "hv_kv": 150, "lv_kv": 20, "uk_percent": 10,
                    "vector_group": "Dyn11",
                }
            ],
            "relays": [
                relay | {"id": low_name, "bus": "L", "phase": [{"curve": "iec-si", "pickup_a": 300, "tms": 0.1}]},
                relay | {"id": "High", "bus": "H", "phase": [{"curve": "iec-si", "pickup_a": 40, "tms": 0.2}]},
            ],
            "cases": [{"id": "LL", "faults": [{"type": "ll", "phases": "bc", "bus": "L"}]}],
            "plots": [{"id": "P", "devices": [low_name, "High"], "case": "LL"}],
        },
    )  # fmt: skip
