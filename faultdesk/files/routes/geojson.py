"""Reads GeoJSON as plain data. Nothing that it links to is fetched."""

import json
import math
import re
from collections.abc import Iterator
from typing import Any

from faultdesk.files.plain_json import parse_json
from faultdesk.files.routes.features import AREAS, MapFeatures, refuse_many_features, refuse_many_lines
from faultdesk.files.tables.sheets import Cell, cell_text, tidy_text
from faultdesk.i18n import tr
from faultdesk.model.problems import Problem, StudyError

_MARK = re.compile(r'(?<!\\)"type"\s*:\s*"(?:Feature|FeatureCollection|(?:Multi)?LineString|GeometryCollection)"')
_NAME_KEYS = ("name", "nama", "namobj", "title", "label", "ref", "id")


def looks_like_geojson(start_of_text: str) -> bool:
    """A pandapower file may hold GeoJSON too, but only within its own marked objects."""
    return bool(_MARK.search(start_of_text)) and '"_module"' not in start_of_text


def read_geojson(text: str) -> MapFeatures:
    refuse_many_features(text.count('"Feature"'))
    refuse_many_lines(len(re.findall(r'(?<!\\)"LineString"', text)))
    data, found = parse_json(text), MapFeatures()
    for feature in _features(data):
        held = feature.get("properties")
        properties = {tidy_text(key): _cell(value) for key, value in held.items()} if isinstance(held, dict) else {}
        by_key = {key.casefold(): value for key, value in properties.items()}
        name = next((cell_text(by_key[key]) for key in _NAME_KEYS if by_key.get(key, "") != ""), "")
        paths: list[list[Any]] = []
        places: list[Any] = []
        for kind, coordinates in _shapes(feature.get("geometry")):
            if kind in ("LineString", "MultiLineString"):
                paths += [coordinates] if kind == "LineString" else map(_list, coordinates)
            elif kind in ("Point", "MultiPoint"):
                places += [coordinates] * bool(coordinates) if kind == "Point" else coordinates
            else:
                found.passed_over[AREAS] += 1
        kept = {key: value for key, value in properties.items() if key.casefold() not in ("name", "nama")}
        found.add(name or cell_text(_cell(feature.get("id"))), "", paths, places, kept)
    return found.finish()


def _features(data: Any) -> Iterator[dict[str, Any]]:
    kind = _object(data).get("type")
    if kind == "FeatureCollection":
        for feature in _list(data.get("features")):
            yield from _features(feature)
    else:
        yield data if kind == "Feature" or "geometry" in data else {"geometry": data}


def _shapes(geometry: Any) -> Iterator[tuple[Any, list[Any]]]:
    if geometry is None:
        return
    if _object(geometry).get("type") == "GeometryCollection":
        for part in _list(geometry.get("geometries")):
            yield from _shapes(part)
    elif geometry.get("type") in ("LineString", "MultiLineString", "Point", "MultiPoint", "Polygon", "MultiPolygon"):
        yield geometry["type"], _list(geometry.get("coordinates"))
    else:
        raise _not_geojson(geometry)


def _cell(value: Any) -> Cell:
    if isinstance(value, bool) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, int) and abs(value) < 1e15:
        return float(value)
    text = "" if value is None else value if isinstance(value, str) else json.dumps(value)
    return tidy_text(text[:1000].encode(errors="replace").decode())


def _object(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise _not_geojson(value)
    return value


def _list(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise _not_geojson(value)
    return value


def _not_geojson(value: Any) -> StudyError:
    message = tr("This is not GeoJSON, at “{text}”. Export the layer again.", text=json.dumps(value)[:60])
    return StudyError(Problem("syntax", message))
