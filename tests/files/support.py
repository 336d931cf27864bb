from pathlib import Path

import pytest

from faultdesk.model.problems import StudyError

DATA = Path(__file__).parent / "data"
REFERENCE = Path(__file__).parents[1] / "reference"


def sample(name):
    return (DATA / name).read_text(encoding="utf-8")


def refusal(read, *arguments):
    with pytest.raises(StudyError) as caught:
        read(*arguments)
    return str(caught.value)


def said(imported, kind):
    return "\n".join(str(note) for note in imported.notes if note.kind == kind)
