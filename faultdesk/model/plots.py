"""Saved plots."""

from typing import Annotated, Literal

from faultdesk.i18n import msg
from faultdesk.model.devices.kinds import Quantity
from faultdesk.model.fields import About, Flag, Name, Positive, Record

PlotKind = Literal["time_current", "impedance", "time_distance", "bias"]
PLOT_NAMES: dict[PlotKind, str] = {
    "time_current": msg("Time-current"),
    "impedance": msg("R-X"),
    "time_distance": msg("Time-distance"),
    "bias": msg("Bias plot"),
}


class Plot(Record):
    id: Annotated[Name, About("Name", "", "Unique among the plots.")]
    devices: Annotated[tuple[str, ...], About("Devices", "", "Nearest to the fault first.", ref="device")] = ()
    quantity: Annotated[Quantity, About("Elements", "", "Which of the devices' curves are shown.")] = "phase"
    reference_kv: Annotated[
        Positive | None, About("Reference voltage", "kV", "Currents are referred to it. Empty: the first device's.")
    ] = None
    case: Annotated[
        str, About("Case", "", "Its currents and times are marked. Empty: the case that is being shown.", ref="case")
    ] = ""
    limits: Annotated[Flag, About("Inrush and damage", "", "Also show what the protected equipment withstands.")] = True
    shows: Annotated[
        PlotKind, About("Kind of plot", "", "The distance plots start at the first device that has zones.")
    ] = "time_current"
