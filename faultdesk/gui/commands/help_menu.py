"""The Help menu."""

from PySide6.QtWidgets import QWidget

from faultdesk.gui.error_log import open_log
from faultdesk.gui.manual.opener import ManualOpener
from faultdesk.gui.menus import action_text, shortcut_text
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr


def install(bench: Workbench) -> None:
    manual = ManualOpener(bench)
    bench.add_action("help", tr("Help for this panel"), manual.open_for_focus, "F1", "mdi6.help-circle-outline")
    bench.add_action("help", tr("User manual"), manual.open, "Ctrl+Shift+F1", "mdi6.book-open-variant")
    bench.add_dock("shortcuts", tr("Shortcuts"), lambda: _shortcuts(bench), "wide", menu="help", shortcut="Ctrl+F1")
    manual.watch_docks()
    bench.add_action("help", tr("Show the log"), open_log, "Ctrl+J, G")
    bench.add_action("help", tr("About FaultDesk"), lambda: _show_about(bench), "Shift+F1")


def _show_about(bench: Workbench) -> None:
    from faultdesk.gui.about import AboutDialog

    (bench.window.findChild(AboutDialog) or AboutDialog(bench.window)).show()


def _shortcuts(bench: Workbench) -> QWidget:
    from faultdesk.gui.panels.results_table import ResultsTable
    from faultdesk.report.blocks import Column

    table = ResultsTable(bench, "shortcuts")
    rows = [(action_text(action), shortcut_text(action), path) for path, action in bench.menus.commands()]
    table.show_rows([Column(tr("Command")), Column(tr("Keys")), Column(tr("Menu"))], [row for row in rows if row[1]])
    table.resizeColumnsToContents()
    return table
