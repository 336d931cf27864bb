from PySide6.QtCore import Qt

from tests.files.support import DATA
from tests.gui.harness import settle, window  # noqa: F401


def test_a_script_opens_drawn_and_its_notes_select_elements(window):  # noqa: F811
    window.bench.files.open(DATA / "opendss" / "Master.dss")
    settle(window)
    study = window.document.study
    assert {place.id for place in study.drawing.places} >= {bus.id for bus in study.buses}
    tree = window.bench.show_dock("import-notes").tree
    (item,) = tree.findItems("KLink", Qt.MatchFlag.MatchContains | Qt.MatchFlag.MatchRecursive)
    tree.itemClicked.emit(item, 0)
    assert window.document.selection == ("R1", "FCO")
