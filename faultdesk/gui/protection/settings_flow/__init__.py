"""The settings flow in the window."""
