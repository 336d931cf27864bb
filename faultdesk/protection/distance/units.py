"""What can trip in a distance relay: each zone, and its teleprotection."""

import cmath
import math
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.study import Study
from faultdesk.protection.distance.lines import line_map
from faultdesk.protection.distance.loops import Loops, Measuring
from faultdesk.protection.distance.shapes import MEMORY_S, starts
from faultdesk.solver.phasors import SEQUENCE_TO_PHASE, Complexes, Floats, Mask

_LEAST_SHARE_OF_CT = 0.05
_WEAK_UNDER = 0.7
_WEAK_LEAST_A = 0.01


class Phasors(NamedTuple):
    """Sequence values. The axes are faults, then the `ends` that were asked for, then sequences."""

    amps: Complexes
    kv: Complexes
    kv_before: Complexes
    shared: dict[Hashable, Any] | None = None
    """For all that read the same ends of the same faults, in whatever order."""


class Terminal:
    """One relay's measurement. `first` is the place of its own end among the readings."""

    def __init__(self, study: Study, relay: Relay, first: int = 0) -> None:
        lines = line_map(study)
        self.relay, self._first = relay, first
        k0 = lines.line_k0(relay) if relay.k0 is None else cmath.rect(relay.k0, math.radians(relay.k0_deg))
        least_a = relay.distance_pickup_a or _LEAST_SHARE_OF_CT * relay.ct_primary_a
        mutual = lines.mutual_factor(relay) if relay.parallel_line else 0j
        self.measuring = Measuring(k0 or 0j, least_a, relay.polarisation, relay.load_encroachment, mutual)
        self.ends = [relay.branch_end, *[(relay.parallel_line, relay.bus)] * bool(mutual)]

    def loops(self, read: Phasors) -> Loops:
        """Worked out once for all its zones, and for the relays that it talks to."""
        own, shared = self._first, {} if read.shared is None else read.shared
        if (key := (*self.ends, self.measuring)) not in shared:
            parallel = read.amps[:, own + len(self.ends) - 1]
            shared[key] = Loops(self.measuring, read.amps[:, own], read.kv[:, own], read.kv_before[:, own], parallel)
        loops: Loops = shared[key]
        return loops

    def sees(self, loops: Loops, number: int) -> Mask:
        """Whether that forward zone, counted from 1, starts at once."""
        return self._any_starts(loops, self.relay.zone_numbers()[number - 1 : number])

    def sees_behind(self, loops: Loops) -> Mask:
        return self._any_starts(loops, self.relay.zone_numbers("reverse"))

    def _any_starts(self, loops: Loops, indices: list[int]) -> Mask:
        started = np.zeros(len(loops.amps), dtype=bool)
        for index in indices:
            started |= starts(self.relay.distance[index], loops, remembers=True)
        return started

    @property
    def deciding_s(self) -> float:
        """How long it takes to measure, which is the delay of its zone 1."""
        return next((self.relay.distance[index].delay_s for index in self.relay.zone_numbers()), 0.0)


class DistanceUnit:
    own: Terminal
    ends: list[tuple[str, str]]
    """The branch ends that it reads, its own first."""
    least_a: float
    delay_s: float
    part: str

    @property
    def name(self) -> str:
        raise NotImplementedError

    def times(self, read: Phasors) -> Floats:
        raise NotImplementedError


class ZoneUnit(DistanceUnit):
    def __init__(self, own: Terminal, index: int, ends: list[tuple[str, str]]) -> None:
        self.own, self.index, self.zone = own, index, own.relay.distance[index]
        self.ends, self.delay_s, self.part = ends, self.zone.delay_s, f"distance {index}"
        # The parallel line's current counts however small it is.
        self.least_a = own.measuring.least_a if len(own.ends) == 1 else _WEAK_LEAST_A
        self.remembers = self.delay_s <= MEMORY_S

    @property
    def name(self) -> str:
        return self.own.relay.zone_name(self.index)

    def times(self, read: Phasors) -> Floats:
        return np.where(starts(self.zone, self.own.loops(read), self.remembers), self.delay_s, np.inf)


class AidedUnit(DistanceUnit):
    """Zone 2, made quick by what the other ends see. A signal lasts as long as its cause. Only like schemes talk."""

    part = "teleprotection"

    def __init__(self, study: Study, own: Terminal) -> None:
        relay = own.relay
        self.own, self.ends = own, list(own.ends)
        self.far: list[Terminal] = []
        others = line_map(study).far_relays(relay)
        for other in (other for other in others if other.teleprotection == relay.teleprotection):
            self.far.append(Terminal(study, other, len(self.ends)))
            self.ends += self.far[-1].ends
        self._all_answer = 0 < len(self.far) == len(others)
        is_plain = not relay.weak_infeed and len(self.ends) == 1 + len(self.far)
        self.least_a = min(end.measuring.least_a for end in (own, *self.far)) if is_plain else _WEAK_LEAST_A
        self.delay_s = own.deciding_s + (
            relay.blocking_wait_s if relay.teleprotection == "blocking" else relay.channel_s
        )

    @property
    def name(self) -> str:
        return tr("teleprotection")

    def times(self, read: Phasors) -> Floats:
        own, relay, loops = self.own, self.own.relay, self.own.loops(read)
        started = own.sees(loops, 2)
        if not (relay.weak_infeed or started.any()):
            return np.full(len(started), np.inf)
        far = [(end, end.loops(read), end.deciding_s + relay.channel_s) for end in self.far]
        if relay.teleprotection == "blocking":
            for end, seen, arrives_s in far:
                started &= ~(end.sees_behind(seen) & (arrives_s < self.delay_s))
            return np.where(started, self.delay_s, np.inf)
        if relay.teleprotection == "putt":
            signals = [np.where(end.sees(seen, 1), arrives_s, np.inf) for end, seen, arrives_s in far]
            signal_s = np.min([np.full(len(started), np.inf), *signals], axis=0)
            return np.where(started, np.maximum(signal_s, own.deciding_s), np.inf)
        signal_s = np.full(len(started), own.deciding_s if self._all_answer else np.inf)
        for end, seen, arrives_s in far:
            echoes = started & ~end.sees_behind(seen) & end.relay.weak_infeed
            echo_s = np.where(echoes, own.deciding_s + end.relay.channel_s + relay.channel_s, np.inf)
            signal_s = np.maximum(signal_s, np.where(end.sees(seen, 2), arrives_s, echo_s))
        if relay.weak_infeed:
            lowest_kv = np.abs(read.kv[:, 0] @ SEQUENCE_TO_PHASE).min(axis=1)
            is_low = (lowest_kv < _WEAK_UNDER * np.abs(read.kv_before[:, 0])) & (loops.phase_a >= _WEAK_LEAST_A)
            started |= is_low & ~own.sees_behind(loops)
        return np.where(started, signal_s, np.inf)


def distance_units(study: Study, relay: Relay) -> Iterator[DistanceUnit]:
    own = Terminal(study, relay)
    aided = [AidedUnit(study, own)] if relay.teleprotection != "none" else []
    # The zones read the far ends too, so that they share their loops with the teleprotection.
    ends = aided[0].ends if aided else own.ends
    yield from (ZoneUnit(own, index, ends) for index, zone in enumerate(relay.distance) if zone.trips)
    yield from aided
