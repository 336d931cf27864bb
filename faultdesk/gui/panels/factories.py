"""Makes the window's own panels. Each is imported when first wanted, so that the window starts quickly."""

from PySide6.QtWidgets import QWidget

from faultdesk.gui.workbench import Workbench


def element_list(bench: Workbench) -> QWidget:
    from faultdesk.gui.panels.element_list import ElementList

    return ElementList(bench)


def solver(bench: Workbench) -> QWidget:
    from faultdesk.gui.panels.solver import SolverPanel

    return SolverPanel(bench)


def properties(bench: Workbench) -> QWidget:
    from faultdesk.gui.panels.properties import PropertiesPanel

    return PropertiesPanel(bench)


def phasors(bench: Workbench) -> QWidget:
    from faultdesk.gui.panels.phasors import PhasorPanel

    return PhasorPanel(bench)


def results(bench: Workbench) -> QWidget:
    from faultdesk.gui.panels.results import ResultsPanel

    return ResultsPanel(bench)


def data_tables(bench: Workbench) -> QWidget:
    from faultdesk.gui.panels.data_tables import DataTablesPanel

    return DataTablesPanel(bench)


def problems(bench: Workbench) -> QWidget:
    from faultdesk.gui.panels.problems import ProblemsPanel

    return ProblemsPanel(bench)


def study(bench: Workbench) -> QWidget:
    from faultdesk.gui.panels.study import StudyPanel

    return StudyPanel(bench)
