"""Saves the manual's pictures of the examples in docs/images: python -m scripts.panel_pictures [en|id]"""

import sys

from faultdesk.gui.main_window import MainWindow
from faultdesk.gui.protection.curves_panel import CurvesPanel
from faultdesk.gui.studies.feeder_command import open_feeder_form
from faultdesk.gui.studies.feeder_form import FeederForm
from faultdesk.model.plots import PlotKind
from faultdesk.resource_files import resource_path
from scripts.picture_window import laptop_window, rest, save_picture

_TRANSLATED_PAGES = (("godean", "feeder", "feeder-study"), ("feeder-protection", "curves", "protection-panel"))
_ENGLISH_PAGES = (("feeder-protection", "library", "device-library"), ("alternator", "working", "working"))
"""Each is an example, the dock that is shown, and the picture's name."""


def _open(window: MainWindow, example: str) -> None:
    window.bench.files.open(resource_path("examples", f"{example}.fdesk"), as_copy=True)
    rest(window)


def _save_plot(window: MainWindow, relay: str, case: str, kind: PlotKind) -> None:
    window.document.activate_case(case)
    window.document.select([relay])
    window.bench.show_dock("curves")
    rest(window)
    panel = window.findChildren(CurvesPanel)[0]
    panel.choice.alter(shows=kind)
    rest(window)
    save_picture(panel.drawn.grab().toImage(), f"{kind}-plot")


def main(language_code: str = "en") -> None:
    with laptop_window(language_code) as window:
        if language_code == "en":
            _open(window, "substation")
            save_picture(window.grab().toImage(), "window")
        for example, dock, name in _TRANSLATED_PAGES + (_ENGLISH_PAGES if language_code == "en" else ()):
            _open(window, example)
            window.bench.show_dock(dock)
            rest(window)
            save_picture(window.bench.docks.by_name[dock].grab().toImage(), name)
        if language_code == "en":
            _open(window, "grid-substation")
            _save_plot(window, "West remote", "Earth fault near the end of the west line", "impedance")
            _save_plot(window, "T1 HV", "Line to line inside T1", "bias")
        open_feeder_form(window.bench)
        rest(window)
        save_picture(window.findChildren(FeederForm)[0].grab().toImage(), "feeder-form")


if __name__ == "__main__":
    main(*sys.argv[1:])
