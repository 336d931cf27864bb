"""Reads PowerFactory's DGS export."""
