"""The coordination check: what the simulated faults and the normal currents say of the settings."""
