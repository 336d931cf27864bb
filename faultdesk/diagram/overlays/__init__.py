"""Results to show on top of the drawing, as plain data."""
