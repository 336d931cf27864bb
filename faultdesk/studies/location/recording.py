"""A disturbance record's analogue channels."""

from dataclasses import dataclass
from typing import Literal

from faultdesk.solver.phasors import Floats


@dataclass(frozen=True, eq=False)
class Channel:
    name: str
    unit: str
    """A or kV; empty for anything else."""
    times_s: Floats
    values: Floats
    """NaN where a sample is missing."""
    phase_field: str = ""
    circuit: str = ""
    resolution: float = 0.0
    """The value of one count."""
    ratio: float = 1.0
    """The CT or VT ratio that the values have been multiplied by."""
    scale: Literal["primary", "secondary", "unknown"] = "primary"
    is_unit_stated: bool = True


@dataclass(frozen=True, eq=False)
class Recording:
    name: str
    frequency_hz: float
    times_s: Floats
    """From the first sample. A channel's own times differ from these by its skew."""
    channels: tuple[Channel, ...]
    notes: tuple[str, ...] = ()
