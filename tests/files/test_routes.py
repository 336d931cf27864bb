"""Feeders from maps. Routes are drawn in metres from a place on the equator, where a degree's size is known."""

import json
import random
import zipfile

import pytest

from faultdesk.cli import main
from faultdesk.files.convert import ImportOptions, import_file, import_map
from faultdesk.files.routes.geojson import read_geojson
from faultdesk.files.routes.kml import read_kml, unpack_kmz
from faultdesk.files.routes.sections import RouteOptions, map_sections
from faultdesk.files.study_file import load
from faultdesk.files.tables.section_rows import FeederOptions
from faultdesk.files.tables.table import Choices
from faultdesk.model.editing.split_line import split_line
from faultdesk.model.problems import StudyError
from faultdesk.model.route import coordinates_at
from faultdesk.solver.levels import fault_levels
from tests.files.support import DATA, refusal, said, sample

KML = sample("feeder.kml")


def at(east_m, north_m):
    return [110 + east_m / 111_319.49, north_m / 110_574.28]


def path(*points, **properties):
    geometry = {"type": "LineString", "coordinates": [at(*point) for point in points]}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def point(name, *place):
    return {"type": "Feature", "properties": {"name": name}, "geometry": {"type": "Point", "coordinates": at(*place)}}


def geojson(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


def feeder(found, join_m=10, **options):
    options = FeederOptions(conductors={"": "AAAC 70"}, **options)
    sections = map_sections(found, RouteOptions(join_m), options)
    return sections.read(sections.table(Choices()), options)


def drawn(*features, **options):
    return feeder(read_geojson(geojson(*features)), **options)


def sections(imported):
    return [(line.from_bus, line.to_bus, round(line.length_km * 1000)) for line in imported.study.lines]


MAIN = path((0, 0), (1000, 0))


def test_a_kml_feeder_solves_and_is_drawn_as_on_the_map():
    imported = import_file(DATA / "feeder.kml")
    study = imported.study
    assert sections(imported) == [("GI Utara", "N1", 2000), ("N1", "GH Timur", 2000), ("N1", "Desa", 1496)]
    ohm = 0.9238j + 2 * (0.2162 + 0.3305j) + 1.496 * (0.4608 + 0.3572j)
    assert fault_levels(study).columns["3ph_ka"][3] == pytest.approx(20 / 3**0.5 / abs(ohm), rel=1e-3)
    west, tee, east, south = (study.drawing.place_of[bus.id] for bus in study.buses)
    assert west.x < tee.x == south.x < east.x
    assert east.y < west.y == tee.y < south.y
    assert "within 10 m" in said(imported, "guessed")
    assert "Gaps of up to 4.0 m were closed. Is any an open point? (N1)" in said(imported, "assumed")
    assert "never followed: 1" in said(imported, "left-out")
    assert not said(imported, "to-mend")


def test_places_along_a_line_survive_splitting_it():
    study, (cut,) = split_line(import_file(DATA / "feeder.kml").study, "Utama (2)", 25)
    for name, percent, place in ((cut.line, 50, (2250, 0)), (cut.rest, 100 / 1.5, (3000, 500))):
        assert coordinates_at(study.elements[name].route_lon_lat, percent)[::-1] == pytest.approx(at(*place), abs=1e-6)


def test_each_container_gives_the_same_study(tmp_path):
    expected = import_file(DATA / "feeder.kml").study
    with zipfile.ZipFile(tmp_path / "a.kmz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("files/other.kml", "<kml/>")
        archive.writestr("doc.kml", KML)
    (tmp_path / "a.KML").write_bytes(("\n" + KML.replace(",0 ", ", 0\n\t")).encode("utf-16"))
    (tmp_path / "a.json").write_text(sample("feeder.geojson"))
    for source in (tmp_path / "a.kmz", tmp_path / "a.KML", tmp_path / "a.json", DATA / "feeder.geojson"):
        assert import_file(source).study == expected


@pytest.mark.parametrize(
    ("gap_m", "join_m", "is_joined"), [(0, 0, True), (9, 10, True), (11, 10, False), (40, 50, True)]
)
@pytest.mark.parametrize("east_m", [400, 1000])
def test_an_end_joins_an_end_or_a_middle_only_within_the_distance(gap_m, join_m, is_joined, east_m):
    imported = drawn(MAIN, path((east_m, 300), (east_m, gap_m)), join_m=join_m)
    assert ("No source reaches" in said(imported, "to-mend")) != is_joined
    main_m = [400, 600] if is_joined and east_m == 400 else [1000]
    assert [metres for _, _, metres in sections(imported)] == [*main_m, 300 - gap_m]


def test_lines_that_cross_are_not_joined_but_two_spurs_share_a_tee():
    assert len(drawn(MAIN, path((500, -90), (500, 90))).study.buses) == 4
    imported = drawn(MAIN, path((500, 3), (500, 90)), path((502, -3), (502, -90)))
    assert [(start, end) for start, end, _ in sections(imported)] == [
        ("N1", "N2"),
        *(("N2", f"N{k}") for k in (3, 4, 5)),
    ]


def test_spans_shorter_than_the_distance_keep_their_length_and_close_no_loop():
    imported = drawn(*(path((3 * k, 0), (3 * k + 3, 0)) for k in range(12)))
    assert sections(imported) == [(f"N{k + 1}", f"N{k + 2}", 3) for k in range(12)]


def test_circuits_side_by_side_meet_only_at_their_ends_and_a_ring_is_flagged():
    imported = drawn(*(path((k, side), (k + 50, side)) for side in (0, 4) for k in range(0, 200, 50)))
    assert (len(imported.study.buses), len(imported.study.lines)) == (8, 8)
    ring = drawn(path((0, 0), (300, 0), (300, 400), (0, 0)))
    assert sections(ring) == [("N1", "N2", 600)] * 2
    assert "close loops" in said(ring, "to-mend")


def test_points_name_buses_and_lines_run_away_from_the_source():
    points = point("GI Barat", 1002, 0), point("T", 300, 5), point("t", 600, -5), point("Far", 0, 500)
    imported = drawn(MAIN, *points)
    assert sections(imported) == [("T", "N1", 300), ("t (2)", "T", 300), ("GI Barat", "t (2)", 400)]
    assert coordinates_at(imported.study.lines[2].route_lon_lat, 25)[::-1] == pytest.approx(at(900, 0), abs=1e-6)
    assert "(Far)" in said(imported, "left-out")
    assert drawn(MAIN, *points, source_bus="n1").study.grids[0].bus == "N1"
    assert "where the supply is" in said(drawn(MAIN), "to-mend")


def test_made_up_names_do_not_join_the_open_study_but_a_points_name_does():
    before = drawn(MAIN, point("GH", 1000, 0)).study
    assert sections(drawn(path((1000, 0), (1500, 0)), point("GH", 1000, 0), onto=before))[1] == ("GH", "N2", 500)


def test_attributes_are_read_as_columns_and_whole_ohms_are_shared_out():
    given = {"from": "A", "to": "B", "R (ohm)": 1, "X (ohm)": 2, "voltage": "11000", "Shape_Length": 0.009}
    study = drawn(path((0, 0), (1000, 0), **given), point("M", 250, 0)).study
    assert [(bus.id, bus.kv) for bus in study.buses] == [("A", 11), ("M", 11), ("B", 11)]
    assert [line.x1_ohm_km * line.length_km for line in study.lines] == pytest.approx([0.5, 1.5], rel=1e-4)
    assert "“cables” is not understood" in refusal(drawn, path((0, 0), (9, 90), cables=6))


def test_the_command_asks_for_the_conductor_and_takes_the_distance(tmp_path, capsys):
    (tmp_path / "a.geojson").write_text(geojson(MAIN, path((400, 20), (400, 300))))
    command = ["convert", str(tmp_path / "a.geojson"), str(tmp_path / "a.fdesk")]
    assert main(command) == 2
    assert "--conductor" in capsys.readouterr().err
    assert main([*command, "--conductor", "AAAC 150", "--join-m", "25", "--source-bus", "N3"]) == 0
    study = load(tmp_path / "a.fdesk")
    assert (len(study.lines), study.grids[0].bus) == (3, "N3")
    only_spurs = ImportOptions(routes=RouteOptions(folders=["cabang"]))
    assert len(import_map(read_kml(KML.encode()), only_spurs).study.lines) == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "DOCTYPE"),
        ('<!DOCTYPE kml SYSTEM "other.dtd"><kml/>', "DOCTYPE"),
        ("<kml><NetworkLink><Link><href>feeder.kml</href></Link></NetworkLink></kml>", "never followed"),
        ("<Folder>" * 65, "64 levels"),
        ("<kml>" + "<LineString/>" * 50_001, "50000 lines"),
        (KML[:900], "not valid KML"),
        (KML.replace("110.0000000,0.0000000", "110,0000000,0,0000000"), "not a longitude"),
        (geojson(MAIN).replace("[110.0, 0.0]", "[430000.0, 9140000.0]"), "WGS 84"),
        (geojson(MAIN).replace("[110.0, 0.0]", "[-7.8, 110.4]"), "longitude first"),
        (geojson(MAIN).replace("110.0,", "NaN,"), "WGS 84"),
        (geojson(point("A", 0, 0)), "no lines"),
        ('{"a":' * 40, "32 levels"),
        ('{"type": "Topology"}', "not GeoJSON"),
    ],
    ids=lambda value: value[:24],
)
def test_a_bad_map_is_refused_with_its_cause(text, words):
    assert words in (refusal(read_kml, text.encode()) if text[0] == "<" else refusal(read_geojson, text))


def test_a_kmz_that_is_damaged_or_unpacks_too_far_is_refused(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "a.kmz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", bytes(2 << 20))
    data = (tmp_path / "a.kmz").read_bytes()
    assert "Cannot unpack" in refusal(unpack_kmz, data[:-30])
    monkeypatch.setattr("faultdesk.files.routes.kml.MOST_MAP_BYTES", 1 << 20)
    assert "unpacks to more" in refusal(unpack_kmz, data)


@pytest.mark.parametrize("name", ["feeder.kml", "feeder.geojson"])
def test_a_mangled_map_is_read_or_refused(name):
    chance, whole, opened = random.Random(16), sample(name), 0
    inserts = ["", "0", "9", "-", ",", " ", "e9", "nan", "null", "[]", "{}", '"', "<Folder>", "</name>", "&", "true"]
    for _ in range(300):
        start = chance.randrange(len(whole))
        text = whole[:start] + chance.choice(inserts) + whole[start + chance.choice((0, 1, 1, 4, 30)) :]
        try:
            opened += bool(feeder(read_kml(text.encode()) if name.endswith("kml") else read_geojson(text)).study.lines)
        except StudyError as caught:
            assert caught.problems[0].message
    assert 0 < opened < 300
