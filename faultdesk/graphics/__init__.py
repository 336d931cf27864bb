"""Geometry, drawing primitives, colours, text widths and SVG, free of Qt."""
