import itertools
import json

import numpy as np
import pytest

from faultdesk.cli import main
from faultdesk.files.study_file import load
from faultdesk.model.cases import Case, Fault
from faultdesk.model.devices.kinds import Relay, Stage
from faultdesk.model.editing.edits import put
from faultdesk.model.problems import StudyError
from faultdesk.progress import Cancelled
from faultdesk.solver.solve import Solver
from faultdesk.studies.case_run import run
from faultdesk.studies.screening import search
from faultdesk.studies.screening.search import screen
from tests.solver.random_networks import random_study
from tests.solver.support import REFERENCE


def with_relays(study):
    ends = [("LA0", "A0"), ("TB", "B0"), *([("S", "N")] if study.switches else [])]
    stages = {
        "phase": (Stage(curve="iec-si", pickup_a=900, tms=0.1),),
        "earth": (Stage(curve="iec-si", pickup_a=300, tms=0.1),),
    }
    return put(
        study, *(Relay(id=f"R {b}", branch=b, bus=bus, ct_primary_a=400, ct_secondary_a=5, **stages) for b, bus in ends)
    )


def case_by_case(study, conditions, faults):
    result = run(study, conditions.changed(faults=faults))
    times = [duty.withstand_s for duty in result.generators.values() if duty.withstand_s]
    return {
        "amps": max(np.abs(fault.amps).max() for fault in result.faults if fault.fault.type == "slg"),
        "overvoltage_pu": max(np.abs(result.bus_kv(bus.id)).max() * 3**0.5 / bus.kv for bus in study.buses),
        "heating": 1 / min(times) if times else 0,
        "seen": any(time_s is not None for time_s in result.trip_s.values()),
    }


NETWORKS = {
    "earthed": lambda: random_study(1, extras=True),
    "unearthed": lambda: random_study(5, capacitance=False, generators=False, groups=("YNd1", "Yd5")).replace(loads=()),
    "unearthed and loaded": lambda: random_study(8, capacitance=False, groups=("Dd0", "Yyn0", "Dyn11")),
}


@pytest.mark.parametrize("kind", ["earth", "open"])
@pytest.mark.parametrize("name", NETWORKS)
def test_every_pair_equals_case_by_case_solving(name, kind):
    study = with_relays(NETWORKS[name]())
    places = [
        place for place in ("H1", "A0", "A2", "B3", "LA0", "H0-H1", "TB", "P", "Twin 1") if place in study.elements
    ]
    found = screen(
        study, kind, within=places[:3] + places[-3:], top=1000, conditions=Case(id="c", loads=True, prefault_pu=1.05)
    )
    assert len(found.pairs) == (found.pair_count - found.undetermined_count) / 3 > 10
    for pair in found.pairs[::2]:
        wanted = case_by_case(study, found.conditions, pair.faults)
        assert pair.amps == pytest.approx(wanted["amps"], rel=1e-6, abs=1e-4)
        assert pair.overvoltage_pu == pytest.approx(wanted["overvoltage_pu"], rel=1e-6)
        assert 1 / (pair.withstand_s or np.inf) == pytest.approx(wanted["heating"], rel=1e-5, abs=1e-12)
        assert pair.seen == wanted["seen"]


@pytest.fixture(scope="module")
def every_pair():
    study = with_relays(random_study(3))
    return study, screen(study, top=1000).pairs


@pytest.mark.parametrize("ranking", ["current", "overvoltage", "generator", "unseen"])
def test_the_ranking_and_heat_map_survive_small_tiles_and_coarse_cells(ranking, every_pair, monkeypatch):
    study, everything = every_pair
    score = {
        "current": lambda pair: pair.amps,
        "overvoltage": lambda pair: pair.overvoltage_pu,
        "generator": lambda pair: 1 / pair.withstand_s,
        "unseen": lambda pair: -np.inf if pair.seen else pair.amps,
    }[ranking]
    monkeypatch.setattr(search, "_LARGEST_TILE", 4)
    monkeypatch.setattr(search, "MOST_MAP_CELLS", 5)
    found = screen(study, ranking=ranking, top=7)
    assert [score(pair) for pair in found.pairs] == pytest.approx(sorted(map(score, everything), reverse=True)[:7])
    by_faults = {pair.faults: score(pair) for pair in everything}
    cells = [cell for cell in np.ndindex(5, 5) if found.faults_at(*cell)]
    assert [by_faults[found.faults_at(*cell)] for cell in cells] == pytest.approx([found.heat[cell] for cell in cells])
    assert np.nanmax(found.heat) == pytest.approx(score(found.pairs[0]))


def test_the_command_lists_what_trying_all_nine_phase_pairs_gives(capsys):
    path = REFERENCE / "isolated-neutral" / "study.fdesk"
    solver = Solver(load(path))

    def larger_current(faults):
        return max(np.abs(fault.amps).max() for fault in solver.solve(Case(id="c", faults=faults)).faults)

    tried = [
        larger_current(
            tuple(Fault(type="slg", phases=phase, bus=bus) for phase, bus in zip(phases, buses, strict=True))
        )
        for buses in itertools.combinations(["HV", "MV", "A", "B"], 2)
        for phases in itertools.product("abc", repeat=2)
    ]
    assert main(["screen", str(path), "--top", "40", "--json"]) == 0
    pairs = json.loads(capsys.readouterr().out)["pairs"]
    assert [pair["amps"] for pair in pairs] == pytest.approx(sorted(tried, reverse=True)[:40])
    assert [larger_current(tuple(Fault(**f) for f in pair["faults"])) for pair in pairs] == pytest.approx(
        [p["amps"] for p in pairs]
    )


def test_it_can_be_cancelled():
    def cancel(share):
        raise Cancelled

    with pytest.raises(Cancelled):
        screen(random_study(1), progress=cancel)


def test_a_ranking_without_its_data_is_refused():
    study = random_study(1, generators=False)
    with pytest.raises(StudyError, match="I2²t limit"):
        screen(study, ranking="generator")
    with pytest.raises(StudyError, match="no protective devices"):
        screen(study, ranking="unseen")


def test_buses_without_zero_sequence_data_are_left_out_and_named():
    study = random_study(1, groups=("Dyn11",))
    found = screen(put(study, study.elements["LA0"].changed(x0_ohm_km=None)))
    assert not any(bus.startswith("A") for bus in found.buses)
    assert [(warning.element, warning.field) for warning in found.warnings] == [("LA0", "x0_ohm_km")]
