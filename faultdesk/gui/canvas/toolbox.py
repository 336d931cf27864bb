"""Every tool of the palette, with its key."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from faultdesk.diagram.editing.draft import LONG_BAR
from faultdesk.diagram.icons import icon_picture
from faultdesk.graphics.primitives import VectorImage
from faultdesk.gui.canvas.editor import Editor
from faultdesk.gui.canvas.tool_pictures import fault_picture, junction_picture, note_picture, pointer_picture
from faultdesk.gui.canvas.tools.branch import BranchTool
from faultdesk.gui.canvas.tools.bus import BusTool
from faultdesk.gui.canvas.tools.contact import ContactTool
from faultdesk.gui.canvas.tools.coupling import CouplingTool
from faultdesk.gui.canvas.tools.device import DeviceTool
from faultdesk.gui.canvas.tools.fault import FaultTool
from faultdesk.gui.canvas.tools.note import NoteTool
from faultdesk.gui.canvas.tools.one_port import OnePortTool
from faultdesk.gui.canvas.tools.select import SelectTool
from faultdesk.gui.canvas.tools.switch import SwitchTool
from faultdesk.gui.canvas.tools.tool import Tool
from faultdesk.i18n import msg
from faultdesk.model.cases import FAULT_NAMES, FaultType
from faultdesk.model.devices.kinds import Fuse, Recloser, Relay, Sectionaliser
from faultdesk.model.element import Element
from faultdesk.model.equipment.banks import BANK_PRESETS, Regulator, TransformerBank
from faultdesk.model.equipment.branches import Coupling, Line, Reactor
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.shunts import EarthingTransformer, Load, Shunt
from faultdesk.model.equipment.sources import Generator, Grid, Inverter, Motor
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer

SELECT = "select"
MIME_TYPE = "application/x-faultdesk-tool"


@dataclass(frozen=True)
class ToolEntry:
    name: str
    title: str
    """English; show it through `tr`."""
    key: str
    make: Callable[[Editor], Tool]
    picture: Callable[[], VectorImage]


def _element(
    name: str, key: str, tool: Callable[..., Tool], element_type: type[Element], title: str = "", **values: Any
) -> ToolEntry:
    make = partial(tool, element_type=element_type, **values)
    return ToolEntry(name, title or element_type.noun, key, make, partial(icon_picture, element_type, **values))


def _bank(name: str, key: str, title: str, connection: str) -> ToolEntry:
    make = partial(BranchTool, element_type=TransformerBank, connection=connection)
    high, low, centre_tap = BANK_PRESETS[connection]
    picture = partial(icon_picture, TransformerBank, hv_windings=high, lv_windings=low, centre_tap=centre_tap)
    return ToolEntry(name, title, key, make, picture)


def _switch(kind: str, key: str, title: str) -> ToolEntry:
    return ToolEntry(kind, title, key, partial(SwitchTool, kind=kind), partial(icon_picture, Switch, kind=kind))


def _fault(fault_type: FaultType, key: str) -> ToolEntry:
    make = ContactTool if fault_type == "contact" else partial(FaultTool, fault_type=fault_type)
    return ToolEntry(fault_type, FAULT_NAMES[fault_type], key, make, partial(fault_picture, fault_type))


TOOL_GROUPS: dict[str, tuple[ToolEntry, ...]] = {
    msg("Network"): (
        ToolEntry(SELECT, msg("Select"), "", SelectTool, pointer_picture),
        ToolEntry("bus", Bus.noun, "B", partial(BusTool, length=LONG_BAR), partial(icon_picture, Bus)),
        _element("line", "L", BranchTool, Line),
        _element("transformer", "T", BranchTool, Transformer),
        _element("three_winding", "W", BranchTool, ThreeWindingTransformer),
        _element("reactor", "X", BranchTool, Reactor),
        _bank("single_phase_transformer", "P", msg("Single-phase transformer"), "Single-phase, centre-tapped"),
        _bank("bank", "Shift+P", msg("Bank of single-phase transformers"), "Open star to open delta"),
        _element("regulator", "Shift+V", BranchTool, Regulator),
        ToolEntry("junction", msg("Junction"), "J", partial(BusTool, length=0.0), junction_picture),
        ToolEntry("coupling", Coupling.noun, "U", CouplingTool, partial(icon_picture, Coupling)),
        ToolEntry("note", msg("Note"), "N", NoteTool, note_picture),
    ),
    msg("Sources and loads"): (
        _element("grid", "I", OnePortTool, Grid),
        _element("generator", "G", OnePortTool, Generator),
        _element("inverter", "V", OnePortTool, Inverter),
        _element("load", "O", OnePortTool, Load),
        _element("motor", "M", OnePortTool, Motor),
        _element("capacitor", "C", OnePortTool, Shunt, msg("Shunt capacitor"), kind="capacitor"),
        _element("shunt_reactor", "H", OnePortTool, Shunt, msg("Shunt reactor"), kind="reactor"),
        _element("earthing_transformer", "E", OnePortTool, EarthingTransformer),
    ),
    msg("Switching and protection"): (
        _switch("breaker", "S", msg("Breaker")),
        _switch("disconnector", "D", msg("Disconnector")),
        _element("relay", "R", DeviceTool, Relay),
        _element("recloser", "Q", DeviceTool, Recloser),
        _element("fuse", "F", DeviceTool, Fuse),
        _element("sectionaliser", "Z", DeviceTool, Sectionaliser),
    ),
    msg("Faults"): (
        _fault("slg", "1"),
        _fault("ll", "2"),
        _fault("3ph", "3"),
        _fault("llg", "4"),
        _fault("3phg", "5"),
        _fault("open", "6"),
        _fault("broken", "7"),
        _fault("contact", "8"),
    ),
}
TOOLS = {entry.name: entry for group in TOOL_GROUPS.values() for entry in group}
