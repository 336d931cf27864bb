"""Buses, switches, sources, branches, transformers and shunts."""
