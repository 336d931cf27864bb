"""Many pairs of bolted single-phase faults, each a 2 x 2 system, on sequence networks or a phase network."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from faultdesk.solver.inverters import Inverters, LowRankResponse
from faultdesk.solver.phasors import Complexes, Floats, Mask

_SINGULAR = 1e-11
Both = tuple[Any, Any]
"""For the first fault and the second. Each broadcasts to the shape of the pairs."""


@dataclass(frozen=True)
class PairSystem:
    """The second fault is to earth, and its unknown is its current. So is the first's, or else a series voltage.

    `a12` is how far the first port's quantity falls for a unit of the second's unknown, and so on.
    """

    a11: Complexes
    a12: Complexes
    a21: Complexes
    a22: Complexes
    scales: Both
    """The size of the terms in `a11` and `a22`, against which rounding is judged."""
    shares: Both
    """Each earth fault's share in the lift of its unearthed island. Zero where there is a path to earth."""
    same_island: Mask
    series: bool

    @cached_property
    def together(self) -> Mask:
        """In an unearthed island a fault carries current only if the other fault returns it."""
        return np.asarray((self.shares[0] != 0) & (self.shares[1] != 0) & self.same_island)

    @cached_property
    def _determinant(self) -> Complexes:
        return self.a11 * self.a22 - self.a12 * self.a21

    @cached_property
    def _loop(self) -> Complexes:
        u1, u2 = self.shares
        return np.asarray(u2**2 * self.a11 - u1 * u2 * (self.a12 + self.a21) + u1**2 * self.a22)

    @cached_property
    def _has_answer(self) -> Mask:
        (s1, s2), (u1, u2) = self.scales, self.shares
        regular = np.abs(self._determinant) > _SINGULAR * s1 * s2
        if not (u1.any() or u2.any()):
            return np.asarray(regular)
        answers = [np.abs(self._loop) > _SINGULAR * (s1 + s2), True, np.abs(self.a11) > _SINGULAR * s1]
        return np.select([self.together, u1 != 0, u2 != 0], answers, regular)

    @cached_property
    def loose(self) -> Mask:
        """The open conductor is connected to nothing."""
        return np.asarray(self.series & ~self._has_answer & (np.abs(self.a11) <= _SINGULAR * self.scales[0]))

    @cached_property
    def valid(self) -> Mask:
        return self._has_answer | self.loose

    def solve(self, b1: Any, b2: Any) -> list[Complexes]:
        """Both unknowns, then both islands' lifts, from what the ports carry beforehand.

        A loose conductor's series voltage is left at zero.
        """
        a11, a12, a21, a22, (u1, u2) = self.a11, self.a12, self.a21, self.a22, self.shares
        lift1 = lift2 = np.zeros((), dtype=complex)
        with np.errstate(divide="ignore", invalid="ignore"):
            x1, x2 = (b1 * a22 - b2 * a12) / self._determinant, (b2 * a11 - b1 * a21) / self._determinant
            if u1.any() or u2.any() or self.loose.any():
                floats1, floats2 = u1 != 0, u2 != 0
                circulating = (u2 * b1 - u1 * b2) / self._loop
                cases = [self.together, floats1 | self.loose, floats2]
                x1 = np.select(cases, [u2 * circulating, 0, b1 / a11], x1)
                x2 = np.select(cases, [-u1 * circulating, np.where(floats2, 0, b2 / a22), 0], x2)
                lift1 = np.where(floats1, (a11 * x1 + a12 * x2 - b1) / u1, 0)
                lift2 = np.where(floats2 & ~self.together, (a21 * x1 + a22 * x2 - b2) / u2, 0)
        return [np.where(self.valid, values, 0) for values in (x1, x2, lift1, lift2)]

    def solve_with_inverters(
        self, before: Both, inverters: Inverters, voltages: Complexes, between: Complexes, rises: Both, falls: Both
    ) -> tuple[list[Complexes], Complexes]:
        """As `solve`, and the inverters' currents on one more axis.

        On that axis, `rises` is what a unit from each adds to `before`, and `falls` how far its voltage falls for a
        unit of the unknowns. `voltages` and `between` are the inverters' own in the unfaulted network.
        """
        shape, count = (*self.valid.shape, len(inverters)), self.valid.size
        if not len(inverters):
            return self.solve(*before), np.zeros(shape, dtype=complex)
        # Three equal currents cannot flow where one conductor leads nowhere.
        flowing = ~(self.loose[..., None] & (np.abs(rises[0]) > 1e-6)).reshape(count, -1)
        unknowns = [self.solve(*unit)[:2] for unit in ((1, 0), (0, 1))]
        fall = [x1[..., None] * falls[0] + x2[..., None] * falls[1] for x1, x2 in unknowns]
        response = LowRankResponse(
            between,
            -np.stack(fall, axis=-1).reshape(count, -1, 2),
            np.stack([np.broadcast_to(rise, shape) for rise in rises], axis=-2).reshape(count, 2, -1),
        )
        faulted = voltages - fall[0] * before[0][..., None] - fall[1] * before[1][..., None]
        settled = inverters.settle(faulted.reshape(count, -1), lambda rows, amps: response(rows, amps * flowing[rows]))
        currents = (settled * flowing).reshape(shape)
        return self.solve(
            *(b + (rise * currents).sum(axis=-1) for b, rise in zip(before, rises, strict=True))
        ), currents


def larger_amps(currents: Both, base_a: Both, series: bool) -> Floats:
    """Of the earth faults."""
    return np.asarray(np.maximum(np.abs(currents[0]) * base_a[0] * (not series), np.abs(currents[1]) * base_a[1]))
