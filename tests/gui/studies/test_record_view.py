import numpy as np
import pytest

from faultdesk.files.study_file import load
from tests.gui.harness import settle
from tests.gui.studies.test_search_panels import choose, opened
from tests.studies.records import EXAMPLE, LOAD, OFF, fault, simple, waves, write
from tests.studies.test_locate_record import RECORDS


def with_record(window, path):
    panel = opened(window, "location", load(EXAMPLE))
    panel.open_record(path)
    settle(window)
    return panel


def test_the_faulted_bay_is_chosen_and_a_healthy_one_leaves_no_old_values(window):
    panel = with_record(window, RECORDS / "c6_second_bay.cfg")
    assert panel.record.bay.currentText() == "Feeder2"
    assert panel.result.candidates[0].distance_km == pytest.approx(9.64, abs=0.006)
    choose(window, panel.record.bay, (0, 1, 2))
    panel.locate.click()
    settle(window)
    assert panel.result is None and "No fault shows" in panel.table.message
    assert [field.text() for field in panel.form.amps] == [""] * 4


def test_a_refused_record_takes_the_last_one_away(window, tmp_path):
    panel = with_record(window, RECORDS / "c1_slow_tail.cfg")
    (tmp_path / "empty.cff").write_text("")
    panel.open_record(tmp_path / "empty.cff")
    settle(window)
    assert (panel.result, panel.record) == (None, None) and "lacks its CFG" in panel.table.message


def test_channels_of_any_unit_and_the_code_page_are_picked_by_hand(window, tmp_path):
    path = write(tmp_path, simple(), ["Один", "Два", "Три"], ["?"] * 3)
    path.write_bytes(path.read_text(encoding="utf-8").encode("cp1251"))
    panel = with_record(window, path)
    assert panel.record.by_hand.isChecked() and "Choose the record's three" in panel.table.message
    for k, picker in enumerate(panel.record.pickers["A"]):
        choose(window, picker, k)
    choose(window, panel.record.encoding, "cp1251")
    assert (panel.result.reading.phases, panel.result.reading.origin.channels) == ("b", ("Один", "Два", "Три"))


def test_another_stage_or_window_is_measured_and_typed_currents_stand(window, qtbot, tmp_path):
    states = [(0, LOAD), (0.1, fault("slg", "a", 900)), (0.2, fault("llg", "ab", 2000)), (0.3, OFF)]
    panel = with_record(window, write(tmp_path, waves(np.arange(400) / 1000, states)))
    assert panel.result.reading.type == "llg" and "changes while it lasts" in panel.status.text()
    choose(window, panel.record.stage, 0)
    assert panel.result.reading.type == "slg" and 100 <= panel.record.region.getRegion()[0] <= 180
    panel.record.region.setRegion((240, 280))
    settle(window)
    assert (panel.result.reading.type, panel.record.stage.value()) == ("llg", 1)
    panel.form.amps[0].selectAll()
    qtbot.keyClicks(panel.form.amps[0], "2500\r")
    settle(window)
    assert (panel.result.reading.amps, panel.result.reading.origin) == (2500, None)
