"""Wires, cables and their positions, and the matrices that OpenDSS's three earth models give for them."""

import cmath
import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.special import ive

from faultdesk.files.importing.row import refusal
from faultdesk.files.opendss.reading import words
from faultdesk.files.opendss.reading.objects import MOST_CONDUCTORS, DssObject
from faultdesk.i18n import tr
from faultdesk.solver.phasors import Complexes, Floats

_MU0_H_M = 4e-7 * math.pi
_EPSILON0_NF_M = 8.854e-3
_SOLID_GMR = 0.7788
_AC_OVER_DC = 1.02
_COPPER_TAPE_OHM_M = 2.3718e-8
CONDUCTOR_CLASSES = {"wire": "wiredata", "cncable": "cndata", "tscable": "tsdata"}


@dataclass(frozen=True)
class Screen:
    """A cable's concentric neutral or tape, which is earthed. In metres, and ohms for each."""

    r_ohm_m: float
    gmr_m: float
    radius_m: float
    strands: int
    """Zero for a tape."""
    c_nf_m: float


@dataclass(frozen=True)
class Wire:
    rac_ohm_m: float
    rdc_ohm_m: float
    gmr_m: float
    radius_m: float
    ampacity_a: float
    screen: Screen | None


class WireData(DssObject):
    def wire(self) -> Wire:
        """Each of a pair of values, or of their units, stands in for the other."""
        given = (words.metres_in(self.text(key)) for key in ("radunits", "gmrunits", "runits"))
        across, gmr_unit, along = given
        across, gmr_unit, along = across or gmr_unit or 1.0, gmr_unit or across or 1.0, along or 1.0
        rac = self.number("rac", _AC_OVER_DC * self.number("rdc", -1))
        size = self.latest("radius", "diam")
        radius = self.number(size, self.number("gmrac", -1) / _SOLID_GMR) / (2 if size == "diam" else 1)
        gmr = self.number("gmrac", _SOLID_GMR * radius)
        if min(rac, radius, gmr) <= 0:
            raise refusal(tr("“{name}” needs a resistance and a size above zero. Add them.", name=self.label))
        screen = None if self.kind == "wiredata" else self._screen(across, gmr_unit, along)
        rdc, radius = self.number("rdc", rac / _AC_OVER_DC), self.number("capradius", radius)
        return Wire(rac / along, rdc / along, gmr * gmr_unit, radius * across, self.number("normamps", 0), screen)

    def _screen(self, across: float, gmr_unit: float, along: float) -> Screen:
        outside = self.number("diains", 0) / 2
        thickness = math.log(outside / (outside - self.number("inslayer", 0)))
        c_nf_m = 2 * math.pi * _EPSILON0_NF_M * self.number("epsr", 2.3) / thickness
        if self.kind == "tsdata":
            diameter, tape = self.number("diashield", 0) * across, self.number("tapelayer", 0) * across
            area = math.pi * diameter * tape * math.sqrt(50 / (100 - self.number("tapelap", 20)))
            return Screen(_COPPER_TAPE_OHM_M / area, (diameter - tape) / 2, (diameter - tape) / 2, 0, c_nf_m)
        count, strand = words.whole(self.text("k", "2"), 1, 1000), self.number("diastrand", 0)
        radius = (self.number("diacable", 0) - strand) / 2 * across
        strand_gmr = self.number("gmrstrand", _SOLID_GMR * strand / 2) * gmr_unit
        gmr = radius * math.pow(strand_gmr * count / radius, 1 / count)
        return Screen(self.number("rstrand", 0) / along / count, gmr, radius, count, c_nf_m)


@dataclass(frozen=True)
class Position:
    x: float = 0.0
    height: float = 0.0
    unit_m: float | None = None
    data: WireData | None = None


@dataclass(frozen=True)
class CrossSection:
    wires: tuple[Wire, ...]
    places_m: tuple[complex, ...]
    phases: int
    kept: int
    """The conductors after these are earthed, and reduced away."""


def spaced(spacing: DssObject) -> list[Position]:
    count, unit = words.whole(spacing.text("nconds", "3"), 1, MOST_CONDUCTORS), spacing.text("units", "ft")
    across, up = ([*words.numbers(spacing.text(key)), *[0.0] * count] for key in ("x", "h"))
    return [Position(across[k], up[k], words.metres_in(unit) or 1.0) for k in range(count)]


def strung(owner: DssObject, positions: list[Position], key: str, text: str) -> list[Position]:
    """With a list of wires or cables on them. Bare wires that follow cables are the neutrals."""
    data = [owner.circuit.named(CONDUCTOR_CLASSES[key[:-1]], name, WireData) for name in words.items(text)]
    first = max(len(positions) - len(data), 0) if key == "wires" else 0
    filled = [replace(position, data=wire) for position, wire in zip(positions[first:], data, strict=False)]
    return [*positions[:first], *filled, *positions[first + len(filled) :]]


def cross_section(owner: DssObject, positions: list[Position], phases: int, reduced: bool) -> CrossSection:
    wires = tuple(position.data.wire() for position in positions if position.data)
    places = tuple(complex(p.x, p.height) * (p.unit_m or words.METRES["ft"]) for p in positions)
    if not wires or len(wires) < len(positions) or len(set(places)) < len(places):
        raise refusal(tr("Each conductor of “{name}” needs a wire and a place of its own.", name=owner.label))
    phases = min(phases, len(wires))
    return CrossSection(wires, places, phases, phases if reduced else len(wires))


