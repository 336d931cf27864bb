import pytest

from faultdesk import load, run_case
from faultdesk.model.equipment.banks import Regulator, TransformerBank
from faultdesk.model.equipment.branches import Coupling, Line, Reactor
from faultdesk.model.equipment.sources import Inverter
from faultdesk.model.study import EQUIPMENT_TYPES
from faultdesk.resource_files import resource_path
from faultdesk.solver.stamp_table import STAMPS


def test_every_kind_of_equipment_has_a_stamp():
    assert set(STAMPS) == set(EQUIPMENT_TYPES)
    assert {kind for kind, entry in STAMPS.items() if entry.stamp is None} == {
        Line,
        Coupling,
        Inverter,
        TransformerBank,
        Regulator,
    }


def test_a_kind_without_a_stamp_stops_the_solver(monkeypatch):
    monkeypatch.delitem(STAMPS, Reactor)
    study = load(resource_path("examples", "alternator.fdesk"))
    with pytest.raises(NotImplementedError, match="Reactor"):
        run_case(study.changed(frequency_hz=51.0), study.cases[0].id)
