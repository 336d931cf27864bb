"""Times the diagram without Qt: layout, the first screen, an edit, a new overlay, and exports. CPU seconds."""

import argparse
import math
import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from faultdesk.cli.printing import print_table
from faultdesk.diagram.overlays.case import case_overlay
from faultdesk.diagram.picture import diagram_picture
from faultdesk.diagram.scene import Scene
from faultdesk.files.study_file import load
from faultdesk.graphics.geometry import Box
from faultdesk.graphics.svg import to_svg
from faultdesk.model.change import diff
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.study import Study
from faultdesk.resource_files import resource_path
from faultdesk.studies.case_run import run
from scripts.networks import meshed, radial

T = TypeVar("T")

_HALF_VIEW = 1366.0, 768.0
"""A laptop screen at 50 % zoom."""
_REPEATS = 5
_MOST_BUSES_EXPORTED = 10_000


def _timed(work: Callable[[], T]) -> tuple[T, float]:
    start = time.process_time()
    return work(), time.process_time() - start


def _draw(scene: Scene, view: Box) -> int:
    ids = scene.ids_in(view)
    scene.marks(ids)
    scene.labels(ids)
    return len(ids)


def _measure(name: str, study: Study) -> list[str]:
    case = study.cases[0]
    result = run(study, case)
    scene, layout_s = _timed(partial(Scene, study, NetworkGraph(study)))
    bus = scene.places[case.faults[0].bus or study.buses[-1].id]
    view = bus.x - _HALF_VIEW[0], bus.y - _HALF_VIEW[1], bus.x + _HALF_VIEW[0], bus.y + _HALF_VIEW[1]
    scene.set_case(case)
    in_view, first_s = _timed(partial(_draw, scene, view))
    scene.follow(diff(study, scene.placed_study()))
    move_s = overlay_s = math.inf
    for step in range(1, _REPEATS + 1):
        drawing = scene.study.drawing
        assert drawing is not None
        change = diff(scene.study, scene.study.replace(drawing=drawing.with_places([bus.changed(y=bus.y + step)])))
        move_s = min(move_s, _timed(partial(scene.follow, change))[1] + _timed(partial(_draw, scene, view))[1])
        overlay_s = min(
            overlay_s,
            _timed(lambda: (scene.set_overlay("case", case_overlay(study, result)), _draw(scene, view)))[1],
        )
    export = "–"
    if len(study.buses) <= _MOST_BUSES_EXPORTED:
        export = f"{_timed(lambda: to_svg(diagram_picture(study, [case_overlay(study, result)])))[1]:.2f}"
    milliseconds = (f"{1000 * seconds:.1f}" for seconds in (first_s, move_s, overlay_s))
    return [name, str(len(study.buses)), f"{layout_s:.3f}", str(in_view), *milliseconds, export]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--radial", type=int, nargs="*", default=[5000, 50_000], metavar="BUSES")
    parser.add_argument("--meshed", type=int, nargs="*", default=[9241], metavar="BUSES")
    arguments = parser.parse_args()
    rows = [_measure(path.stem, load(path)) for path in sorted(resource_path("examples").glob("*.fdesk"))]
    rows += [_measure("radial", radial(count)) for count in arguments.radial]
    rows += [_measure("meshed", meshed(count)) for count in arguments.meshed]
    headings = ["Study", "Buses", "Layout s", "In view", "First screen ms", "Move ms", "Overlay ms", "Whole SVG s"]
    print_table(headings, rows)


if __name__ == "__main__":
    main()
