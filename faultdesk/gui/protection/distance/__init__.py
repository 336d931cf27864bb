"""Distance zones in the window."""
