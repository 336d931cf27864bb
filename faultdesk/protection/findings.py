"""What grading and the coordination check report."""

from dataclasses import dataclass
from typing import Literal

from faultdesk.i18n import msg, significant
from faultdesk.model.cases import Case, Fault
from faultdesk.model.devices.kinds import Quantity
from faultdesk.model.problems import Problem

FindingKind = Literal[
    "margin", "blind_spot", "load", "inrush", "overreach", "damage", "generator", "recloser_fuse", "sectionaliser",
    "setting",
]  # fmt: skip
FINDING_NAMES: dict[FindingKind, str] = {
    "margin": msg("Short margin"),
    "blind_spot": msg("Blind spot"),
    "load": msg("Pickup under load"),
    "inrush": msg("Trips on inrush"),
    "overreach": msg("High-set overreach"),
    "damage": msg("Damage curve crossed"),
    "generator": msg("Generator I2²t exceeded"),
    "recloser_fuse": msg("Recloser-fuse mismatch"),
    "sectionaliser": msg("Sectionaliser mismatch"),
    "setting": msg("Setting"),
}


@dataclass(frozen=True)
class Finding:
    kind: FindingKind
    message: str
    devices: tuple[str, ...]
    """The one to mend comes first."""
    element: str = ""
    """The equipment at risk."""
    case: Case | None = None
    """Shows it: the fault, with the method and the switching under which it was found."""
    quantity: Quantity = "phase"
    """The element concerned."""

    @property
    def fault(self) -> Fault | None:
        return self.case.faults[0] if self.case and self.case.faults else None

    def problem(self) -> Problem:
        return Problem(self.kind.replace("_", "-"), self.message, (*self.devices, self.element)[0], severity="warning")


@dataclass(frozen=True)
class PairMargin:
    """The fault for which a backup is closest behind its primary."""

    primary: str
    backup: str
    quantity: Quantity
    case: Case
    where: str
    primary_a: float
    backup_a: float
    primary_s: float
    backup_s: float

    @property
    def fault(self) -> Fault:
        return self.case.faults[0]

    @property
    def margin_s(self) -> float:
        return self.backup_s - self.primary_s


def figures(value: float) -> str:
    """Amperes or seconds in a message."""
    return significant(float(value), 3)
