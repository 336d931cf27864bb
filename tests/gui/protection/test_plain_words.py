"""The protection panels speak as the engineer and the relay's menu do."""

from dataclasses import replace

from faultdesk.model.cases import Fault
from faultdesk.protection.plot.devices import quantity_for
from faultdesk.report.sections.protection_tables import margins_table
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


def test_a_margin_names_its_element_and_a_short_one_never_reads_as_enough(window):
    trigger(window, "Feeder protection")
    verdict = window.bench.show_dock("curves").verdict
    settle(window)
    assert all("\n" not in row[1] and "(" in row[1] for row in verdict.view.margins.texts())
    near_miss = replace(verdict.result.margins[0], margin_s=0.3997, wanted_s=0.4, short=True)
    assert margins_table([near_miss]).rows[0][2].value == 0.399


def test_an_earth_fault_at_another_voltage_is_plotted_on_the_phase_curves(window):
    trigger(window, "Feeder protection")
    study = window.document.study
    assert quantity_for(study, study.cases[0].faults[0], ["Feeder"]) == "earth"
    assert quantity_for(study, Fault(type="slg", phases="a", bus="Pole 50"), ["Feeder"]) == "earth"
    assert quantity_for(study, Fault(type="slg", phases="a", bus="150 kV"), ["Feeder"]) == "phase"
