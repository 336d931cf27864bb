import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from faultdesk.charts.axes import Axis, scale_for
from faultdesk.charts.clipping import clipped_area, clipped_lines
from faultdesk.charts.heat_map import heat_map
from faultdesk.charts.line_chart import ChartMark, Series, line_chart
from faultdesk.charts.phasor_diagram import PhasorSet, phasor_diagram
from faultdesk.graphics.geometry import overlap
from faultdesk.graphics.palette import scale_colour
from faultdesk.graphics.primitives import Path, Text, box_of, extent
from faultdesk.i18n import using_language


def texts(picture):
    return {item.text: item for item in picture.primitives if isinstance(item, Text)}


def paths(picture, colour):
    return [item for item in picture.primitives if isinstance(item, Path) and item.colour == colour]


def test_axes_end_on_round_numbers():
    assert scale_for(Axis(""), [[3, 87]], 5).ticks == (0, 20, 40, 60, 80, 100)
    assert scale_for(Axis("", log=True), [[130, 7000, -1, math.inf]], 3).ticks == (100, 1000, 10000)


def test_a_point_lies_at_its_tick_on_log_axes():
    line = Series("", [10, 100, 1000], [3000, 300, 30], "#123456")
    picture = line_chart(Axis("", True, 10, 1000), Axis("", True, 30, 3000), [line])
    start, middle, end = paths(picture, "#123456")[0].points
    assert middle == pytest.approx(np.mean([start, end], axis=0))
    assert start[0] < end[0] and start[1] < end[1]
    assert middle[0] == pytest.approx(next(t.x for t in picture.primitives if isinstance(t, Text) and t.text == "100"))


def test_clipping():
    box = (0, 0, 10, 10)
    points = [(-5, 5), (5, 5), (5, 15), (8, 15), (8, 5), (math.nan, 0), (1, 1), (2, 2)]
    assert clipped_lines(points, box) == [((0, 5), (5, 5), (5, 10)), ((8, 10), (8, 5)), ((1, 1), (2, 2))]
    assert set(clipped_area([(5, 5), (15, 5), (15, 15), (5, 15)], box)) == {(5, 5), (10, 5), (10, 10), (5, 10)}


_VALUES = st.one_of(st.floats(-1e9, 1e9).map(lambda value: round(value, 6)), st.sampled_from([math.nan, math.inf]))


@settings(max_examples=40)
@given(st.lists(st.tuples(_VALUES, _VALUES), max_size=5), st.booleans())
def test_any_data_stays_inside_the_picture(points, log):
    x, y = [point[0] for point in points], [point[1] for point in points]
    picture = line_chart(
        Axis("x", log), Axis("y", log), [Series("a", x, y, dots=True)], marks=[ChartMark(*p) for p in points]
    )
    left, top, right, bottom = extent(picture.primitives)
    assert 0 <= left <= right <= picture.width and 0 <= top <= bottom <= picture.height


def test_texts_at_one_point_do_not_cover_each_other():
    marks = [ChartMark(5, 5, f"mark {count}") for count in range(6)]
    picture = line_chart(Axis("", low=0, high=10), Axis("", low=0, high=10), [], marks=marks)
    boxes = [box_of(texts(picture)[mark.text]) for mark in marks]
    assert not any(overlap(a, b) for index, a in enumerate(boxes) for b in boxes[:index])


def test_a_lagging_phasor_points_down_and_reads_in_the_language():
    with using_language("id"):
        picture = phasor_diagram([PhasorSet("I", ["Ia"], [-12.5j], "A")])
    (x0, y0), (x1, y1) = paths(picture, "phase_a")[0].points
    assert x1 == pytest.approx(x0) and y1 > y0
    assert {"12,50 A", "-90,0°"} <= texts(picture).keys()


def test_a_heat_map_that_pools_cells_keeps_the_largest():
    values = np.ones((250, 250))
    values[17, 133], values[0, 0] = 9, np.nan
    picture = heat_map(values, [""] * 250, [""] * 250)
    assert sum(isinstance(item, Path) and item.fill == scale_colour(1) for item in picture.primitives) == 1
