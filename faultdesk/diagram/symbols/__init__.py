"""IEC 60617 symbols for equipment, switches and protective devices."""
