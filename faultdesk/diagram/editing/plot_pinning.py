"""Finds free paper for a time-current plot beside its devices."""

from faultdesk.diagram.scene import Scene
from faultdesk.graphics.geometry import overlap, union
from faultdesk.model.drawing import PinnedPlot
from faultdesk.model.editing.plot_edits import pin_plot
from faultdesk.model.plots import Plot
from faultdesk.model.study import Study

_SIZE = 460.0
_STEP = 60.0
_MOST_STEPS = 25
# Names and results stand this far out from the symbols.
_CLEARANCE = 100.0


def pin_beside_devices(study: Study, plot: Plot) -> Study:
    """On the nearest clear patch right of, left of or below its devices, or else right of the whole drawing."""
    scene, pin = Scene(study), PinnedPlot(plot=plot.id, width=_SIZE, height=_SIZE)
    placed = scene.placed_study()
    boxes = [scene.shape_of(name).box for name in plot.devices if name in study.elements]
    left, top, right, bottom = union(boxes) if boxes else scene.bounds()
    level_y, level_x = (top + bottom - pin.height) / 2, (left + right - pin.width) / 2
    corners = [
        corner
        for gap in (_CLEARANCE + _STEP * count for count in range(_MOST_STEPS))
        for corner in ((right + gap, level_y), (left - gap - pin.width, level_y), (level_x, bottom + gap))
    ]
    drawing = placed.drawing
    taken = [(old.x, old.y, old.x + old.width, old.y + old.height) for old in drawing.pinned_plots] if drawing else []
    taken += [(note.x, note.y, note.x + 1, note.y + 1) for note in drawing.notes] if drawing else []

    def is_clear(x: float, y: float) -> bool:
        room = (x - _CLEARANCE, y - _CLEARANCE / 2, x + pin.width + _CLEARANCE, y + pin.height + _CLEARANCE / 2)
        near = [scene.shape_of(name).box for name in scene.ids_in(room)]
        return not any(overlap(room, box) for box in (*near, *taken))

    beyond_x = max([scene.bounds()[2], *(box[2] for box in taken)]) + _CLEARANCE
    x, y = next((corner for corner in corners if is_clear(*corner)), (beyond_x, level_y))
    return pin_plot(placed, pin.changed(x=round(x, -1), y=round(y, -1)))
