"""Mho and quadrilateral comparators, and their outlines in the R-X plane."""

import cmath
import math
from collections.abc import Iterator

import numpy as np

from faultdesk.model.devices.distance import DistanceZone
from faultdesk.protection.distance.loops import IS_EARTH, Loops
from faultdesk.solver.phasors import Complexes, Floats, Indices, Mask

MEMORY_S = 0.1
"""A zone that waits longer than this has only the present positive-sequence voltage."""
FORWARD_DEG = (-25.0, 115.0)
"""A quadrilateral takes a fault for a forward one where Vpol / I lies between these angles."""

# An earth loop's top line turns with I0, so that fault resistance does not carry a fault across it. This is its stop.
_MOST_SWING = math.radians(15)
_ROUNDING = 1 + 1e-9


def _sign(zone: DistanceZone) -> int:
    return 1 if zone.direction == "forward" else -1


def _top_turns(zone: DistanceZone, earth: bool, earth_amps: Complexes, loop_amps: Complexes) -> Complexes:
    """The direction in which the top line runs."""
    swing = np.clip(np.angle(earth_amps * loop_amps.conj()), -_MOST_SWING, _MOST_SWING) * earth
    return np.asarray(np.exp(1j * (swing - math.radians(zone.tilt_deg))))


def _compared(zone: DistanceZone, earth: bool, loops: Loops, remembers: bool) -> tuple[Floats, Floats]:
    """For each released loop of that kind, the reach and the resistive reach that it needs."""
    (rows, columns, amps, ohms), along = loops.released[earth], cmath.rect(1, math.radians(zone.angle_deg))
    ohms, reference = _sign(zone) * ohms, _sign(zone) * loops.polarising_volts(remembers, rows, columns) * amps.conj()
    if zone.shape_of(earth) == "mho":
        # It starts where Re((Zr − Z) · conj(Vpol / I)) ≥ 0.
        have, each = (ohms * reference.conj()).real, (along * reference.conj()).real
        possible, aside_ohm = each > 0, np.zeros(len(rows))
    else:
        top = _top_turns(zone, earth, loops.earth_amps[rows], amps).conj()
        have, each = (ohms * top).imag, (along * top).imag
        aside_ohm, angle_deg = np.abs((ohms * along.conjugate()).imag) / along.imag, np.angle(reference, deg=True)
        possible = (each > 0) & (reference != 0) & (angle_deg >= FORWARD_DEG[0]) & (angle_deg <= FORWARD_DEG[1])
    return np.divide(have, each, out=np.full(len(rows), np.inf), where=possible), aside_ohm


def _loop_reaches(zone: DistanceZone, loops: Loops, remembers: bool) -> Iterator[tuple[bool, Indices, Floats]]:
    """For the phase loops and the earth loops: the faults, and the reach that each loop needs."""
    for earth, released in zip((False, True), loops.released, strict=True):
        if (shape := zone.shape_of(earth)) and len(released.rows):
            # Most of a relay's zones differ only in their reaches.
            if (key := (earth, shape, zone.direction, zone.angle_deg, zone.tilt_deg, remembers)) not in loops.shared:
                loops.shared[key] = _compared(zone, earth, loops, remembers)
            needed, aside_ohm = loops.shared[key]
            if shape != "mho":
                needed = np.where(aside_ohm <= zone.resistance_of(earth) * _ROUNDING, needed, np.inf)
            yield earth, released.rows, needed


def reaches_needed(zone: DistanceZone, loops: Loops, remembers: bool) -> Floats:
    """The least reach with which the zone would start, and infinity where none would do.

    A row for each fault, with a column for the phase loops and one for the earth loops.
    """
    needed = np.full((2, len(loops.amps)), np.inf)
    for earth, rows, reaches in _loop_reaches(zone, loops, remembers):
        np.minimum.at(needed[int(earth)], rows, reaches)
    return needed.T


def resistances_needed(zone: DistanceZone, loops: Loops, remembers: bool, earth: bool) -> Floats:
    """For each fault, the least resistive reach with which a quadrilateral would start on those loops."""
    (reaches, aside_ohm), needed = _compared(zone, earth, loops, remembers), np.full(len(loops.amps), np.inf)
    within = reaches <= zone.reach_of(earth) * _ROUNDING
    np.minimum.at(needed, loops.released[earth].rows[within], aside_ohm[within])
    return needed


def starts(zone: DistanceZone, loops: Loops, remembers: bool) -> Mask:
    """For each fault, whether any loop is inside the zone."""
    inside = np.zeros(len(loops.amps), dtype=bool)
    for earth, rows, reaches in _loop_reaches(zone, loops, remembers):
        inside[rows[reaches <= zone.reach_of(earth) * _ROUNDING]] = True
    return inside


def reach_point(zone: DistanceZone, earth: bool) -> complex:
    return _sign(zone) * cmath.rect(zone.reach_of(earth), math.radians(zone.angle_deg))


def outline(zone: DistanceZone, earth: bool) -> list[complex]:
    """As it is set: closed, and empty if these loops are off."""
    return _outline(zone, earth, 0j, cmath.rect(1, -math.radians(zone.tilt_deg)))


def outline_in_fault(zone: DistanceZone, loops: Loops, loop: int) -> list[complex]:
    """As the first fault's polarising voltage and earth current shape it for one loop."""
    at, earth = (np.array([0]), np.array([loop])), bool(IS_EARTH[loop])
    behind = _sign(zone) * (loops.volts[at] - loops.polarising_volts(zone.delay_s <= MEMORY_S, *at)) / loops.amps[at]
    top = _top_turns(zone, earth, loops.earth_amps[:1], loops.amps[at])
    return _outline(zone, earth, complex(behind[0]), complex(top[0]))


def _outline(zone: DistanceZone, earth: bool, behind: complex, top: complex) -> list[complex]:
    """`behind` is the other end of a mho's diameter, and the corner of a quadrilateral's direction lines."""
    sign, shape = _sign(zone), zone.shape_of(earth)
    reach = sign * reach_point(zone, earth)
    if shape is None:
        return []
    if shape == "mho":
        centre, radius = (reach + behind) / 2, (reach - behind) / 2
        return [sign * (centre + radius * cmath.rect(1, math.tau * step / 120)) for step in range(121)]
    along, side = reach / abs(reach), zone.resistance_of(earth)
    far = 1e3 * (abs(reach) + abs(behind) + side)
    corners = [behind, *(behind + cmath.rect(far, math.radians(deg)) for deg in (FORWARD_DEG[0], 45, FORWARD_DEG[1]))]
    for point, heading in ((complex(side), along), (reach, -top), (complex(-side), -along)):
        corners = _left_of(corners, point, heading)
    return [sign * corner for corner in (*corners, *corners[:1])]


def _left_of(corners: list[complex], point: complex, heading: complex) -> list[complex]:
    """The part of a convex polygon on the left of a line."""
    kept = []
    for here, there in zip(corners, (*corners[1:], *corners[:1]), strict=True):
        first, second = (((corner - point) / heading).imag for corner in (here, there))
        if first >= 0:
            kept.append(here)
        if first * second < 0:
            kept.append(here + (there - here) * first / (first - second))
    return kept
