"""Reads MATPOWER cases."""
