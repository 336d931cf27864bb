"""What the check finds in distance zones, and what the settings flow makes of them."""

import pytest

from faultdesk import check
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.editing.edits import put
from faultdesk.protection.settings.flow import propose_settings
from faultdesk.report.sections.distance_tables import zone_changes, zone_changes_table
from faultdesk.studies.distance.working import work_zones
from faultdesk.studies.worked.blocks import Working
from tests.protection.builders import definite, inverse
from tests.protection.distance.grids import Z1, by_rule, coupled, grid, relay, zone


def errors(study, kind):
    return {finding.devices[0]: finding for finding in check(study).errors if finding.kind == kind}


def with_zone(study, name, index, **values):
    device = study.get(Relay, name)
    return put(study, device.with_zone(index, device.distance[index].changed(**values)))


def radial(first_km, second_km, **lists):
    relays = [relay("AB", "A"), relay("BC", "B")]
    return by_rule(grid({"AB": first_km, "BC": second_km}, {"A": 3000}, relays, **lists))


def test_zones_by_the_rule_pass_and_a_long_zone_1_does_not():
    study = radial(50, 30)
    assert check(study).verdict == "pass"
    found = errors(with_zone(study, "AB@A", 0, reach_ohm=55 * abs(Z1)), "margin")["AB@A"]
    assert (found.element, found.devices[1]) == ("BC", "BC@B")
    assert "over-reaches" in found.remedy


def test_zone_1_over_reaches_even_where_no_other_relay_is_outrun():
    assert errors(with_zone(radial(50, 30), "BC@B", 0, reach_ohm=31 * abs(Z1)), "over_reach") == {}
    study = by_rule(grid({"AB": 50}, {"A": 3000}))
    assert errors(with_zone(study, "AB@A", 0, reach_ohm=51 * abs(Z1)), "over_reach")["AB@A"].element == "B"


def test_a_short_line_after_a_long_one_needs_the_slow_zone_2():
    study = radial(60, 8)
    assert study.get(Relay, "AB@A").distance[1].delay_s == 0.8
    assert "to 0.8 s" in errors(with_zone(study, "AB@A", 1, delay_s=0.4), "margin")["AB@A"].remedy


def test_mutual_coupling_makes_zone_2_fall_short_and_the_flow_lengthens_it():
    zones = zone(40), zone(55, 0.4), zone(120, 1.6)
    study = grid({"AB": 50, "AB2": 50}, {"A": 3000}, each={"distance": zones}, couplings=coupled())
    found = next(item for item in check(study).findings if (item.kind, item.devices) == ("under_reach", ("AB@A",)))
    assert found.case.faults[0].type == "slg"
    assert "mutual coupling with “AB2”" in found.remedy
    proposal = propose_settings(by_rule(grid({"AB": 50, "AB2": 50}, {"A": 3000}, couplings=coupled())))
    # The far end looks 1.377 lines away.
    assert proposal.study.get(Relay, "AB@A").distance[1].reach_of(True) > 1.377 * 50 * abs(Z1)
    assert proposal.check.verdict == "pass"


def test_an_arc_escapes_a_small_self_polarised_mho():
    relays = [relay("AB", "A", zone(1.6), zone(2.4, 0.4), zone(30, 1.6), polarisation="self")]
    study = grid({"AB": 2}, {"A": 600}, relays)
    found = errors(study, "under_reach")["AB@A"]
    # 28710 · 4.3 m / (1960 A) ** 1.4, or half of it in each of three phases.
    assert found.case.faults[0].r_ohm in (3.0, 1.5)
    no_arcs = study.protection.changed(distance={"arc_length_m": 0})
    assert errors(study.replace(protection=no_arcs), "under_reach") == {}


def test_load_inside_a_zone_is_found_and_the_flow_cuts_it_out():
    study = radial(150, 200, protection={"distance": {"arc_length_m": 0}})
    study = put(study, study.get(Relay, "AB@A").changed(load_a=700))
    assert "zone 3" in errors(study, "load")["AB@A"].problem
    proposal = propose_settings(study)
    assert proposal.study.get(Relay, "AB@A").load_encroachment.forward_ohm == pytest.approx(111.34)
    assert proposal.check.verdict == "pass"


def test_a_blocking_scheme_needs_its_reverse_zone_to_reach_far_enough():
    study = by_rule(grid({"AB": 50, "BC": 60}, {"A": 3000, "C": 3000}, each={"teleprotection": "blocking"}))
    assert "reverse zone" in errors(study, "margin")["AB@A"].remedy
    assert propose_settings(study).check.verdict == "pass"


def test_zones_and_overcurrent_stages_are_graded_against_each_other():
    relays = [relay("AB", "A", phase=[inverse(700)], earth=[inverse(100)], direction="forward")]
    relays.append(
        relay("BC", "B", phase=[definite(600, 0.7)], earth=[definite(80, 0.7)], locked=True) | {"distance": []}
    )
    proposal = propose_settings(grid({"AB": 50, "BC": 30}, {"A": 3000}, relays))
    assert [zone.delay_s for zone in proposal.study.get(Relay, "AB@A").distance] == [0, 1.1, 1.6]
    assert proposal.check.verdict == "pass"
    assert "The margin over “BC@B”" in zone_changes_table(proposal.study, zone_changes(proposal.zones)).rows[1][-1]
    assert not propose_settings(proposal.study).changes_anything

    sheet = Working()
    work_zones(sheet, proposal.study, proposal.zones[0])
    worked = {step.result.sub: step.result.value for step in sheet.steps if step.result.name == "Z"}
    km = [0.8 * 50, 1.2 * 50, 1.2 * 80]
    assert [worked[f"Z{number}"] / abs(Z1) for number in (1, 2, 3)] == pytest.approx(km)


def test_a_locked_relay_keeps_its_zones():
    study = with_zone(radial(50, 30), "AB@A", 0, reach_ohm=10.0)
    study = put(study, locked := study.get(Relay, "AB@A").changed(locked=True))
    assert propose_settings(study).study.get(Relay, "AB@A") == locked
