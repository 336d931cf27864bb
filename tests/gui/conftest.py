from tests.gui.harness import window  # noqa: F401
