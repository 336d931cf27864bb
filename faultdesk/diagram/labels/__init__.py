"""Chooses the labels and markers of the drawing, and places them on free paper."""
