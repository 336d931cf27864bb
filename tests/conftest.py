import gc
import os
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import pytest
from hypothesis import HealthCheck, settings

from faultdesk import i18n, load
from faultdesk.model import catalogue

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_finish():
    # The libraries' millions of objects would otherwise be walked again at every full collection.
    gc.freeze()


@pytest.fixture(autouse=True)
def english():
    yield
    i18n.set_language("en")


@pytest.fixture(autouse=True)
def own_catalogue_folder(tmp_path_factory, monkeypatch):
    monkeypatch.setenv(catalogue.FOLDER_VARIABLE, str(tmp_path_factory.mktemp("user") / "catalogues"))


@pytest.fixture(scope="session")
def example():
    """A feeder with two relays, a recloser and a fuse on a curve of its own, as the first release saved it."""
    return load(Path(__file__).parent / "files" / "samples" / "own-curve.fdesk")
