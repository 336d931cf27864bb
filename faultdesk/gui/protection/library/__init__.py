"""The device library in the window."""
