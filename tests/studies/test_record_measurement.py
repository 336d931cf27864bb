import random

import numpy as np
import pytest

from faultdesk.model.cases import FAULT_PHASES
from faultdesk.model.problems import StudyError
from faultdesk.studies.location.reading import SHORT_CIRCUITS
from tests.studies.records import BALANCED, LOAD, OFF, fault, measured, simple, waves, write

TIMES = np.arange(1000) / 1000


def named(found):
    return found.fault.type, found.fault.phases, found.fault.largest_a


def expected(kind, phases, phasors, rel=0.01):
    return kind, phases, pytest.approx(np.abs(phasors).max(), rel=rel)


def says(found, words):
    return any(words in note for note in found.notes)


@pytest.mark.parametrize("seed", range(40))
def test_a_random_fault_is_found_among_rates_spikes_gaps_and_noise(tmp_path, seed):
    rng = random.Random(seed)
    kind = rng.choice(SHORT_CIRCUITS)
    phases, hertz = rng.choice(FAULT_PHASES[kind]), rng.choice([50, 50, 49.6, 50.3, 60])
    rate, slow = rng.choice([600, 800, 1000, 1200, 1600, 4000]), rng.choice([10, 50, 100, 200])
    head, lead_s, length_s = rng.choice([0, 12]), rng.uniform(0.05, 0.5), rng.uniform(0.04, 0.25)
    fast = int((lead_s + length_s + 0.06) * rate)
    rates = [(slow, head)] * bool(head) + [(rate, head + fast), (slow, head + fast + 30)]
    times = np.cumsum([1 / slow] * head + [1 / rate] * fast + [1 / slow] * 30)
    times -= times[0]
    start_s, load = times[head] + lead_s, LOAD * rng.choice([0, 0.3, 1, 3])
    during = fault(kind, phases, rng.uniform(700, 12000), load)
    states = [(0, load), (start_s, during), (start_s + length_s, rng.choice([OFF, load]))]
    values = waves(times, states, hertz, rng.choice([0, 0.01, 0.03, 0.08]))
    values += np.random.default_rng(seed).normal(0, rng.choice([0, 2]), values.shape)
    for _ in range(rng.randrange(4)):
        values[rng.randrange(3), head + rng.randrange(fast)] = rng.choice([np.nan, 30000, -30000, 1500])
    found = measured(write(tmp_path, values, rates=rates))
    assert named(found) == expected(kind, phases, during, rel=0.02)
    assert start_s - 0.003 <= found.fault.origin.window_s[0] <= start_s + length_s - 0.014
    assert len(found.stages) == 1


@pytest.mark.parametrize("length", [1, 2, 3])
def test_a_burst_of_spikes_is_no_fault(tmp_path, length):
    values = waves(TIMES, [(0, LOAD)])
    values[:, 41 : 41 + length] = 9000
    found = measured(write(tmp_path, values))
    assert found.fault is None and says(found, "spikes")


@pytest.mark.parametrize(
    "states",
    [
        [(0, 3 * LOAD)],
        [(0, OFF)],
        [(0, LOAD), (0.3, OFF)],
        [(0, OFF), (0.3, 3 * LOAD)],
        [(0, LOAD), (0.3, 2 * LOAD)],
        [(0, LOAD), (0.3, OFF), (0.6, 2 * LOAD)],
        [(0, LOAD), (0.3, LOAD * [0, 1, 1])],
        [(0, LOAD * [1, 0.7, 0.85])],
        [(0, LOAD[::-1]), (0.3, OFF)],
    ],
)
def test_load_and_switching_are_no_fault(tmp_path, states):
    found = measured(write(tmp_path, waves(TIMES, states)))
    assert found.fault is None and says(found, "No fault shows")


def test_an_evolving_fault_is_listed_and_its_strongest_stage_measured(tmp_path):
    stages = [("slg", "b", 280), ("llg", "bc", 2500), ("3ph", "", 3400)]
    states = [(0.1 + 0.1 * k, fault(*stage)) for k, stage in enumerate(stages)]
    found = measured(write(tmp_path, waves(TIMES, [(0, LOAD), *states, (0.4, OFF)])))
    assert [(stage.type, stage.phases) for stage in found.stages] == [stage[:2] for stage in stages]
    assert named(found) == expected("3ph", "", states[2][1]) and says(found, "changes while it lasts")


@pytest.mark.parametrize(("amps", "load"), [(2000, LOAD), (250, 3 * LOAD)])
def test_reclosing_onto_the_fault_gives_shots_and_the_first_is_measured(tmp_path, amps, load):
    during = fault("slg", "c", amps, load)
    states = [(0, load), (0.1, during), (0.18, OFF), (0.5, during), (0.7, OFF), (0.9, load)]
    found = measured(write(tmp_path, waves(TIMES, states, hertz=49.7)))
    assert [(stage.type, stage.phases, stage.shot) for stage in found.stages] == [("slg", "c", 1), ("slg", "c", 2)]
    assert found.stage == 0 and says(found, "reclosing")


