"""The data of a time-current plot."""
