"""The equations of IEEE 1584-2018, and Lee's. Each can write its own working on a sheet."""

import csv
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from faultdesk.i18n import figures, tr
from faultdesk.model.equipment.arc_flash import ArcFlash
from faultdesk.resource_files import resource_path
from faultdesk.studies.maths import Expr, Symbol, function, sqrt
from faultdesk.studies.maths.expressions import Power, as_expr, total
from faultdesk.studies.worked.blocks import Working

HIGHEST_KV = 15.0
J_PER_CAL = 4.184
BOUNDARY_J_CM2 = 1.2 * J_PER_CAL

_LOWEST_KV, _LOW_VOLTAGE_KV = 0.208, 0.6
_INCH_PER_MM = 0.03937
# The fit for shallow boxes runs away as they shrink.
_LARGEST_BOX_FACTOR = 3.0


class Burning(NamedTuple):
    """A time for which the arc is fed by one bolted fault current."""

    bolted_ka: float
    time_s: float


class Exposure(NamedTuple):
    energy_j_cm2: float
    boundary_mm: float


@cache
def _table(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader(resource_path("arc_flash", f"{name}.csv").read_text(encoding="utf-8").splitlines()))


@cache
def _constants(name: str, electrodes: str, key: str = "") -> tuple[float, ...]:
    """The row's numbers, counted from 1 as in the standard."""
    keys = ("config", "voltage_kv", "box")
    row = next(
        row
        for row in _table(name)
        if row["config"] == electrodes.upper() and key in ("", row.get("voltage_kv"), row.get("box"))
    )
    return (0.0, *(float(value) for column, value in row.items() if column not in keys))


def _lg(value: Expr) -> Expr:
    return function("lg", value)


