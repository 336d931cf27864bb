"""Restricted earth fault (REF, 87N): the line CTs of one winding against the neutrals inside them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.devices.unit import RestrictedEarthFault
from faultdesk.model.equipment.shunts import EarthingTransformer
from faultdesk.model.equipment.sources import ka_from_mva
from faultdesk.model.study import Study
from faultdesk.protection.unit.cts import knee_v, lead_ohm
from faultdesk.protection.unit.differential import BiasPoints, winding_mva
from faultdesk.protection.unit.zone import UnitZone, ZoneCt, unit_zone
from faultdesk.solver.phasors import SEQUENCE_TO_PHASE, SQRT3, Complexes, Floats

VARISTOR_ABOVE_V = 3000.0
KNEE_OVER_SETTING = 2.0


def covered_share(pickup_a: float, terminal_a: float, is_delta: bool = False) -> float:
    """Of the winding. The current of an earth fault is taken to follow the voltage to earth at its place."""
    if pickup_a >= terminal_a:
        return 0.0
    ratio = pickup_a / terminal_a
    # The middle of a delta's side still has half the phase voltage.
    return 1 - 2 * math.sqrt(max(ratio**2 - 0.25, 0) / 3) if is_delta else 1 - ratio


def peak_v(knee_voltage: float, prospective_v: float) -> float:
    """Across a high-impedance relay. `prospective_v` is what the CTs would give if they did not saturate."""
    if prospective_v <= 2 * knee_voltage:
        return math.sqrt(2) * prospective_v
    return 2 * math.sqrt(2 * knee_voltage * (prospective_v - knee_voltage))


class StabilisingCircuit(NamedTuple):
    """Of a high-impedance relay, on the secondary side."""

    loop_ohm: float
    """A saturated CT with both its leads."""
    least_v: float
    knee_v: float
    relay_a: float
    """What the magnetising current leaves of the pickup."""
    resistor_ohm: float | None
    peak_v: float | None
    """Both None until there is a setting voltage and some current for the relay."""


@dataclass(frozen=True)
class RestrictedEarthUnit:
    relay: Relay
    setting: RestrictedEarthFault
    zone: UnitZone
    winding: int
    earthing: tuple[EarthingTransformer, ...]
    """Those inside its line CTs."""

    part, code, unit, amps_per_unit = "restricted_earth", "REF", "A", 1.0

    @classmethod
    def of(cls, study: Study, relay: Relay, setting: RestrictedEarthFault) -> "RestrictedEarthUnit":
        zone = unit_zone(study, relay, "restricted_earth", setting.cts_of)
        winding = next(ct.winding for ct in zone.cts if ct.device.id == relay.id)
        earthing = tuple(item for item in study.earthing_transformers if item.id in zone.sides[winding])
        return cls(relay, setting, zone, winding, earthing)

    @property
    def name(self) -> str:
        return tr("restricted earth fault")

    @property
    def nodes(self) -> frozenset[str]:
        return self.zone.sides[self.winding]

    @property
    def bus(self) -> str:
        return self.zone.transformer.terminals[self.winding]

    @property
    def cts(self) -> list[ZoneCt]:
        return [ct for ct in self.zone.cts if ct.winding == self.winding]

    @property
    def is_earthed(self) -> bool:
        return self.zone.transformer.group.windings[self.winding].earthed

    @property
    def is_delta(self) -> bool:
        return self.zone.transformer.group.windings[self.winding].connection == "d"

    @property
    def meters(self) -> list[tuple[str, str, bool]]:
        """The line CTs, and then the neutrals."""
        neutrals = [(self.zone.transformer.id, self.bus)] * self.is_earthed
        neutrals += [(item.id, item.bus) for item in self.earthing]
        return [*((*ct.device.branch_end, False) for ct in self.cts), *((*end, True) for end in neutrals)]

    @property
    def rated_kv(self) -> float:
        return self.zone.transformer.rated_kv(self.winding) or 0.0

    @property
    def rated_a(self) -> float:
        return 1000 * ka_from_mva(self.rated_kv, winding_mva(self.zone.transformer)[self.winding])

    @property
    def neutral_ohm(self) -> float:
        """Of its own winding. Zero where that is earthed solidly, or not at all."""
        side = self.zone.transformer.bus_fields[self.winding].removesuffix("bus")
        parts = (getattr(self.zone.transformer, f"{side}neutral_{part}_ohm") for part in "rx")
        return math.hypot(*parts) * self.is_earthed

    @property
    def neutral_limit_a(self) -> float:
        return 1000 * self.rated_kv / SQRT3 / self.neutral_ohm if self.neutral_ohm else math.inf

    @property
    def pickup(self) -> float:
        return self.setting.pickup_a

    @property
    def corners(self) -> list[float]:
        return [self.setting.knee_a or self.rated_a]

    def residuals(self, sequence_amps: Complexes) -> tuple[Complexes, Complexes]:
        """3·I0 into the zone through the line CTs, and from earth through the neutrals."""
        count, residual = len(self.cts), 3 * sequence_amps[:, :, 0]
        return residual[:, :count] @ np.array([ct.inward for ct in self.cts]), -residual[:, count:].sum(axis=1)

    def points(self, sequence_amps: Complexes) -> BiasPoints:
        lines, neutrals = self.residuals(sequence_amps)
        largest = np.abs(sequence_amps[:, : len(self.cts)] @ SEQUENCE_TO_PHASE).max(axis=(1, 2))
        return BiasPoints(((largest + np.abs(neutrals)) / 2)[:, None], np.abs(lines + neutrals)[:, None])

    def threshold(self, bias: ArrayLike) -> Floats:
        slope = self.setting.slope_percent / 100 * (self.setting.principle == "low")
        return np.asarray(self.pickup + slope * np.maximum(np.asarray(bias) - self.corners[0], 0))

    def circuit(self, through_a: float, inside_a: float) -> StabilisingCircuit | None:
        """For these largest faults. None without the CT's data. All its CTs are taken to be like the relay's."""
        relay, setting, core = self.relay, self.setting, self.relay.ct
        if core is None:
            return None
        loop_ohm, knee = core.winding_ohm + 2 * lead_ohm(core), knee_v(core, relay.ct_secondary_a)
        relay_a = setting.pickup_a / relay.ct_ratio - setting.magnetising_ma / 1000
        resistor_ohm = peak = None
        if setting.setting_v and relay_a > 0:
            resistor_ohm = max(setting.setting_v / relay_a - core.relay_ohm, 0.0)
            peak = peak_v(knee, inside_a / relay.ct_ratio * (loop_ohm + core.relay_ohm + resistor_ohm))
        return StabilisingCircuit(loop_ohm, through_a / relay.ct_ratio * loop_ohm, knee, relay_a, resistor_ohm, peak)
