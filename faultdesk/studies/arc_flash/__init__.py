"""Arc-flash energy to IEEE 1584-2018."""
