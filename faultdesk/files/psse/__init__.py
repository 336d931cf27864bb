"""Reads PSS/E `.raw` and `.seq` files."""
