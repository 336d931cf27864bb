from itertools import cycle

import numpy as np
import pytest

from faultdesk.model.cases import Case
from faultdesk.model.devices.kinds import Relay, Stage
from faultdesk.model.editing.edits import put, remove, rename
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.sources import Generator, Inverter
from faultdesk.model.equipment.transformers import Transformer
from faultdesk.model.feeder_study import FeederStudy
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.problems import StudyError
from faultdesk.protection.check.run import check
from faultdesk.protection.devices.response import readings
from faultdesk.solver.solve import solver_for
from faultdesk.studies.feeder.build import build_feeder
from faultdesk.studies.feeder.fault_working import work_faults
from faultdesk.studies.feeder.finding import feeder_for, feeders_of
from faultdesk.studies.feeder.path import FeederPath
from faultdesk.studies.feeder.profile import KINDS, feeder_profile
from faultdesk.studies.feeder.run import run_feeder
from faultdesk.studies.feeder.setting_working import work_times
from faultdesk.studies.feeder.verdicts import feeder_verdicts
from faultdesk.studies.feeder.working import fault_working
from faultdesk.studies.worked.blocks import Working
from faultdesk.studies.worked.settings import work_settings
from tests.solver.random_networks import random_study
from tests.studies.feeder.designs import design, godean, with_recloser
from tests.studies.worked.networks import random_radial, reference, text_of, value_of


def run(study):
    return run_feeder(study, feeders_of(study)[0])


def assert_working_equals_solver(result):
    places = work_faults(Working(), result.profile, result.supply)
    assert len(places) >= 3
    for place in places:
        for kind, amps in place.amps.items():
            assert amps.value == pytest.approx(place.point.amps[kind], rel=1e-8, abs=1e-6)
    return places


def test_the_godean_thesis():
    result = run(godean())
    stations = result.profile.stations
    assert [point.amps["3ph"] for point in stations[:4]] == pytest.approx([5995.3, 4763.3, 3935.3, 3346.2], rel=1e-4)
    assert stations[-1].amps["slg"] == pytest.approx(971.3, rel=1e-3)
    assert list(np.floor(100 * result.profile.times(stations, "3ph")[:, 0])) == [29, 31, 33, 35, 37]
    phase, earth = result.settings.changes
    assert (phase.new.pickup_a, round(phase.time.own_zone, 3)) == (120.75, 0.174)
    assert (earth.new.pickup_a, round(earth.time.own_zone, 2)) == (pytest.approx(97.13, rel=1e-3), 0.12)
    sheet = result.supply.sheet
    referred = [value_of(sheet, "Z′", "1,S"), value_of(sheet, "Z", "1,T"), value_of(sheet, "Z", "0,T")]
    assert referred == pytest.approx([0.166j, 1.76j, 17.6j], rel=1e-5)


@pytest.mark.parametrize("seed", range(8))
def test_the_hand_method_equals_the_solver_on_random_radial_feeders(seed):
    feeder = FeederStudy(id="F", from_bus="F0", to_bus="F3", step_percent=30, earth_fault_r_ohm=seed % 2 * 7.0)
    result = run_feeder(random_radial(seed), feeder)
    assert result.supply.lines_add == (True, True)
    assert result.supply.by_hand[0]
    assert [round(result.profile.path.percent(point.place)) for point in result.profile.stations] == [
        0,
        30,
        60,
        90,
        100,
    ]
    assert_working_equals_solver(result)


@pytest.mark.parametrize(("seed", "start"), [(1, "A0"), (2, "H1"), (5, "B2")])
def test_any_path_of_a_meshed_network_uses_the_thevenin_values(seed, start):
    result = run_feeder(random_study(seed), FeederStudy(id="F", from_bus=start, to_bus="A3", step_percent=50))
    assert_working_equals_solver(result)
    assert "The Thevenin values of the whole network are used" in text_of(fault_working(result))


