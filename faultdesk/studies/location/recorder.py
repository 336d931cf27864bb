"""What the study knows of the device that made a record."""

from dataclasses import dataclass

from faultdesk.model.element import Device
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.phase_names import PhaseStyle
from faultdesk.model.study import Study


@dataclass(frozen=True)
class Recorder:
    name: str = ""
    kv: float | None = None
    frequency_hz: float | None = None
    phase_pickup_a: float | None = None
    """The lowest. It tells load from a balanced fault where the waveforms cannot."""
    earth_pickup_a: float | None = None
    phase_names: PhaseStyle = "abc"


def recorder_in(study: Study, name: str) -> Recorder:
    device = study.elements.get(name)
    if not isinstance(device, Device):
        return Recorder(name, frequency_hz=study.frequency_hz, phase_names=study.phase_names)
    bus = study.elements.get(device.bus)
    phase_a, earth_a = (
        min((stage.pickup_a for stage in getattr(device, stages, ())), default=None) for stages in ("phase", "earth")
    )
    kv = bus.kv if isinstance(bus, Bus) else None
    return Recorder(name, kv, study.frequency_hz, phase_a, earth_a, study.phase_names)
