"""Makes the buses that pasted lines name."""

from collections.abc import Mapping, Sequence

from faultdesk.gui.forms.form_field import Values
from faultdesk.model.editing.edits import put
from faultdesk.model.editing.new_equipment import new_element
from faultdesk.model.element import Element
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.study import Study


def with_their_buses(
    study: Study, changes: Mapping[str, Values], added: Sequence[Element]
) -> tuple[Study, dict[str, Values], list[Element]]:
    """A name means the bus that has it in any letter case, as in an imported list. Any other name is a new bus."""
    spellings = {bus.id.casefold(): bus.id for bus in study.buses}

    def ends(values: Values) -> dict[str, str]:
        named = {field: name for field in Line.bus_fields if (name := values.get(field))}
        return {
            field: name if isinstance(study.elements.get(name), Bus) else spellings.setdefault(name.casefold(), name)
            for field, name in named.items()
        }

    changed = {name: values | ends(values) for name, values in changes.items()}
    lines = [line.model_copy(update=ends(vars(line))) for line in added]
    rewired = [study.elements[name].model_copy(update=ends(values)) for name, values in changed.items() if ends(values)]
    buses = _new_buses(study, [*lines, *rewired])
    return put(study, *buses) if buses else study, changed, lines


def _new_buses(study: Study, lines: Sequence[Element]) -> list[Bus]:
    """Each takes the voltage of a bus that the lines join it to. Failing that, its voltage is marked as assumed."""
    import networkx as nx

    known = {bus.id: bus.kv for bus in study.buses}
    graph: nx.Graph[str] = nx.Graph()
    for line in lines:
        nx.add_path(graph, filter(None, line.terminals))
    levels: dict[str, float | None] = {}
    for part in nx.connected_components(graph):
        levels |= dict.fromkeys(part, min((known[name] for name in part if name in known), default=None))
    return [
        Bus(id=name, kv=kv) if (kv := levels[name]) else new_element(study, Bus, id=name, assumed=("kv",))
        for name in graph
        if name not in known
    ]