class Arc:
    """At one bus, for the full or the reduced arcing current."""

    def __init__(self, equipment: ArcFlash, kv: float, reduced: bool = False, sheet: Working | None = None) -> None:
        self._equipment, self._reduced, self._sheet = equipment, reduced, sheet
        self._kv, self._is_low = Symbol("V", "", kv, "kV"), kv <= _LOW_VOLTAGE_KV
        self._gap = Symbol("G", "", equipment.gap_mm, "mm")
        self._distance = Symbol("D", "", equipment.distance_mm, "mm")
        self._levels = ("0.6",) if self._is_low else ("2.7", "14.3") if kv > 2.7 else ("0.6", "2.7", "14.3")

    @property
    def range_ka(self) -> tuple[float, float]:
        return (0.5, 106) if self._is_low else (0.2, 65)

    def outside_the_model(self, bolted_ka: float) -> str:
        """Why the equations do not hold, or nothing."""
        equipment, gaps_mm = self._equipment, (6.35, 76.2) if self._is_low else (19.05, 254)
        ranges = [
            (tr("Nominal voltage"), self._kv.value, (_LOWEST_KV, HIGHEST_KV), "kV"),
            (tr("Bolted fault current"), bolted_ka, self.range_ka, "kA"),
            (tr("Gap"), equipment.gap_mm, gaps_mm, "mm"),
        ]
        for name, value, (low, high), unit in ranges:
            if not low * (1 - 1e-9) <= value <= high * (1 + 1e-9):
                text = tr("{name} of {value} {unit} is outside IEEE 1584, which covers {low} to {high} {unit} here.",
                          name=name, value=figures(value), low=low, high=high, unit=unit)  # fmt: skip
                return text
        if equipment.distance_mm < 305:
            return tr("IEEE 1584 needs a working distance of at least 305 mm.")
        if equipment.in_box and (equipment.width_mm or 0) < 4 * equipment.gap_mm:
            return tr("IEEE 1584 needs a box at least four gaps wide.")
        if not 0 < self._box_factor().value <= _LARGEST_BOX_FACTOR:
            return tr("The box is too small for IEEE 1584.")
        return ""

    def _step(self, label: str, name: str, sub: str, formula: Expr, unit: str = "") -> Symbol:
        if self._sheet:
            return self._sheet.step(label, name, sub, formula, unit)
        return Symbol(name, sub, formula.evaluate(), unit)

    def _given(self, label: str, symbol: Symbol) -> Symbol:
        return self._sheet.given(label, symbol) if self._sheet else symbol

    def _box_factor(self) -> Symbol:
        box, kv = self._equipment, self._kv.value
        if not (box.in_box and box.width_mm and box.height_mm and box.depth_mm):
            return self._given(tr("In open air there is no box correction"), Symbol("CF", "", 1.0))
        is_shallow = kv < _LOW_VOLTAGE_KV and max(box.width_mm, box.height_mm) < 508 and box.depth_mm <= 203.2
        _, b1, b2, b3, a, b = _constants("enclosure", box.electrodes, "shallow" if is_shallow else "typical")

        def inches(side_mm: float, is_vcb_height: bool = False) -> float:
            if side_mm < 508 and not is_shallow:
                return 20.0
            if side_mm <= 660.4 or is_vcb_height:
                return _INCH_PER_MM * side_mm if side_mm <= 1244.6 else 49.0
            return float(660.4 + (min(side_mm, 1244.6) - 660.4) * (kv + a) / b) / 25.4

        mean = (inches(box.width_mm) + inches(box.height_mm, box.electrodes == "vcb")) / 2
        size = self._given(tr("Equivalent size of the box, in inches"), Symbol("EES", "", mean))
        fit = Symbol("b", "1", b1) * size**2 + Symbol("b", "2", b2) * size + Symbol("b", "3", b3)
        if is_shallow:
            return self._step(tr("Correction for a shallow box"), "CF", "", 1 / fit if fit.evaluate() else fit)
        return self._step(tr("Correction for the box"), "CF", "", fit)

    def _variation(self) -> Symbol:
        share = np.polyval(_constants("variation", self._equipment.electrodes)[1:], self._kv.value)
        return self._step(tr("Factor for the reduced current"), "f", "", 1 - 0.5 * Symbol("VarC", "f", float(share)))

    def _currents(self, bolted: Symbol) -> tuple[Symbol, list[Symbol]]:
        """The arcing current, and that of each reference voltage as the energy needs it."""
        currents = []
        for level in self._levels:
            k = _constants("current", self._equipment.electrodes, level)
            k1, k2, k3 = (Symbol("k", str(n), k[n]) for n in (1, 2, 3))
            polynomial = Symbol("p", level, float(np.polyval(k[4:11], bolted.value)))
            formula = Power(as_expr(10), k1 + k2 * _lg(bolted) + k3 * _lg(self._gap)) * polynomial
            currents.append(self._step(tr("Arcing current at {kv} kV", kv=float(level)), "I", level, formula, "kA"))
        if self._is_low:
            inverse = 1 / currents[0] ** 2 - (0.36 - self._kv**2) / (0.36 * bolted**2)
            arcing = self._step(tr("Arcing current"), "I", "arc", 1 / sqrt(0.36 / self._kv**2 * inverse), "kA")
            if self._reduced:
                arcing = self._step(tr("Reduced arcing current"), "I", "arc", self._variation() * arcing, "kA")
            return arcing, currents
        if self._reduced:
            factor = self._variation()
            currents = [self._step("", "I′", item.sub, factor * item, "kA") for item in currents]
        return self._interpolated(tr("Arcing current"), "I", "arc", currents), currents

    def _interpolated(self, label: str, name: str, sub: str, values: Sequence[Symbol]) -> Symbol:
        kv, (middle, high) = self._kv, values[-2:]
        upper = high + (high - middle) * (kv - 14.3) / 11.6
        if len(values) == 2:
            return self._step(label, name, sub, upper, high.unit)
        first = self._step("", name, "1", middle + (middle - values[0]) * (kv - 2.7) / 2.1, high.unit)
        second = self._step("", name, "2", upper, high.unit)
        return self._step(label, name, sub, (first * (2.7 - kv) + second * (kv - 0.6)) / 2.1, high.unit)

    def arcing_ka(self, bolted_ka: float) -> float:
        return float(self._currents(Symbol("I", "bf", bolted_ka, "kA"))[0].value)

    def exposure(self, burnings: Sequence[Burning]) -> Exposure:
        """The energies of the steps add up at each reference voltage, before the boundaries are found."""
        box, parts = self._box_factor(), []
        for burning in burnings:
            bolted = self._given(tr("Bolted fault current"), Symbol("I", "bf", burning.bolted_ka, "kA"))
            arcing, currents = self._currents(bolted)
            time = self._given(tr("Arcing time, the breaker's included"), Symbol("T", "", 1000 * burning.time_s, "ms"))
            parts.append(
                [self._energy(bolted, item, arcing if self._is_low else item, time / box) for item in currents]
            )
        energies = [
            each[0] if len(each) == 1 else self._step(tr("All the steps"), "E", each[0].sub, total(*each), "J/cm²")
            for each in zip(*parts, strict=True)
        ]
        boundaries, threshold = [], Symbol("E", "B", BOUNDARY_J_CM2, "J/cm²")
        for energy in energies:
            k12 = Symbol("k", "12", _constants("energy", self._equipment.electrodes, energy.sub)[12])
            formula = self._distance * Power(threshold / energy, 1 / k12)
            boundaries.append(
                self._step(tr("Boundary at {kv} kV", kv=float(energy.sub)), "B", energy.sub, formula, "mm")
            )
        if self._is_low:
            return Exposure(float(energies[0].value), float(boundaries[0].value))
        energy = self._interpolated(tr("Incident energy"), "E", "", energies)
        return Exposure(
            float(energy.value), float(self._interpolated(tr("Arc-flash boundary"), "B", "", boundaries).value)
        )

    def _energy(self, bolted: Symbol, reference: Symbol, arcing: Symbol, corrected_ms: Expr) -> Symbol:
        level = reference.sub
        values = _constants("energy", self._equipment.electrodes, level)
        k = {n: Symbol("k", str(n), values[n]) for n in (1, 2, 3, 11, 12, 13)}
        polynomial = Symbol("P", level, float(np.polyval([*values[4:11], 0], bolted.value)))
        exponent = k[1] + k[2] * _lg(self._gap) + k[3] * reference / polynomial + k[11] * _lg(bolted)
        exponent = exponent + k[12] * _lg(self._distance) + k[13] * _lg(arcing)
        power = self._step(tr("Energy at {kv} kV", kv=float(level)), "x", level, exponent)
        return self._step("", "E", level, as_expr(12.552) / 50 * corrected_ms * Power(as_expr(10), power), "J/cm²")


def lee_exposure(equipment: ArcFlash, kv: float, burnings: Sequence[Burning], sheet: Working | None = None) -> Exposure:
    """The most that an arc in open air could give. It takes the arcing current as the bolted one."""
    sheet, distance = sheet or Working(), Symbol("D", "", equipment.distance_mm, "mm")
    charge = total(*(Symbol("I", "bf", item.bolted_ka, "kA") * Symbol("t", "", item.time_s, "s") for item in burnings))
    formula = Symbol("k", "Lee", 2.142e6) * Symbol("V", "", kv, "kV") * charge / distance**2
    energy = sheet.step(tr("Incident energy"), "E", "", formula, "J/cm²")
    formula = distance * sqrt(energy / Symbol("E", "B", BOUNDARY_J_CM2, "J/cm²"))
    return Exposure(float(energy.value), float(sheet.step(tr("Arc-flash boundary"), "B", "", formula, "mm").value))
