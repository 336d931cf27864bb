"""Reads KML and KMZ. Entities are refused, and nothing that the file links to is opened."""

import html
import io
import re
import zipfile
import zlib
from contextlib import suppress
from dataclasses import dataclass, field
from xml.parsers import expat

from faultdesk.files.routes import features
from faultdesk.files.routes.features import MOST_MAP_BYTES, MapFeatures
from faultdesk.files.tables.archive_limits import MOST_MEMBERS
from faultdesk.files.tables.decoding import decode_text
from faultdesk.files.tables.sheets import Cell, tidy_text
from faultdesk.i18n import tr
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.route import MOST_ROUTE_POINTS

MOST_DEPTH = 64
MOST_ELEMENTS = 3_000_000

_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding=["']((?!utf)[\w-]{1,30})["']""", re.IGNORECASE)
# GIS programs write a line's attributes into its description, as a table of two columns.
_TABLE_ROW = re.compile(r"<tr\b[^<>]*>\s*<t[dh]\b[^<>]*>([^<>]*)</t[dh]>\s*<td\b[^<>]*>([^<>]*)</td>\s*</tr>", re.I)
_OTHER_SHAPES = ("Polygon", "Model", "GroundOverlay")


def unpack_kmz(data: bytes) -> tuple[bytes, list[str]]:
    """Its main KML file, and the names of the others."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [name for name in archive.namelist() if name.lower().endswith(".kml") and "__MACOSX" not in name]
            if not names:
                raise zipfile.BadZipFile(tr("it holds no KML file"))
            main = min(names, key=lambda name: (name.lower() != "doc.kml", "/" in name))
            about = archive.getinfo(main)
            if about.file_size > MOST_MAP_BYTES or len(archive.namelist()) > MOST_MEMBERS:
                message = tr(
                    "The map unpacks to more than {limit} MB or {parts} parts. Save only the feeders needed.",
                    limit=MOST_MAP_BYTES >> 20,
                    parts=MOST_MEMBERS,
                )
                raise StudyError(Problem("too-large", message))
            # Other methods unpack without bound, and KMZ does not allow them.
            if about.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile(tr("it is packed in an unusual way"))
            with archive.open(main) as part:
                return part.read(MOST_MAP_BYTES), [name for name in names if name != main]
    except StudyError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError, OverflowError) as cause:
        message = tr("Cannot unpack the KMZ file ({reason}). Save it again, or as KML.", reason=str(cause)[:200])
        raise StudyError(Problem("unreadable", message)) from None


def read_kml(data: bytes, encoding: str | None = None) -> MapFeatures:
    declared = _DECLARED_ENCODING.match(data)
    text, guess = decode_text(data, encoding or (declared[1].decode() if declared else None))
    features.refuse_many_features(text.count("<Placemark"))
    features.refuse_many_lines(text.count("<LineString"))
    if text.count("<") > 2 * MOST_ELEMENTS:
        raise StudyError(Problem("too-large", tr("The map has more than {limit} elements.", limit=MOST_ELEMENTS)))
    reader, parser = _Reader(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler = reader.text.append
    parser.StartDoctypeDeclHandler = _refuse_entities
    try:
        parser.Parse(text.lstrip().rstrip("\0\x1a").encode(errors="replace").decode(), True)
    except expat.ExpatError as cause:
        message = tr(
            "Line {line} is not valid KML ({reason}). Save the map again.",
            line=cause.lineno + text.count("\n", 0, len(text) - len(text.lstrip())),
            reason=expat.ErrorString(cause.code),
        )
        raise StudyError(Problem("syntax", message)) from None
    if guess:
        reader.found.notes.add("guessed", guess)
    return reader.found.finish()


def _refuse_entities(*_: object) -> None:
    message = tr("The file has a DOCTYPE, which could define entities. KML needs none: remove it.")
    raise StudyError(Problem("syntax", message))


@dataclass
class _Placemark:
    name: str = ""
    paths: list[list[object]] = field(default_factory=list)
    places: list[object] = field(default_factory=list)
    properties: dict[str, Cell] = field(default_factory=dict)


class _Reader:
    def __init__(self) -> None:
        self.found = MapFeatures()
        self.text: list[str] = []
        self.open: list[tuple[str, str]] = []
        """Each element that has not ended, with its `name` attribute."""
        self.folders: list[str] = []
        self.mark = _Placemark()
        self.track: list[object] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self.open.append((tag, attributes.get("name", "")))
        self.text.clear()
        if len(self.open) > MOST_DEPTH:
            message = tr("The file is nested more than {limit} levels deep, which no network needs.", limit=MOST_DEPTH)
            raise StudyError(Problem("too-deep", message))
        if tag == "Placemark":
            self.mark = _Placemark()
        elif tag in ("Folder", "Document"):
            self.folders.append("")
        elif tag == "NetworkLink":
            self.found.passed_over[features.NETWORK_LINKS] += 1
        elif tag in _OTHER_SHAPES or (tag == "LinearRing" and "Polygon" not in dict(self.open)):
            self.found.passed_over[features.AREAS] += 1

    def end(self, _: str) -> None:
        (tag, key), mark, text = self.open.pop(), self.mark, "".join(self.text)
        parent, parent_key = self.open[-1] if self.open else ("", "")
        self.text.clear()
        match parent, tag:
            case _, "Placemark":
                folder = next(filter(None, reversed(self.folders)), "")
                self.found.add(mark.name, folder, mark.paths, mark.places, mark.properties)
                self.mark = _Placemark()
            case _, "Folder" | "Document":
                self.folders.pop()
            case "Folder" | "Document", "name":
                self.folders[-1] = text.strip()[:200]
            case "Placemark", "name":
                mark.name = text
            case "Placemark", "description":
                rows = _TABLE_ROW.findall(text) or [("description", re.sub(r"<[^<>]*>", " ", text))]
                for name, value in rows:
                    self._set(html.unescape(name), html.unescape(value).replace("<Null>", ""))
            case ("Data", "value") | (_, "SimpleData"):
                self._set(key or parent_key, text)
            case "LineString", "coordinates":
                mark.paths.append(_positions(text))
            case "Point", "coordinates":
                mark.places += _positions(text)[:1]
            case "Track", "coord":
                self.track.append(_position(",".join(text.split())))
            case _, "Track":
                mark.paths.append(self.track)
                self.track = []

    def _set(self, name: str, value: str) -> None:
        self.mark.properties[tidy_text(name[:200])] = tidy_text(value[:1000])


def _positions(text: str) -> list[object]:
    if text.count(",") > MOST_ROUTE_POINTS:
        features.refuse_many_positions(text.count(",") // 2)
    # People type a space after a comma, though KML keeps spaces for between positions.
    words = " ".join(text.split()).replace(", ", ",").replace(" ,", ",").split()
    features.refuse_many_positions(len(words))
    return [_position(word) for word in words]


def _position(text: str) -> object:
    """Its numbers, or else its text for the refusal to show."""
    with suppress(ValueError):
        if len(numbers := [float(part) for part in text.split(",", 3)]) in (2, 3):
            return numbers
    return text
