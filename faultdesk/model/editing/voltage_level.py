"""Changes the nominal voltage of a whole level at once, with the ratings that were made for it."""

from collections import defaultdict

from faultdesk.model.editing.edits import put
from faultdesk.model.element import Element, rating_field
from faultdesk.model.equipment.banks import TransformerBank
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.shunts import Load, Shunt
from faultdesk.model.equipment.transformers import Transformer
from faultdesk.model.study import Study


def level_of(study: Study, bus_id: str) -> set[str]:
    """The buses that lines, reactors, regulators and switches join to this one, open or not."""
    neighbours: dict[str, list[str]] = defaultdict(list)
    for link in (*study.lines, *study.reactors, *study.regulators, *study.switches):
        if len(ends := link.terminals) == 2 and all(isinstance(study.elements.get(end), Bus) for end in ends):
            neighbours[ends[0]].append(ends[1])
            neighbours[ends[1]].append(ends[0])
    level, waiting = {bus_id}, [bus_id]
    while waiting:
        found = set(neighbours[waiting.pop()]) - level
        level |= found
        waiting += found
    return level


def set_level_kv(study: Study, bus_id: str, kv: float) -> Study:
    """Give the level a new voltage. A rated voltage follows if it equalled its bus's; any other stays."""
    old_kv = {name: study.get(Bus, name).kv for name in level_of(study, bus_id)}
    changed: list[Element] = [study.get(Bus, name).changed(kv=kv) for name in old_kv]
    for element in study.all_elements():
        ratings = {
            rating_field(element.bus_fields[end]): _rating_for(element, end, kv)
            for end, bus in enumerate(element.terminals)
            if bus in old_kv and _is_rated_for(element, end, old_kv[bus])
        }
        if ratings:
            changed.append(_right_way_up(element.changed(**ratings)))
    return put(study, *changed)


def _is_rated_for(element: Element, end: int, kv: float) -> bool:
    # A voltage to earth is typed rounded, so √3 times it is not quite the bus's.
    slack = 1e-3 if isinstance(element, TransformerBank | Load | Shunt) else 0.0
    return abs((element.rated_kv(end) or 0.0) - kv) <= slack * kv


def _rating_for(element: Element, end: int, kv: float) -> float:
    """A single-phase winding's rating keeps its ratio to the bus's voltage."""
    stored = getattr(element, rating_field(element.bus_fields[end]))
    return kv if stored == element.rated_kv(end) else float(f"{kv * stored / element.rated_kv(end):.5g}")


def _right_way_up(element: Element) -> Element:
    if isinstance(element, Transformer) and element.hv_kv < element.lv_kv:
        return element.changed(hv_bus=element.lv_bus, lv_bus=element.hv_bus, hv_kv=element.lv_kv, lv_kv=element.hv_kv)
    return element
