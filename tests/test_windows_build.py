"""The quick checks of the Windows build. scripts/windows/try_in_wine.py has the slow ones."""

import pytest

from scripts.windows import commands, runtime, wheels
from scripts.windows.libraries import is_shipped


def test_the_wheel_list_is_in_step_with_the_dependencies():
    assert wheels.disagreements(wheels.listed_wheels()) == [], f"run {wheels.REFRESH}"


def test_a_list_out_of_step_is_noticed():
    listed = [wheel for wheel in wheels.listed_wheels() if wheel.name != "numpy"]
    assert wheels.disagreements([*listed, wheels.Wheel("0", "gone-1.0-py3-none-any.whl", ("faultdesk",))]) == [
        "numpy is missing",
        "gone is no longer a dependency",
        "gone is not pinned at 1.0",
    ]


def test_a_changed_wheel_or_runtime_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(wheels, "CACHE", tmp_path)
    monkeypatch.setattr(wheels, "disagreements", lambda listed: [])
    changed = tmp_path / wheels.listed_wheels()[0].file_name
    changed.write_bytes(b"abc")
    with pytest.raises(SystemExit, match="is not the file in"):
        wheels.verified_wheels()
    with pytest.raises(SystemExit, match="Its SHA-256 is ba7816bf"):
        runtime.verified_runtime(changed)


def test_pruning_keeps_what_is_imported_and_the_licences():
    kept = ["PySide6/Qt6Widgets.dll", "PySide6/plugins/platforms/qwindows.dll", "numpy/_core/include/LICENSE.txt"]
    dropped = ["PySide6/Qt6Quick.dll", "PySide6/designer.exe", "numpy/lib/tests/test_io.py", "numpy/__init__.pyi"]
    assert list(filter(is_shipped, kept + dropped)) == kept


def test_every_command_has_a_trial_under_wine():
    assert commands.untried_commands() == [], "add it to TRIALS in scripts/windows/commands.py"


def test_results_differ_by_size_or_angle_but_not_by_noise():
    def differ(ours, theirs):
        return bool(list(commands.differences({"amps": [ours]}, {"amps": [theirs]})))

    assert not differ([100.0, 180.0], [100.0, -180.0])
    assert not differ([1e-13, 10.0], [0.0, -75.0])
    assert differ([100.0, 30.0], [100.01, 30.0])
    assert differ([100.0, 30.0], [100.0, 30.01])
    assert differ(None, 0.0)
