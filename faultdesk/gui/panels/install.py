"""The window's own panels. Each is imported when it is first shown."""

from functools import partial

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QApplication

from faultdesk.gui.canvas.minimap import Minimap
from faultdesk.gui.canvas.palette import Palette
from faultdesk.gui.panels import factories
from faultdesk.gui.widgets.plain import plain_label
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr

_LOW_PX = 140
_FIRST_LAYOUT = ("palette", "elements", "minimap", "solver", "properties", "phasors", "results", "tables", "problems")
_OF_USE_WITHOUT_A_STUDY = ("palette", "elements", "minimap", "properties", "tables", "study")


class _Follower(QObject):
    """Swaps between the solver and the properties as the selection asks, but never covers any other panel."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench = bench
        bench.document.selection_changed.connect(self._follow)
        bench.canvas.edit_requested.connect(self._edit)

    def _follow(self) -> None:
        document, docks = self._bench.document, self._bench.docks.by_name
        if document.selected_fault is None and not document.selection:
            return
        wanted, other = ("properties", "solver") if document.selected_fault is None else ("solver", "properties")
        if docks[other].is_shown and not docks[wanted].is_shown and not docks[wanted].isHidden():
            focused = QApplication.focusWidget()
            self._bench.show_dock(wanted)
            if focused and focused.isVisible():
                focused.setFocus()

    def _edit(self, element_id: str) -> None:
        if element_id:
            self._bench.show_dock("properties")
            self._bench.field_wanted.emit("")
        else:
            self._bench.show_dock("solver").setFocus()


def install_panels(bench: Workbench) -> None:
    add = bench.add_dock
    add("palette", tr("Symbols"), lambda: Palette(bench.canvas), "left", shortcut="Ctrl+1")
    add("elements", tr("Elements"), partial(factories.element_list, bench), "left", shortcut="Ctrl+2")
    add("solver", tr("Solver"), partial(factories.solver, bench), "right", shortcut="Ctrl+3")
    add("properties", tr("Properties"), partial(factories.properties, bench), "right", shortcut="Ctrl+4")
    add("phasors", tr("Phasors"), partial(factories.phasors, bench), "right", shortcut="Ctrl+5")
    add("results", tr("Results"), partial(factories.results, bench), shortcut="Ctrl+6", size=_LOW_PX)
    add("tables", tr("Data tables"), partial(factories.data_tables, bench), shortcut="Ctrl+7", size=240)
    add("problems", tr("Problems"), partial(factories.problems, bench), shortcut="Ctrl+8", size=_LOW_PX)
    add("minimap", tr("Minimap"), lambda: Minimap(bench.canvas), "corner", shortcut="Ctrl+9")
    add(
        "study",
        tr("Study settings"),
        partial(factories.study, bench),
        "right",
        menu="edit",
        shortcut="Ctrl+,",
        icon="mdi6.cog-outline",
    )
    bench.docks.first_layout = _FIRST_LAYOUT
    advice = tr("The symbols have made room for this panel. Ctrl+1 brings them back.")
    bench.docks.gave_way.connect(lambda hidden: bench.show_status(advice * hidden))
    _Follower(bench)


def wait_for_a_study(bench: Workbench) -> None:
    """Panels with nothing to show in an empty window are not built for it, which keeps the start quick."""
    for dock in (dock for name, dock in bench.docks.by_name.items() if name not in _OF_USE_WITHOUT_A_STUDY):
        is_help = dock.objectName() == "shortcuts"
        text = tr("Press Ctrl+F1 to list the keys.") if is_help else tr("Draw or open a network first.")
        note = plain_label(text, wrap=True, muted=True)
        note.setAlignment(Qt.AlignmentFlag.AlignCenter)
        dock.wait_with(note)
        for signal in (bench.document.changed, bench.document.about_to_be_replaced):
            signal.connect(dock.stop_waiting, Qt.ConnectionType.SingleShotConnection)
