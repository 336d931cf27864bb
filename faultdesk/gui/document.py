"""The open study: its undo stack, graph, selection and active case, and the signals that views follow."""

from collections.abc import Callable, Iterable
from pathlib import Path

from pydantic import BaseModel
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from faultdesk.model.cases import Case
from faultdesk.model.change import diff
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.study import Study


def empty_study() -> Study:
    """Unchecked, parts and all, since building the validators would take a fifth of the start-up time."""
    factories = {name: field.default_factory for name, field in Study.model_fields.items()}
    parts = {
        name: made.model_construct()
        for name, made in factories.items()
        if isinstance(made, type) and issubclass(made, BaseModel)
    }
    return Study.model_construct(set(), **parts)


class _Edit(QUndoCommand):
    def __init__(self, document: "Document", text: str, before: Study, after: Study) -> None:
        super().__init__(text)
        self._document, self.before, self.after = document, before, after

    def redo(self) -> None:
        self._document._show(self.after)

    def undo(self) -> None:
        self._document._show(self.before)


def _drop_indexes(old: Study, new: Study) -> None:
    """A study in the undo history shares its records with the next, but its indexes would cost megabytes a step."""
    vars(old).pop("elements", None)
    if old.drawing and old.drawing is not new.drawing:
        vars(old.drawing).pop("place_of", None)


class Document(QObject):
    changed = Signal(object)
    """Carries a `Change`, after each edit, preview, undo and redo."""
    about_to_be_replaced = Signal()
    replaced = Signal()
    """Another study was opened."""
    selection_changed = Signal()
    active_case_changed = Signal()

    def __init__(self, study: Study | None = None, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.undo_stack = QUndoStack(self)
        self.completers: list[Callable[[Study, Study], Study]] = []
        """Each takes the study before and after an edit, and may add to the edit what it needs."""
        self._replaying = False
        self.reset(study or empty_study())

    def reset(self, study: Study, path: Path | None = None, graph: NetworkGraph | None = None) -> None:
        """A large study's `graph` is best made beforehand, off the GUI thread."""
        self.about_to_be_replaced.emit()
        self.study = self.committed = study
        self.path = path
        self.graph = graph or NetworkGraph(study)
        self.selection: tuple[str, ...] = ()
        self.selected_fault: int | None = None
        self.active_case_id = study.cases[0].id if study.cases else None
        self.undo_stack.clear()
        self.replaced.emit()

    def take_over(self, other: "Document") -> None:
        """Carry on from another document, with its history, selection and active case."""
        self.reset(other.committed, other.path)
        theirs, self._replaying = other.undo_stack, True
        for edit in map(theirs.command, range(theirs.count())):
            if isinstance(edit, _Edit):
                self.undo_stack.push(_Edit(self, edit.text(), edit.before, edit.after))
        if theirs.cleanIndex() < 0:
            self.undo_stack.resetClean()
        else:
            self.undo_stack.setIndex(theirs.cleanIndex())
            self.undo_stack.setClean()
        self.undo_stack.setIndex(theirs.index())
        self._replaying = False
        self.activate_case(other.active_case_id)
        self.select(other.selection, other.selected_fault)

    def apply(self, text: str, study: Study, graph: NetworkGraph | None = None) -> None:
        """Make `study` current as one undo step, which also covers any previews before it."""
        if study == self.committed:
            self.cancel_preview()
        else:
            for complete in self.completers if graph is None else ():
                study = complete(self.committed, study)
            self.graph = graph or self.graph
            self.undo_stack.push(_Edit(self, text, self.committed, study))

    def preview(self, study: Study) -> None:
        """Show `study` everywhere during a gesture. End with `apply` or `cancel_preview`."""
        self._show(study, commit=False)

    @property
    def is_previewing(self) -> bool:
        return self.study is not self.committed

    def cancel_preview(self) -> None:
        self._show(self.committed)

    def select(self, ids: Iterable[str] = (), fault: int | None = None) -> None:
        """Select elements by id, or one fault of the active case by its position."""
        selection = tuple(dict.fromkeys(ids))
        if (selection, fault) != (self.selection, self.selected_fault):
            self.selection, self.selected_fault = selection, fault
            self.selection_changed.emit()

    @property
    def active_case(self) -> Case | None:
        return next((case for case in self.study.cases if case.id == self.active_case_id), None)

    def activate_case(self, case_id: str | None) -> None:
        if case_id != self.active_case_id:
            self.active_case_id = case_id
            self.select(self.selection)
            self.active_case_changed.emit()

    def _show(self, study: Study, commit: bool = True) -> None:
        if self._replaying:
            return
        earlier = self.committed
        if commit:
            self.committed = study
        if study is not self.study:
            self._announce(study)
        if earlier is not self.committed:
            _drop_indexes(earlier, self.committed)

    def _announce(self, study: Study) -> None:
        change = diff(self.study, study)
        self.study = study
        if self.graph.study is not study:
            self.graph.follow(change)
        was_selected, was_active = (self.selection, self.selected_fault), self.active_case_id
        if self.active_case is None and "cases" in change.sections:
            known = {case.id for case in change.before.cases}
            candidates = [case.id for case in study.cases if case.id not in known] or [c.id for c in study.cases]
            self.active_case_id = next(iter(candidates), None)
        # Views must never see a selection that the study no longer holds.
        self.selection = tuple(name for name in self.selection if name not in change.removed)
        fault_count = len(self.active_case.faults) if self.active_case else 0
        if self.selected_fault is not None and self.selected_fault >= fault_count:
            self.selected_fault = None
        self.changed.emit(change)
        if self.active_case_id != was_active:
            self.active_case_changed.emit()
        if (self.selection, self.selected_fault) != was_selected:
            self.selection_changed.emit()
