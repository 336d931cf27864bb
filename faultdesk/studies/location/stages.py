"""Splits a bay's currents into steady states, and tells which of them are stages of a fault."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from faultdesk.model.cases import FaultType
from faultdesk.solver.phasors import SEQUENCE_TO_PHASE, Complexes, Floats
from faultdesk.studies.location.reading import name_change
from faultdesk.studies.location.recorder import Recorder
from faultdesk.studies.location.recording import Channel
from faultdesk.studies.location.waveform import STEPS_A_CYCLE, CycleScan, scan_at_true_frequency, scan_cycles

_CLEAN_SHARE = 0.06
_SAME_SHARE = 0.1
_REPEATS_SHARE = 0.15
_NOISE_SHARE = 0.004
_OVERCURRENT = 1.5
_UNBALANCE_SHARE = 0.15
_DIP_SHARE = 0.1
_FEWEST_WINDOWS = 3
_PHASE_TO_SEQUENCE = np.linalg.inv(SEQUENCE_TO_PHASE)


@dataclass(frozen=True)
class FaultStage:
    """A time in which the fault keeps its type and roughly its size."""

    type: FaultType
    phases: str
    amps: float
    span_s: tuple[float, float]
    window_s: tuple[float, float]
    """Its cleanest cycle."""
    distortion: float
    load: Complexes | None
    """The currents before it, if the record shows them."""
    shot: int
    """1 until the fault is first cleared, 2 when it comes back, and so on."""


@dataclass(frozen=True)
class FaultHistory:
    scan: CycleScan
    stages: tuple[FaultStage, ...]
    load_a: float
    """The largest steady current that is not a fault's."""
    first_a: float
    """The steady current at the record's start."""
    unmeasured: tuple[float, float] | None
    """The time and size of a high current that no whole cycle explains."""


@dataclass(frozen=True)
class _State:
    windows: np.ndarray
    best: int


def _distance(phasors: Complexes, other: Complexes) -> Floats:
    """The largest difference in a phase, once any turning of all three together is taken out."""
    turn = np.exp(1j * np.angle((phasors * other.conj()).sum(axis=-1, keepdims=True)))
    return np.asarray(np.abs(phasors - other * turn).max(axis=-1))


def _unbalance_a(phasors: Complexes) -> float:
    """3·I0 or 3·I2, whichever is larger, for either phase rotation."""
    zero, *rotating = np.abs(phasors @ _PHASE_TO_SEQUENCE)
    return 3 * float(max(zero, min(rotating)))


def find_stages(
    currents: Sequence[Channel], voltages: Sequence[Channel], nominal_hz: float, recorder: Recorder
) -> FaultHistory:
    return _Walk(currents, voltages, nominal_hz, recorder).history()


