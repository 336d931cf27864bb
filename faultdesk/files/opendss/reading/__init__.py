"""Reads OpenDSS scripts: first into the objects that they define, and then into a study."""
