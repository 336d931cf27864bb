"""The plot as a deliverable: where curves end, their tags and colours, motor starts, and the sheet."""

import pytest

from faultdesk import run_case
from faultdesk.charts.time_colours import device_colours
from faultdesk.charts.time_current import chart_of
from faultdesk.diagram.plot_sheet import plot_sheet
from faultdesk.model.plots import Plot
from tests.gui.protection.helpers import texts_of
from tests.protection.builders import at, case, definite, fault, feeder, inverse, line, relay, ring

FUSE = at("F", "CD", "C", rating_a=20, curve="link-k")
PLOT = Plot(id="P", devices=("F", "2", "1"))


def graded(*first, **lists):
    relays = [relay("1", "AB", "A", *(first or [inverse(300, 0.3)])), relay("2", "BC", "B", inverse(200))]
    return feeder(**{"relays": relays, "fuses": [FUSE]} | lists)


def test_each_curve_ends_at_the_largest_fault_that_it_can_see():
    ends = {curve.device: curve.amps[-1] for curve in chart_of(graded(), PLOT).source.curves}
    assert ends == pytest.approx({"1": 5773.5, "2": 2886.75, "F": 1924.5}, rel=1e-4)
    # At B, a forward fault is fed only the long way round: 4 Ω beside 2 Ω, behind 2 Ω.
    curve = chart_of(ring(), Plot(id="P", devices=("AB@B",))).source.curves[0]
    assert curve.amps[-1] == pytest.approx(11_547 / (2 + 4 / 3) / 3, rel=1e-4)


def test_a_device_keeps_its_colour_and_differs_from_those_behind_it():
    assert chart_of(graded(), Plot(id="P", devices=("2",))).colours["2"] == chart_of(graded(), PLOT).colours["2"]
    spurs = [line(f"S{k}", "A", "D", 1, in_service=False) for k in range(8)]
    others = [relay(f"R{k}", f"S{k}", "A") for k in range(8)]
    study = graded(relays=[graded().relays[0], *others, graded().relays[1]], lines=[*graded().lines, *spurs])
    assert len(set(device_colours(study, PLOT.devices).values())) == 3


def test_a_motor_start_is_shown():
    motor = {"id": "M", "bus": "D", "mw": 0.5, "kv": 20, "power_factor": 1, "efficiency_percent": 100, "start_s": 8}
    start = next(line for line in chart_of(graded(motors=[motor]), PLOT).series if line.label == "M start")
    assert (start.x[0], start.x[-1], start.y[1]) == pytest.approx((14.434, 72.17, 8), rel=1e-3)


def test_a_blocked_stage_and_another_group_give_no_time():
    stages = (inverse(300, 0.3), definite(1000, 0.1) | {"blocked_by": ["2"]})
    study = graded(*stages, cases=[case(fault(bus="C"))])
    assert chart_of(study, PLOT, run_case(study, "Case")).source.marks[-1].time_s > 1

    groups = [{"id": "G2", "when": {"F": False}}]
    first = relay("1", "AB", "A", inverse(300), definite(500, 0.7) | {"group": "G2"}, groups=groups)
    study = graded(relays=[first], cases=[case(fault(bus="C"), switching={"F": False})])
    chart = chart_of(study, PLOT, run_case(study, "Case"))
    assert (chart.series[0].label, chart.source.marks[-1].time_s) == ("1 [G2]", 0.7)


def test_the_sheet_has_tags_a_one_line_notes_and_a_title_block():
    study = graded(title="Sample <feeder>")
    texts = texts_of(plot_sheet(study, PLOT, chart_of(study, PLOT), None))
    tags = {"CT 400/5", "IEC SI 300 A, TMS 0.3", "IEC SI 200 A, TMS 0.1", "20K (typical)"}
    assert tags | {"Grid", "B, 20 kV", "Sample <feeder>", "Revision"} <= set(texts)
    assert "F – Typical: K link. Confirm with the maker's data." in texts


def test_a_device_that_only_carries_back_feed_has_no_margin():
    motor = {"id": "M", "bus": "D", "mw": 3, "kv": 20}
    study = graded(motors=[motor], cases=[case(fault(line="BC", percent=50))])
    source = chart_of(study, PLOT, run_case(study, "Case")).source
    assert source.marks[0].clearing_s and [(item.primary, item.backup) for item in source.margins] == [("2", "1")]
