"""The sequence of operation of one case."""