class LineGeometry(DssObject):
    def start(self) -> None:
        self.positions: list[Position] = []
        self.active, self.last_unit_m = 0, words.METRES["ft"]

    def follow(self, key: str, text: str) -> None:
        if key == "nconds":
            self.start()
            self.positions = [Position()] * words.whole(text, 1, MOST_CONDUCTORS)
        elif key == "spacing":
            places = spaced(self.circuit.named("linespacing", text, DssObject))
            self.positions = [replace(new, data=old.data) for new, old in zip(places, self.positions, strict=True)]
        elif key[:-1] in CONDUCTOR_CLASSES:
            self.positions = strung(self, self.positions, key, text)
        elif key in ("cond", "x", "h", "units", *CONDUCTOR_CLASSES):
            self.active = words.whole(text, 1, len(self.positions)) - 1 if key == "cond" else self.active
            self.positions[self.active] = self._changed(self.positions[self.active], key, text)

    def _changed(self, position: Position, key: str, text: str) -> Position:
        if key == "cond":
            return replace(position, unit_m=position.unit_m or self.last_unit_m)
        if key == "units":
            self.last_unit_m = words.metres_in(text) or 1.0
            return replace(position, unit_m=self.last_unit_m)
        if key in CONDUCTOR_CLASSES:
            return replace(position, data=self.circuit.named(CONDUCTOR_CLASSES[key], text, WireData))
        return replace(position, x=words.number(text)) if key == "x" else replace(position, height=words.number(text))

    def section(self) -> CrossSection:
        phases = words.whole(self.text("nphases", "3"), 1, MOST_CONDUCTORS)
        return cross_section(self, self.positions, phases, words.flag(self.text("reduce")))


def reduced(ohm: Complexes, kept: list[int], earthed: list[int]) -> Complexes:
    """Kron's reduction. Conductors in neither list carry no current."""
    own = ohm[np.ix_(kept, kept)]
    if earthed:
        own = own - ohm[np.ix_(kept, earthed)] @ np.linalg.solve(
            ohm[np.ix_(earthed, earthed)], ohm[np.ix_(earthed, kept)]
        )
    return np.asarray((own + own.T) / 2, dtype=complex)


@lru_cache(maxsize=1024)
def section_matrices(section: CrossSection, model: str, hz: float, earth_ohm_m: float) -> tuple[Complexes, Floats]:
    """Ω/m and nF/m. `model` is the first letter of Carson, FullCarson or Deri."""
    wires, places = section.wires, section.places_m
    screens = [(k, screen) for k, wire in enumerate(wires[: section.phases]) if (screen := wire.screen)]
    conductors: list[tuple[int, Screen | None]] = [*((k, None) for k in range(len(wires))), *screens]
    per_log = 1j * hz * _MU0_H_M
    ohm = np.zeros((len(conductors), len(conductors)), dtype=complex)
    for row, (i, screen) in enumerate(conductors):
        for column, (j, other) in enumerate(conductors[: row + 1]):
            apart, own = abs(places[i] - places[j]), 0.0
            if row == column:
                apart = screen.gmr_m if screen else wires[i].gmr_m
                own = screen.r_ohm_m if screen else _resistance(wires[i], model, hz)
            elif screen and i == j:
                apart = screen.radius_m
            elif screen and screen.strands and not other:
                apart *= math.pow(1 - (screen.radius_m / apart) ** screen.strands, 1 / screen.strands)
            earth = _earth_return(places[i], places[j], model, hz, earth_ohm_m)
            ohm[row, column] = ohm[column, row] = own + per_log * (earth - math.log(apart))
    if screens:
        nanofarad = np.diag([wire.screen.c_nf_m if wire.screen else 0.0 for wire in wires])
    elif min(place.imag for place in places) <= 0:
        raise refusal(tr("A bare wire must be above the ground. Correct its height."))
    else:
        at = np.array(places)
        distances = np.abs(at[:, None] - at) + np.diag([wire.radius_m for wire in wires])
        nanofarad = 2 * np.pi * _EPSILON0_NF_M * np.linalg.inv(np.log(np.abs(at[:, None] - at.conj()) / distances))
    kept = section.kept
    nanofarad = nanofarad[:kept, :kept]
    return reduced(ohm, list(range(kept)), list(range(kept, len(conductors)))), (nanofarad + nanofarad.T) / 2


def _resistance(wire: Wire, model: str, hz: float) -> float:
    """With Deri's model OpenDSS works the skin effect out from the DC resistance."""
    if model != "d":
        return wire.rac_ohm_m
    argument = (1 + 1j) * math.sqrt(hz * _MU0_H_M / wire.rdc_ohm_m)
    return float((wire.rdc_ohm_m * argument / 2 * ive(0, argument) / ive(1, argument)).real)


def _earth_return(first: complex, second: complex, model: str, hz: float, earth_ohm_m: float) -> complex:
    """The logarithm of the complex distance to the return current, in metres."""
    across, down = first.real - second.real, abs(first.imag) + abs(second.imag)
    if model == "c":
        return complex(math.log(658.5 * math.sqrt(earth_ohm_m / hz)), -math.pi / 4)
    if model == "d":
        depth = 1 / cmath.sqrt(2j * math.pi * hz * _MU0_H_M / earth_ohm_m)
        return cmath.log((down + 2 * depth) ** 2 + across**2) / 2
    # Carson's series to the second power, beyond which nothing shows at power frequency.
    to_image, angle = math.hypot(across, down), math.atan2(abs(across), down)
    k = to_image * math.sqrt(2 * math.pi * hz * _MU0_H_M / earth_ohm_m)
    linear, square = k * math.cos(angle) / math.sqrt(18), k**2 / 16
    p = math.pi / 8 - linear + square * ((1.3659315 - math.log(k)) * math.cos(2 * angle) + angle * math.sin(2 * angle))
    q = math.log(1.85138 / k) / 2 + linear - square * math.pi / 4 * math.cos(2 * angle)
    return complex(2 * q + math.log(to_image), -2 * p)
