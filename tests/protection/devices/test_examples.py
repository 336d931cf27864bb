"""The shipped examples, and a study that an earlier release saved with a curve of its own."""

import pytest

import faultdesk
from faultdesk.protection.devices.checks import check_devices
from faultdesk.protection.devices.library import with_copies
from faultdesk.resource_files import resource_path


@pytest.mark.parametrize("name", ["feeder-protection", "substation", "godean"])
def test_an_example_passes_with_settings_that_its_devices_have(name):
    study = faultdesk.load(resource_path("examples", f"{name}.fdesk"))
    assert (faultdesk.check(study).verdict, check_devices(study)) == ("pass", [])
    assert with_copies(study, study.devices) == study


def test_a_study_with_its_own_curve_gives_the_first_releases_times(example):
    released = {
        "Fuse blows": {"Incomer": 2.566745326, "Feeder": 1.381715197, "Recloser": 0.02, "Fuse": 0.3499594511},
        "Recloser locks out": {
            "Incomer": 4.120641243,
            "Feeder": 1.34678305,
            "Recloser": 0.02,
        },
        "Feeder breaker fails": {
            "Incomer": 1.094214174,
            "Feeder": 0.6560180336,
        },
    }
    for case, times in released.items():
        found = faultdesk.run_case(example, case).trip_s
        assert {name: time_s for name, time_s in found.items() if time_s} == pytest.approx(times, rel=1e-8)
