"""Distance measurement: the six loops, the shapes of the zones, the protected line and the setting rules."""
