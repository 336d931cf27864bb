import json

import pytest

from faultdesk.cli import main
from faultdesk.files.study_file import save
from faultdesk.model.editing.edits import put
from faultdesk.model.study import Study
from faultdesk.model.validation import build
from faultdesk.studies.arc_flash.equations import Arc, Burning
from faultdesk.studies.arc_flash.hazards import arc_flash_hazards
from tests.protection.builders import definite, relay

D2 = {"gap_mm": 32, "distance_mm": 609.6, "width_mm": 610, "height_mm": 610, "depth_mm": 254}


def board(*stages, kv=0.48, equipment=D2, **lists):
    """45 kA, as in Annex D.2. The arcing currents are 28.793 and 25.244 kA."""
    network = {
        "buses": [{"id": "Board", "kv": kv, "arc_flash": equipment}],
        "grids": [{"id": "Grid", "bus": "Board", "sc_mva": 3**0.5 * kv * 45}],
        "relays": [relay("Main", "Grid", "Board", *stages, breaker_s=0.05)],
    }
    return build(Study, network | lists)


def hazard(study, **options):
    return arc_flash_hazards(study, **options)[0]


def test_the_reduced_current_misses_the_high_set():
    found = hazard(board(definite(27_000, 0.0113), definite(5000, 0.269)))
    assert (found.reduced, found.cleared_by) == (True, ("Main",))
    assert (found.arcing_ka, found.time_s, *found.exposure) == pytest.approx((25.244, 0.319, 53.156, 2669), rel=2e-4)
    assert "53.156" in "".join(map(str, found.working().steps))


def test_the_full_current_is_the_worse_at_one_time():
    found = hazard(board(definite(5000, 0.0113)))
    assert (found.reduced, found.exposure.energy_j_cm2) == (False, pytest.approx(11.585, rel=1e-4))


def test_an_arc_that_nothing_clears_has_no_energy_even_with_a_cap():
    found = hazard(board(definite(27_000, 0.1), equipment=D2 | {"escape_s": 2}))
    assert (found.exposure, found.time_s) == (None, None)
    assert "Nothing clears an arc of 25.2 kA" in found.notes[0]


def test_a_time_is_capped_only_on_request_and_says_so():
    assert hazard(board(definite(5000, 4))).time_s == pytest.approx(4.05)
    capped = hazard(board(definite(5000, 4), equipment=D2 | {"escape_s": 2}))
    assert (capped.time_s, "capped at 2 s" in capped.notes[0]) == (2, True)


def test_sources_that_trip_in_turn_add_their_energies():
    grids = [{"id": name, "bus": "Board", "sc_mva": 3**0.5 * 0.48 * ka} for name, ka in (("A", 30), ("B", 15))]
    relays = [
        relay(f"{name} relay", name, "Board", definite(2000, s), breaker_s=0) for name, s in (("A", 0.1), ("B", 0.4))
    ]
    found = hazard(board(grids=grids, relays=relays))
    arc = Arc(found.equipment, 0.48)
    apart = sum(arc.exposure([step]).energy_j_cm2 for step in (Burning(45, 0.1), Burning(15, 0.3)))
    assert (found.time_s, found.exposure.energy_j_cm2) == pytest.approx((0.4, apart))


def test_the_minimum_case_and_reclosing_count():
    study = board(definite(20_000, 0.05), definite(5000, 1))
    weak = put(study, study.grids[0].changed(min_sc_mva=study.grids[0].sc_mva / 2))
    assert (hazard(study).time_s, hazard(weak).time_s) == pytest.approx((0.1, 1.05))
    assert hazard(put(study, study.relays[0].changed(delayed_shots=3))).time_s == pytest.approx(0.3)


def test_20_kv_gets_lees_estimate_only_on_request():
    study = board(definite(5000, 0.45), kv=20, equipment={"electrodes": "voa", "gap_mm": 152, "distance_mm": 914.4})
    assert (hazard(study).method, hazard(study).exposure) == ("none", None)
    by_lee = hazard(study, lee=True)
    assert (by_lee.method, by_lee.cal_cm2) == ("Lee", pytest.approx(76.54 * 45 / 12.5, rel=1e-3))


def test_the_command_the_labels_and_the_report(tmp_path, capsys):
    save(board(definite(5000, 0.0113)), path := tmp_path / "in.fdesk")
    assert main(["arc", str(path), "--json", "--labels", str(tmp_path / "labels.pdf")]) == 0
    result = json.loads(capsys.readouterr().out)["buses"]["Board"]
    values = [
        round(result[key], n) for key, n in (("arcing_ka", 3), ("time_s", 4), ("energy_j_cm2", 3), ("boundary_mm", 0))
    ]
    assert (values, result["method"]) == ([28.793, 0.0613, 11.585, 1029], "IEEE 1584-2018")
    assert (tmp_path / "labels.pdf").read_bytes().startswith(b"%PDF")
    assert main(["arc", str(path)]) == 0
    assert "11.6" in capsys.readouterr().out
    assert main(["report", str(path), "--section", "arc-flash", "-o", str(tmp_path / "report.xlsx")]) == 0
