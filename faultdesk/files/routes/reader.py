"""Opens a map file of any kind."""

from pathlib import Path

from faultdesk.files.routes.features import MOST_MAP_BYTES, MapFeatures
from faultdesk.files.routes.geojson import looks_like_geojson, read_geojson
from faultdesk.files.routes.kml import read_kml, unpack_kmz
from faultdesk.files.suffixes import MAP_SUFFIXES
from faultdesk.files.tables.decoding import decode_text
from faultdesk.files.text import read_bytes, unicode_encoding
from faultdesk.i18n import tr

_BYTES_SNIFFED = 1 << 16


def is_map_file(path: Path) -> bool:
    """A `.json` file may be GeoJSON or a pandapower network."""
    if path.suffix.lower() != ".json":
        return path.suffix.lower() in MAP_SUFFIXES
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            start = file.read(_BYTES_SNIFFED)
    except OSError:
        return False
    return looks_like_geojson(start.decode(unicode_encoding(start), errors="ignore"))


def read_map(path: Path, encoding: str | None = None) -> MapFeatures:
    data = read_bytes(path, MOST_MAP_BYTES)
    if path.suffix.lower() in (".kml", ".kmz"):
        data, others = unpack_kmz(data) if data.startswith(b"PK") else (data, [])
        found = read_kml(data, encoding)
        for name in others:
            found.notes.add("left-out", tr("“{name}” inside the KMZ file is not read.", name=name))
        return found
    text, guess = decode_text(data, encoding)
    found = read_geojson(text)
    if guess:
        found.notes.add("guessed", guess)
    return found
