"""The File menu."""

from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from faultdesk.gui.commands.windows import Windows
from faultdesk.gui.recovery import offer_recovery
from faultdesk.gui.session import recent
from faultdesk.gui.widgets.plain import menu_text
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr


def install_opening(bench: Workbench, manager: Windows) -> None:
    files, menus, add = bench.files, bench.menus, partial(bench.add_action, "file")
    add(tr("New"), files.new, "Ctrl+N", "mdi6.file-outline", toolbar=True)
    add(tr("New window"), manager.new_window, "Ctrl+Shift+N", "mdi6.dock-window")
    add(tr("Open…"), files.choose_and_open, "Ctrl+O", "mdi6.folder-open-outline", toolbar=True)
    recent_menu = menus.add_submenu("file", "recent", tr("Open recent"))
    recent_menu.aboutToShow.connect(partial(_list_recent, bench, recent_menu))
    files.changed.connect(recent_menu.aboutToShow)
    _list_recent(bench, recent_menu)
    menus.add_submenu("file", "examples", tr("Open an example"))
    for number, (path, title) in enumerate(recent.examples().items(), start=1):
        bench.add_action("examples", menu_text(tr(title)), partial(files.open, path, as_copy=True), f"Ctrl+J, {number}")
    add(tr("Recover unsaved work"), partial(_recover, bench), "Ctrl+Shift+R")
    menus["file"].addSeparator()
    add(tr("Save"), files.save, "Ctrl+S", "mdi6.content-save-outline", toolbar=True)
    add(tr("Save as…"), files.save_as, "Ctrl+Shift+S")
    menus["file"].addSeparator()
    menus["file"].addMenu(menus["import"])
    menus["file"].addMenu(menus["export"])
    menus.toolbar.addSeparator()


def install_closing(bench: Workbench, manager: Windows) -> None:
    bench.menus["file"].addSeparator()
    bench.add_action("file", tr("Close window"), bench.window.close, "Ctrl+W")
    bench.add_action("file", tr("Quit"), manager.quit, "Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)


def _recover(bench: Workbench) -> None:
    if not offer_recovery(bench):
        bench.notify(tr("There is nothing to recover."))


def _list_recent(bench: Workbench, menu: QMenu) -> None:
    paths = recent.paths()
    if menu.property("paths") == (listed := "\n".join(map(str, paths))):
        return
    menu.setProperty("paths", listed)
    for action in menu.actions():
        menu.removeAction(action)
        action.deleteLater()
    for path in paths:
        bench.add_action("recent", menu_text(f"{path.name} ({path.parent})"), partial(bench.files.open, path))
    menu.addSeparator()
    bench.add_action("recent", tr("Clear the list"), recent.clear).setEnabled(bool(paths))
