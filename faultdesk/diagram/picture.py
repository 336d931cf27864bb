"""The whole diagram, or a part of it, as one picture."""

from collections.abc import Callable, Iterable, Sequence

from faultdesk.diagram.annotations import caption_picture, note_shapes, plot_shapes
from faultdesk.diagram.overlays.overlay import Overlay
from faultdesk.diagram.phase_marks import phase_legend
from faultdesk.diagram.scene import Scene
from faultdesk.diagram.shapes import ElementShape, Label, Marker
from faultdesk.graphics.geometry import Box, grown, union
from faultdesk.graphics.primitives import Primitive, VectorImage, extent, moved
from faultdesk.model.cases import Case
from faultdesk.model.drawing import NO_DRAWING
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.study import Study
from faultdesk.progress import Progress, no_progress

MARGIN = 16.0
_BATCH = 2000
_MOST_BUSES_ROUTED_WITH_CARE = 2000


def scene_with(study: Study, overlays: Sequence[Overlay], case: Case | None = None) -> Scene:
    """A case's overlay gets the key "case", as it does in the window, so that its dragged labels stay put."""
    scene = Scene(study, rough=len(study.buses) > _MOST_BUSES_ROUTED_WITH_CARE)
    scene.set_case(case or next((overlay.case for overlay in overlays if overlay.case), None))
    for position, overlay in enumerate(overlays):
        scene.set_overlay("case" if overlay.case and "case" not in scene.overlays else f"overlay{position}", overlay)
    return scene


def diagram_picture(
    study: Study,
    overlays: Sequence[Overlay] = (),
    case: Case | None = None,
    around: Iterable[str] | None = None,
    caption: bool = True,
    progress: Progress = no_progress,
    is_legible: Callable[[float, float], bool] | None = None,
) -> VectorImage:
    """With `around`, only those elements, their buses and their devices are drawn.

    `is_legible(width, height)` can spare the work on labels that would be too small to read.
    """
    case = case or next((overlay.case for overlay in overlays if overlay.case), None)
    scene = scene_with(study, overlays, case)
    ids = list(study.elements) if around is None else _with_neighbours(study, around)
    is_lettered = True
    if is_legible:
        left, top, right, bottom = scene.bounds()
        is_lettered = is_legible(right - left, bottom - top)
    shapes, box = _network(scene, ids, ids if is_lettered else [], progress)
    drawing = study.drawing or NO_DRAWING
    if around is None:
        extras = [shape for note in drawing.notes for shape in note_shapes(note)]
        extras += [shape for pinned in drawing.pinned_plots for shape in plot_shapes(study, pinned, case)]
        shapes, box = shapes + extras, union([box, extent(extras)]) if extras else box
    left, top, right, bottom = grown(box, MARGIN)
    width, height = right - left, bottom - top
    shapes = moved(shapes, -left, -top)
    captioned = [*(overlays if caption else ()), *phase_legend(study, overlays)]
    if (words := caption_picture(captioned, max(width - 2 * MARGIN, 360.0))).primitives:
        shapes += moved(words.primitives, MARGIN, height)
        width, height = max(width, words.width + 2 * MARGIN), height + words.height + MARGIN
    return VectorImage(width, height, tuple(shapes))


def _network(scene: Scene, ids: list[str], lettered: list[str], progress: Progress) -> tuple[list[Primitive], Box]:
    elements = scene.study.elements
    element_shapes = []
    for count, name in enumerate(sorted(ids, key=lambda name: isinstance(elements[name], Bus))):
        if count % _BATCH == 0:
            progress(0.4 * count / len(ids))
        element_shapes.append(scene.shape_of(name))
    if len(lettered) == len(elements) > _BATCH:
        scene.expect_all_labels()
    for start in range(0, len(lettered), _BATCH):
        progress(0.4 + 0.6 * start / len(ids))
        scene.labels(lettered[start : start + _BATCH])
    parts: list[ElementShape | Marker | Label] = [*element_shapes, *scene.marks(ids), *scene.labels(lettered)]
    return [shape for part in parts for shape in part.shapes], union(part.box for part in parts)


def _with_neighbours(study: Study, ids: Iterable[str]) -> list[str]:
    wanted = set(ids) & study.elements.keys()
    wanted.update([study.elements[name].branch_end[0] for name in wanted])
    wanted.update([bus for name in wanted & study.elements.keys() for bus in study.elements[name].terminals])
    return [
        name for name, element in study.elements.items() if name in wanted or (element.branch_end[0] or None) in wanted
    ]
