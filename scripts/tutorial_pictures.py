"""Follows docs/tutorial.md in a real main window, and saves its pictures in docs/images.

python -m scripts.tutorial_pictures [en|id]
"""

import sys
from collections.abc import Callable

from PySide6.QtCore import QPointF

from faultdesk.graphics.geometry import grown
from faultdesk.gui.canvas.painting import to_rect
from faultdesk.gui.main_window import MainWindow
from faultdesk.gui.protection.settings_flow.panel import SettingsPanel
from faultdesk.i18n import number, tr
from faultdesk.model.study import Study
from scripts.hand import Hand
from scripts.picture_window import laptop_window, rest, save_picture

_DOCK_PICTURED = {"fail": "curves", "flow": "settings", "pass": "", "sequence": "", "feeder": ""}
"""An empty name stands for the whole window. Other pictures show the drawing alone."""

Show = Callable[[str], object]
"""Called with a name at each point of which the tutorial has a picture."""


def draw_feeder(hand: Hand, show: Show) -> None:
    """The Godean feeder, in ten equal sections."""
    hand.canvas.look_at(QPointF(330, 190), 1.0)
    hand.place("I", (0, -10))
    hand.place("T", (0, 40), (0, 160))
    hand.fill(hand.at(tr("Grid {number}", number=1)), sc_mva=2409.64, r_x=0)
    hand.fill(hand.at("T1"), mva=30, uk_percent=13.2)
    hand.keys("Esc")
    hand.hold(hand.grip((30, 160), (160, 250)), (160, 250))
    show("substation")
    hand.release((160, 250))
    hand.fill((100, 250), conductor="AAAC 240")
    hand.fill((100, 250), length_km=0.62, r1_ohm_km=0.1344, x1_ohm_km=0.3157, r0_ohm_km=0.3631, x0_ohm_km=1.6034)
    there, back = [(x, 250) for x in range(160, 700, 130)], [(x, 380) for x in range(680, 100, -130)]
    hand.place("L", *there, *back)
    hand.place("R", (30, 190))
    hand.place("D", (460, 250))
    hand.choose(hand.at("Bus 7"), tr("Three-phase"))
    show("feeder")
    hand.drag(hand.fault_sign(), hand.scene.point_at("L3", 50))
    show("dragged")
    hand.drag(hand.fault_sign(), hand.at("Bus 7"))
    hand.click(hand.at(tr("DS{number}", number=1)))
    show("switched")


def protect_feeder(hand: Hand, show: Show) -> None:
    """Carries on from `draw_feeder`: a verdict of Fail, the settings flow, a Pass, and a recloser's lockout."""
    hand.click(hand.at(tr("DS{number}", number=1)))
    hand.place("Q", (650, 380))
    hand.place("O", (160, 380))
    hand.place("R", (0, 140))
    hand.drag(hand.fault_sign(), hand.at("Bus 10"))
    hand.keys("Esc Ctrl+T")
    show("fail")
    hand.take_focus()
    hand.keys("Ctrl+G")
    show("flow")
    hand.canvas.window().findChildren(SettingsPanel)[0].apply_button.click()
    hand.take_focus()
    hand.keys("Ctrl+T")
    show("incomplete")
    hand.canvas.look_at(QPointF(40, 100), 1.0)
    for place in ("Bus 1", "T1"):
        hand.choose(hand.at(place), tr("Protected by others"))
    hand.keys("Esc")
    show("pass")
    hand.keys("Ctrl+3 Alt+3")
    show("sequence")


def draw_four_bus(hand: Hand, show: Show) -> None:
    """Hardianto's four-bus system, with an earth fault on two buses at once."""
    hand.canvas.look_at(QPointF(260, 330), 0.6)
    hand.place("B", (0, 220), (480, 220), (0, 420), (480, 420))
    hand.choose((20, 220), tr("Voltage of this level"), "230")
    for start_at, end_at in (((40, 220), (440, 220)), ((-40, 220), (-40, 420)), ((520, 220), (520, 420))):
        hand.place("L", start_at, end_at)
    hand.place("L", (40, 420), (440, 420))
    hand.place("T", (0, 220), (0, 70), (480, 220), (480, 70), (0, 420), (0, 570))
    for point in ((20, 70), (500, 70), (20, 570)):
        hand.choose(point, tr("Voltage of this level"), number(13.8))
    hand.place("G", (0, 0), (480, 0), (0, 640))
    for name, x1, x0 in (("L1", 0.529, 1.9044), ("L2", 1.058, 3.174), ("L3", 1.8515, 5.5545), ("L4", 2.116, 6.348)):
        hand.fill(hand.at(name), length_km=100, r1_ohm_km=0, x1_ohm_km=x1, r0_ohm_km=0, x0_ohm_km=x0)
    for name, uk_percent, group in (("T1", 10, "YNd1"), ("T2", 9, "YNd1"), ("T3", 8, "Yd1")):
        hand.fill(hand.at(name), mva=100, uk_percent=uk_percent, vector_group=group)
    for name, x1_pu in (("G1", 0.15), ("G2", 0.2), ("G3", 0.25)):
        hand.fill(hand.at(name), mva=100, x1_pu=x1_pu)
    hand.choose((20, 220), tr("Line to earth"))
    hand.choose((460, 220), tr("On other phases"), tr("Line to earth") + " (b)")
    hand.keys("Esc")
    show("four-bus")


def _save(window: MainWindow, name: str) -> None:
    canvas = window.bench.canvas
    rest(window)
    if name == "incomplete":
        return
    if dock := _DOCK_PICTURED.get(name):
        picture = window.bench.docks.by_name[dock].grab().toImage()
    elif name in _DOCK_PICTURED:
        if name != "pass":
            canvas.zoom_to_fit()
        canvas.display.finish()
        picture = window.grab().toImage()
    else:
        margin = (0, 0, 150, 110) if name == "substation" else (0, 0, 0, 0)
        area = to_rect(grown(canvas.display.tight_bounds(), 12)).adjusted(*margin)
        centre, zoom, size = canvas.visible_rect().center(), canvas.zoom, canvas.size()
        # The canvas is made large enough for the whole drawing, at its true size.
        canvas.resize(1200, 1000)
        canvas.look_at(area.center(), 1.0)
        canvas.display.finish()
        picture = canvas.viewport().grab(canvas.mapFromScene(area).boundingRect()).toImage()
        canvas.resize(size)
        canvas.look_at(centre, zoom)
    save_picture(picture, f"tutorial-{name}")


def main(language_code: str = "en") -> None:
    with laptop_window(language_code) as window:
        hand = Hand(window.bench.canvas)
        for steps in ((draw_four_bus,), (draw_feeder, protect_feeder)):
            window.document.reset(Study())
            for step in steps:
                step(hand, lambda name: _save(window, name))


if __name__ == "__main__":
    main(*sys.argv[1:])
