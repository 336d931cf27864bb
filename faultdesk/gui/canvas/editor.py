"""What the tools and commands share: the document, the display, the options and the way to make an edit."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QObject, Qt, Signal

from faultdesk.diagram.editing.annotations import Annotation, annotations_of
from faultdesk.diagram.editing.draft import StudyDraft
from faultdesk.diagram.editing.faults import fed_from_start
from faultdesk.diagram.editing.sites import WireLanding, site_at, site_behind_symbol
from faultdesk.diagram.scene import Scene
from faultdesk.graphics.geometry import Point, snap
from faultdesk.graphics.primitives import Primitive, Text
from faultdesk.gui.canvas.display import Display
from faultdesk.gui.canvas.handles import Handle, handles_of, plot_handles
from faultdesk.gui.canvas.hits import Hit, hit_at
from faultdesk.gui.document import Document
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study

REACH_PX = 7.0

_FURTHEST_REACH = 60.0


@dataclass(frozen=True)
class Pointer:
    at: Point
    """In the drawing."""
    extends: bool = False
    """Shift or Ctrl is held."""


@dataclass(frozen=True)
class Feedback:
    """What a tool shows before it changes anything."""

    ghost: Sequence[Primitive] = ()
    """Half transparent."""
    signs: Sequence[Primitive] = ()
    lit: Sequence[str] = ()
    """Elements that the next click would act on."""
    handles: Sequence[Handle] = ()
    cursor: Qt.CursorShape = Qt.CursorShape.CrossCursor
    hint: str = ""


class Editor(QObject):
    feedback_changed = Signal()
    annotations_selected = Signal()
    refused = Signal(object)
    deleted = Signal(object, object)
    """The study as it was, and the ids that the user asked to delete."""
    edit_requested = Signal(str)
    plot_requested = Signal(str)
    note_requested = Signal(object, object)
    """The note to retype, or None for a new one, and its corner."""
    tool_requested = Signal(object)
    """A tool, or None to go back to selecting."""

    def __init__(self, document: Document, display: Display, parent: QObject) -> None:
        super().__init__(parent)
        self.document, self.display = document, display
        self.on_grid = True
        self.switch_in_case = False
        self.zoom = 1.0
        self.feedback = Feedback()
        self.annotations: tuple[Annotation, ...] = ()
        """The selected notes and plots. The document's selection holds elements only."""
        document.selection_changed.connect(self._forget_annotations)
        document.replaced.connect(self._forget_annotations)
        document.changed.connect(self._keep_existing_annotations)

    @property
    def scene(self) -> Scene:
        return self.display.scene

    @property
    def study(self) -> Study:
        return self.document.study

    @property
    def reach(self) -> float:
        """How near the pointer must be, in drawing units."""
        return min(REACH_PX / self.zoom, _FURTHEST_REACH)

    def gridded(self, point: Point) -> Point:
        return (snap(point[0]), snap(point[1])) if self.on_grid else (float(round(point[0])), float(round(point[1])))

    def hit(self, point: Point) -> Hit:
        return hit_at(self.display, point, self.reach)

    def site(self, point: Point, skip: Sequence[str] = ()) -> WireLanding:
        return site_at(self.scene, point, 1.5 * self.reach, self.on_grid, skip)

    def wire_site(self, point: Point, skip: Sequence[str] = ()) -> WireLanding:
        """For the end of a wire, to which a symbol stands for its bus."""
        site = self.site(point, skip)
        return (site_behind_symbol(self.scene, point, self.reach / 2, skip) if site.is_paper else None) or site

    def is_fed_from_start(self, line_id: str) -> bool:
        case = self.document.active_case
        return fed_from_start(self.document.graph, line_id, case.switching if case else None)

    def handles(self) -> list[Handle]:
        """Those of the one thing that is selected."""
        if len(self.document.selection) + len(self.annotations) != 1:
            return []
        if self.annotations:
            return plot_handles(self.display, self.annotations[0])
        return handles_of(self.display, self.document.selection[0], self.zoom)

    def show(self, feedback: Feedback) -> None:
        if feedback != self.feedback:
            self.feedback = feedback
            self.feedback_changed.emit()

    def select(self, ids: Iterable[str] = (), annotations: Iterable[Annotation] = (), fault: int | None = None) -> None:
        chosen = tuple(dict.fromkeys(annotations))
        self.document.select(ids, fault)
        self._set_annotations(chosen)

    def attempt(self, text: str, edit: Callable[[], Study]) -> bool:
        """Make one undo step. A refusal is reported and leaves the study as it was."""
        try:
            study = edit()
        except StudyError as refusal:
            self.document.cancel_preview()
            self.refused.emit(refusal)
            return False
        self.document.apply(text, study)
        return True

    def take_back(self) -> None:
        """Undo the last step and leave nothing to redo."""
        stack = self.document.undo_stack
        last = stack.command(stack.index() - 1)
        last.undo()
        # The stack drops an obsolete step without undoing it again.
        last.setObsolete(True)
        stack.undo()

    def rearrange(self, text: str, edit: Callable[[Study], Study]) -> bool:
        """An edit of the geometry as it is shown. One that changes nothing makes no undo step."""
        placed = self.scene.placed_study()
        return self.attempt(text, lambda: self.document.committed if (after := edit(placed)) == placed else after)

    def build(self, text: str, draw: Callable[[StudyDraft], str]) -> str:
        """Add things as one undo step, and select the one whose id `draw` returns. Empty if it was refused."""
        draft, made = StudyDraft.of_all(self.scene, self.document.graph), []

        def edit() -> Study:
            made.append(draw(draft))
            return draft.study

        if not self.attempt(text, edit):
            return ""
        self.select(made)
        return made[0]

    def ghost(self, on: Sequence[str], draw: Callable[[StudyDraft], object]) -> list[Primitive]:
        """What `draw` would add. It sees only the elements named in `on`, and their buses."""
        draft = StudyDraft.of_few(self.scene, self.document.graph, on)
        try:
            draw(draft)
        except StudyError:
            return []
        scene = Scene(draft.study)
        shapes = [shape for name in draft.added for shape in scene.shape_of(name).shapes]
        return [_tinted(shape) for shape in shapes]

    def _set_annotations(self, annotations: tuple[Annotation, ...]) -> None:
        if annotations != self.annotations:
            self.annotations = annotations
            self.annotations_selected.emit()

    def _forget_annotations(self) -> None:
        self._set_annotations(())

    def _keep_existing_annotations(self) -> None:
        if self.annotations:
            existing = annotations_of(self.study)
            self._set_annotations(tuple(key for key in self.annotations if key in existing))


def _tinted(shape: Primitive) -> Primitive:
    if not isinstance(shape, Text) and shape.fill not in ("", "paper"):
        shape = shape._replace(fill="selection")
    return shape._replace(colour=shape.colour and "selection")
