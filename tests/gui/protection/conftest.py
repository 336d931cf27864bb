import pytest

from tests.gui.harness import show


@pytest.fixture
def bench(window, example):
    """The window's workbench, with the protection example open."""
    show(window, example)
    return window.bench
