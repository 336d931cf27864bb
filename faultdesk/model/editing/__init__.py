"""Edits, as pure functions from one study to the next."""
