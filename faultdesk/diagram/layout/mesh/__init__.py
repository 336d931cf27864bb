"""The layout of a meshed island: bars in rows, joined by wires that keep to the channels between the rows."""
