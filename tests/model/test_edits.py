import pytest

from faultdesk.model.cases import Case, Fault
from faultdesk.model.change import diff
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.editing import edits
from faultdesk.model.editing.fault_edits import add_fault
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.problems import StudyError
from tests.solver.support import line, network


@pytest.fixture
def study():
    relay = Relay(id="R", branch="L2", bus="B", ct_primary_a=400, ct_secondary_a=5)
    faults = (Fault(type="3ph", bus="B"), Fault(type="3ph", line="L2", percent=50), Fault(type="3ph", bus="A"))
    drawn = network(
        ["A", "B", "C"], line("L1", "A", "B"), line("L2", "B", "C"), relay, Switch(id="S", branch="L1", bus="A")
    )
    return edits.put_case(drawn, Case(id="c", faults=faults, switching={"R": False, "S": True}, failed_breakers=("R",)))


def test_a_rename_reaches_every_reference(study):
    renamed = edits.rename(edits.rename(study, "B", "Middle"), "R", "Relay")
    (case,) = renamed.cases
    assert (renamed.lines[0].to_bus, renamed.relays[0].bus, case.faults[0].bus) == ("Middle",) * 3
    assert (case.switching, case.failed_breakers) == ({"Relay": False, "S": True}, ("Relay",))
    with pytest.raises(StudyError, match="already in use"):
        edits.rename(study, "B", "L1")


def test_removing_a_bus_takes_all_that_depends_on_it(study):
    left = edits.remove(study, ["B"])
    assert list(left.elements) == ["A", "C", "Grid"]
    assert left.cases == (Case(id="c", faults=(Fault(type="3ph", bus="A"),)),)


def test_a_change_names_only_what_differs(study):
    change = diff(study, edits.put(edits.remove(study, ["C"]), study.lines[0].changed(length_km=9), Bus(id="D", kv=20)))
    assert (change.added, change.removed, change.modified) == ({"D"}, {"C", "L2", "R"}, {"L1"})
    assert not diff(study, study.replace(title="New")).affects_results


def test_the_graph_follows_edits_and_answers_for_any_switching(study):
    graph = NetworkGraph(study)
    waiting = edits.put(study, line("L3", "C", "D"))
    for after in (waiting, edits.put(waiting, Bus(id="D", kv=20))):
        graph.follow(diff(graph.study, after))
    assert graph.path_from_source("D") == ["Grid", "A", "L1", "B", "L2", "C", "L3", "D"]
    assert graph.energised({"R": False}) == {"Grid", "A", "L1", "B"}
    assert sorted(map(sorted, graph.islands({"L2": False}))) == [["A", "B", "Grid", "L1"], ["C", "D", "L3"]]


def test_setting_a_value_ends_its_being_assumed():
    assumed = line("L", "A", "B", assumed=("r0_ohm_km", "x0_ohm_km"))
    assert assumed.changed(x0_ohm_km=1.2).assumed == ("r0_ohm_km",)


def test_adding_an_open_conductor_leaves_the_conditions_of_its_case(study):
    loaded = edits.put(study, Load(id="Load", bus="C", mw=1))
    opened = Fault(type="open", phases="a", branch="L2", bus="B")
    assert not add_fault(loaded, "c", opened)[0].cases[0].loads
    assert not add_fault(loaded, "c", Fault(type="3ph", bus="C"))[0].cases[0].loads
