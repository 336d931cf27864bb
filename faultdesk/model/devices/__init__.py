"""Protective devices, their stages, and the rules that they are set by."""
