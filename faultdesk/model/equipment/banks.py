"""Equipment made of single-phase units: transformers, their banks, and step regulators."""

import cmath
import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Literal, Self

from pydantic import field_validator, model_validator

from faultdesk.i18n import msg, tr
from faultdesk.model.element import Equipment, FromBusId, ToBusId
from faultdesk.model.equipment.phases import Phases, spelled
from faultdesk.model.equipment.transformers import (
    HvBus,
    LvBus,
    NoLoadCurrentPercent,
    NoLoadLossKw,
    TapPosition,
    TapStepPercent,
    check_resistive_part,
    check_tap,
)
from faultdesk.model.fields import About, Flag, NonNegative, Positive, Signed
from faultdesk.model.validation import FieldError

EARTH, STAR = "e", "n"
BANK_PRESETS: dict[str, tuple[str, str, bool]] = {
    msg("Single-phase"): ("a", "a", False),
    msg("Single-phase, centre-tapped"): ("a", "ab", True),
    msg("Between two phases, centre-tapped"): ("ab", "ab", True),
    msg("Open star to open delta"): ("a b", "ab bc", False),
    msg("Open delta"): ("ab bc", "ab bc", False),
    msg("Unearthed star to delta"): ("an bn cn", "ab bc ca", False),
    msg("Delta to earthed star"): ("ab bc ca", "a b c", False),
    msg("Earthed star to earthed star"): ("a b c", "a b c", False),
}
"""`hv_windings`, `lv_windings` and `centre_tap`."""

_WINDING = re.compile(r"[abc]|[abc][abcen]|[en][abc]")
_PHASORS = {"a": 1, "b": cmath.rect(1, -2 * math.pi / 3), "c": cmath.rect(1, 2 * math.pi / 3), EARTH: 0, STAR: 0}
_WINDINGS_HELP = msg("One word for each unit: a is phase to earth, ab between phases, and an to an unearthed star.")
_KV_HELP = msg("Across one whole winding, from the nameplate.")
_HALF_HELP = msg("From HV to one half of a centre-tapped winding, on the whole rating. Empty: interlaced windings.")
_SECOND_HELP = msg("Of the half on the winding's second phase. Empty: as the first half.")
_TAP_HELP = msg("Steps by which it raises the voltage at its end.")
UnitMva = Annotated[Positive, About("Rated power of each unit", "MVA", "From the nameplate.", (0.001, 500))]
UrPercent = Annotated[NonNegative, About("Resistive part ur", "%", "The load loss over the rated power.", (0, 5))]


@dataclass(frozen=True)
class Coil:
    end: int
    """The terminal that it is wired to."""
    nodes: str
    """Two of a, b, c, `EARTH` and `STAR`. The first is the marked end."""
    kv: float
    """With its tap."""
    leg_pu: complex
    """Its leg of the unit's star equivalent, on the unit's rating."""


SinglePhaseUnit = tuple[Coil, ...]


def _per_unit(whole_percent: float, resistive_percent: float) -> complex:
    return complex(resistive_percent, math.sqrt(max(whole_percent**2 - resistive_percent**2, 0))) / 100


@lru_cache(maxsize=256)
def _nodes(windings: str) -> tuple[str, ...]:
    return tuple(word.ljust(2, EARTH) for word in windings.split())


@lru_cache(maxsize=256)
def _clock(hv_windings: str, lv_windings: str) -> int:
    high, low = (_PHASORS[first[0]] - _PHASORS[first[1]] for first, *_ in map(_nodes, (hv_windings, lv_windings)))
    return round(cmath.phase(low / high) * 6 / math.pi) % 12


