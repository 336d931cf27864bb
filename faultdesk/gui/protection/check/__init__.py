"""The coordination check in the window."""
