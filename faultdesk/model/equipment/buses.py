"""Buses and the switches between them."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from faultdesk.i18n import msg, tr
from faultdesk.model.element import BusId, Element, Equipment
from faultdesk.model.equipment.arc_flash import ArcFlash
from faultdesk.model.equipment.phases import PhaseSet
from faultdesk.model.fields import About, Flag, Positive
from faultdesk.model.validation import FieldError

MakingKa = Annotated[
    Positive | None,
    About("Making rating", "kA", "The peak current that the switchgear can close onto.", (1, 400), advanced=True),
]
BreakingKa = Annotated[
    Positive | None,
    About("Breaking rating", "kA", "The rms current that the switchgear can break.", (1, 200), advanced=True),
]
WithstandKa = Annotated[
    Positive | None, About("Withstand rating", "kA", "The rms short-time withstand current.", (1, 200), advanced=True)
]
WithstandS = Annotated[
    Positive, About("Withstand time", "s", "The time for which the withstand rating holds.", (0.1, 5), advanced=True)
]


class Bus(Element):
    list_name, noun, plural = "buses", msg("Bus"), msg("Buses")

    kv: Annotated[
        Positive,
        About("Nominal voltage", "kV", "Line to line. On one phase too, it is √3 times that to earth.", (0.1, 1200)),
    ]
    making_ka: MakingKa = None
    breaking_ka: BreakingKa = None
    withstand_ka: WithstandKa = None
    withstand_s: WithstandS = 1.0
    arc_flash: Annotated[
        ArcFlash | None, About("Arc flash", "", "Its equipment, if an arc there is to be studied.", advanced=True)
    ] = None


def nominal_kv(element: Element) -> float:
    """Zero for what is not a bus."""
    return element.kv if isinstance(element, Bus) else 0.0


class Switch(Equipment):
    """Between `bus` and `to_bus`, or at the end of `branch` that meets `bus`."""

    list_name, noun, plural = "switches", msg("Switch"), msg("Switches")
    bus_fields = ("bus", "to_bus")

    bus: BusId
    to_bus: Annotated[str, About("To bus", "", "For a switch between two buses.", ref="bus")] = ""
    branch: Annotated[str, About("Branch", "", "For a switch at the end of a branch.", ref="equipment")] = ""
    kind: Annotated[
        Literal["breaker", "disconnector"], About("Kind", "", "A disconnector breaks no fault current.")
    ] = "breaker"
    closed: Annotated[Flag, About("Closed", "", "Its state before any fault, unless a case says otherwise.")] = True
    phases: Annotated[
        PhaseSet,
        About("Phases", "", "Between two buses, it joins those of these phases that they have.", advanced=True),
    ] = "abc"
    making_ka: MakingKa = None
    breaking_ka: BreakingKa = None
    withstand_ka: WithstandKa = None
    withstand_s: WithstandS = 1.0

    @property
    def terminals(self) -> tuple[str, ...]:
        return () if self.branch else (self.bus, self.to_bus)

    @property
    def branch_end(self) -> tuple[str, str]:
        return (self.branch, self.bus) if self.branch else ("", "")

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        if self.branch and self.to_bus:
            raise FieldError("to_bus", tr("A switch has to_bus or branch, not both. Clear one."))
        return self
