"""Biased transformer differential (87T): compensation, bias and the dual slope."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.devices.unit import Bias, Differential
from faultdesk.model.equipment.sources import ka_from_mva
from faultdesk.model.equipment.transformers import Transformer
from faultdesk.model.equipment.vector_group import VectorGroup, parse_vector_group
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.protection.unit.zone import Unit, UnitZone, unit_zone
from faultdesk.solver.phasors import SEQUENCE_TO_PHASE, Complexes, Floats

# With more CTs than this, those of one winding err together.
_MOST_CTS_APART = 6


class BiasPoints(NamedTuple):
    """The first axis is the faults, and the second the phases."""

    bias: Floats
    operate: Floats


def winding_mva(transformer: Unit) -> list[float]:
    if isinstance(transformer, Transformer):
        return [transformer.mva] * 2
    return [transformer.hv_mva, transformer.mv_mva, transformer.lv_mva]


def middle_tap_kv(transformer: Unit) -> list[float]:
    middle = (transformer.tap_lowest + transformer.tap_highest) / 2 * transformer.tap_step_percent / 100
    sides = [field.removesuffix("_bus") for field in transformer.bus_fields]
    return [getattr(transformer, f"{side}_kv") * (1 + middle * (side == transformer.tap_side)) for side in sides]


def compensation_matrix(clock: int, removes_zero_sequence: bool = True) -> Floats:
    """Turns a winding's phase currents back by its clock number. An odd one always removes zero sequence."""
    rows, columns = np.indices((3, 3))
    matrix = 2 / 3 * np.cos(np.radians(30 * clock + 120 * (columns - rows)))
    if not removes_zero_sequence and clock % 2 == 0:
        # Clocks 2, 6 and 10 reverse the windings; 4 and 8 only rename the phases.
        matrix += (-1 if clock % 4 else 1) / 3
    return np.asarray(matrix.round(15))


def bias_of(kind: Bias, currents: Complexes) -> Floats:
    """`currents` has the shape (..., CTs, phases), and flows into the zone."""
    sizes = np.abs(currents)
    if kind == "sum":
        return np.asarray(sizes.sum(axis=-2))
    if kind == "largest":
        return np.asarray(sizes.max(axis=-2))
    if kind == "largest_phase":
        return np.asarray(sizes.max(axis=(-2, -1))[..., None].repeat(3, axis=-1))
    if kind == "half_difference" and currents.shape[-2] == 2:
        return np.asarray(np.abs(currents[..., 0, :] - currents[..., 1, :]) / 2)
    return np.asarray(sizes.sum(axis=-2) / 2)


def bias_per_through_current(kind: Bias) -> float:
    return 2.0 if kind == "sum" else 1.0


def biased_threshold(setting: Differential, bias_pu: ArrayLike) -> Floats:
    """The differential current above which the biased stage trips."""
    bias, knee = np.asarray(bias_pu, dtype=float), setting.knee_pu
    first, second = setting.slope1_percent / 100, setting.slope2_percent / 100
    if setting.slopes == "joined":
        beyond = first * knee + second * (bias - knee)
    else:
        start = setting.second_knee_pu
        beyond = np.where(bias < start, np.interp(bias, (knee, start), (first * knee, second * start)), second * bias)
    return np.asarray(np.maximum(setting.pickup_pu, np.where(bias <= knee, first * bias, beyond)))


def corners_pu(setting: Differential) -> list[float]:
    """The biases at which the biased stage's line bends."""
    knees = [setting.knee_pu, setting.second_knee_pu][: 1 + (setting.slopes == "origin")]
    points = np.array([0.0, *knees, 1e4])
    rising = biased_threshold(setting.model_copy(update={"pickup_pu": 0.0}), points)
    return sorted({float(np.interp(setting.pickup_pu, rising, points)), *knees})


@dataclass(frozen=True)
class DifferentialUnit:
    relay: Relay
    setting: Differential
    zone: UnitZone
    group: VectorGroup

    part, code, unit = "differential", "87T", "pu"

    @classmethod
    def of(cls, study: Study, relay: Relay, setting: Differential) -> "DifferentialUnit":
        zone = unit_zone(study, relay, "differential", setting.cts_of)
        try:
            group = parse_vector_group(setting.vector_group or zone.transformer.vector_group, len(zone.sides))
        except ValueError as cause:
            raise StudyError(Problem("vector-group", str(cause), relay.id, "differential vector_group")) from None
        return cls(relay, setting, zone, group)

    @property
    def name(self) -> str:
        return tr("transformer differential")

    @property
    def nodes(self) -> frozenset[str]:
        return self.zone.nodes

    @property
    def meters(self) -> list[tuple[str, str, bool]]:
        return [(*ct.device.branch_end, False) for ct in self.zone.cts]

    @property
    def base_mva(self) -> float:
        return self.setting.base_mva or max(winding_mva(self.zone.transformer))

    @cached_property
    def base_a(self) -> list[float]:
        """One per unit, on each winding."""
        return [1000 * ka_from_mva(kv, self.base_mva) for kv in middle_tap_kv(self.zone.transformer)]

    @property
    def amps_per_unit(self) -> float:
        """At the relay's own CT."""
        return self.base_a[next(ct.winding for ct in self.zone.cts if ct.device.id == self.relay.id)]

    @property
    def pickup(self) -> float:
        return self.setting.pickup_pu

    @property
    def corners(self) -> list[float]:
        return corners_pu(self.setting)

    def compensated(self, sequence_amps: Complexes) -> Complexes:
        """From (faults, CTs, sequences) in amperes to (faults, CTs, phases) in per unit, flowing in."""
        matrices = [
            compensation_matrix(self.group.windings[ct.winding].clock, self.setting.removes_zero_sequence)
            * (ct.inward / self.base_a[ct.winding])
            for ct in self.zone.cts
        ]
        return np.asarray(np.einsum("cij,fcj->fci", np.array(matrices), sequence_amps @ SEQUENCE_TO_PHASE))

    def points(self, sequence_amps: Complexes) -> BiasPoints:
        currents = self.compensated(sequence_amps)
        return BiasPoints(bias_of(self.setting.bias, currents), np.abs(currents.sum(axis=1)))

    def threshold(self, bias: ArrayLike) -> Floats:
        return np.asarray(np.minimum(biased_threshold(self.setting, bias), self.setting.unbiased_pu or np.inf))

    def ct_errors(self, usual_percent: float) -> list[float]:
        classes = (getattr(ct.device, "ct", None) for ct in self.zone.cts)
        return [max(usual_percent, 10.0 if core and core.accuracy == "10P" else 0.0) / 100 for core in classes]

    def points_with_errors(self, sequence_amps: Complexes, usual_percent: float) -> BiasPoints:
        """The second axis holds the phases once for each way in which the CTs can read high and low."""
        cts, errors = self.zone.cts, np.array(self.ct_errors(usual_percent))
        groups = np.arange(len(cts)) if len(cts) <= _MOST_CTS_APART else np.array([ct.winding for ct in cts])
        signs = np.array(list(product((1, -1), repeat=groups.max() + 1)))[:, groups]
        each = [self.points(sequence_amps * (1 + row * errors)[:, None]) for row in signs]
        return BiasPoints(*(np.concatenate(parts, axis=1) for parts in zip(*each, strict=True)))
