"""Reads COMTRADE disturbance records."""
