"""IEEE 1584-2018 against Annex D, rows of IEEE's spreadsheet, and rows computed by arcflash-calc 0.1.0."""

import csv
from pathlib import Path

import pytest

from faultdesk.model.equipment.arc_flash import ArcFlash
from faultdesk.studies.arc_flash.equations import J_PER_CAL, Arc, Burning, lee_exposure
from faultdesk.studies.worked.blocks import Working


def rows(name):
    return list(csv.DictReader((Path(__file__).parent / f"{name}_rows.csv").read_text().splitlines()))


def box(electrodes, gap, distance, width, height, depth):
    sizes = {"gap_mm": gap, "distance_mm": distance, "width_mm": width, "height_mm": height, "depth_mm": depth}
    return ArcFlash(electrodes=electrodes, **sizes)


def figures_of(arc, bolted_ka, time_ms):
    return [arc.arcing_ka(bolted_ka), *arc.exposure([Burning(bolted_ka, time_ms / 1000)])]


@pytest.mark.parametrize("name", ["spreadsheet", "computed"])
def test_the_rows(name):
    for row in rows(name):
        electrodes = row.pop("config").lower()
        value = {key: float(text) for key, text in row.items()}
        equipment = box(electrodes, *(value[f"{key}_mm"] for key in ("gap", "distance", "width", "height", "depth")))
        for reduced, tail in ((False, ""), (True, "_reduced")):
            arc, time_ms = Arc(equipment, value["voc_kv"], reduced), value.get(f"time{tail}_ms", value["time_ms"])
            expected = [value[f"iarc{tail}_ka"], value[f"energy{tail}_j_cm2"], value[f"boundary{tail}_mm"]]
            assert arc.outside_the_model(value["ibf_ka"]) == ""
            assert figures_of(arc, value["ibf_ka"], time_ms) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("kv", "bolted_ka", "sizes", "reduced", "time_ms", "expected"),
    [
        (4.16, 15, (104, 914.4, 762, 1143, 508), False, 197, (12.979, 12.152, 1606)),
        (4.16, 15, (104, 914.4, 762, 1143, 508), True, 223, (12.675, 13.343, 1704)),
        (0.48, 45, (32, 609.6, 610, 610, 254), False, 61.3, (28.793, 11.585, 1029)),
        (0.48, 45, (32, 609.6, 610, 610, 254), True, 319, (25.244, 53.156, 2669)),
    ],
)
def test_annex_d(kv, bolted_ka, sizes, reduced, time_ms, expected):
    arc = Arc(box("vcb", *sizes), kv, reduced, Working())
    arcing_ka, energy, boundary_mm = figures_of(arc, bolted_ka, time_ms)
    assert (round(arcing_ka, 3), round(energy, 3), round(boundary_mm)) == expected


@pytest.mark.parametrize(
    ("kv", "bolted_ka", "sizes", "word"),
    [
        (20, 12, (152, 914, 762, 1143, 762), "voltage"),
        (0.4, 120, (32, 610, 508, 508, 508), "current"),
        (0.4, 20, (104, 610, 508, 508, 508), "Gap"),
        (0.4, 20, (32, 300, 508, 508, 508), "distance"),
        (11, 20, (152, 914, 508, 508, 508), "four gaps"),
        (0.4, 20, (13, 457, 100, 100, 100), "too small"),
    ],
)
def test_outside_the_model(kv, bolted_ka, sizes, word):
    assert word in Arc(box("vcbb", *sizes), kv).outside_the_model(bolted_ka)


def test_lee():
    exposure = lee_exposure(box("voa", 152, 914.4, None, None, None), 20, [Burning(12.5, 0.5)])
    assert exposure.energy_j_cm2 / J_PER_CAL == pytest.approx(76.5, abs=0.05)
