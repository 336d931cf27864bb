"""The table of settings, with a row for each stage."""
