"""The commands for phases and line constructions."""

from functools import partial

from PySide6.QtWidgets import QMenu

from faultdesk.gui.canvas.target import Target
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.equipment.branches import Line


def install(bench: Workbench) -> None:
    _add_colour_switch(bench)
    poles = bench.add_action("edit", tr("Poles and matrices…"), partial(open_pole_editor, bench), "Ctrl+J, W")
    bench.poles_wanted.connect(poles.trigger)

    def offer(menu: QMenu, target: Target) -> None:
        line = bench.document.study.elements.get(target.element_id)
        if isinstance(line, Line) and line.construction:
            menu.addAction(poles)

    bench.add_context_entries(offer)


def open_pole_editor(bench: Workbench) -> None:
    from faultdesk.gui.phases.pole_editor import PoleEditor

    editor = bench.window.findChild(PoleEditor) or PoleEditor(bench)
    editor.show_selection()
    editor.show()
    editor.raise_()
    editor.activateWindow()


def _add_colour_switch(bench: Workbench) -> None:
    document, text = bench.document, tr("Colour by phase")

    def switch() -> None:
        bench.edit(text, lambda study: study.replace(colour_by_phase=not study.colour_by_phase))

    action = bench.add_action("view", text, switch, "Ctrl+J, H", checked=document.study.colour_by_phase)
    for signal in (document.changed, document.replaced):
        signal.connect(lambda *_: action.setChecked(document.study.colour_by_phase))