@pytest.mark.parametrize("second_island", [False, True])
def test_the_plotted_points_equal_cases_solved_one_by_one(second_island):
    study = random_study(5)
    stages = (Stage(curve="iec-si", pickup_a=100, tms=0.1),)
    relays = [
        Relay(id=f"R{k}", branch=line.id, bus=line.terminals[k % 2], ct_primary_a=400, ct_secondary_a=5, phase=stages,
              direction="forward")
        for k, line in enumerate(study.lines)
    ]  # fmt: skip
    study = put(study, *relays, Inverter(id="PV", bus="A2", mva=4))
    study = study.replace(protection=study.protection.changed(method="iec60909"))
    if second_island:
        study = put(study, Bus(id="Island", kv=20), Generator(id="Alone", bus="Island", mva=2, kv=20, x1_pu=0.2))
    solver, feeder = solver_for(study), FeederStudy(id="F", from_bus="H0", to_bus="A3", earth_fault_r_ohm=9)
    profile = feeder_profile(solver, FeederPath(NetworkGraph(study), feeder))
    for sample, kind in zip(profile.curve[1::6], cycle(KINDS)):
        result = solver.solve(Case(id="c", faults=(sample.place.fault(kind, 9),)))
        assert sample.amps[kind] == pytest.approx(np.abs(result.faults[0].amps).max())
        assert sample.seen[kind] == pytest.approx(readings(study, [item.device for item in profile.timed], result))


def test_a_path_towards_the_source_says_so():
    result = run_feeder(godean(), FeederStudy(id="F", from_bus="Feeder end", to_bus="20 kV bus", step_percent=50))
    assert_working_equals_solver(result)
    assert "the path runs towards the source" in text_of(fault_working(result))


def test_parallel_transformers_leave_the_line_part_of_the_method():
    study = godean()
    result = run(put(study, study.transformers[0].changed(id="T2")))
    assert (result.supply.by_hand, result.supply.lines_add) == ((False, False), (True, True))
    assert result.profile.stations[0].amps["3ph"] == pytest.approx(20_000 / 3**0.5 / (0.166 + 0.88), rel=1e-5)
    assert "there are parallel paths" in text_of(fault_working(result))


def test_the_form_builds_a_graded_feeder():
    study = with_recloser()
    assert [(line.conductor, line.length_km) for line in study.lines] == [
        ("XLPE Al 240", 1.5),
        ("AAAC 150", 4.5),
        ("AAAC 150", 7.5),
    ]
    assert [finding for finding in check(study).findings if finding.kind == "margin"] == []
    result = run(study)
    assert [(point.place.km, point.place.devices) for point in result.profile.stations if point.place.devices] == [
        (0, ("Feeder relay",)),
        (6, ("Recloser",)),
    ]
    assert all(item.old == item.new for item in result.settings.changes)
    *own, whole = feeder_verdicts(result)
    # Nothing in the form covers the 150 kV bus or the transformer.
    assert ({verdict.tone for verdict in own}, whole.tone) == ({"plain", "pass"}, "caution")
    incomer, relay, recloser = result.profile.times(result.profile.stations, "3ph")[2]
    assert 0.3 <= recloser < 0.32
    assert 0.4 <= relay - recloser < 0.43 < incomer - relay


def test_the_worked_settings_and_times_equal_the_grading_and_the_relay_model():
    result, sheet = run(with_recloser()), Working()
    work_settings(sheet, result.settings.study, result.settings.changes)
    for item in (item for item in result.settings.changes if item.time):
        assert f"= {item.new.tms:g}" in text_of(sheet)
    times = work_times(sheet, result.profile, assert_working_equals_solver(result))
    assert len(times) == 16
    for (device, kind, place), time in times.items():
        assert time.value == pytest.approx(result.profile.times(result.profile.stations, kind)[place, device])


def test_bad_present_settings_fail_and_the_calculated_ones_mend_them():
    study = build_feeder(
        design(incomer_ct_a=None, phase_pickup_a=300, phase_tms=0.1, earth_pickup_a=400, earth_tms=0.1)
    )
    study = put(study, study.reclosers[0].changed(locked=True))
    result = run(study)
    failures = [verdict.text for verdict in feeder_verdicts(result) if verdict.tone == "fail"]
    assert any("is never cleared" in text for text in failures)
    assert "“Feeder relay” follows “Recloser” by -0." in failures[0]
    assert result.settings.study.relays[0].phase[0].tms == with_recloser().relays[1].phase[0].tms


