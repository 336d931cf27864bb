"""Brings each impedance to a common footing: ohms at one voltage level, or per unit on one base."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping

from faultdesk.i18n import tr
from faultdesk.studies.maths import Expr, Symbol, sqrt
from faultdesk.studies.worked.blocks import Working


class ImpedanceScale(ABC):
    """Each method writes its steps on the sheet and returns the converted impedance."""

    unit: str

    def __init__(self, sheet: Working) -> None:
        self.sheet = sheet

    def data(self, label: str, symbol: Symbol) -> Symbol:
        """Notes a nameplate value, so that a workbook can give it a cell."""
        self.sheet.data.append((label, symbol))
        return symbol

    @abstractmethod
    def rated(self, label: str, sub: str, own_pu: Expr, kv: Symbol, mva: Symbol, bus: str) -> Symbol:
        """From per unit on the equipment's own rating."""

    @abstractmethod
    def ohms(self, label: str, sub: str, ohms: Expr, bus: str) -> Symbol:
        """From ohms at the voltage of `bus`."""


class OhmScale(ImpedanceScale):
    unit = "Ω"

    def __init__(self, sheet: Working, ratios: Mapping[str, Expr], kv: float) -> None:
        """`ratios` holds, for each bus beyond a transformer, the voltage ratio from there to the `kv` level."""
        super().__init__(sheet)
        self.ratios, self.kv = ratios, kv

    def rated(self, label: str, sub: str, own_pu: Expr, kv: Symbol, mva: Symbol, bus: str) -> Symbol:
        return self.ohms(label, sub, own_pu * (kv**2 / mva), bus)

    def ohms(self, label: str, sub: str, ohms: Expr, bus: str) -> Symbol:
        there = self.sheet.step(label, "Z", sub, ohms, "Ω")
        if bus not in self.ratios:
            return there
        label = tr("The same, referred to the {kv} kV side by the square of the voltage ratio", kv=self.kv)
        return self.sheet.step(label, "Z′", sub, there * self.ratios[bus] ** 2, "Ω")


class PerUnitScale(ImpedanceScale):
    unit = "pu"

    def __init__(self, sheet: Working, base_mva: float, base_kv: Mapping[str, float]) -> None:
        super().__init__(sheet)
        self.mva, self.base_kv = Symbol("S", "B", base_mva, "MVA"), base_kv

    def rated(self, label: str, sub: str, own_pu: Expr, kv: Symbol, mva: Symbol, bus: str) -> Symbol:
        formula = own_pu * (self.mva / mva)
        if not math.isclose(kv.value, self.base_kv[bus]):
            formula *= (kv / self._kv(bus)) ** 2
        return self.sheet.step(label, "Z", sub, formula, "pu")

    def ohms(self, label: str, sub: str, ohms: Expr, bus: str) -> Symbol:
        return self.sheet.step(label, "Z", sub, ohms * (self.mva / self._kv(bus) ** 2), "pu")

    def _kv(self, bus: str) -> Symbol:
        return Symbol("V", "B", self.base_kv[bus], "kV")


class Bases:
    """The base quantities at one voltage level, written on the sheet."""

    def __init__(self, sheet: Working, base_mva: float, kv: float) -> None:
        self.mva, self.kv = Symbol("S", "B", base_mva, "MVA"), Symbol("V", "B", kv, "kV")
        label = tr("Base impedance on {mva} MVA and {kv} kV", mva=base_mva, kv=kv)
        self.ohms = sheet.step(label, "Z", "B", self.kv**2 / self.mva, "Ω")
        self.amps = sheet.step(tr("Base current"), "I", "B", 1000 * self.mva / (sqrt(3) * self.kv), "A")
        self.phase_kv = sheet.step(tr("Base voltage, phase to earth"), "V", "B,ph", self.kv / sqrt(3), "kV")
