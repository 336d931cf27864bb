"""The Solve menu, and the toolbar's case list and display switches."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QButtonGroup, QWidget

from faultdesk.gui.canvas.toolbox import TOOLS
from faultdesk.gui.panels import case_commands
from faultdesk.gui.panels.case_box import CaseBox
from faultdesk.gui.widgets.layouts import row_layout
from faultdesk.gui.widgets.plain import plain_tip, toggle_button
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import msg, tr
from faultdesk.model.cases import FAULT_NAMES
from faultdesk.model.phase_names import phase_name

_SWITCHES = {
    "sequence": ("F6", msg("Phase quantities"), msg("Sequence quantities"), "abc", "012"),
    "line_to_line": ("F7", msg("Phase-to-earth voltages"), msg("Line-to-line voltages"), msg("L–E"), msg("L–L")),
    "per_unit": ("F8", msg("Amperes and kilovolts"), msg("Per unit, on 100 MVA"), "A, kV", "pu"),
}
"""Each display option's key, its name when off and on, and its two buttons."""
_SEGMENT_STYLE = """
QToolButton { border: 1px solid palette(mid); background: palette(base); color: palette(text); padding: 2px 4px }
QToolButton:checked { background: palette(highlight); color: palette(highlighted-text) }
"""


class _Switch(QWidget):
    """Both states side by side, so that it is plain which one is in force."""

    def __init__(self, bench: Workbench, option: str) -> None:
        super().__init__()
        self._bench, self._option = bench, option
        key, *texts = _SWITCHES[option]
        self._buttons = QButtonGroup(self)
        row = row_layout(self)
        row.setContentsMargins(3, 0, 3, 0)
        for state in (0, 1):
            button = toggle_button(tr(texts[2 + state]), flat=False)
            button.setToolTip(plain_tip(f"{tr(texts[state])} ({key})"))
            self._buttons.addButton(button, state)
            row.addWidget(button)
        self._buttons.idClicked.connect(self._choose)
        bench.display_changed.connect(self._show)
        bench.theme_changed.connect(self._paint_anew)
        self._paint_anew()
        self._show()
        if option == "sequence":
            bench.document.changed.connect(self._name_phases)
            bench.document.replaced.connect(self._name_phases)
            self._name_phases()

    def _name_phases(self) -> None:
        style = self._bench.document.study.phase_names
        # In full, L1L2L3 would crowd the toolbar of a small screen.
        self._buttons.button(0).setText("L123" if style == "L1L2L3" else phase_name("abc", style))

    def _choose(self, state: int) -> None:
        self._bench.set_display(**{self._option: bool(state)})

    def _show(self) -> None:
        self._buttons.button(int(getattr(self._bench.display, self._option))).setChecked(True)

    def _paint_anew(self) -> None:
        self.setStyleSheet(_SEGMENT_STYLE)


class _DisplayActions(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench = bench
        entries = {option: (row[0], row[2]) for option, row in _SWITCHES.items()}
        entries["angles"] = ("F9", msg("Angles on the drawing"))
        self._actions = {
            option: bench.add_action("solve", tr(text), partial(self._flip, option), key, checked=False)
            for option, (key, text) in entries.items()
        }
        bench.display_changed.connect(self._show)
        self._show()

    def _flip(self, option: str) -> None:
        self._bench.set_display(**{option: not getattr(self._bench.display, option)})

    def _show(self) -> None:
        for option, action in self._actions.items():
            action.setChecked(getattr(self._bench.display, option))


def install(bench: Workbench) -> None:
    menus, add = bench.menus, partial(bench.add_action, "solve")
    cases = CaseBox(bench)
    cases.setFixedWidth(230)
    menus.toolbar.addWidget(cases)
    add(tr("Solve now"), bench.results.solve_now, "F5", "mdi6.play", toolbar=True)

    def flip_live() -> None:
        bench.results.set_live(not bench.results.live)
        bench.settings.setValue("live", bench.results.live)

    add(tr("Live solving"), flip_live, "Shift+F5", "mdi6.autorenew", toolbar=True, checked=bench.results.live)
    menus["solve"].addSeparator()
    add(tr("New case"), partial(case_commands.new_case, bench), "Ctrl+Shift+C", "mdi6.plus")
    add(tr("Duplicate case"), partial(case_commands.duplicate_case, bench), "Ctrl+Shift+D", "mdi6.content-duplicate")
    add(tr("Delete case"), partial(case_commands.delete_case, bench), "Ctrl+Shift+Del", "mdi6.delete-outline")
    add(tr("Next case"), partial(case_commands.step_case, bench, 1), "Ctrl+PgDown")
    add(tr("Previous case"), partial(case_commands.step_case, bench, -1), "Ctrl+PgUp")
    menus.add_submenu("solve", "faults", tr("Add a fault"))
    # The palette's digits. Not with Ctrl+Alt, which on Windows is also the AltGr that types ² and ³.
    for kind in sorted(FAULT_NAMES, key=lambda kind: TOOLS[kind].key):
        add_fault = partial(case_commands.add_fault_of, bench, kind)
        bench.add_action("faults", tr(FAULT_NAMES[kind]), add_fault, f"Ctrl+J, F, {TOOLS[kind].key}")
    menus["solve"].addSeparator()
    _DisplayActions(bench)
    menus["solve"].addSeparator()
    menus.toolbar.addSeparator()
    for option in _SWITCHES:
        menus.toolbar.addWidget(_Switch(bench, option))
    menus.toolbar.addSeparator()
