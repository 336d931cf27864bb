"""Adds a contact between two circuits: a click on each."""

from faultdesk.diagram.editing.faults import FaultTarget, contact_between
from faultdesk.gui.canvas.editor import Editor, Feedback, Pointer
from faultdesk.gui.canvas.feedback import describe
from faultdesk.gui.canvas.tools.fault import FaultTool, place_fault
from faultdesk.i18n import tr


class ContactTool(FaultTool):
    """Given the first place, as by the right-click menu, it asks for the second and ends."""

    def __init__(
        self, editor: Editor, first: FaultTarget | None = None, phases: str = "ab", as_new_case: bool = False
    ) -> None:
        super().__init__(editor, "contact")
        self._first, self._phases, self._as_new_case = first, phases, as_new_case
        self._only_once = first is not None

    def hover(self, pointer: Pointer) -> None:
        if self._first is None:
            super().hover(pointer)
            return
        spot = self.spot(pointer)
        lit = [place.branch or place.bus for place in (self._first, spot) if place]
        hint = tr(
            "Click the bus or the point on a line that {place} touches. Esc cancels.", place=describe(self._first)
        )
        self.editor.show(Feedback(signs=self.signs(spot, pointer.at) if spot else (), lit=lit, hint=hint))

    def press(self, pointer: Pointer) -> None:
        spot = self.spot(pointer)
        if self._first is None:
            self._first = spot
        elif spot and spot != self._first:
            fault, self._first = contact_between(self._first, self._phases[0], spot, self._phases[1]), None
            place_fault(self.editor, fault, self._as_new_case or pointer.extends)
            if self._only_once:
                self.end()

    def drop(self, pointer: Pointer) -> None:
        self.press(pointer)
        self._only_once = True

    def cancel(self) -> bool:
        was_started, self._first = self._first is not None, None
        return was_started and not self._only_once
