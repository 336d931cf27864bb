"""Feeder routes from maps: KML, KMZ and GeoJSON."""
