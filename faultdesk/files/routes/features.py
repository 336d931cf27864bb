"""The lines and named points of a map, whatever file they came from, within the limits on their number."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from faultdesk.files.notes import NoteList
from faultdesk.files.tables.sheets import Cell, tidy_text
from faultdesk.i18n import msg, tr
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.route import DECIMALS, MOST_ROUTE_POINTS, LonLat

MOST_MAP_BYTES = 64 * 1024 * 1024
MOST_LINES = 50_000
MOST_FEATURES = 200_000
MOST_PROPERTIES = 150

AREAS = msg("Areas and other shapes that are no lines: {count}.")
NETWORK_LINKS = msg("Links to other files, which are never followed: {count}.")
NO_LENGTH = msg("Lines without any length: {count}.")
_NAMELESS = msg("Points without a name: {count}.")


@dataclass(frozen=True)
class MapLine:
    name: str
    folder: str
    route: tuple[LonLat, ...]
    properties: Mapping[str, Cell]
    """The parts of a line that is drawn in several share the very same mapping."""


@dataclass(frozen=True)
class MapPoint:
    name: str
    place: LonLat


@dataclass
class MapFeatures:
    lines: list[MapLine] = field(default_factory=list)
    points: list[MapPoint] = field(default_factory=list)
    notes: NoteList = field(default_factory=NoteList)
    passed_over: Counter[str] = field(default_factory=Counter)
    """How many, by the English text that says so."""
    _feature_count: int = 0
    _position_count: int = 0

    def add(
        self,
        name: str,
        folder: str,
        paths: Iterable[Sequence[object]],
        places: Iterable[object],
        properties: Mapping[str, Cell],
    ) -> None:
        """One feature. Each position is checked here, so a reader passes on whatever the file holds."""
        self._feature_count += 1
        refuse_many_features(self._feature_count)
        name = tidy_text(name)[:200]
        label = f"“{name}”" if name else str(self._feature_count)
        for path in paths:
            route = tuple(point for point, _ in groupby(self._checked(path, label)))
            if len(route) < 2:
                self.passed_over[NO_LENGTH] += 1
                continue
            refuse_many_lines(len(self.lines) + 1)
            self.lines.append(MapLine(name, tidy_text(folder), route, properties))
        for place in self._checked(list(places), label):
            if name:
                self.points.append(MapPoint(name, place))
            else:
                self.passed_over[_NAMELESS] += 1
        refuse_many_features(len(self.points))

    def _checked(self, positions: Sequence[object], label: str) -> list[LonLat]:
        self._position_count += len(positions)
        refuse_many_positions(self._position_count)
        return [_lon_lat(position, label) for position in positions]

    def finish(self) -> "MapFeatures":
        passed_over = [tr(english, count=count) for english, count in self.passed_over.items() if count]
        if not self.lines:
            message = tr("The map holds no lines. Draw each route as a path, and save the paths themselves.")
            raise StudyError(Problem("empty", " ".join([message, *passed_over])))
        for text in passed_over:
            self.notes.add("left-out", text)
        return self


def _lon_lat(position: object, label: str) -> LonLat:
    east, north = position[:2] if isinstance(position, list) and len(position) > 1 else (None, None)
    if not (isinstance(east, int | float) and isinstance(north, int | float)) or bool in (type(east), type(north)):
        message = tr("Feature {name}: {text} is not a longitude and a latitude.", name=label, text=str(position)[:60])
        raise StudyError(Problem("coordinates", message))
    if not (abs(east) <= 180 and abs(north) <= 90):
        message = tr(
            "Feature {name}: {text} is off the globe. Save the map in WGS 84 degrees (EPSG:4326), longitude first.",
            name=label,
            text=str(position)[:60],
        )
        raise StudyError(Problem("coordinates", message))
    return round(float(east), DECIMALS), round(float(north), DECIMALS)


def refuse_many_lines(count: int) -> None:
    _refuse_above(count, MOST_LINES, msg("The map has more than {limit} lines. Save only the feeders needed."))


def refuse_many_features(count: int) -> None:
    _refuse_above(count, MOST_FEATURES, msg("The map has more than {limit} features. Save only the feeders needed."))


def refuse_many_positions(count: int) -> None:
    _refuse_above(count, MOST_ROUTE_POINTS, msg("The map has more than {limit} points. Save only the feeders needed."))


def refuse_many_properties(count: int) -> None:
    _refuse_above(count, MOST_PROPERTIES, msg("The map's lines have more than {limit} attributes. Save fewer."))


def _refuse_above(count: int, limit: int, english: str) -> None:
    if count > limit:
        raise StudyError(Problem("too-large", tr(english, limit=limit)))
