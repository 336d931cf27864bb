"""Menu entries that add a fault at the place that was right-clicked, or change the one that was."""

from functools import partial
from itertools import product

from PySide6.QtWidgets import QMenu

from faultdesk.diagram.editing.faults import Fallen, FaultTarget, fault_at, side_down
from faultdesk.gui.canvas.commands import change_fault
from faultdesk.gui.canvas.editor import Editor
from faultdesk.gui.canvas.feedback import describe
from faultdesk.gui.canvas.painting import picture_icon
from faultdesk.gui.canvas.tool_pictures import fault_picture
from faultdesk.gui.canvas.tools.contact import ContactTool
from faultdesk.gui.canvas.tools.fault import place_fault
from faultdesk.gui.widgets.plain import menu_text
from faultdesk.i18n import msg, tr
from faultdesk.model.cases import FAULT_NAMES, FAULT_PHASES, Fault, FaultType
from faultdesk.model.editing.phase_edits import fitted_fault
from faultdesk.model.phase_names import phase_name
from faultdesk.model.phasing import phasing_of, possible_phases

SHORT_CIRCUITS: tuple[FaultType, ...] = ("3ph", "slg", "ll", "llg", "3phg")

_FALLEN: dict[Fallen, str] = {
    "source": msg("Source side on the ground"),
    "load": msg("Load side on the ground"),
    "both": msg("Both sides on the ground"),
    "none": msg("Neither side on the ground"),
}
_OPEN_COUNTS = {1: msg("One phase open"), 2: msg("Two phases open"), 3: msg("Three phases open")}


def add_new_fault_entries(menu: QMenu, editor: Editor, spot: FaultTarget) -> None:
    if spot.takes("3ph"):
        add_heading(menu, tr("Fault at {place}", place=describe(spot)))
    _add_types(menu, editor, spot, as_new_case=False)
    if editor.document.active_case:
        _add_types(menu.addMenu(tr("Fault in a new case")), editor, spot, as_new_case=True)


def add_heading(menu: QMenu, text: str) -> None:
    """Not a section, whose text several styles leave out."""
    menu.addAction(menu_text(text)).setEnabled(False)


def _add_types(menu: QMenu, editor: Editor, spot: FaultTarget, as_new_case: bool) -> None:
    named = partial(phase_name, style=editor.study.phase_names)
    present = spot.phases(editor.study)

    def entry(parent: QMenu, text: str, fault: Fault) -> None:
        action = parent.addAction(text, partial(place_fault, editor, fault, as_new_case))
        if parent is menu:
            action.setIcon(picture_icon(fault_picture(fault.type), editor.display.dark))

    def submenu(fault_type: FaultType, text: str = "") -> QMenu:
        icon = picture_icon(fault_picture(fault_type), editor.display.dark)
        return menu.addMenu(icon, text or tr(FAULT_NAMES[fault_type]))

    if spot.takes("3ph"):
        possible = {kind: possible_phases(kind, present) for kind in SHORT_CIRCUITS}
        for kind, phases in [(kind, choices[0]) for kind, choices in possible.items() if choices]:
            entry(menu, _title(kind, named(phases)), fault_at(spot, kind, phases))
        if rest := [(kind, phases) for kind, choices in possible.items() for phases in choices[1:]]:
            others = menu.addMenu(tr("On other phases"))
            for kind, phases in rest:
                entry(others, _title(kind, named(phases)), fault_at(spot, kind, phases))
    if spot.takes("open"):
        opened = submenu("open", menu_text(tr("Open conductor at “{bus}”", bus=spot.bus)))
        for phases in possible_phases("open", present):
            entry(opened, f"{tr(_OPEN_COUNTS[len(phases)])} ({named(phases)})", fault_at(spot, "open", phases))
    if spot.takes("broken"):
        broken, from_start = submenu("broken"), editor.is_fed_from_start(spot.branch)
        for fallen, text in _FALLEN.items():
            entry(broken, tr(text), fault_at(spot, "broken", min(present), down=side_down(fallen, from_start)))
    if spot.takes("contact"):
        contact = submenu("contact")
        for own, other in product(sorted(present), "abc"):
            pick = partial(editor.tool_requested.emit, ContactTool(editor, spot, own + other, as_new_case))
            contact.addAction(tr("Phase {own} here to phase {other} of…", own=named(own), other=named(other)), pick)


def add_fault_entries(menu: QMenu, editor: Editor, fault: Fault) -> None:
    named = partial(phase_name, style=editor.study.phase_names)
    phasing = phasing_of(editor.study)
    present = phasing.at_fault(fault)

    def choices(title: str, options: dict[str, Fault]) -> None:
        parent = menu.addMenu(title)
        for text, option in options.items():
            action = parent.addAction(text, partial(change_fault, editor, tr("Change fault"), option))
            action.setCheckable(True)
            action.setChecked(option == fault)

    if fault.type in SHORT_CIRCUITS:
        kinds = {
            tr(FAULT_NAMES[kind]): other
            for kind in SHORT_CIRCUITS
            if (other := fitted_fault(fault.changed(type=kind, phases=FAULT_PHASES[kind][0]), present))
        }
        choices(tr("Type"), kinds | {tr(FAULT_NAMES[fault.type]): fault})
    if (possible := possible_phases(fault.type, present)) not in ((), ("",), (fault.phases,)):
        choices(tr("Phases"), {named(phases): fault.changed(phases=phases) for phases in possible})
    if fault.type == "contact":
        touched = sorted(phasing.of(fault.to_line or fault.to_bus))
        choices(tr("Other phase"), {named(phase): fault.changed(to_phases=phase) for phase in touched})
    if fault.type == "broken":
        from_start = editor.is_fed_from_start(fault.line)
        sides = {tr(text): fault.changed(down=side_down(fallen, from_start)) for fallen, text in _FALLEN.items()}
        choices(tr("On the ground"), sides)


def _title(fault_type: FaultType, phases: str) -> str:
    return tr(FAULT_NAMES[fault_type]) + (f" ({phases})" if phases else "")
