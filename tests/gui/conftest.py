import pytest

from tests.gui.harness import window  # noqa: F401


@pytest.fixture(autouse=True, scope="session")
def empty_clipboard(qapp):
    """Qt's offscreen clipboard outlives Python, and crashes at exit if it still holds what a test copied."""
    yield
    qapp.clipboard().clear()
