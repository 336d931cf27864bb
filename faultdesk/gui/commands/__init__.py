"""The window's own menu entries and toolbar. The features' entries go between the first and the last."""

from faultdesk.gui.commands import edit_menu, file_menu, help_menu, solve_menu, view_menu
from faultdesk.gui.commands.windows import Windows
from faultdesk.gui.workbench import Workbench


def install_first(bench: Workbench, manager: Windows) -> None:
    file_menu.install_opening(bench, manager)
    edit_menu.install(bench)
    view_menu.install(bench, manager)
    solve_menu.install(bench)


def install_last(bench: Workbench, manager: Windows) -> None:
    file_menu.install_closing(bench, manager)
    view_menu.install_layout(bench)
    help_menu.install(bench)
