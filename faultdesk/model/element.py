"""What all buses, equipment and devices share."""

import sys
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator

from faultdesk.model.fields import About, Flag, Name, NonNegative, Positive, Record

# One string for each name saves memory in a large study, and makes looking it up quicker.
_SHARED = AfterValidator(lambda name: sys.intern(str(name)))
BusId = Annotated[str, _SHARED, About("Bus", "", "The bus that it is connected to.", ref="bus")]
FromBusId = Annotated[str, _SHARED, About("From bus", "", "The bus at its start.", ref="bus")]
ToBusId = Annotated[str, _SHARED, About("To bus", "", "The bus at its end.", ref="bus")]
NeutralR = Annotated[NonNegative, About("Neutral resistance", "Ω", "Between the star point and earth.")]
NeutralX = Annotated[NonNegative, About("Neutral reactance", "Ω", "Between the star point and earth.")]
NeutralTimeS = Annotated[
    Positive,
    About(
        "Neutral resistor's rated time",
        "s",
        "How long it carries its full earth-fault current. From its nameplate.",
        (1, 120),
        advanced=True,
    ),
]


def rating_field(bus_field: str) -> str:
    """The field that rates the end which `bus_field` wires: `hv_kv` for `hv_bus`."""
    return bus_field.replace("bus", "kv")


class Element(Record):
    list_name: ClassVar[str]
    """Its list in the study and the file."""
    noun: ClassVar[str]
    plural: ClassVar[str]
    bus_fields: ClassVar[tuple[str, ...]] = ()
    """The fields that wire it to buses. An empty value is a loose end."""

    id: Annotated[Name, _SHARED, About("Name", "", "Unique among buses, equipment and devices.")]
    assumed: Annotated[tuple[str, ...], About("Assumed fields", "", "Values that an import had to assume.")] = ()

    @property
    def terminals(self) -> tuple[str, ...]:
        """The bus at each of its ends."""
        held = self.__dict__
        return tuple([held[name] for name in self.bus_fields])

    @property
    def branch_end(self) -> tuple[str, str]:
        """The branch and the bus at whose meeting a device or switch is mounted. Empty for all else."""
        return "", ""

    def phases_at(self, end: int) -> str:
        """The phases that it is built for at one of its ends."""
        phases: str = self.__dict__.get("phases", "abc")
        return phases

    def rated_kv(self, end: int) -> float | None:
        """The nameplate voltage at one of its ends, if it has one."""
        rating: float | None = getattr(self, rating_field(self.bus_fields[end]), None)
        return rating

    def changed(self, **values: Any) -> Self:
        """A checked copy. A value that is set anew is no longer an assumed one."""
        if self.assumed and "assumed" not in values:
            values["assumed"] = tuple(name for name in self.assumed if name not in values)
        return super().changed(**values)


class Equipment(Element):
    in_service: Annotated[Flag, About("In service", "", "Equipment out of service carries no current.")] = True


class OnePort(Equipment):
    """Equipment that hangs from one bus."""

    bus_fields = ("bus",)

    bus: BusId


class Device(Element):
    """A protective device at the end of `branch` that meets `bus`. It measures there and opens there."""

    branch: Annotated[str, About("Branch", "", "The equipment that it protects.", ref="equipment")]
    bus: Annotated[str, About("At bus", "", "The end that it measures and opens.", ref="bus")]
    closed: Annotated[Flag, About("Closed", "", "Its state before any fault, unless a case says otherwise.")] = True

    @property
    def branch_end(self) -> tuple[str, str]:
        return self.branch, self.bus