class TransformerBank(Equipment):
    """One single-phase transformer, or two or three alike. Unlike units are banks side by side."""

    list_name = "transformer_banks"
    noun, plural = msg("Single-phase transformer or bank"), msg("Single-phase transformers and banks")
    bus_fields = ("hv_bus", "lv_bus")

    hv_bus: HvBus
    lv_bus: LvBus
    mva: UnitMva
    hv_kv: Annotated[Positive, About("HV winding voltage", "kV", _KV_HELP, (0.1, 700))]
    lv_kv: Annotated[Positive, About("LV winding voltage", "kV", _KV_HELP, (0.1, 700))]
    uk_percent: Annotated[Positive, About("Impedance uk", "%", "On its own rating.", (0.5, 30))]
    ur_percent: UrPercent = 0.0
    hv_windings: Annotated[str, About("HV windings", "", _WINDINGS_HELP)] = "a"
    lv_windings: Annotated[str, About("LV windings", "", _WINDINGS_HELP)] = "a"
    centre_tap: Annotated[Flag, About("Centre tap", "", "The middle of the first LV winding is earthed.")] = False
    half_uk_percent: Annotated[Positive | None, About("Half-winding uk", "%", _HALF_HELP, advanced=True)] = None
    half_ur_percent: Annotated[NonNegative | None, About("Half-winding ur", "%", _HALF_HELP, advanced=True)] = None
    second_half_uk_percent: Annotated[Positive | None, About("Second half's uk", "%", _SECOND_HELP, advanced=True)] = (
        None
    )
    second_half_ur_percent: Annotated[
        NonNegative | None, About("Second half's ur", "%", _SECOND_HELP, advanced=True)
    ] = None
    tap_side: Annotated[
        Literal["hv", "lv"], About("Tapped winding", "", "The winding whose voltage the taps change.", advanced=True)
    ] = "hv"
    tap_position: TapPosition = 0
    tap_step_percent: TapStepPercent = 0.0
    no_load_loss_kw: NoLoadLossKw = 0.0
    no_load_current_percent: NoLoadCurrentPercent = 0.0
    inrush_pu: Annotated[
        Positive, About("Inrush at 0.1 s", "pu", "As a multiple of rated current.", (3, 25), advanced=True)
    ] = 12.0

    def phases_at(self, end: int) -> str:
        return spelled((self.hv_windings, self.lv_windings)[end])

    def rated_kv(self, end: int) -> float:
        """As the nominal voltage of a bus that suits it, which is √3 times the voltage to earth."""
        kv, first = (self.hv_kv, self.lv_kv)[end], _nodes((self.hv_windings, self.lv_windings)[end])[0]
        if end and self.centre_tap and len(self.phases_at(end)) == 2:
            return kv * math.sqrt(3) / 2
        return kv if len(spelled(first)) == 2 else kv * math.sqrt(3)

    def rated_a(self, end: int) -> float:
        """In the lines at one end. A closed delta's lines carry √3 times a winding's current."""
        windings = _nodes((self.hv_windings, self.lv_windings)[end])
        is_closed_delta = len(windings) == 3 and all(len(spelled(nodes)) == 2 for nodes in windings)
        return 1000 * self.mva / (self.hv_kv, self.lv_kv)[end] * (math.sqrt(3) if is_closed_delta else 1)

    @property
    def is_whole(self) -> bool:
        """Whether it has three units."""
        return len(_nodes(self.hv_windings)) == 3

    @property
    def clock(self) -> int:
        """How far a three-phase LV side lags, in steps of 30°."""
        return _clock(self.hv_windings, self.lv_windings)

    def units(self) -> list[SinglePhaseUnit]:
        tap = 1 + self.tap_position * self.tap_step_percent / 100
        hv_kv, lv_kv = (self.hv_kv * tap, self.lv_kv) if self.tap_side == "hv" else (self.hv_kv, self.lv_kv * tap)
        whole = _per_unit(self.uk_percent, self.ur_percent)
        units: list[SinglePhaseUnit] = [
            (Coil(0, high, hv_kv, whole / 2), Coil(1, low, lv_kv, whole / 2))
            for high, low in zip(_nodes(self.hv_windings), _nodes(self.lv_windings), strict=True)
        ]
        if self.centre_tap:
            (high, low), (first, second) = units[0], self._halves_pu
            hv_leg = 2 * whole - (first + second) / 2
            units[0] = (
                Coil(0, high.nodes, hv_kv, hv_leg),
                Coil(1, low.nodes[0] + EARTH, lv_kv / 2, first - hv_leg),
                Coil(1, EARTH + low.nodes[1], lv_kv / 2, second - hv_leg),
            )
        return units

    @property
    def _halves_pu(self) -> tuple[complex, complex]:
        first = self._half_winding_pu
        resistive = 100 * first.real if self.second_half_ur_percent is None else self.second_half_ur_percent
        if self.second_half_uk_percent is None:
            return first, complex(resistive / 100, first.imag)
        return first, _per_unit(self.second_half_uk_percent, resistive)

    @property
    def _half_winding_pu(self) -> complex:
        """Interlaced windings have 1.5 times the resistance and 1.2 times the reactance of the whole winding."""
        resistive = 1.5 * self.ur_percent if self.half_ur_percent is None else self.half_ur_percent
        if self.half_uk_percent is None:
            return complex(resistive / 100, 1.2 * _per_unit(self.uk_percent, self.ur_percent).imag)
        return _per_unit(self.half_uk_percent, resistive)

    @field_validator("hv_windings", "lv_windings")
    @classmethod
    def _usual_spelling(cls, windings: str) -> str:
        return " ".join(windings.lower().replace(",", " ").split())

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        for field in ("hv_windings", "lv_windings"):
            words = getattr(self, field).split()
            is_wired = all(_WINDING.fullmatch(word) and len(set(word)) == len(word) for word in words)
            if not (is_wired and 1 <= len(words) <= 3 and sum(STAR in word for word in words) != 1):
                raise FieldError(field, tr("Write one to three windings, such as: a, or ab bc, or an bn cn."))
        if len(self.hv_windings.split()) != len(self.lv_windings.split()):
            raise FieldError("lv_windings", tr("Give as many LV windings as HV windings."))
        if self.centre_tap and len(spelled(self.lv_windings.split()[0])) < 2:
            raise FieldError("lv_windings", tr("A centre-tapped winding lies between two phases, such as ab."))
        check_resistive_part("ur_percent", self.ur_percent, self.uk_percent)
        check_tap(self.tap_position, self.tap_step_percent)
        extra = sum(self._halves_pu) / 2 - _per_unit(self.uk_percent, self.ur_percent)
        if self.centre_tap and (min(extra.real, extra.imag) < -1e-12 or abs(extra) < 1e-12):
            raise FieldError("half_uk_percent", tr("A half winding has more impedance than the whole. Raise it."))
        return self