@pytest.mark.parametrize(
    ("values", "field"),
    [({"recloser_km": 13.5}, "recloser_km"), ({"lv_kv": 150}, "lv_kv"), ({"cases": "all", "step_percent": 1}, "cases")],
)
def test_the_form_names_the_field_at_fault(values, field):
    with pytest.raises(StudyError) as refusal:
        build_feeder(design(**values))
    assert refusal.value.problems[0].field == field


def test_missing_zero_sequence_data_leaves_the_phase_faults():
    study = godean()
    result = run(put(study, study.lines[0].changed(x0_ohm_km=None)))
    assert set(result.profile.stations[2].amps) == {"3ph", "ll"}
    assert (result.warnings[0].element, result.warnings[0].field) == ("Feeder", "x0_ohm_km")
    assert "I_SLG" not in text_of(fault_working(result))


def test_a_saved_study_follows_a_rename_and_refuses_a_broken_path():
    study = rename(godean(), "Feeder end", "Ujung")
    assert study.feeder_studies[0].to_bus == "Ujung"
    for broken in (
        remove(study, ["Ujung"]),
        put(study, study.relays[0].changed(closed=False)),
        remove(study, ["Grid"]),
    ):
        with pytest.raises(StudyError):
            run(broken)


def branched():
    """Godean, with a longer spur that ends in a transformer and a low-voltage line."""
    study = reference("feeder-godean")
    line = study.lines[0]
    return put(
        study,
        *(Bus(id=name, kv=kv) for name, kv in (("Near", 20), ("Far", 20), ("LV", 0.4), ("House", 0.4))),
        line.changed(id="Short", from_bus="End", to_bus="Near", length_km=1),
        line.changed(id="Long", from_bus="Far", to_bus="End", length_km=3),
        Transformer(
            id="Pole", hv_bus="Far", lv_bus="LV", mva=0.2, hv_kv=20, lv_kv=0.4, uk_percent=4, vector_group="Dyn5"
        ),
        line.changed(id="Service", from_bus="LV", to_bus="House", length_km=0.2),
    )


def test_only_plain_radial_feeders_are_implied():
    study = branched()
    assert [(feeder.from_bus, feeder.to_bus) for feeder in feeders_of(study)] == [("20 kV", "Far")]
    assert not feeders_of(put(study, study.get(Line, "Short").changed(id="Tie", from_bus="20 kV")))
    assert not feeders_of(put(study, Generator(id="G", bus="Near", mva=2, kv=20, x1_pu=0.2)))
    assert not feeders_of(reference("four-bus"))
    assert not feeders_of(put(study, Generator(id="G", bus="20 kV", mva=2, kv=20, x1_pu=0.2)))


@pytest.mark.parametrize(
    ("selection", "ends"),
    [
        (["Near"], ("20 kV", "Near")),
        (["Long"], ("20 kV", "Far")),
        (["House"], ("LV", "House")),
        (["LV"], ("20 kV", "LV")),
        (["House", "End"], ("End", "House")),
    ],
)
def test_a_path_from_the_selection(selection, ends):
    feeder = feeder_for(NetworkGraph(branched()), selection)
    assert (feeder.from_bus, feeder.to_bus, feeder.via) == (*ends, ())


@pytest.mark.parametrize("selection", [["20 kV", "Short", "Near"], ["Short", "Feeder"]])
def test_a_path_takes_the_selected_way_round_a_ring(selection):
    study = branched()
    graph = NetworkGraph(put(study, study.get(Line, "Short").changed(id="Tie", from_bus="20 kV")))
    path = FeederPath(graph, feeder_for(graph, selection))
    assert [section.line.id for section in path.sections] == ["Feeder", "Short"]
