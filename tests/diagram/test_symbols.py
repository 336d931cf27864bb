from itertools import combinations

import pytest

from faultdesk.diagram.icons import icon_picture
from faultdesk.diagram.symbols.equipment import symbol_of
from faultdesk.diagram.symbols.switchgear import LENGTHS, gear_shapes
from faultdesk.graphics.geometry import overlap
from faultdesk.graphics.palette import colour_of, level_colour, scale_colour
from faultdesk.graphics.primitives import extent
from faultdesk.graphics.text_metrics import one_line, text_width, wrapped
from faultdesk.model.study import ELEMENT_TYPES
from tests.diagram.zoo import three_winding, transformer


def test_every_kind_of_element_has_an_icon_of_its_own():
    icons = [icon_picture(element_type) for element_type in ELEMENT_TYPES]
    assert len({icon.primitives for icon in icons}) == len(ELEMENT_TYPES)
    for icon in icons:
        left, top, right, bottom = extent(icon.primitives)
        assert 0 <= left < right <= icon.width and 0 <= top < bottom <= icon.height


def test_windings_and_earthing_change_a_transformers_looks():
    units = [transformer("T", "", "", group) for group in ("Dyn11", "Dy11", "YNd1", "Yzn5", "YNyn0", "YNyn0+d", "Dd0")]
    units += [transformer("T", "", "", lv_neutral_r_ohm=40), transformer("T", "", "", lv_neutral_x_ohm=40)]
    assert len({symbol_of(unit).shapes for unit in units}) == len(units)


def test_each_kind_of_switchgear_looks_different_open_and_closed():
    assert len({gear_shapes(kind, closed, 0) for kind in LENGTHS for closed in (True, False)}) == 2 * len(LENGTHS)


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
def test_earthings_keep_clear_of_the_wires(rotation):
    resistors = {"hv_neutral_r_ohm": 5, "lv_neutral_r_ohm": 5}
    two = transformer("T", "", "", "YNyn0", **resistors)
    three = three_winding("T", "", "", "", "YNyn0yn0", mv_neutral_r_ohm=5, **resistors)
    for symbol in (symbol_of(two, rotation), symbol_of(three, rotation), symbol_of(three, rotation, mirrored=True)):
        for (x, y), (dx, dy) in symbol.pins:
            wire = min(x, x + 50 * dx) - 1, min(y, y + 50 * dy) - 1, max(x, x + 50 * dx) + 1, max(y, y + 50 * dy) + 1
            assert not any(overlap(wire, part) for part in symbol.parts[1:])


def luminance(colour):
    channels = [int(colour[k : k + 2], 16) / 255 for k in (1, 3, 5)]
    linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels]
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]


@pytest.mark.parametrize("dark", [False, True])
def test_text_colours_reach_the_wcag_contrast(dark):
    for role in ("ink", "muted", "result", "voltage", "fault", "trip", "warning", "ok"):
        low, high = sorted(luminance(colour_of(name, dark)) for name in (role, "paper"))
        assert (high + 0.05) / (low + 0.05) >= 4.5, role


def test_the_usual_voltage_levels_differ_in_colour():
    for first, second in combinations((0.4, 6, 11, 20, 33, 70, 150, 275, 500), 2):
        assert colour_of(level_colour(first)) != colour_of(level_colour(second))
    assert scale_colour(-1) == scale_colour(0) != scale_colour(1) == scale_colour(2)


def test_text_widths_are_helveticas():
    # H 722, e 556, l 222, o 556; in bold 722, 556, 278, 611.
    assert text_width("Hello", 1000) == text_width("Héllo", 1000) == 2278
    assert text_width("Hello", 1000, bold=True) == 2445


def test_wrapping_loses_no_text():
    text = "Penyulang " * 7 + "x" * 90
    rows = wrapped(text, 10, 120)
    assert "".join(rows).replace(" ", "") == text.replace(" ", "")
    assert max(text_width(row, 10) for row in rows) <= 120
    assert one_line("a\nb\x00c") == "a b c"
