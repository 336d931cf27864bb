"""What the keys and menus do to the selection."""

from collections.abc import Callable
from typing import Any

from faultdesk.diagram.editing import moving
from faultdesk.diagram.editing.annotations import move_annotations, remove_annotations
from faultdesk.diagram.editing.busbars import stretch
from faultdesk.diagram.editing.faults import moved_along
from faultdesk.diagram.editing.picking import neighbour
from faultdesk.diagram.editing.places import is_mounted, place_of
from faultdesk.diagram.editing.wiring import tidy
from faultdesk.diagram.layout import lay_out
from faultdesk.graphics.geometry import GRID, Direction, Point
from faultdesk.gui.canvas.editor import Editor
from faultdesk.i18n import tr
from faultdesk.model.cases import Fault
from faultdesk.model.editing.edits import put, remove
from faultdesk.model.editing.fault_edits import replace_fault
from faultdesk.model.element import Element
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.progress import Progress

RunTask = Callable[[str, Callable[[Progress], Any], Callable[[Any], None]], object]

_MOST_LAID_OUT_AT_ONCE = 500


def selected_fault(editor: Editor) -> Fault | None:
    case, position = editor.document.active_case, editor.document.selected_fault
    return case.faults[position] if case and position is not None else None


def change_fault(editor: Editor, text: str, fault: Fault | None) -> None:
    """Put `fault` in the place of the selected one, or remove that."""
    case_id, position = editor.document.active_case_id, editor.document.selected_fault
    if case_id is not None and position is not None:
        editor.attempt(text, lambda: replace_fault(editor.study, case_id, position, fault))


def delete(editor: Editor) -> None:
    ids, annotations = editor.document.selection, editor.annotations
    before = editor.study
    if selected_fault(editor):
        change_fault(editor, tr("Remove fault"), None)
        editor.select()
    elif ids:
        # The places are written down first, or the rest could be laid out anew on reopening.
        editor.rearrange(tr("Delete"), lambda study: remove_annotations(remove(study, ids), annotations))
        editor.deleted.emit(before, ids)
    else:
        editor.attempt(tr("Delete"), lambda: remove_annotations(editor.study, annotations))


def select_all(editor: Editor) -> None:
    editor.select(editor.study.elements, editor.display.annotations.boxes)


def select_neighbour(editor: Editor, origin: Point, direction: Direction) -> None:
    chosen = editor.document.selection
    start = editor.scene.shape_of(chosen[-1]).centre if chosen else origin
    if name := neighbour(editor.scene, start, direction, chosen[-1] if chosen else ""):
        editor.select([name])


def nudge(editor: Editor, direction: Direction, step: float) -> None:
    """A fault goes along its line, a device to the other end of its branch, and all else across the paper."""
    ids, annotations, graph = editor.document.selection, editor.annotations, editor.document.graph
    dx, dy = direction[0] * step, direction[1] * step
    if fault := selected_fault(editor):
        change_fault(editor, tr("Move fault"), moved_along(editor.scene, fault, direction, step / GRID))
    elif len(ids) == 1 and is_mounted(mounted_item := editor.study.elements[ids[0]]):
        editor.attempt(tr("Move"), lambda: _at_end_towards(editor, mounted_item, direction))
    else:
        editor.rearrange(
            tr("Move"), lambda s: move_annotations(moving.move(s, graph, ids, dx, dy), annotations, dx, dy)
        )


def _at_end_towards(editor: Editor, mounted_item: Element, direction: Direction) -> Study:
    branch = editor.study.elements.get(mounted_item.branch_end[0])
    ends = zip(branch.terminals, editor.scene.shape_of(branch.id).wires, strict=False) if branch else ()
    reach = {bus: wire[0][0] * direction[0] + wire[0][1] * direction[1] for bus, wire in ends if bus}
    bus = max(reach, key=lambda name: (reach[name], name == mounted_item.branch_end[1]), default="")
    return put(editor.study, mounted_item.changed(bus=bus)) if bus else editor.study


def rotate(editor: Editor) -> None:
    editor.rearrange(tr("Rotate"), lambda s: moving.rotate(s, editor.document.graph, editor.document.selection))


def align(editor: Editor, edge: moving.Edge) -> None:
    editor.rearrange(tr("Align"), lambda s: moving.align(s, editor.document.graph, editor.document.selection, edge))


def distribute(editor: Editor, axis: int) -> None:
    document = editor.document
    editor.rearrange(tr("Distribute"), lambda study: moving.distribute(study, document.graph, document.selection, axis))


def lengthen(editor: Editor, by: float) -> None:
    """Stretch the selected busbars at both ends."""

    def edit(study: Study) -> Study:
        for name in editor.document.selection:
            if isinstance(study.elements[name], Bus):
                half = max(place_of(study, name).length + by, 0) / 2
                study = stretch(study, editor.document.graph.attached(name), name, -half, half)
        return study

    editor.rearrange(tr("Stretch busbar"), edit)


def tidy_selection(editor: Editor) -> None:
    editor.rearrange(tr("Reset wires and labels"), lambda study: tidy(study, editor.document.selection))


def lay_out_again(editor: Editor, everything: bool, run_task: RunTask | None, then: Callable[[], None]) -> None:
    before, placed = editor.study, editor.scene.placed_study()
    ids = None if everything else editor.document.selection

    def accept(study: Study) -> None:
        if editor.document.study is not before:
            message = tr("The study changed while it was being laid out. Lay it out again.")
            editor.refused.emit(StudyError(Problem("changed", message)))
        elif editor.attempt(tr("Lay out"), lambda: before if study == placed else study):
            then()

    if run_task is None or len(before.elements) <= _MOST_LAID_OUT_AT_ONCE:
        accept(lay_out(placed, ids))
    else:
        run_task(tr("Laying out"), lambda progress: lay_out(placed, ids, progress), accept)
