"""Says when an edit did more than the user may have meant, and offers the way back."""

from collections import defaultdict
from collections.abc import Callable, Collection
from functools import partial

from PySide6.QtCore import QObject

from faultdesk.gui.forms.field_text import some_names
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.cases import Case
from faultdesk.model.change import Change
from faultdesk.model.editing.edits import put_case
from faultdesk.model.editing.fault_edits import each_fault_alone, last_fault_to_new_case, misses_its_loads
from faultdesk.model.study import Study

_KEY = "edit"


def what_went_too(before: Study, after: Study, chosen: Collection[str]) -> str:
    """Empty if only the chosen elements were deleted."""
    by_kind: dict[str, list[str]] = defaultdict(list)
    asked = set(chosen)
    for name, element in before.elements.items():
        if name not in after.elements and name not in asked:
            by_kind[tr(element.plural)].append(name)
    parts = [f"{kind}: {some_names(names, 4)}" for kind, names in by_kind.items()]
    left = {case.id: len(case.faults) for case in after.cases}
    if cases := [f"“{case.id}”" for case in before.cases if left.get(case.id, 0) < len(case.faults)]:
        parts.append(tr("Faults in {cases}", cases=some_names(cases, 4)))
    return tr("What was attached was deleted too.") + "\n" + ". ".join(parts) + "." if parts else ""


class EditNotices(QObject):
    """A notice lasts until the next edit, so that its buttons never act on another."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench, self._document = bench, bench.document
        self._case_id = ""
        """The case that the notice is about, if any."""
        bench.canvas.editor.deleted.connect(self._tell_what_went)
        self._document.changed.connect(self._follow)
        self._document.replaced.connect(self._dismiss)
        self._document.active_case_changed.connect(self._follow_case)

    def add_cases_for_each(self) -> None:
        if (case := self._document.active_case) is None or len(case.faults) < 2:
            self._bench.show_status(tr("The active case has no simultaneous faults."))
            return
        study, names = each_fault_alone(self._document.study, case.id)
        self._document.apply(tr("Each fault alone"), study)
        self._document.activate_case(names[self._document.selected_fault or 0])

    def _dismiss(self) -> None:
        self._case_id = ""
        self._bench.banner.dismiss(_KEY)

    def _follow_case(self) -> None:
        if self._case_id not in ("", self._document.active_case_id):
            self._dismiss()

    def _follow(self, change: Change) -> None:
        self._dismiss()
        if "cases" not in change.sections or change.added:
            return
        was = {case.id: case.faults for case in change.before.cases}
        for case in change.after.cases:
            if case.faults and was.get(case.id, ()) == case.faults[:-1]:
                if len(case.faults) > 1:
                    self._tell_simultaneous(case)
                elif misses_its_loads(change.after, case, case.faults[0]):
                    self._offer_loads(case)

    def _offer_loads(self, case: Case) -> None:
        text = tr("This case leaves the loads out, so no load current flows at the break or back through the loads.")
        count = partial(self._bench.edit, tr("Count loads"), lambda study: put_case(study, case.changed(loads=True)))
        self._bench.banner.show_notice(text, {tr("Count loads"): count}, _KEY)
        self._case_id = case.id

    def _tell_simultaneous(self, case: Case) -> None:
        text = tr("Case “{name}” now has {count} faults at the same time.", name=case.id, count=len(case.faults))
        buttons: dict[str, Callable[[], object]] = {
            tr("Move it to a new case"): partial(self._move_out, case.id),
            tr("Each fault alone"): self.add_cases_for_each,
        }
        self._bench.banner.show_notice(text, buttons, _KEY)
        self._case_id = case.id

    def _move_out(self, case_id: str) -> None:
        study, name = last_fault_to_new_case(self._document.study, case_id)
        self._document.apply(tr("Move it to a new case"), study)
        self._document.activate_case(name)

    def _tell_what_went(self, before: Study, chosen: Collection[str]) -> None:
        if text := what_went_too(before, self._document.study, chosen):
            self._bench.banner.show_notice(text, {tr("Undo"): self._document.undo_stack.undo}, _KEY)


def install(bench: Workbench) -> None:
    notices = EditNotices(bench)
    bench.add_action("solve", tr("Each fault alone"), notices.add_cases_for_each, "Ctrl+J, A", "mdi6.call-split")
