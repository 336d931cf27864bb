"""How far from its bus a wire's symbols, devices and results reach."""

import math

from faultdesk.diagram.placement import Connections
from faultdesk.graphics.geometry import GRID
from faultdesk.model.element import Element
from faultdesk.model.equipment.branches import Reactor
from faultdesk.model.equipment.buses import Switch

END_ROOM = 50.0
"""Along a wire, for its arrow and three lines of results."""


def lead_length(connections: Connections, element: Element, bus: str) -> float:
    """From a bus to the end of the room for its devices and results."""
    if element.id not in connections.mounted or bus not in element.terminals:
        return END_ROOM
    return END_ROOM + math.ceil(connections.gear_length(element, element.terminals.index(bus)) / GRID) * GRID


def symbol_drop(connections: Connections, element: Element, bus: str) -> float:
    """From a bus to the centre of a symbol."""
    is_small = len(element.terminals) == 1 or isinstance(element, Switch | Reactor)
    return lead_length(connections, element, bus) + (20 if is_small else 30)
