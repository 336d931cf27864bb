"""Transformer differential, restricted earth fault, breaker failure and CT adequacy, on plain arrays."""
