"""Fault levels at every bus, and how they compare with the switchgear's ratings."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from faultdesk.i18n import msg, number, significant, tr
from faultdesk.model.cases import METHOD_NAMES, Method
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.problems import Problem
from faultdesk.model.study import Study
from faultdesk.solver.decay import peak_factor
from faultdesk.solver.phasors import Floats, Mask

QUANTITIES: dict[str, tuple[str, str]] = {
    "3ph_ka": (msg("Three-phase"), "kA"),
    "ll_ka": (msg("Line to line"), "kA"),
    "slg_ka": (msg("Line to earth"), "kA"),
    "llg_ka": (msg("Double line to earth"), "kA"),
    "llg_earth_ka": (msg("Earth current of double line to earth"), "kA"),
    "mva": (msg("Short-circuit power"), "MVA"),
    "peak_ka": (msg("Three-phase peak"), "kA"),
    "slg_peak_ka": (msg("Line-to-earth peak"), "kA"),
    "breaking_ka": (msg("Breaking current"), "kA"),
    "thermal_ka": (msg("Thermal current"), "kA"),
    "r1_ohm": (msg("R1"), "Ω"),
    "x1_ohm": (msg("X1"), "Ω"),
    "r0_ohm": (msg("R0"), "Ω"),
    "x0_ohm": (msg("X0"), "Ω"),
    "x_r": (msg("X/R"), ""),
    "earth_fault_factor": (msg("Earth-fault factor"), ""),
    "voltage_factor": (msg("Voltage factor"), ""),
}
"""Key, then label and unit."""

Rating = Literal["making_ka", "breaking_ka", "withstand_ka"]
RATING_NAMES: dict[Rating, str] = {
    "making_ka": msg("Making rating"),
    "breaking_ka": msg("Breaking rating"),
    "withstand_ka": msg("Withstand rating"),
}
_NOTABLY_MORE = 1.05
_MOST_NAMED = 4


@dataclass(frozen=True)
class RatingCheck:
    element: str
    bus: str
    rating: Rating
    rated_ka: float
    duty_ka: float
    """For the worst fault type. A withstand duty is referred to the rated time when the fault lasts longer."""
    cause: str = ""
    """Says so where missing resistances swell a duty that is over."""

    @property
    def over(self) -> bool:
        return self.duty_ka > self.rated_ka

    def problem(self) -> Problem:
        message = tr(
            "The fault duty of {duty} kA is over its rating of {rated} kA.",
            duty=significant(self.duty_ka),
            rated=self.rated_ka,
        )
        return Problem("over-rating", f"{message} {self.cause}".strip(), self.element, self.rating, severity="warning")


@dataclass(frozen=True)
class FaultLevels:
    study: Study
    method: Method
    minimum: bool
    bus_rows: Mapping[str, int]
    energised: Mask
    columns: Mapping[str, Floats]
    """Each of `QUANTITIES` for every bus, with NaN for what does not exist."""
    warnings: Sequence[Problem]
    without_resistance: Sequence[str] = ()
    with_resistance: "FaultLevels | None" = None
    """Where a rating is over and some equipment has no resistance: its names, and the levels with usual values."""

    def at(self, bus: str) -> dict[str, float | None]:
        """One bus's levels, with None for what does not exist."""
        row = self.bus_rows[bus]
        return {
            name: float(values[row]) if math.isfinite(values[row]) else None for name, values in self.columns.items()
        }

    @property
    def caption(self) -> str:
        """The method and its voltage factors, to stand beside any result."""
        factors = np.unique(self.columns["voltage_factor"][self.energised])[::-1]
        return tr(
            "{method}, {case}, voltage factor {factors}",
            method=tr(METHOD_NAMES[self.method]),
            case=tr("minimum") if self.minimum else tr("maximum"),
            factors=" / ".join(number(factor, 2) for factor in factors) or "–",
        )

    @cached_property
    def rating_checks(self) -> tuple[RatingCheck, ...]:
        """Every rating that is filled in. A minimum case says nothing about ratings, so it has none."""
        items: list[Bus | Switch] = [] if self.minimum else [*self.study.buses, *self.study.switches]
        rated = (item for item in items if item.making_ka or item.breaking_ka or item.withstand_ka)
        checks = tuple(check for item in rated for check in self._checks(item))
        return (
            tuple(map(self._with_cause, checks, self.with_resistance.rating_checks)) if self.with_resistance else checks
        )

    def _with_cause(self, check: RatingCheck, usual: RatingCheck) -> RatingCheck:
        is_swollen = not usual.over or check.duty_ka > _NOTABLY_MORE * usual.duty_ka
        if not (check.over and is_swollen) or check.rating == "breaking_ka":
            return check
        names = [*self.without_resistance[:_MOST_NAMED], *["…"] * (len(self.without_resistance) > _MOST_NAMED)]
        cause = tr(
            "Missing resistance keeps the DC part from decaying: with usual values the duty would be {duty} kA."
            " Enter the resistance of {names}.",
            duty=significant(usual.duty_ka, 3),
            names=", ".join(names),
        )
        return replace(check, cause=cause)

    def _checks(self, item: Bus | Switch) -> Iterator[RatingCheck]:
        buses = (item.id,) if isinstance(item, Bus) else item.terminals or (item.bus,)
        duties = {bus: self._duties(bus, item.withstand_s) for bus in buses if self.energised[self.bus_rows[bus]]}
        for rating in RATING_NAMES if duties else ():
            if rated_ka := getattr(item, rating):
                duty_ka, bus = max((found[rating], bus) for bus, found in duties.items())
                yield RatingCheck(item.id, bus, rating, rated_ka, duty_ka)

    def _duties(self, bus: str, withstand_s: float) -> dict[Rating, float]:
        level = {name: value or 0.0 for name, value in self.at(bus).items()}
        unbalanced_ka = max(level["ll_ka"], level["slg_ka"], level["llg_ka"])
        if level["3ph_ka"]:
            worst_over_three_phase = max(1.0, unbalanced_ka / level["3ph_ka"])
        else:
            # On one or two phases, the breaking and thermal currents are those of the worst fault already.
            kappa = peak_factor(np.array(1 / level["x_r"] if level["x_r"] > 0 else 0.0))
            worst_over_three_phase, level["peak_ka"] = 1.0, float(2**0.5 * kappa * unbalanced_ka)
        longer = max(1.0, self.study.duty.fault_duration_s / withstand_s)
        return {
            "making_ka": level["peak_ka"] * worst_over_three_phase,
            "breaking_ka": max(level["breaking_ka"], unbalanced_ka),
            "withstand_ka": level["thermal_ka"] * worst_over_three_phase * math.sqrt(longer),
        }

    def to_json(self) -> dict[str, Any]:
        """What `faultdesk levels --json` prints."""
        table = np.column_stack(list(self.columns.values()))
        rows = np.where(np.isfinite(table), table, np.array(None)).tolist()
        return {
            "method": self.method,
            "minimum": self.minimum,
            "buses": {
                bus: dict(zip(self.columns, rows[row], strict=True), energised=bool(self.energised[row]))
                for bus, row in self.bus_rows.items()
            },
            "ratings": [vars(check) | {"over": check.over} for check in self.rating_checks],
            "warnings": [str(warning) for warning in self.warnings],
        }
