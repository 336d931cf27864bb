"""The protection panels speak as the engineer and the relay's menu do."""

from tests.gui.harness import settle, trigger


def test_a_utilitys_rules_are_in_words_and_not_in_the_files_codes(window):
    trigger(window, "Feeder protection")
    box = window.bench.show_dock("settings").rules.utility
    box.preset.setCurrentIndex(1)
    box.preset.activated.emit(1)
    settle(window)
    assert box.table.texts()[0] == [
        "Transformer's HV side",
        "Phase",
        "1.2 × the transformer's rated current; 1.5 s at the line-to-line fault at the bar",
    ]
    assert box.form.editor("curve").currentText() == "IEC standard inverse"


def test_the_flow_gives_each_value_as_the_relays_menu_wants_it(window):
    trigger(window, "Feeder protection")
    panel = window.bench.show_dock("settings")
    settle(window)
    assert ["Feeder", "Phase I>", "480", "480", "1.2 In"] in [row[:5] for row in panel.pickups.table.texts()]
    dials = {row[0]: row[2] for row in panel.times.table.texts()}
    assert (dials["Incomer"], dials["Feeder"]) == ("Tp", "TMS")
