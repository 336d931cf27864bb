"""What the coordination check gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from faultdesk.i18n import msg, tr, tr_count
from faultdesk.model.cases import Case
from faultdesk.model.devices.kinds import Quantity
from faultdesk.model.problems import Problem

FindingKind = Literal[
    "not_cleared", "slow", "damage", "blind_spot", "margin", "load", "motor_start", "inrush", "pickup_order",
    "sectionaliser", "backup", "fuse_saving", "setting", "over_reach", "under_reach", "stability", "winding", "ct",
    "crossing",
]  # fmt: skip
FINDING_NAMES: dict[FindingKind, str] = {
    "not_cleared": msg("Not cleared"),
    "slow": msg("Cleared too slowly"),
    "damage": msg("Damage"),
    "blind_spot": msg("Blind spot"),
    "over_reach": msg("Over-reach"),
    "under_reach": msg("Under-reach"),
    "stability": msg("Trips for an outside fault"),
    "winding": msg("Winding not covered"),
    "margin": msg("Short margin"),
    "load": msg("Trips on load"),
    "motor_start": msg("Trips on starting"),
    "inrush": msg("Trips on inrush"),
    "pickup_order": msg("Pickups out of order"),
    "sectionaliser": msg("Sectionaliser mismatch"),
    "crossing": msg("Curves cross"),
    "backup": msg("No backup"),
    "fuse_saving": msg("Fuse not saved"),
    "ct": msg("CT saturates"),
    "setting": msg("Setting"),
}
"""The worst first."""
Severity = Literal["error", "warning"]
Verdict = Literal["pass", "incomplete", "fail"]
VERDICT_NAMES: dict[Verdict, str] = {"pass": msg("Pass"), "incomplete": msg("Incomplete"), "fail": msg("Fail")}
VERDICT_TONES: dict[Verdict, Literal["pass", "caution", "fail"]] = {
    "pass": "pass",
    "incomplete": "caution",
    "fail": "fail",
}


@dataclass(frozen=True)
class Finding:
    """One cause, told by the worst fault that has it."""

    kind: FindingKind
    problem: str
    remedy: str
    devices: tuple[str, ...]
    """The one that is most at fault comes first."""
    element: str = ""
    """Where that fault is, or the equipment at risk."""
    case: Case | None = None
    """Shows it: the fault, with the method and the switching under which it was found."""
    quantity: Quantity = "phase"
    severity: Severity = "error"
    places: tuple[str, ...] = ()
    """All the buses and equipment whose faults have this cause."""

    @property
    def message(self) -> str:
        return f"{self.problem} {self.remedy}".strip()

    def as_problem(self) -> Problem:
        return Problem(
            self.kind.replace("_", "-"), self.message, (*self.devices, self.element)[0], severity=self.severity
        )

    def to_json(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "severity": self.severity,
            "devices": list(self.devices),
            "element": self.element or None,
            "message": self.message,
            "remedy": self.remedy,
            "places": list(self.places),
            "case": self.case and self.case.model_dump(mode="json", exclude_defaults=True),
        }


@dataclass(frozen=True)
class Unchecked:
    element: str
    reason: str
    may_be_marked: bool = False
    """Whether marking it as protected by others settles it."""


@dataclass(frozen=True)
class PairMargin:
    """The fault for which a backup is closest behind its primary."""

    primary: str
    backup: str
    quantity: Quantity
    """Of the backup's element."""
    case: Case
    where: str
    primary_a: float
    backup_a: float
    backup_s: float
    margin_s: float
    wanted_s: float
    short: bool
    primary_element: str = ""
    """The stage, zone or function that gives the primary's time, in words. A fuse has none."""
    backup_element: str = ""

    @property
    def primary_s(self) -> float:
        """Over several shots, it includes what the backup had already travelled."""
        return self.backup_s - self.margin_s


@dataclass(frozen=True)
class CheckResult:
    findings: tuple[Finding, ...]
    """The worst first."""
    unchecked: tuple[Unchecked, ...]
    margins: tuple[PairMargin, ...]
    faults_tried: int
    tried: tuple[str, ...]
    """What was tried, in sentences."""
    clearing_s: Mapping[str, float]
    """The longest that any bolted fault on each bus or branch lasts; infinity if one is never cleared."""

    @property
    def errors(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity == "error"]

    @property
    def verdict(self) -> Verdict:
        return "fail" if self.errors else "incomplete" if self.unchecked else "pass"

    @property
    def summary(self) -> str:
        errors, unchecked = len(self.errors), len({item.element for item in self.unchecked})
        warnings = len(self.findings) - errors
        parts = [tr_count("{count} error", "{count} errors", errors)] * bool(errors)
        parts += [tr_count("{count} warning", "{count} warnings", warnings)] * bool(warnings)
        parts += [tr_count("{count} thing not checked", "{count} things not checked", unchecked)] * bool(unchecked)
        parts.append(tr_count("{count} fault tried", "{count} faults tried", self.faults_tried))
        return f"{tr(VERDICT_NAMES[self.verdict])}: {', '.join(parts)}."

    def unchecked_by_reason(self) -> dict[str, list[Unchecked]]:
        grouped: dict[str, list[Unchecked]] = {}
        for item in self.unchecked:
            grouped.setdefault(item.reason, []).append(item)
        return grouped

    def to_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "faults_tried": self.faults_tried,
            "tried": list(self.tried),
            "findings": [finding.to_json() for finding in self.findings],
            "unchecked": [{"element": item.element or None, "reason": item.reason} for item in self.unchecked],
            "margins": [
                {"primary": item.primary, "backup": item.backup, "quantity": item.quantity}
                | {"margin_s": item.margin_s, "wanted_s": item.wanted_s, "fault": item.where}
                for item in self.margins
            ],
        }
