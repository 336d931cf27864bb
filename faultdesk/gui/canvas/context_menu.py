"""The right-click menu."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from faultdesk.diagram.editing.draft import SHORT_BAR
from faultdesk.diagram.editing.faults import FaultTarget, spot_on
from faultdesk.diagram.editing.places import is_mounted
from faultdesk.diagram.editing.sites import WireLanding
from faultdesk.graphics.geometry import Point
from faultdesk.gui.canvas.commands import selected_fault
from faultdesk.gui.canvas.editor import Editor
from faultdesk.gui.canvas.fault_menu import add_fault_entries, add_new_fault_entries
from faultdesk.gui.canvas.hits import Hit
from faultdesk.gui.canvas.switching import shows_closed, toggle, verb
from faultdesk.gui.canvas.target import Target
from faultdesk.gui.widgets.plain import menu_text
from faultdesk.i18n import number, tr
from faultdesk.model.editing.phase_edits import PHASED_TYPES, phases_on_offer, set_phases
from faultdesk.model.editing.voltage_level import set_level_kv
from faultdesk.model.element import Element
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.phase_names import phase_name

_USUAL_LEVELS_KV = (0.4, 6.3, 11.0, 13.8, 20.0, 33.0, 70.0, 110.0, 150.0, 230.0, 275.0, 500.0)
_ON_SELECTION = ("cut", "copy", "paste", "duplicate", "rotate", "tidy", "layout_selection")
_ALIGNING = ("left", "centre", "right", "top", "middle", "bottom", "across", "down")


def select_for_menu(editor: Editor, hit: Hit) -> None:
    """A right-click on part of the selection keeps all of it."""
    if hit.fault:
        editor.select(fault=hit.fault.fault)
    elif hit.id not in editor.document.selection and hit.annotation not in editor.annotations:
        editor.select([hit.id] if hit.id else [], [hit.annotation] if hit.annotation else [])


def spot_of(editor: Editor, hit: Hit, point: Point) -> FaultTarget | None:
    element = editor.study.elements.get(hit.id)
    if isinstance(element, Bus):
        return FaultTarget(element.id)
    if element and is_mounted(element):
        branch, bus = element.branch_end
        return FaultTarget(bus, branch) if branch in editor.study.elements else None
    if element and element.terminals:
        return spot_on(editor.scene, element.id, hit.end, point, editor.on_grid)
    return None


def target_of(editor: Editor, hit: Hit, point: Point) -> Target:
    spot = spot_of(editor, hit, point) or FaultTarget("")
    return Target(hit.id, spot.bus, spot.percent, hit.fault.fault if hit.fault else None, point)


def fill_menu(menu: QMenu, editor: Editor, actions: Mapping[str, QAction], hit: Hit, point: Point) -> None:
    def add(parent: QMenu, *names: str) -> None:
        parent.addActions([actions[name] for name in names if actions[name].isEnabled()])

    if hit.fault and (fault := selected_fault(editor)):
        add_fault_entries(menu, editor, fault)
    elif element := editor.study.elements.get(hit.id):
        if spot := spot_of(editor, hit, point):
            add_new_fault_entries(menu, editor, spot)
            menu.addSeparator()
        _add_element_entries(menu, editor, element, point)
    elif not hit.annotation:
        add(menu, "paste", "select_all", "layout_all", "zoom_fit", "snap", "switch_in_case")
        return
    menu.addSeparator()
    add(menu, "properties", "rename")
    if not hit.fault:
        more = menu.addMenu(tr("Copy and arrange"))
        add(more, *_ON_SELECTION)
        more.addSeparator()
        add(more, *_ALIGNING)
    add(menu, "delete")


def _add_element_entries(menu: QMenu, editor: Editor, element: Element, point: Point) -> None:
    if isinstance(element, Bus):
        levels = menu.addMenu(tr("Voltage of this level"))
        for kv in sorted({*_USUAL_LEVELS_KV, element.kv}):
            change = partial(set_level_kv, editor.study, element.id, kv)
            action = levels.addAction(f"{number(kv)} kV", partial(editor.attempt, tr("Change voltage"), change))
            action.setCheckable(True)
            action.setChecked(kv == element.kv)
        return
    _add_phase_entries(menu, editor, editor.study.elements.get(element.branch_end[0], element))
    if isinstance(element, Line):
        site = WireLanding(editor.gridded(point), line=element.id)
        split = partial(editor.build, tr("Split line"), lambda draft: draft.split(site, SHORT_BAR))
        menu.addAction(tr("Put a bus here"), split)
    case, action_text = editor.document.active_case, verb(element, not shows_closed(editor, element.id))
    if case is None or element.id not in case.switching:
        menu.addAction(action_text, partial(toggle, editor, [element.id], False))
    if case:
        text = tr("{action} in case “{name}” only", action=action_text, name=case.id)
    else:
        text = tr("{action} in a new case", action=action_text)
    menu.addAction(menu_text(text), partial(toggle, editor, [element.id], True))


def _add_phase_entries(menu: QMenu, editor: Editor, element: Element) -> None:
    if not isinstance(element, PHASED_TYPES):
        return
    study = editor.study
    offered = phases_on_offer(study, element, editor.scene.is_live(element.id))
    if offered in ((), (element.phases_at(0),)):
        return
    choices = menu.addMenu(tr("Phases from here on") if element.terminals[1:] else tr("Phases"))
    for phases in offered:
        change = partial(editor.attempt, tr("Change phases"), partial(set_phases, study, element.id, phases))
        action = choices.addAction(phase_name(phases, study.phase_names), change)
        action.setCheckable(True)
        action.setChecked(phases == element.phases_at(0))
