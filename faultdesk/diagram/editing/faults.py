"""The fault that a click on a bus, a line or a branch end makes, and where a dragged fault lands."""

import math
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from faultdesk.diagram.editing.picking import nearest_bus, nearest_wire
from faultdesk.diagram.scene import Scene
from faultdesk.graphics.geometry import Direction, Point
from faultdesk.model.cases import FAULT_PHASES, Fault, FaultType
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.phasing import phasing_of
from faultdesk.model.study import Study

Fallen = Literal["none", "source", "load", "both"]


class FaultTarget(NamedTuple):
    """A bus alone, or a branch with the bus at its nearer end. On a line it has a percentage too."""

    bus: str
    branch: str = ""
    percent: float | None = None
    at_winding: bool = False
    """A transformer's terminal, where a short circuit lies inside its CTs."""

    def takes(self, fault_type: FaultType) -> bool:
        if fault_type == "open":
            return bool(self.branch and self.bus)
        if self.at_winding:
            return fault_type not in ("broken", "contact")
        return self.percent is not None or (fault_type != "broken" and not self.branch)

    def phases(self, study: Study) -> str:
        return phasing_of(study).of(self.branch or self.bus, self.bus)

    def fields(self, fault_type: FaultType, prefix: str = "") -> dict[str, Any]:
        if fault_type == "open":
            return {"branch": self.branch, "bus": self.bus}
        if self.at_winding:
            return {"branch": self.branch, "bus": self.bus, "line": "", "percent": None}
        if self.percent is None:
            return {prefix + "bus": self.bus, prefix + "line": "", prefix + "percent": None}
        return {prefix + "bus": "", prefix + "line": self.branch, prefix + "percent": self.percent}


def spot_at(
    scene: Scene, point: Point, reach: float, fault_type: FaultType, whole_percent: bool = True
) -> FaultTarget | None:
    """The nearest place within reach that can have a fault of this type."""
    bus = nearest_bus(scene, point, reach) if fault_type not in ("open", "broken") else ""
    if bus:
        return FaultTarget(bus)
    if wire := nearest_wire(scene, point, reach):
        spot = spot_on(scene, wire.id, wire.end, point, whole_percent)
        return spot if spot.takes(fault_type) else None
    return None


def spot_on(scene: Scene, branch_id: str, end: int, point: Point, whole_percent: bool = True) -> FaultTarget:
    branch = scene.study.elements[branch_id]
    if not isinstance(branch, Line):
        return FaultTarget(
            branch.terminals[end], branch_id, at_winding=isinstance(branch, Transformer | ThreeWindingTransformer)
        )
    return FaultTarget(
        branch.terminals[end], branch_id, round(scene.percent_at(branch_id, point), 0 if whole_percent else 1)
    )


def fault_at(spot: FaultTarget, fault_type: FaultType, phases: str | None = None, **values: Any) -> Fault:
    phases = FAULT_PHASES[fault_type][0] if phases is None else phases
    return Fault(type=fault_type, phases=phases, **spot.fields(fault_type), **values)


def contact_between(first: FaultTarget, phase: str, second: FaultTarget, other_phase: str) -> Fault:
    return fault_at(first, "contact", phase, to_phases=other_phase, **second.fields("contact", "to_"))


def moved_to(fault: Fault, spot: FaultTarget, other_circuit: bool = False) -> Fault:
    return fault.changed(**({"branch": ""} | spot.fields(fault.type, "to_" if other_circuit else "")))


def fed_from_start(graph: NetworkGraph, line_id: str, switching: Mapping[str, bool] | None = None) -> bool:
    """Whether the nearest source reaches the line at its `from_bus`. A dead line counts as if it did."""
    path = graph.path_from_source(line_id, switching)
    return len(path) < 2 or path[-2] == graph.study.get(Line, line_id).from_bus


def side_down(fallen: Fallen, is_fed_from_start: bool) -> str:
    """The `down` of a broken conductor, which names the line's own ends."""
    if fallen in ("none", "both"):
        return fallen
    return "from" if (fallen == "source") == is_fed_from_start else "to"


def moved_along(scene: Scene, fault: Fault, direction: Direction, percent: float) -> Fault:
    """Along its line, towards whichever end lies that way."""
    if fault.percent is None or not isinstance(scene.study.elements.get(fault.line), Line):
        return fault
    (x0, y0), (x1, y1) = (scene.point_at(fault.line, end) for end in (0, 100))
    lean = (x1 - x0) * direction[0] + (y1 - y0) * direction[1] or sum(direction)
    return fault.changed(percent=round(min(max(fault.percent + math.copysign(percent, lean), 0.0), 100.0), 6))


def fault_point(scene: Scene, fault: Fault, other_circuit: bool = False) -> Point | None:
    """Where it sits. None if it names a bus or a line that the study lacks."""
    own = fault.bus, fault.line, fault.percent
    bus, line, percent = (fault.to_bus, fault.to_line, fault.to_percent) if other_circuit else own
    if not isinstance(scene.study.elements.get(line or bus), Line if line else Bus):
        return None
    return scene.point_at(line, percent or 0) if line else scene.shape_of(bus).centre