class _Walk:
    def __init__(
        self, currents: Sequence[Channel], voltages: Sequence[Channel], nominal_hz: float, recorder: Recorder
    ) -> None:
        self.currents, self.recorder = currents, recorder
        self.scan = scan = scan_at_true_frequency(currents, nominal_hz)
        self.volts = scan_cycles(voltages, scan.frequency_hz) if voltages else None
        self.sizes, self.cycle_s = scan.sizes, 1 / scan.frequency_hz
        self.noise_a = max(
            _NOISE_SHARE * self.sizes.max(initial=0),
            3 * max(channel.resolution for channel in currents),
            1.5 * float(np.quantile(scan.left_over, 0.05)) if len(self.sizes) else 0,
            1e-9,
        )
        self.scales = np.maximum(self.sizes, self.noise_a)

    def _states(self) -> list[_State]:
        scan, scales = self.scan, self.scales
        steady = (scan.left_over < _CLEAN_SHARE * scales) | (np.maximum(self.sizes, scan.left_over) < self.noise_a)
        # A distorted wave is steady too if it repeats.
        at = scan.a_cycle_apart()
        later = at + STEPS_A_CYCLE
        repeats = np.abs(scan.phasors[at] - scan.phasors[later]).max(axis=1) < _REPEATS_SHARE * scales[at]
        repeats &= np.maximum(scan.left_over[at], scan.left_over[later]) < scales[at]
        steady[at[repeats]] = steady[later[repeats]] = True
        left, states = np.flatnonzero(steady), []
        while len(left):
            windows = left[: self._alike(left)]
            untidiness = scan.left_over[windows] / scales[windows]
            states.append(_State(windows, int(windows[np.argmax(untidiness <= 1.5 * untidiness.min() + 1e-4)])))
            left = left[len(windows) :]
        return states

    def _alike(self, windows: np.ndarray) -> int:
        """How many of these windows go on like the first."""
        first, count = windows[0], 32
        allowed = max(_SAME_SHARE * self.sizes[first], self.noise_a) + self.scan.left_over[first]
        while True:
            some = windows[:count]
            differs = _distance(self.scan.phasors[some], self.scan.phasors[first]) > allowed
            differs[1:] |= np.diff(self.scan.starts_s[some]) > 3 * self.cycle_s
            if differs.any() or count >= len(windows):
                return int(np.argmax(differs)) if differs.any() else len(some)
            count *= 8

    def _without_transitions(self, states: list[_State]) -> list[_State]:
        """A window across a change can look steady by chance. It counts only where nothing beside it is as large."""

        def yields_to(state: _State, other: _State) -> bool:
            (_, end_s), (start_s, _) = sorted((self._span_s(state), self._span_s(other)))
            share = 0.8 if len(other.windows) >= _FEWEST_WINDOWS else 1.0
            return start_s - end_s < self.cycle_s and bool(self.sizes[other.best] > share * self.sizes[state.best])

        return [
            state
            for k, state in enumerate(states)
            if len(state.windows) >= _FEWEST_WINDOWS
            or state.windows[0] == 0
            or not any(yields_to(state, other) for other in states[max(k - 2, 0) : k] + states[k + 1 : k + 3])
        ]

    def _span_s(self, state: _State) -> tuple[float, float]:
        starts_s = self.scan.starts_s
        return float(starts_s[state.windows[0]]), float(starts_s[state.windows[-1]] + self.cycle_s)

    def _voltage_dips(self, state: _State) -> bool | None:
        """None without live voltages."""
        if self.volts is None or not len(self.volts.starts_s):
            return None
        sizes = np.abs(self.volts.phasors)
        healthy = float(np.quantile(sizes.min(axis=1), 0.95))
        if healthy < 10 * np.median(self.volts.left_over):
            return None
        at = min(np.searchsorted(self.volts.starts_s, self.scan.starts_s[state.best]), len(sizes) - 1)
        return bool(sizes[at].min() < (1 - _DIP_SHARE) * healthy)

    def _is_fault_by_itself(self, state: _State, ends: bool) -> bool:
        """For a state with nothing before it to compare with."""
        phasors, size = self.scan.phasors[state.best], self.sizes[state.best]
        over_phase = size > (self.recorder.phase_pickup_a or np.inf)
        if _unbalance_a(phasors) < 0.8 * size:
            dips = self._voltage_dips(state)
            return ends and (over_phase if dips is None else dips)
        over_earth = abs(phasors.sum()) > (self.recorder.earth_pickup_a or np.inf)
        is_open_phase = np.median(np.abs(phasors)) > 0.8 * size and np.abs(phasors).min() < 0.1 * size and not ends
        is_high = over_phase or self.recorder.phase_pickup_a is None or (over_earth and not is_open_phase)
        return bool(is_high or ends or self._voltage_dips(state))

    def _is_fault(self, state: _State, load: Complexes, ends: bool) -> bool:
        phasors, size, load_a = self.scan.phasors[state.best], self.sizes[state.best], np.abs(load).max()
        rises = np.abs(phasors) - np.abs(load)
        if size > _OVERCURRENT * load_a + 2 * self.noise_a:
            if _unbalance_a(phasors) > 0.6 * size:
                return True
            # A balanced rise may be load that was switched on.
            dips, pickup_a = self._voltage_dips(state), self.recorder.phase_pickup_a
            if dips is None:
                return bool(ends or size > (pickup_a or 0))
            return dips or bool(size > (pickup_a or np.inf) and ends)
        if (np.abs(phasors) < 0.1 * np.abs(load)).any():
            # A pole is open, as in the dead time of single-pole reclosing.
            return False
        if rises.max() > _UNBALANCE_SHARE * load_a + 2 * self.noise_a and self._voltage_dips(state):
            return True
        unbalance_a = _unbalance_a(phasors) - _unbalance_a(load)
        least_a = max(_UNBALANCE_SHARE * load_a, 3 * self.noise_a)
        return bool(unbalance_a > least_a and rises.max() > 0.05 * load_a)

    def history(self) -> FaultHistory:
        states = self._without_transitions(self._states())
        sizes = np.array([self.sizes[state.best] for state in states])
        least_later = np.minimum.accumulate(sizes[::-1])[::-1]
        stages: list[FaultStage] = []
        load: Complexes | None = None
        load_a, shot, in_fault, was_off = 0.0, 0, False, False
        for state, size, least in zip(states, sizes, least_later, strict=True):
            phasors, ends = self.scan.phasors[state.best], bool(least < size / _OVERCURRENT)
            if size < 2 * self.noise_a:
                is_fault = False
            elif load is None:
                is_fault = self._is_fault_by_itself(state, ends)
            else:
                is_fault = self._is_fault(state, load, ends)
            if is_fault:
                shot += not in_fault
                self._add(stages, self._stage(state, _turned_to(load, phasors) if was_off else load, shot))
            else:
                load_a = max(load_a, float(size))
                if load is not None and (np.abs(phasors) < 0.1 * np.abs(load) - self.noise_a / 20).any():
                    was_off = True
                elif load is None or self._is_new_load(state, load):
                    # The cycle just before a change, but clear of it.
                    last = state.windows[max(len(state.windows) - 1 - STEPS_A_CYCLE, 0)]
                    load, was_off = self.scan.phasors[last], False
            in_fault = is_fault
        first_a = max(float(sizes[0]) if len(sizes) else 0.0, self.noise_a)
        return FaultHistory(self.scan, tuple(stages), load_a, first_a, self._unmeasured(stages, load_a))

    def _is_new_load(self, state: _State, load: Complexes) -> bool:
        """A fault that grows slowly must not pass as load, step by step."""
        phasors, size = self.scan.phasors[state.best], self.sizes[state.best]
        is_as_balanced = _unbalance_a(phasors) < _unbalance_a(load) + 0.05 * size
        return len(state.windows) > STEPS_A_CYCLE and bool(is_as_balanced or size > _OVERCURRENT * np.abs(load).max())

    def _stage(self, state: _State, load: Complexes | None, shot: int) -> FaultStage:
        phasors, size, start_s = self.scan.phasors[state.best], self.sizes[state.best], self.scan.starts_s[state.best]
        kind, phases, _ = name_change(phasors, load)
        window_s = float(start_s), float(start_s + self.cycle_s)
        distortion = float(self.scan.left_over[state.best] / size)
        return FaultStage(kind, phases, float(size), self._span_s(state), window_s, distortion, load, shot)

    @staticmethod
    def _add(stages: list[FaultStage], stage: FaultStage) -> None:
        last = stages[-1] if stages else None
        if (
            not last
            or (last.type, last.phases, last.shot) != (stage.type, stage.phases, stage.shot)
            or not 0.7 < stage.amps / last.amps < 1.3
        ):
            stages.append(stage)
        else:
            is_better = stage.distortion < last.distortion / 2 and last.distortion > 0.01
            stages[-1] = replace(stage if is_better else last, span_s=(last.span_s[0], stage.span_s[1]))

    def _unmeasured(self, stages: list[FaultStage], load_a: float) -> tuple[float, float] | None:
        times_s = self.currents[0].times_s
        values = np.nan_to_num([channel.values for channel in self.currents])
        peaks = np.abs(values - np.median(values, axis=1, keepdims=True)).max(axis=0)
        allowed = np.full(len(times_s), 2**0.5 * (1.8 * load_a + 5 * self.noise_a))
        for stage in stages:
            first, last = np.searchsorted(times_s, np.add(stage.span_s, (-2 * self.cycle_s, 2 * self.cycle_s)))
            # A full DC offset doubles the peak.
            allowed[first:last] = np.maximum(allowed[first:last], 2**0.5 * 2.2 * stage.amps)
        # Far below a fault that was measured, it is only the CT's tail or the inrush after reclosing.
        allowed = np.maximum(allowed, 0.5 * max((stage.amps for stage in stages), default=0))
        if not (over := peaks > allowed).any():
            return None
        at = int(np.argmax(peaks * over))
        return float(times_s[at]), float(peaks[at])


def _turned_to(load: Complexes | None, phasors: Complexes) -> Complexes | None:
    """After a dead time the load's angle is lost. A healthy phase gives it back."""
    if load is None:
        return None
    turned: list[Complexes] = [load * np.exp(1j * angle) for angle in np.angle(phasors * load.conj())]
    return min(turned, key=lambda each: float(np.abs(phasors - each).sum()))
