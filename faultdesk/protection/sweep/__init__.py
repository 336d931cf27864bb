"""Plays out every fault in every switching state. The check judges the outcome, and grading works from it."""
