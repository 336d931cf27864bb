"""The signs and words with which tools and drags show what a click would do."""

from faultdesk.diagram.editing.faults import FaultTarget
from faultdesk.diagram.editing.sites import WireLanding
from faultdesk.diagram.editing.splitting import split_percent
from faultdesk.diagram.scene import Scene
from faultdesk.graphics.geometry import Point
from faultdesk.graphics.primitives import Circle, Primitive
from faultdesk.i18n import tr
from faultdesk.model.equipment.branches import Line


def ring(point: Point, zoom: float, colour: str = "selection") -> Primitive:
    """Marks where a wire would meet a bus or a line."""
    return Circle(point[0], point[1], 5 / zoom, colour, 1.5 / zoom)


def lit_by(*sites: WireLanding) -> list[str]:
    return [site.bus or site.line for site in sites if not site.is_paper]


def describe(spot: FaultTarget) -> str:
    if spot.at_winding:
        return describe_end(spot)
    if spot.percent is None:
        return f"“{spot.bus}”"
    return tr("{percent} % of “{line}”", percent=spot.percent, line=spot.branch)


def describe_end(spot: FaultTarget) -> str:
    return tr("the “{bus}” end of “{branch}”", bus=spot.bus, branch=spot.branch)


def split_hint(scene: Scene, site: WireLanding) -> str:
    percent = split_percent(scene, site.line, site.point)
    km = scene.study.get(Line, site.line).length_km * percent / 100
    return tr("Here it splits “{name}” at {percent} %, {km} km from its start.", name=site.line, percent=percent, km=km)
