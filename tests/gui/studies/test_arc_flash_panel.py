from faultdesk.gui.studies.arc_flash_panel import ArcFlashPanel
from faultdesk.model.editing.edits import put
from tests.gui.harness import settle, show, trigger
from tests.protection.builders import definite
from tests.studies.arc_flash.test_hazards import board


def test_a_bus_is_given_equipment_and_its_label_is_written(window, tmp_path):
    study = board(definite(5000, 0.1))
    show(window, put(study, study.buses[0].changed(arc_flash=None)))
    trigger(window, "Arc flash")
    panel = window.findChild(ArcFlashPanel)
    assert not panel.labels_button.isEnabled()
    panel.all_button.click()
    window.document.select(["Board"])
    settle(window)
    assert panel.kind.currentText() == "Low-voltage switchgear"
    assert "0.150" in panel.table.texts()[0]
    assert "Arcing current" in panel.working.text()
    window.bench.dialogs.answers.append(tmp_path / "labels.pdf")
    panel.labels_button.click()
    assert (tmp_path / "labels.pdf").exists()
    panel.kind.edited.emit("")
    assert window.document.study.buses[0].arc_flash is None
