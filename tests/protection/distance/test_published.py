"""Published setting calculations: two of the Indonesian utility's sheets, and three from makers' manuals."""

import cmath
import math

import pytest

from faultdesk.model.devices.distance import DistanceRules, LoadEncroachment
from faultdesk.model.study import Study
from faultdesk.model.validation import build
from faultdesk.protection.distance.lines import line_map, secondary_per_primary
from faultdesk.protection.distance.load import encroachment_for
from faultdesk.protection.distance.reach_rules import arc_ohm, load_ohm
from faultdesk.protection.distance.ruled_relay import resistive_reach_ohm, ruled_relay
from tests.protection.distance.grids import relay


def chain(kv, lines, ct, vt_v=100, transformer_ohm=None, rules=(), **more):
    """`lines` are (km, Z1 for each km), from A on. Returns the study and the first relay's calculation."""
    names = ["ABCD"[k : k + 2] for k in range(len(lines))]
    network = {
        "buses": [{"id": name, "kv": kv} for name in "ABCD"] + [{"id": "LV", "kv": 20}],
        "lines": [
            {"id": name, "from_bus": name[0], "to_bus": name[1], "length_km": km}
            | {"r1_ohm_km": ohm.real, "x1_ohm_km": ohm.imag, **more}
            for name, (km, ohm) in zip(names, lines, strict=True)
        ],
        "relays": [
            relay(name, name[0], ct_primary_a=ct[0], ct_secondary_a=ct[1], vt_secondary_v=vt_v) for name in names
        ],
        "protection": {"distance": dict(rules)},
    }
    if transformer_ohm:
        nameplate = {"mva": 60, "hv_kv": kv, "lv_kv": 20, "uk_percent": 100 * transformer_ohm * 60 / kv**2}
        network["transformers"] = [{"id": "T", "hv_bus": "B", "lv_bus": "LV", "vector_group": "YNyn0"} | nameplate]
    study = build(Study, network)
    return study, ruled_relay(study, study.relays[0])


def secondary_reaches(study, ruled):
    return [abs(zone.chosen.ohm) * secondary_per_primary(study, ruled.relay) for zone in ruled.zones]


def test_a_short_cable_by_the_utilitys_rules():
    lines = [(3.25, 0.014448 + 0.062439j), (6.8, 0.014 + 0.089j), (4.7, 0.014448 + 0.088532j)]
    study, ruled = chain(150, lines, (3000, 1), transformer_ohm=45, ampacity_a=1428)
    assert secondary_reaches(study, ruled) == pytest.approx([0.3332617, 1.116848, 1.969283], rel=1e-6)
    assert [zone.delay_s for zone in ruled.relay.distance] == [0, 0.4, 1.6]
    load, scale = load_ohm(150, ruled.largest_a), secondary_per_primary(study, ruled.relay)
    assert load * scale == pytest.approx(121.2921, rel=1e-6)
    limits = [resistive_reach_ohm(study, load, 0, 2, 1, earth) * scale for earth in (False, True)]
    assert limits == pytest.approx([72.77524, 97.03366], rel=1e-6)
    assert arc_ohm(4.3, math.sqrt(3) / 2 * 26240) == pytest.approx(0.09826739, rel=1e-4)


def test_the_transformer_limit_wins_over_the_least_zone_3():
    study, ruled = chain(150, [(1, 0.3591 + 2.63655j)] * 3, (2000, 1), transformer_ohm=5.85, ampacity_a=2730)
    assert secondary_reaches(study, ruled) == pytest.approx([2.838285, 5.108914, 7.813714], rel=1e-6)
    assert [zone.delay_s for zone in ruled.zones] == [0, 0.4, 1.6]
    assert [zone.is_cut_short for zone in ruled.zones] == [False, False, True]
    # The sheet leaves out the root of 3, and so allows 32.6 Ω, which is beyond the load itself.
    assert resistive_reach_ohm(study, load_ohm(150, 2730), 0, 2, 1, False) == pytest.approx(0.6 * 31.7225, rel=1e-5)


def test_a_makers_plain_percentages():
    ohm = 0.089 + 0.476j
    study, ruled = chain(230, [(100, ohm), (60, ohm)], (1200, 5), 115, rules=DistanceRules(zone_rule="percent"))
    # Printed as 4.64, 7.56 and 11.15.
    assert secondary_reaches(study, ruled) == pytest.approx([4.648789, 7.554283, 11.15709], rel=1e-6)
    assert ruled.relay.distance[0].angle_deg == 79.4
    twin = study.lines[0].changed(id="AB2")
    coupling = {"id": "M", "line_a": "AB", "line_b": "AB2", "r0m_ohm_km": 0.107, "x0m_ohm_km": 0.571}
    study = study.changed(lines=(*study.lines, twin), couplings=[coupling])
    assert abs(line_map(study).mutual_factor(ruled.relay.changed(parallel_line="AB2"))) == pytest.approx(0.4, abs=5e-4)


def test_k0():
    study, ruled = chain(33, [(1, 0.16 + 0.41j)], (400, 1), r0_ohm_km=0.34, x0_ohm_km=1.03)
    # Printed as 0.492 at 4.8°, from rounded steps.
    k0 = line_map(study).line_k0(study.relays[0])
    assert (abs(k0), math.degrees(cmath.phase(k0))) == pytest.approx((0.488965, 5.128706), rel=1e-6)
    assert (ruled.relay.k0, ruled.relay.k0_deg) == (0.489, 5.1)


def test_load_encroachment():
    load = encroachment_for(230, *(1000 * mva / (math.sqrt(3) * 230) for mva in (800, 500)))
    assert [0.2 * load.forward_ohm, 0.2 * load.reverse_ohm] == pytest.approx([11.9025, 19.044], abs=2.1e-3)
    fields = ("lagging_deg", "leading_deg", "reverse_lagging_deg", "reverse_leading_deg")
    angles = {name: math.degrees(math.acos(pf)) for name, pf in zip(fields, (0.9, 0.95, 0.8, 0.95), strict=True)}
    wedges = LoadEncroachment(forward_ohm=1, **angles).wedges
    assert [round(angle) for _, *pair in wedges for angle in pair] == [-18, 26, 162, 217]
