"""What a relay recorded, and the fault type that it points to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.cases import FAULT_NAMES, FAULT_PHASES, FaultType
from faultdesk.model.phase_names import PhaseStyle, phase_name
from faultdesk.model.problems import Problem, StudyError
from faultdesk.solver.phasors import Complexes

SHORT_CIRCUITS: tuple[FaultType, ...] = ("slg", "ll", "llg", "3ph")

_BALANCED_SHARE = 0.8
_EARTH_SHARE = 0.08


@dataclass(frozen=True)
class RecordOrigin:
    """Where in which record a reading was measured."""

    name: str
    channels: tuple[str, ...]
    window_s: tuple[float, float]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Reading:
    relay: str
    type: FaultType
    amps: float
    """The largest phase current."""
    phases: str = ""
    """Empty for the type's usual phases. They matter only with voltages."""
    r_ohm: float = 0.0
    r_spread_ohm: float = 0.0
    """The band allows this much more or less fault resistance."""
    tolerance_percent: float = 5.0
    loop_kv: float | None = None
    """The faulted loop's voltage: phase to earth for a line-to-earth fault, and otherwise line to line."""
    loop_ohm: complex | None = None
    """That voltage over the loop's current, taken towards the fault. It is used in place of `loop_kv`."""
    flags: Mapping[str, bool] = field(default_factory=dict)
    """Other devices that did or did not see the fault."""
    origin: RecordOrigin | None = None

    def __post_init__(self) -> None:
        sizes = {"r_ohm": self.r_ohm, "r_spread_ohm": self.r_spread_ohm, "loop_kv": self.loop_kv or 0}
        for name, value in (sizes | {"tolerance_percent": self.tolerance_percent}).items():
            if not 0 <= value < 1e9:
                raise StudyError(Problem("bad-reading", tr("Give a number that is zero or more."), field=name))
        if not 0 < self.amps < 1e9:
            raise StudyError(Problem("bad-reading", tr("Give the recorded current, above zero."), field="amps"))

    @property
    def faulted_phases(self) -> str:
        return self.phases or FAULT_PHASES[self.type][0]


def fault_name(kind: FaultType, phases: str, style: PhaseStyle) -> str:
    return f"{tr(FAULT_NAMES[kind])} {phase_name(phases, style)}".strip()


def loop_values(triples: Complexes, phases: str) -> Complexes:
    """From phase values, the faulted loop's: one phase, or the difference of two."""
    first, *second = ("abc".index(phase) for phase in phases or "ab")
    return np.asarray(triples[..., first] - (triples[..., second[0]] if second else 0))


def name_fault(phase_amps: Sequence[float], earth_amps: float | None = None) -> tuple[FaultType, str]:
    """The type and phases as they look at the relay, from the sizes of its currents and, if known, of 3·I0."""
    (low, healthy), (middle, _), (high, worst) = sorted(zip(phase_amps, "abc", strict=True))
    to_earth = earth_amps is not None and earth_amps > _EARTH_SHARE * high
    if low > _BALANCED_SHARE * high:
        # A weak earth fault on top of load leaves the phases nearly alike.
        return ("slg", worst) if to_earth else ("3ph", "")
    if middle - low < high - middle and (to_earth or earth_amps is None):
        return "slg", worst
    return "llg" if to_earth else "ll", next(pair for pair in FAULT_PHASES["ll"] if healthy not in pair)


def name_change(amps: Complexes, load: Complexes | None) -> tuple[FaultType, str, bool]:
    """The type and phases from a record's phasors, and whether the pattern is a clear one.

    Differences between phases hold no zero sequence, so earth current in the healthy phases does not mislead.
    """
    change = amps if load is None else amps - load
    pairs = sorted((float(abs(loop_values(change, pair))), pair) for pair in FAULT_PHASES["ll"])
    (low, quiet_pair), _, (high, pair) = pairs
    largest, share = float(np.abs(change).max()), low / max(high, 1e-12)
    to_earth = abs(change.sum()) > _EARTH_SHARE * largest
    if load is None or high < 0.2 * largest:
        # With unknown load on top, or with zero sequence alone, the sizes are the better guide.
        return *name_fault(np.abs(amps).tolist(), float(abs(amps.sum()))), False
    if share > _BALANCED_SHARE:
        return "3ph", "", not to_earth or share > 0.9
    if share < 0.28 and to_earth:
        return "slg", next(phase for phase in "abc" if phase not in quiet_pair), share < 0.2
    return "llg" if to_earth else "ll", pair, 0.35 < share < 0.72
