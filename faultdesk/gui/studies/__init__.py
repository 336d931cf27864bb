"""Panels for fault levels, the load flow, the feeder study, worked calculations, fault location and screening."""
