from pathlib import Path

import pytest

from faultdesk.files.atomic import write_atomically
from faultdesk.files.file_names import safe_file_name
from faultdesk.files.notices import third_party_notices
from faultdesk.model.problems import StudyError


@pytest.fixture
def held_file(tmp_path, monkeypatch):
    """A file that another program holds, and the pauses made in waiting for it."""
    path, pauses, replace = tmp_path / "held.fdesk", [], Path.replace
    path.write_bytes(b"old")
    monkeypatch.setattr("time.sleep", pauses.append)

    def hold_for(seconds):
        def replace_if_free(draft, target):
            if sum(pauses) < seconds:
                raise PermissionError(13, "Access is denied")
            return replace(draft, target)

        monkeypatch.setattr(Path, "replace", replace_if_free)
        return path, pauses

    return hold_for


def test_a_save_waits_for_a_file_held_for_a_moment(held_file):
    path, _ = held_file(1)
    write_atomically(path, b"new")
    assert path.read_bytes() == b"new"


def test_a_file_held_for_long_is_refused_soon_and_stays_whole(held_file):
    path, pauses = held_file(60)
    with pytest.raises(StudyError, match="Close it in other programs"):
        write_atomically(path, b"new")
    assert sum(pauses) < 2
    assert [file.read_bytes() for file in path.parent.iterdir()] == [b"old"]


@pytest.mark.parametrize(
    ("title", "name"),
    [
        ("CON.fdesk", "CON_.fdesk"),
        ("nul", "nul_"),
        (" Aux .v2.pdf", "Aux_.v2.pdf"),
        ("COM1.csv", "COM1_.csv"),
        ("LPT².csv", "LPT²_.csv"),
        ("COM10.csv", "COM10.csv"),
        ("Control.fdesk", "Control.fdesk"),
        ("GI 150/20 kV?.pdf", "GI 150-20 kV-.pdf"),
    ],
)
def test_a_suggested_name_is_one_that_windows_takes(title, name):
    assert safe_file_name(title) == name


def test_notices_follow_the_dependencies_all_the_way_down(tmp_path):
    needs = {"faultdesk": ["Some_Lib>=1", "tool; extra == 'test'"], "some_lib": ["deep[x]"], "deep": [], "tool": []}
    for name, lines in needs.items():
        folder = tmp_path / "Lib" / "site-packages" / f"{name}-1.0.dist-info"
        folder.mkdir(parents=True)
        requires = "".join(f"Requires-Dist: {line}\n" for line in lines)
        (folder / "METADATA").write_text(f"Name: {name}\nVersion: 1.0\n{requires}")
        (folder / "LICENSE").write_text(f"Copyright {name}")
        (folder / "RECORD").write_text(f"{folder.name}/LICENSE,,\n")
    notices = dict(third_party_notices(tmp_path))
    assert [title for title in notices if title.endswith(" 1.0")] == ["deep 1.0", "some_lib 1.0"]
    assert "Copyright deep" in notices["deep 1.0"]
