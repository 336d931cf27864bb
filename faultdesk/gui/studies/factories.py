"""Makes the panels of the studies. Each is imported when first wanted, so that the window starts quickly."""

from PySide6.QtWidgets import QWidget

from faultdesk.gui.workbench import Workbench


def levels_panel(bench: Workbench) -> QWidget:
    from faultdesk.gui.studies.levels_panel import LevelsPanel

    return LevelsPanel(bench)


def load_flow_panel(bench: Workbench) -> QWidget:
    from faultdesk.gui.studies.load_flow_panel import LoadFlowPanel

    return LoadFlowPanel(bench)


def location_panel(bench: Workbench) -> QWidget:
    from faultdesk.gui.studies.location_panel import LocationPanel

    return LocationPanel(bench)


def screening_panel(bench: Workbench) -> QWidget:
    from faultdesk.gui.studies.screening_panel import ScreeningPanel

    return ScreeningPanel(bench)


def feeder_panel(bench: Workbench) -> QWidget:
    from faultdesk.gui.studies.feeder_panel import FeederPanel

    return FeederPanel(bench)


def working_panel(bench: Workbench) -> QWidget:
    from faultdesk.gui.studies.working_panel import WorkingPanel

    return WorkingPanel(bench)


def arc_flash_panel(bench: Workbench) -> QWidget:
    from faultdesk.gui.studies.arc_flash_panel import ArcFlashPanel

    return ArcFlashPanel(bench)
