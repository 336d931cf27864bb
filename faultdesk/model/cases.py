"""Fault cases."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from faultdesk.i18n import msg, tr
from faultdesk.model.fields import About, Flag, Name, NonNegative, Percent, Positive, Record
from faultdesk.model.validation import FieldError

MOST_FAULTS_IN_A_CASE = 100

FaultType = Literal["3ph", "3phg", "slg", "ll", "llg", "open", "broken", "contact"]
Method = Literal["classical", "iec60909"]

_ONE, _TWO = ("a", "b", "c"), ("bc", "ca", "ab")
FAULT_PHASES: dict[FaultType, tuple[str, ...]] = {
    "3ph": ("",),
    "3phg": ("",),
    "slg": _ONE,
    "ll": _TWO,
    "llg": _TWO,
    "open": (*_ONE, *_TWO, "abc"),
    "broken": (*_ONE, *_TWO, "abc"),
    "contact": _ONE,
}
"""What each type accepts; the first is the usual one."""
FAULT_NAMES: dict[FaultType, str] = {
    "3ph": msg("Three-phase"),
    "3phg": msg("Three-phase to earth"),
    "slg": msg("Line to earth"),
    "ll": msg("Line to line"),
    "llg": msg("Double line to earth"),
    "open": msg("Open conductor"),
    "broken": msg("Broken conductor"),
    "contact": msg("Contact between circuits"),
}
METHOD_NAMES: dict[Method, str] = {"classical": msg("Classical"), "iec60909": msg("IEC 60909")}
_SPELLINGS = {frozenset(phases): phases for phases in FAULT_PHASES["open"]}
SHORT_NAMES: dict[FaultType, str] = {"3ph": "3ph", "ll": "LL", "llg": "LLG", "slg": "SLG"}


class Fault(Record):
    type: Annotated[FaultType, About("Type", "", "The kind of fault.")]
    phases: Annotated[str, About("Phases", "", "The faulted or open phases.")] = ""
    bus: Annotated[str, About("Bus", "", "The faulted bus, or the end of the branch.", ref="bus")] = ""
    line: Annotated[str, About("Line", "", "The faulted line.", ref="line")] = ""
    percent: Annotated[Percent | None, About("Position", "%", "Along the line, from its start.")] = None
    branch: Annotated[str, About("Branch", "", "It is open, or faulted just inside, at that bus.", ref="equipment")] = (
        ""
    )
    r_ohm: Annotated[NonNegative, About("Fault resistance", "Ω", "Zero for a bolted fault.")] = 0.0
    x_ohm: Annotated[NonNegative, About("Fault reactance", "Ω", "Zero for a bolted fault.")] = 0.0
    down: Annotated[
        Literal["none", "from", "to", "both"],
        About("On the ground", "", "Which side of a broken conductor touches earth."),
    ] = "none"
    to_phases: Annotated[str, About("Other phase", "", "The phase touched on the other circuit.")] = ""
    to_bus: Annotated[str, About("Other bus", "", "The bus touched on the other circuit.", ref="bus")] = ""
    to_line: Annotated[str, About("Other line", "", "The line touched on the other circuit.", ref="line")] = ""
    to_percent: Annotated[Percent | None, About("Other position", "%", "Along the line, from its start.")] = None

    @property
    def places(self) -> tuple[str, ...]:
        """The ids of the elements that it sits on."""
        return tuple(filter(None, (self.line, self.branch, self.bus, self.to_line, self.to_bus)))

    @field_validator("phases", "to_phases")
    @classmethod
    def _usual_spelling(cls, phases: str) -> str:
        letters = frozenset(phases.lower())
        return _SPELLINGS.get(letters, phases) if len(letters) == len(phases) else phases

    @model_validator(mode="after")
    def _fits_its_type(self) -> Self:
        allowed = FAULT_PHASES[self.type]
        if allowed == ("",):
            self._forbid(*(() if self.phases == "abc" else ("phases",)))
        else:
            self._require_phases("phases", allowed)
        if self.type == "open":
            self._require("branch", "bus")
            self._forbid("line", "percent", "r_ohm", "x_ohm")
        elif self.type == "broken":
            self._require("line", "percent")
            self._forbid("bus", "branch")
        elif self.branch and self.type != "contact":
            self._require("bus")
            self._forbid("line", "percent")
        else:
            self._require_place("")
            self._forbid("branch")
        if self.type == "contact":
            self._require_phases("to_phases", _ONE)
            self._require_place("to_")
        else:
            self._forbid("to_phases", "to_bus", "to_line", "to_percent")
        if self.type != "broken":
            self._forbid("down")
        return self

    def _require_phases(self, field: str, allowed: tuple[str, ...]) -> None:
        if getattr(self, field) not in allowed:
            choices = ", ".join(allowed)
            raise FieldError(
                field, tr("A fault of type {type} needs one of: {choices}.", type=self.type, choices=choices)
            )

    def _require_place(self, prefix: str) -> None:
        bus, line, percent = prefix + "bus", prefix + "line", prefix + "percent"
        if bool(getattr(self, bus)) == bool(getattr(self, line)):
            raise FieldError(
                bus, tr("Give one place: either {bus}, or {line} with {percent}.", bus=bus, line=line, percent=percent)
            )
        if getattr(self, line):
            self._require(percent)
        else:
            self._forbid(percent)

    def _require(self, *fields: str) -> None:
        for field in fields:
            if getattr(self, field) in ("", None):
                raise FieldError(field, tr("This field is missing. Add it."))

    def _forbid(self, *fields: str) -> None:
        for field in fields:
            if getattr(self, field) != Fault.model_fields[field].default:
                raise FieldError(field, tr("This {type} fault does not use this field. Remove it.", type=self.type))


class OpenPole(Fault):
    """One phase that a fuse or recloser has opened. It is part of the switching state, and never saved."""


class Case(Record):
    id: Annotated[Name, About("Name", "", "Unique among the cases.")]
    faults: Annotated[tuple[Fault, ...], Field(max_length=MOST_FAULTS_IN_A_CASE)] = ()
    prefault_pu: Annotated[
        Positive,
        About("Pre-fault voltage", "pu", "Each source's internal voltage, over its bus's nominal voltage.", (0.8, 1.2)),
    ] = 1.0
    loads: Annotated[Flag, About("Count loads", "", "As constant impedances.")] = False
    inverters: Annotated[Flag, About("Count inverter sources", "", "Their current follows their voltage.")] = True
    load_flow: Annotated[
        Flag, About("Start from the load flow", "", "It then sets the pre-fault voltages and the loads.")
    ] = False
    method: Annotated[Method, About("Method", "", "IEC 60909 applies to a case with one short circuit.")] = "classical"
    minimum: Annotated[Flag, About("Minimum case", "", "The weakest grid, and no motors.")] = False
    minimum_inverters: Annotated[
        Flag, About("Inverters in the minimum case", "", "A classical minimum case leaves them out unless this is set.")
    ] = False
    switching: Annotated[
        dict[str, Flag],
        About(
            "Switching",
            "",
            "Switches, devices and equipment that this case closes (true) or opens (false).",
            ref="element",
        ),
    ] = Field(default_factory=dict)
    temporary: Annotated[Flag, About("Temporary fault", "", "It goes out once its supply is interrupted.")] = False
    failed_breakers: Annotated[
        tuple[str, ...],
        About("Failed breakers", "", "Devices that do not open in the sequence of operation.", ref="device"),
    ] = ()

    @property
    def counts_inverters(self) -> bool:
        return self.inverters and (not self.minimum or (self.minimum_inverters and self.method == "classical"))