def test_the_dead_time_of_one_pole_is_no_stage_of_the_fault(tmp_path):
    states = [(0, LOAD), (0.1, fault("slg", "b", 900)), (0.2, LOAD * [1.3, 0, 1.2]), (0.7, LOAD)]
    assert len(measured(write(tmp_path, waves(TIMES, states))).stages) == 1
    assert says(measured(write(tmp_path, waves(TIMES, [(0, LOAD), (0.3, LOAD * [1, 0, 1])]))), "open phase")


def test_a_weak_earth_fault_on_heavy_load_is_named_with_a_warning(tmp_path):
    during = fault("slg", "a", 90, 3 * LOAD)
    found = measured(write(tmp_path, waves(TIMES, [(0, 3 * LOAD), (0.4, during)])))
    assert named(found) == expected("slg", "a", during) and says(found, "little above the load")


@pytest.mark.parametrize(("kind", "phases", "later"), [("ll", "ca", []), ("3ph", "", [(0.1, OFF)])])
def test_a_record_that_starts_in_the_fault(tmp_path, kind, phases, later):
    during = fault(kind, phases, 3000)
    found = measured(write(tmp_path, waves(TIMES, [(0, during), *later])))
    assert named(found) == expected(kind, phases, during) and says(found, "before the fault")


def test_a_fault_that_cannot_be_measured_is_refused_and_not_called_no_fault(tmp_path):
    too_short = waves(TIMES, [(0, LOAD), (0.1, fault("slg", "a", 3000)), (0.11, LOAD)], dc_s=0)
    full_of_gaps = simple()
    full_of_gaps[1, 100:200][np.arange(100) % 20 < 10] = np.nan
    slow = np.concatenate([TIMES[:100], 0.099 + np.arange(1, 41) / 100])
    in_the_slow_part = waves(slow, [(0, LOAD), (0.2, fault("3ph", "", 3000)), (0.3, LOAD)])
    for values, rates in ((too_short, None), (full_of_gaps, None), (in_the_slow_part, [(1000, 100), (100, 140)])):
        with pytest.raises(StudyError, match="no steady cycle can be measured"):
            measured(write(tmp_path, values, rates=rates))


def test_a_long_gap_that_could_hide_a_fault_is_named(tmp_path):
    values = waves(TIMES, [(0, LOAD)])
    values[1, 100:200] = np.nan
    assert says(measured(write(tmp_path, values)), "from 100 ms to 199 ms, so a fault there would not show")


def test_clipping_and_saturation_are_warned_of(tmp_path):
    values = waves(TIMES, [(0, LOAD), (0.1, fault("slg", "a", 4000)), (0.3, OFF)], dc_s=0)
    assert says(measured(write(tmp_path, values.clip(-4800, 4800))), "peaks are cut off")
    values[0] *= np.where(np.gradient(np.abs(values[0])) < -600, 0.1, 1)
    assert says(measured(write(tmp_path, values)), "CT saturation")


def test_the_faulted_feeder_is_chosen_before_the_incomer_that_also_sees_it(tmp_path):
    healthy, faulted = waves(TIMES[:300], [(0, 4 * LOAD)]), simple()
    names = [f"{bay} I{phase}" for bay in ("Incomer", "Feeder A", "Feeder B") for phase in "RST"]
    found = measured(write(tmp_path, np.vstack([healthy + faulted, healthy, faulted]), names))
    assert found.fault.origin.channels == tuple(names[6:]) and says(found, "others see a fault too: Incomer")


@pytest.mark.parametrize(
    ("factor", "order", "cause"),
    [
        (1, [0, 1, 2], None),
        (7.5, [0, 1, 2], "bus has 20 kV"),
        (-1, [0, 1, 2], "behind"),
        (1, [1, 2, 0], "another phase"),
    ],
)
def test_voltages_that_cannot_be_right_are_not_used(tmp_path, factor, order, cause):
    kv = waves(TIMES[:300], [(0, 11.547 * BALANCED), (0.1, [11.547, 5, 11.547] * BALANCED), (0.2, 11.547 * BALANCED)])
    values = np.vstack([simple(), 1000 * factor * kv[order]])
    found = measured(write(tmp_path, values, ["IA", "IB", "IC", "VA", "VB", "VC"], ["A"] * 3 + ["V"] * 3, step=2))
    assert (
        (found.fault.kv is None and says(found, cause)) if cause else found.fault.loop_kv("b") == pytest.approx(5, 1e-3)
    )
