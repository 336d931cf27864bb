"""Opens and closes from the drawing, in the study or in the active case."""

from collections.abc import Sequence

from faultdesk.gui.canvas.editor import Editor
from faultdesk.i18n import tr
from faultdesk.model.cases import Case
from faultdesk.model.editing.edits import put_case
from faultdesk.model.editing.fault_edits import new_case_name
from faultdesk.model.editing.switching_edits import set_closed
from faultdesk.model.element import Device, Element
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.study import Study
from faultdesk.model.switching import is_closed


def is_switchgear(element: Element | None) -> bool:
    return isinstance(element, Switch | Device)


def shows_closed(editor: Editor, name: str) -> bool:
    case = editor.document.active_case
    return is_closed(editor.study.elements[name], case.switching if case else None)


def goes_to_case(editor: Editor, ids: Sequence[str]) -> bool:
    """Where the case already has its own state, changing the study's would show nothing."""
    case = editor.document.active_case
    return editor.switch_in_case or (case is not None and any(name in case.switching for name in ids))


def toggle(editor: Editor, ids: Sequence[str], in_case: bool | None = None) -> bool:
    """Several go the same way: all open, unless all are open already."""
    ids = [name for name in ids if not isinstance(editor.study.elements[name], Bus)]
    # A selection that includes switchgear is meant to switch it, not to take its lines out of service.
    ids = [name for name in ids if is_switchgear(editor.study.elements[name])] or ids
    if not ids:
        return False
    closed = not any(shows_closed(editor, name) for name in ids)
    in_case = goes_to_case(editor, ids) if in_case is None else in_case

    def edit() -> Study:
        if not in_case:
            return set_closed(editor.study, ids, closed)
        case = editor.document.active_case or Case(id=new_case_name(editor.study))
        return set_closed(put_case(editor.study, case), ids, closed, case.id)

    return editor.attempt(verb(editor.study.elements[ids[0]], closed), edit)


def verb(element: Element, closed: bool) -> str:
    """What takes it to that state."""
    if is_switchgear(element):
        return tr("Close the switch") if closed else tr("Open the switch")
    return tr("Put in service") if closed else tr("Take out of service")