class Regulator(Equipment):
    """Single-phase step regulators, each at a fixed tap."""

    list_name, noun, plural = "regulators", msg("Voltage regulator"), msg("Voltage regulators")
    bus_fields = ("from_bus", "to_bus")

    from_bus: FromBusId
    to_bus: ToBusId
    mva: Annotated[Positive, About("Through rating of each unit", "MVA", "Its voltage times its rated current.")]
    phases: Phases = "abc"
    common_phase: Annotated[
        Literal["none", "a", "b", "c"],
        About("Common phase", "", "For open delta: it passes straight through. With none, each unit is to earth."),
    ] = "none"
    tap_a: Annotated[Signed, About("Tap of phase a", "", _TAP_HELP, (-16, 16))] = 0.0
    tap_b: Annotated[Signed, About("Tap of phase b", "", _TAP_HELP, (-16, 16))] = 0.0
    tap_c: Annotated[Signed, About("Tap of phase c", "", _TAP_HELP, (-16, 16))] = 0.0
    tap_step_percent: Annotated[Positive, About("Tap step", "%", "Of the voltage at its start.", (0.1, 5))] = 0.625
    uk_percent: Annotated[
        Positive, About("Impedance uk", "%", "On the through rating and its bus's nominal voltage.", (0, 5))
    ] = 0.1
    ur_percent: UrPercent = 0.0

    def phases_at(self, end: int) -> str:
        return self.phases

    def units(self, bus_kv: float) -> list[SinglePhaseUnit]:
        other, kv = (EARTH, bus_kv / math.sqrt(3)) if self.common_phase == "none" else (self.common_phase, bus_kv)
        leg = _per_unit(self.uk_percent, self.ur_percent) / 2
        ratios = {p: 1 + getattr(self, f"tap_{p}") * self.tap_step_percent / 100 for p in self.phases if p != other}
        return [(Coil(0, p + other, kv, leg), Coil(1, p + other, kv * ratio, leg)) for p, ratio in ratios.items()]

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.common_phase != "none" and (self.common_phase not in self.phases or len(self.phases) == 1):
            raise FieldError("common_phase", tr("The common phase must be one of its two or three phases."))
        check_resistive_part("ur_percent", self.ur_percent, self.uk_percent)
        for field in ("tap_a", "tap_b", "tap_c"):
            check_tap(getattr(self, field), self.tap_step_percent, field)
        return self
