"""Adds a fault of one type wherever the user clicks."""

from PySide6.QtCore import Qt

from faultdesk.diagram.editing.faults import FaultTarget, fault_at, side_down, spot_at
from faultdesk.graphics.geometry import Point
from faultdesk.graphics.primitives import Primitive
from faultdesk.gui.canvas.editor import Editor, Feedback, Pointer
from faultdesk.gui.canvas.feedback import describe, describe_end, ring
from faultdesk.gui.canvas.tools.tool import Tool
from faultdesk.i18n import tr
from faultdesk.model.cases import FAULT_NAMES, Fault, FaultType
from faultdesk.model.editing.fault_edits import add_fault
from faultdesk.model.editing.phase_edits import fitted_fault
from faultdesk.model.phasing import cannot_happen, phasing_of, possible_phases
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study


class FaultTool(Tool):
    def __init__(self, editor: Editor, fault_type: FaultType) -> None:
        super().__init__(editor)
        self.fault_type = fault_type

    def spot(self, pointer: Pointer) -> FaultTarget | None:
        return spot_at(self.editor.scene, pointer.at, 1.5 * self.editor.reach, self.fault_type, self.editor.on_grid)

    def hover(self, pointer: Pointer) -> None:
        name = tr(FAULT_NAMES[self.fault_type])
        spot, study = self.spot(pointer), self.editor.study
        if spot and not possible_phases(self.fault_type, spot.phases(study)):
            hint = cannot_happen(study, spot.branch or spot.bus, spot.phases(study))
            self.editor.show(Feedback(hint=hint, cursor=Qt.CursorShape.ForbiddenCursor))
        elif spot:
            hint = tr("{fault} at {place}. With Shift it starts a new case.", fault=name, place=self.describe(spot))
            self.editor.show(Feedback(signs=self.signs(spot, pointer.at), lit=[spot.branch or spot.bus], hint=hint))
        elif self.fault_type == "open":
            self.editor.show(Feedback(hint=tr("{fault}: click near the end of a branch. Esc ends.", fault=name)))
        elif self.fault_type == "broken":
            self.editor.show(Feedback(hint=tr("{fault}: click a point on a line. Esc ends.", fault=name)))
        else:
            self.editor.show(Feedback(hint=tr("{fault}: click a bus or a point on a line. Esc ends.", fault=name)))

    def press(self, pointer: Pointer) -> None:
        if not (spot := self.spot(pointer)):
            return
        values = {}
        if self.fault_type == "broken":
            values["down"] = side_down("source", self.editor.is_fed_from_start(spot.branch))
        place_fault(self.editor, fault_at(spot, self.fault_type, **values), as_new_case=pointer.extends)

    def drop(self, pointer: Pointer) -> None:
        if self.spot(pointer):
            super().drop(pointer)

    def describe(self, spot: FaultTarget) -> str:
        return describe_end(spot) if self.fault_type == "open" else describe(spot)

    def signs(self, spot: FaultTarget, point: Point) -> list[Primitive]:
        scene = self.editor.scene
        if self.fault_type == "open":
            point = scene.shape_of(spot.branch).wires[scene.study.elements[spot.branch].terminals.index(spot.bus)][0]
        elif spot.percent is not None:
            point = scene.point_at(spot.branch, spot.percent)
        return [ring(point, self.editor.zoom, "fault")]


def place_fault(editor: Editor, fault: Fault, as_new_case: bool = False) -> None:
    """Add it to the active case or to a new one, and show that case with the fault selected."""
    document, placed = editor.document, []

    def edit() -> Study:
        phasing = phasing_of(editor.study)
        present = phasing.at_fault(fault)
        if not (fitted := fitted_fault(fault, present, phasing.of(fault.to_line or fault.to_bus))):
            raise StudyError(Problem("missing-phase", cannot_happen(editor.study, fault.places[0], present)))
        study, case_id, position = add_fault(editor.study, None if as_new_case else document.active_case_id, fitted)
        placed.append((case_id, position))
        return study

    if editor.attempt(tr("Add fault"), edit):
        document.activate_case(placed[0][0])
        editor.select(fault=placed[0][1])
