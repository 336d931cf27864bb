"""How the drawing shows phases: in words, as strokes across a line, and in colour."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from faultdesk.diagram.overlays.overlay import Overlay
from faultdesk.graphics.geometry import Point, path_length, point_along
from faultdesk.graphics.primitives import Path
from faultdesk.i18n import tr
from faultdesk.model.element import Element
from faultdesk.model.equipment.banks import TransformerBank
from faultdesk.model.equipment.buses import Switch
from faultdesk.model.equipment.phases import PHASE_SETS
from faultdesk.model.phase_names import PhaseStyle, phase_name
from faultdesk.model.phasing import Phasing, phasing_of
from faultdesk.model.study import Study

_STROKE_PITCH = 5.0


def phase_colour(phases: str) -> str:
    return "ink" if phases == "abc" else f"phase_{phases}"


def phase_words(element: Element, style: PhaseStyle) -> str:
    """Empty for what is on all three."""
    phases = element.phases_at(0)
    if phases == "abc" or (isinstance(element, Switch) and element.branch):
        return ""
    named = phase_name(phases, style)
    if isinstance(element, TransformerBank):
        return tr("on {phases}", phases=named)
    return tr("phase {phase}", phase=named) if len(phases) == 1 else tr("phases {phases}", phases=named)


def conductor_strokes(route: Sequence[Point], count: int, colour: str) -> list[Path]:
    """One slanting stroke for each phase conductor, as IEC 60617 counts them."""
    (x, y), (dx, dy) = point_along(route, path_length(route) / 2)
    slant_x, slant_y = 2.5 * dx + 4 * dy, 2.5 * dy - 4 * dx
    centres = [(x + dx * (k - (count - 1) / 2) * _STROKE_PITCH, y + dy * (k - (count - 1) / 2) * _STROKE_PITCH)
               for k in range(count)]  # fmt: skip
    return [Path(((u - slant_x, v - slant_y), (u + slant_x, v + slant_y)), colour, 1.3) for u, v in centres]


def _secondaries(study: Study) -> dict[str, str]:
    """For each bus beyond a lone single-phase transformer, the phases that feed that. Its legs are no true phases."""
    phasing = phasing_of(study)
    lone = [bank for bank in study.transformer_banks if " " not in bank.hv_windings]
    waiting = [(bank.lv_bus, bank.phases_at(0)) for bank in lone if phasing.of(bank.lv_bus) == bank.phases_at(1)]
    beside: dict[str, list[str]] = defaultdict(list)
    for start, end in (link.terminals for link in (*study.lines, *study.wired(Switch)) if waiting):
        beside[start].append(end)
        beside[end].append(start)
    found: dict[str, str] = {}
    for bus, phases in waiting:
        if bus not in found:
            found[bus] = phases
            waiting += [(other, phases) for other in beside[bus]]
    return found


class PhaseColours(Mapping[str, str | None]):
    """Each energised element's colour. What is dead has none, and stays grey."""

    def __init__(self, study: Study, is_live: Callable[[str], bool]) -> None:
        self.phasing, self._study, self._is_live = phasing_of(study), study, is_live
        self._fed_from = _secondaries(study)

    def phases_of(self, name: str) -> str:
        element = self._study.elements.get(name)
        bus = (element.terminals or element.branch_end[1:])[0] if element else ""
        bus = bus or name
        return self._fed_from.get(bus) or self.phasing.of(name)

    def __getitem__(self, name: str) -> str | None:
        return phase_colour(self.phases_of(name)) if self._is_live(name) else None

    def get(self, name: str, default: Any = None) -> Any:
        return self[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._study.elements)

    def __len__(self) -> int:
        return len(self._study.elements)


_last_used: list[tuple[Phasing, set[str]]] = []


def _phases_in_use(study: Study) -> set[str]:
    """Kept for the last network, since the legend is asked for at every frame of a drag."""
    phasing, last = phasing_of(study), _last_used[:]
    if not last or last[0][0] is not phasing:
        last = [(phasing, set(map(PhaseColours(study, bool).phases_of, study.elements)))]
        _last_used[:] = last
    return last[0][1]


def phase_legend(study: Study, overlays: Sequence[Overlay]) -> list[Overlay]:
    """The colours in use. Nothing while an overlay with a legend of its own colours the drawing."""
    if not study.colour_by_phase or any(overlay.colours and overlay.legend for overlay in overlays):
        return []
    used = _phases_in_use(study)
    names = {phases: phase_name(phases, study.phase_names) for phases in PHASE_SETS if phases in used}
    legend = tuple((phase_colour(phases), name) for phases, name in names.items())
    return [Overlay(caption=(tr("Phases"),), legend=legend)]
