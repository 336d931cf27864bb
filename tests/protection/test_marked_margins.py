"""A plot's marks never contradict the coordination check."""

from pathlib import Path

import pytest

from faultdesk import load
from faultdesk.charts.time_current import chart_of
from faultdesk.model.plots import Plot
from faultdesk.protection.check.run import check
from faultdesk.protection.plot.time_current import time_current
from faultdesk.report.sections.protection_tables import margins_table
from faultdesk.solver.solve import solver_for

EXAMPLES = Path(__file__).parents[2] / "resources" / "examples"
CASES = Path(__file__).parent / "cases"
FEEDER = EXAMPLES / "feeder-protection.fdesk"


def scaled(study, factor):
    def faster(device):
        lists = device.stage_lists.items()
        return device.changed(**{k: tuple(s.changed(tms=s.tms and s.tms * factor) for s in held) for k, held in lists})

    return study.replace(relays=tuple(map(faster, study.relays)), reclosers=tuple(map(faster, study.reclosers)))


@pytest.mark.parametrize("factor", [1, 0.5])
@pytest.mark.parametrize(
    "path", [FEEDER, EXAMPLES / "substation.fdesk", CASES / "05-relay-ratchets.fdesk"], ids=lambda path: path.stem
)
def test_a_mark_is_short_only_where_the_check_is_and_an_exact_one_has_its_figure(path, factor):
    study = scaled(load(path), factor)
    pairs, names, compared = check(study).margins, [device.id for device in study.devices], 0
    failing = {(pair.primary, pair.backup) for pair in pairs if pair.short}
    for pair in pairs:
        result = solver_for(study).solve(pair.case)
        for mark in time_current(study, names, pair.quantity, result=result, limits=False).margins:
            compared += 1
            assert not mark.short or (mark.primary, mark.backup) in failing
            if mark.is_exact and (mark.primary, mark.backup) == (pair.primary, pair.backup):
                assert (mark.margin_s, mark.short) == (pytest.approx(pair.margin_s, abs=1e-3), pair.short)
    assert compared


def test_the_gap_over_a_fuse_that_fast_shots_heat_is_not_called_a_margin():
    study = load(FEEDER)
    pair = next(item for item in check(study).margins if item.primary == "Fuse")
    plot = Plot(id="P", devices=("Fuse", "Recloser"), quantity=pair.quantity)
    (label,) = (item for item in chart_of(study, plot, solver_for(study).solve(pair.case)).labels if item.is_margin)
    assert label.value.startswith("curve gap")


def test_the_margins_table_names_the_element_of_each_time():
    rows = margins_table(check(load(FEEDER)).margins).rows
    assert any(row[0].startswith("Recloser\n(") and "stage" in row[0] and "stage" in row[1] for row in rows)
