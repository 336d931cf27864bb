import gc
import os

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import pytest
from hypothesis import HealthCheck, settings

from faultdesk import i18n, load
from faultdesk.model import catalogue
from faultdesk.resource_files import resource_path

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
    """The example Feeder protection."""
    return load(resource_path("examples", "feeder-protection.fdesk"))
