"""Drags a fault along its line, and on to other lines and buses. The results follow."""

from faultdesk.diagram.editing.faults import FaultTarget, fault_point, fed_from_start, moved_to, spot_at, spot_on
from faultdesk.diagram.editing.picking import gap_to_wire, nearest_bus
from faultdesk.graphics.geometry import Point, distance
from faultdesk.gui.canvas.drags.drag import LiveDrag
from faultdesk.gui.canvas.editor import Editor, Feedback
from faultdesk.gui.canvas.feedback import describe, describe_end
from faultdesk.i18n import tr
from faultdesk.model.cases import Case
from faultdesk.model.editing.fault_edits import replace_fault
from faultdesk.model.editing.phase_edits import fitted_fault
from faultdesk.model.phasing import cannot_happen, phasing_of
from faultdesk.model.study import Study

_CLING_PX = 60.0


class FaultDrag(LiveDrag):
    def __init__(self, editor: Editor, start: Point, case: Case, position: int) -> None:
        super().__init__(editor, start, editor.study)
        self.text, self._case, self._position = tr("Move fault"), case, position
        fault = self._fault = case.faults[position]
        self._other_circuit = fault.type == "contact" and self._is_other_circuit()
        self._line = fault.to_line if self._other_circuit else fault.line
        self._spot: FaultTarget | None = None
        self._study, self._refusal = self.base, ""

    def study_at(self, point: Point) -> Study:
        self._refusal = ""
        if (spot := self._spot_near(point)) and spot != self._spot:
            moved, phasing = moved_to(self._fault, spot, self._other_circuit), phasing_of(self.base)
            fault = fitted_fault(moved, phasing.at_fault(moved), phasing.of(moved.to_line or moved.to_bus))
            if fault is None:
                self._refusal = cannot_happen(self.base, moved.places[0], phasing.at_fault(moved))
                return self._study
            self._spot, self._line = spot, spot.branch if spot.percent is not None else self._line
            if fault.down in ("from", "to") and fault.line != self._fault.line and self._is_reversed(fault.line):
                fault = fault.changed(down="to" if fault.down == "from" else "from")
            self._study = replace_fault(self.base, self._case.id, self._position, fault)
        return self._study

    def move(self, point: Point) -> None:
        super().move(point)
        if self._refusal:
            self.editor.show(Feedback(hint=self._refusal))
        elif self._spot:
            self.editor.show(Feedback(hint=(describe_end if self._fault.type == "open" else describe)(self._spot)))

    def _spot_near(self, point: Point) -> FaultTarget | None:
        editor, kind = self.editor, self._fault.type
        spot = spot_at(editor.scene, point, editor.reach, kind, editor.on_grid)
        if spot or kind == "open":
            return spot
        # A hand strays from the line, and a bolt's tail lies well off it.
        if self._line and gap_to_wire(editor.scene.shape_of(self._line).wires[0], point) * editor.zoom <= _CLING_PX:
            return spot_on(editor.scene, self._line, 0, point, editor.on_grid)
        bus = nearest_bus(editor.scene, point, 3 * editor.reach) if kind != "broken" else ""
        return FaultTarget(bus) if bus else None

    def _is_other_circuit(self) -> bool:
        own, other = (fault_point(self.editor.scene, self._fault, side) for side in (False, True))
        return bool(own and other and distance(self.start, other) < distance(self.start, own))

    def _is_reversed(self, line_id: str) -> bool:
        """The side that is down must stay the source side, or the load side, on a line drawn the other way."""
        graph, switching = self.editor.document.graph, self._case.switching
        return fed_from_start(graph, line_id, switching) != fed_from_start(graph, self._fault.line, switching)
