"""A study saved by any release opens whole. The samples are frozen: never write them again."""

import json
from pathlib import Path

import pytest

import faultdesk
from faultdesk.files.study_file import VERSION

SAMPLES = Path(__file__).parent / "samples"


def only_fields_of(frozen, held):
    """What is held now, without the fields that were added after the sample was frozen."""
    if isinstance(frozen, dict):
        return {name: only_fields_of(value, held[name]) for name, value in frozen.items()}
    if isinstance(frozen, list):
        return [only_fields_of(*pair) for pair in zip(frozen, held, strict=True)]
    return held


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("version-*.fdesk")), ids=lambda path: path.stem)
def test_the_sample_opens_with_every_value_and_default_and_solves(path):
    study = faultdesk.load(path)
    frozen = json.loads(path.with_suffix(".with-defaults.json").read_text(encoding="utf-8"))
    assert only_fields_of(frozen, study.model_dump(mode="json")) == frozen
    assert [faultdesk.run_case(study, case.id).case for case in study.cases] == list(study.cases)


def test_each_version_has_a_sample():
    for version in range(1, VERSION + 1):
        assert json.loads((SAMPLES / f"version-{version}.fdesk").read_text(encoding="utf-8"))["version"] == version
