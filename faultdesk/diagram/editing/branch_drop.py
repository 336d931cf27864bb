"""Chooses the ends of a branch that is dropped at one point."""

from faultdesk.diagram.editing.one_ports import is_clear
from faultdesk.diagram.editing.places import across, along, is_upright, point_by
from faultdesk.diagram.editing.sites import WireLanding
from faultdesk.diagram.scene import Scene
from faultdesk.graphics.geometry import DOWN, LEFT, RIGHT, UP, Direction, Point, box_round, stepped
from faultdesk.model.equipment.buses import Bus

_SPAN = 120.0
_WINDING_SPREAD = 50.0
_FLANK_REACH = 160.0


def flanking_sites(scene: Scene, point: Point) -> list[WireLanding]:
    """The bars straight above and below a point, or to its left and right. Empty unless there are both."""
    found = _bars_in_line(scene, point)
    for first, second in ((UP, DOWN), (LEFT, RIGHT)):
        if first in found and second in found:
            return [found[first], found[second]]
    return []


def dropped_sites(scene: Scene, site: WireLanding, terminal_count: int) -> list[WireLanding]:
    """Between two bars it joins them. On or near one it hangs from that. Elsewhere it brings its own."""
    if site.is_paper and terminal_count == 2 and (flanks := flanking_sites(scene, site.point)):
        return flanks
    direction = DOWN
    if site.is_paper and (found := _bars_in_line(scene, site.point)):
        towards, site = next(iter(found.items()))
        direction = (-towards[0], -towards[1])
    elif site.is_paper:
        site = WireLanding(stepped(site.point, UP, _SPAN / 2))
    else:
        bar = scene.places.get(site.bus)
        ways = (
            (DOWN, RIGHT, LEFT, UP) if not bar or not bar.length else (RIGHT, LEFT) if is_upright(bar) else (DOWN, UP)
        )
        clear = (w for w in ways if is_clear(scene, stepped(site.point, w, _SPAN / 4), stepped(site.point, w, _SPAN)))
        direction = next(clear, ways[0])
    far = stepped(site.point, direction, _SPAN)
    if terminal_count == 2:
        return [site, WireLanding(far)]
    sideways = (direction[1], direction[0])
    return [
        site,
        WireLanding(stepped(far, sideways, -_WINDING_SPREAD)),
        WireLanding(stepped(far, sideways, _WINDING_SPREAD)),
    ]


def _bars_in_line(scene: Scene, point: Point) -> dict[Direction, WireLanding]:
    """The nearest bar each way that a straight wire would meet, nearest first."""
    ids = scene.ids_in(box_round([point], _FLANK_REACH))
    bars = [scene.places[name] for name in ids if isinstance(scene.study.elements[name], Bus)]
    found: dict[Direction, WireLanding] = {}
    for bar in sorted(bars, key=lambda bar: abs(across(bar, point))):
        tap, away = along(bar, point), across(bar, point)
        if abs(tap) <= bar.length / 2 and 0 < abs(away) <= _FLANK_REACH:
            towards = (LEFT if away > 0 else RIGHT) if is_upright(bar) else (UP if away > 0 else DOWN)
            found.setdefault(towards, WireLanding(point_by(bar, tap), bus=bar.id))
    return found
