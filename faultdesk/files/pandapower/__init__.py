"""Reads and writes pandapower's JSON, without pandapower."""
