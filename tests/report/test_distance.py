"""The report's chapter on distance protection."""

from faultdesk.report.blocks import Figure
from tests.protection.distance.grids import by_rule, grid
from tests.report.test_protection_sections import chapters, rows_of


def test_the_chapter_gives_each_reach_in_both_ohms_with_its_plots_and_working():
    chapter = chapters(by_rule(grid({"AB": 50}, {"A": 3000})), "distance")["distance"]
    rows = rows_of(chapter, "Zones of “AB@A”")
    # 80 % and 120 % of 20.616 Ω, through a CT of 800/1 and a VT of 150000/100.
    assert ["Reach", "Ω secondary", "8.795", "13.19", "13.19"] in rows
    assert ["", "Ω primary", "16.49", "24.74", "24.74"] in rows
    assert sum(isinstance(block, Figure) for block in chapter.blocks) == 4
    assert rows_of(chapter, "Calculated distance zones")[0][-1] == "Short of the far bus"
