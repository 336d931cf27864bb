"""Makes the protection panels and editors. Each is imported when first wanted, so that the window starts quickly."""

from PySide6.QtWidgets import QWidget

from faultdesk.gui.workbench import Workbench


def curves_panel(bench: Workbench) -> QWidget:
    from faultdesk.gui.protection.curves_panel import CurvesPanel

    return CurvesPanel(bench)


def settings_panel(bench: Workbench) -> QWidget:
    from faultdesk.gui.protection.settings_flow.panel import SettingsPanel

    return SettingsPanel(bench)


def sequence_panel(bench: Workbench) -> QWidget:
    from faultdesk.gui.protection.sequence_panel import SequencePanel

    return SequencePanel(bench)


def library_panel(bench: Workbench) -> QWidget:
    from faultdesk.gui.protection.library.panel import LibraryPanel

    return LibraryPanel(bench)


def model_chooser(bench: Workbench) -> QWidget:
    from faultdesk.gui.protection.overcurrent_editor import ModelChooser

    return ModelChooser(bench)


def overcurrent_editor(bench: Workbench) -> QWidget:
    from faultdesk.gui.protection.overcurrent_editor import OvercurrentEditor

    return OvercurrentEditor(bench)


def unit_editor(bench: Workbench) -> QWidget:
    from faultdesk.gui.protection.unit.editor import UnitEditor

    return UnitEditor(bench)


def distance_editor(bench: Workbench) -> QWidget:
    from faultdesk.gui.protection.distance.editor import DistanceEditor

    return DistanceEditor(bench)


def fuse_editor(bench: Workbench) -> QWidget:
    from faultdesk.gui.protection.fuse_editor import FuseEditor

    return FuseEditor(bench)


def sectionaliser_editor(bench: Workbench) -> QWidget:
    from faultdesk.gui.protection.sectionaliser_editor import SectionaliserEditor

    return SectionaliserEditor(bench)
