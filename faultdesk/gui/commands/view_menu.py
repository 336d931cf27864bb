"""The View menu: panels, theme and language."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtGui import QAction, QActionGroup

from faultdesk.gui.commands.windows import Windows
from faultdesk.gui.theme import THEMES
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import LANGUAGES, language, tr


def install(bench: Workbench, manager: Windows) -> None:
    menus = bench.menus
    menus.add_to_toolbar(*map(bench.canvas.action, ("zoom_out", "zoom_in", "zoom_fit", "layout_all")))
    menus.toolbar.addSeparator()
    menus.add_submenu("view", "panels", tr("Panels"))
    menus.add_submenu("view", "theme", tr("Theme"))
    themes = _one_of(
        bench, "theme", {name: tr(label) for name, label in THEMES.items()}, manager.theme, manager.set_theme
    )
    bench.theme_changed.connect(lambda: themes[manager.theme].setChecked(True))
    # In both languages, so that someone who cannot read the present one still finds it.
    menus.add_submenu("view", "language", "Language / Bahasa")
    _one_of(bench, "language", LANGUAGES, language(), manager.set_language)
    menus["view"].addSeparator()


def install_layout(bench: Workbench) -> None:
    docks = bench.docks
    bench.menus["view"].addSeparator()
    alone = bench.add_action("view", tr("Drawing only"), docks.toggle_all, "F11", checked=False)
    docks.all_hidden.connect(alone.setChecked)
    movable: QAction = bench.add_action(
        "view", tr("Rearrange panels"), lambda: docks.set_movable(movable.isChecked()), "Shift+F11", checked=False
    )
    bench.add_action("view", tr("Reset the panels"), docks.reset, "Ctrl+J, R")


def _one_of(
    bench: Workbench, menu: str, labels: Mapping[str, str], current: str, choose: Callable[[str], None]
) -> dict[str, QAction]:
    group = QActionGroup(bench)
    return {
        key: group.addAction(
            bench.add_action(menu, label, partial(choose, key), f"Ctrl+J, {key[0].upper()}", checked=key == current)
        )
        for key, label in labels.items()
    }
