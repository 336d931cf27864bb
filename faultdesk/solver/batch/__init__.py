"""Many single short circuits at once, as seen from some terminals."""
