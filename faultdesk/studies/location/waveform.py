"""Phasors from recorded waveforms: in one window, and cycle by cycle along a whole record."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import convolve1d, maximum_filter1d, median_filter
from scipy.optimize import minimize_scalar

from faultdesk.i18n import tr
from faultdesk.model.problems import Problem, StudyError
from faultdesk.solver.phasors import Complexes, Floats
from faultdesk.studies.location.recording import Channel

STEPS_A_CYCLE = 4
AMPLE_SAMPLES_A_CYCLE = 8
_FEWEST_SAMPLES = 4
_MOST_SAMPLES_SCANNED = 32
_MOST_WINDOWS = 120_000
_LONGEST_GAP_CYCLES = 0.3
_DC_TIME_CONSTANTS_S = (0.002, 2.0)
_SCAN_TIME_CONSTANT_S = 0.04
_OTHER_MAINS_HZ = {50.0: 60.0, 60.0: 50.0}
# Rounding must not decide whether a sample on a window's edge is inside it.
_EDGE_S = 1e-9


@dataclass(frozen=True)
class WindowFit:
    phasor: complex
    """Rms."""
    left_over: float
    """The rms of what is neither the phasor nor the DC offset."""
    samples: int
    is_clipped: bool


@dataclass(frozen=True)
class CycleScan:
    """The three phasors in every one-cycle window that can be measured, a quarter of a cycle apart."""

    frequency_hz: float
    starts_s: Floats
    phasors: Complexes
    left_over: Floats

    @property
    def sizes(self) -> Floats:
        return np.asarray(np.abs(self.phasors).max(axis=1))

    @property
    def untidiness(self) -> float:
        """What is left over in the cleaner windows of high current, as a share of that current."""
        high = self.sizes > self.sizes.max(initial=0) / 2
        return float(np.quantile(self.left_over[high] / self.sizes[high], 0.25)) if high.any() else np.inf

    def a_cycle_apart(self) -> np.ndarray:
        """Which windows are followed, one cycle later, by another."""
        apart = self.starts_s[STEPS_A_CYCLE:] - self.starts_s[:-STEPS_A_CYCLE]
        return np.flatnonzero(np.abs(apart * self.frequency_hz - 1) < 0.01)


def without_spikes(channels: Sequence[Channel], frequency_hz: float) -> list[Channel]:
    """Samples that stand far from their neighbours, for up to a tenth of a cycle or so, become missing ones."""
    steps_s = np.diff(channels[0].times_s)
    per_cycle = 1 / (frequency_hz * float(np.quantile(steps_s, 0.1)))
    if per_cycle < AMPLE_SAMPLES_A_CYCLE - 0.5:
        return list(channels)
    is_fast = np.concatenate([[True], steps_s * frequency_hz < 1.05 / AMPLE_SAMPLES_A_CYCLE])
    width = 2 * int(np.clip(round(per_cycle / 7), 1, 15)) + 1
    smooth = [median_filter(_bridged(channel), width, mode="mirror") for channel in channels]
    floor = max(0.03 * np.abs(smooth).max(), 5 * max(channel.resolution for channel in channels))
    cleaned = []
    for channel, middle in zip(channels, smooth, strict=True):
        nearby = maximum_filter1d(np.abs(middle), int(min(per_cycle, len(middle))) + 1)
        # The first and last samples have neighbours on one side only.
        nearby[: width // 2] *= 2
        nearby[-(width // 2) :] *= 2
        is_tall = np.abs(channel.values - middle) > np.maximum(1.5 * nearby, floor)
        is_lone = np.abs(_lone_errors(_bridged(channel), per_cycle)) > np.maximum(0.15 * nearby, floor)
        spikes = is_fast & (is_tall | is_lone) & np.isfinite(channel.values)
        cleaned.append(replace(channel, values=np.where(spikes, np.nan, channel.values)))
    return cleaned


def _lone_errors(values: Floats, per_cycle: float) -> Floats:
    """How far each sample is off a smooth wave, where it alone is. The sudden start of a fault gives zero."""
    # This filter stops the wave and its offset. One bad sample comes through as a copy of the filter itself.
    shape = np.convolve([1, -2 * np.cos(2 * np.pi / per_cycle), 1], [1, -2, 1])
    passed = convolve1d(values, shape)
    errors = convolve1d(passed, shape) / (shape @ shape)
    return np.where(errors**2 * (shape @ shape) > 0.97 * convolve1d(passed**2, np.ones(len(shape))), errors, 0)


def _bridged(channel: Channel) -> Floats:
    good = np.isfinite(channel.values)
    if good.all() or not good.any():
        return np.nan_to_num(channel.values)
    return np.asarray(np.interp(channel.times_s, channel.times_s[good], channel.values[good]))


def fit_window(channel: Channel, frequency_hz: float, window_s: tuple[float, float]) -> WindowFit:
    """By least squares, beside a decaying DC offset."""
    first, last = np.searchsorted(channel.times_s, np.array(window_s) - _EDGE_S)
    good = np.isfinite(channel.values[first:last])
    times, values = channel.times_s[first:last][good], channel.values[first:last][good]
    angles = 2 * np.pi * frequency_hz * times
    turns = np.sort(frequency_hz * times % 1)
    if len(times) < _FEWEST_SAMPLES or np.diff(turns, append=turns[0] + 1).max() > _LONGEST_GAP_CYCLES + 0.01:
        message = tr("The window holds less than one cycle of good samples. Widen it, or move it.")
        raise StudyError(Problem("short-window", message, channel.name))

    def fit(time_constant_s: float) -> tuple[complex, float]:
        shapes = np.column_stack([np.cos(angles), -np.sin(angles), np.exp((times[0] - times) / time_constant_s)])
        weights = np.linalg.lstsq(shapes, values)[0]
        return complex(weights[0], weights[1]) / 2**0.5, float(np.sqrt(np.mean((shapes @ weights - values) ** 2)))

    time_constant_s = _SCAN_TIME_CONSTANT_S
    if len(times) >= AMPLE_SAMPLES_A_CYCLE:
        best = minimize_scalar(lambda logarithm: fit(np.exp(logarithm))[1], bounds=np.log(_DC_TIME_CONSTANTS_S))
        time_constant_s = np.exp(best.x)
    phasor, left_over = fit(time_constant_s)
    flat = max(np.sum(values == values.max()), np.sum(values == values.min()))
    is_clipped = flat > max(2, 0.1 * len(values)) * max(1, round(np.ptp(times) * frequency_hz))
    return WindowFit(phasor, left_over, len(times), bool(is_clipped) and abs(phasor) > 50 * channel.resolution)


def scan_cycles(channels: Sequence[Channel], frequency_hz: float) -> CycleScan:
    cycle_s, times_s = 1 / frequency_hz, channels[0].times_s
    quarters = np.unique(np.floor((times_s - times_s[0] + _EDGE_S) * frequency_hz * STEPS_A_CYCLE))
    starts_s = times_s[0] + quarters * cycle_s / STEPS_A_CYCLE
    first, last = (np.searchsorted(times_s, edges - _EDGE_S) for edges in (starts_s, starts_s + cycle_s))
    enough = last - first >= _FEWEST_SAMPLES
    starts_s, first, counts = starts_s[enough], first[enough], (last - first)[enough]
    if len(starts_s) > _MOST_WINDOWS:
        message = tr(
            "The record is over the limit of {count} cycles. Export a shorter part of it.",
            count=_MOST_WINDOWS // STEPS_A_CYCLE,
        )
        raise StudyError(Problem("too-large", message))
    taken = np.minimum(counts, _MOST_SAMPLES_SCANNED)[:, None]
    places = np.arange(taken.max(initial=1))
    rows = first[:, None] + np.minimum(places, taken - 1) * counts[:, None] // taken
    fits = [_fit_windows(channel, frequency_hz, starts_s, rows, places < taken) for channel in channels]
    phasors, left_over = (np.column_stack(part) for part in zip(*fits, strict=True))
    valid = np.isfinite(phasors).all(axis=1)
    return CycleScan(frequency_hz, starts_s[valid], phasors[valid], left_over[valid].max(axis=1))


def _fit_windows(
    channel: Channel, frequency_hz: float, starts_s: Floats, rows: np.ndarray, in_use: np.ndarray
) -> tuple[Complexes, Floats]:
    """All windows at once. The phasor is NaN where a window cannot be measured."""
    times, values = channel.times_s[rows], channel.values[rows]
    good = in_use & np.isfinite(values)
    values, counts, cycles = np.where(good, values, 0), good.sum(axis=1), (times - starts_s[:, None]) * frequency_hz
    is_ample = counts >= AMPLE_SAMPLES_A_CYCLE
    decay = np.exp(-cycles / (frequency_hz * _SCAN_TIME_CONSTANT_S)) * is_ample[:, None]
    angles = 2 * np.pi * frequency_hz * times
    shapes = np.stack([np.cos(angles), -np.sin(angles), np.ones_like(angles), decay], axis=2) * good[..., None]
    across = shapes.transpose(0, 2, 1)
    weights = np.linalg.solve(across @ shapes + 1e-9 * np.eye(4), across @ values[..., None])
    left_over = np.sqrt((((shapes @ weights)[..., 0] - values) ** 2).sum(axis=1) / np.maximum(counts, 1))
    phasors = (weights[:, 0, 0] + 1j * weights[:, 1, 0]) / 2**0.5
    reached = np.maximum.accumulate(np.where(good, cycles, -np.inf), axis=1).clip(0)
    gaps = np.maximum(
        np.diff(reached, axis=1, prepend=0).max(axis=1), np.where(good, cycles, 1).min(axis=1) + 1 - reached[:, -1]
    )
    # The slow parts of a record often hold rms values, which look like a steady offset.
    is_wave = is_ample | (np.abs(weights[:, 2, 0]) <= 2 * np.abs(phasors) + 3 * channel.resolution)
    valid = (counts >= _FEWEST_SAMPLES) & (gaps <= _LONGEST_GAP_CYCLES) & is_wave
    return np.where(valid, phasors, np.nan), left_over


def scan_at_true_frequency(channels: Sequence[Channel], nominal_hz: float) -> CycleScan:
    """Phasors turn from cycle to cycle when the frequency is not the header's, and that turning measures it."""
    scan = scan_cycles(channels, nominal_hz)
    if nominal_hz in _OTHER_MAINS_HZ and scan.untidiness > 0.01:
        # A short fault with no load before it does not last long enough to be seen turning.
        other = scan_cycles(channels, _OTHER_MAINS_HZ[nominal_hz])
        scan = other if other.untidiness < scan.untidiness / 3 else scan
    for _ in range(3):
        at = scan.a_cycle_apart()
        earlier, later, sizes = scan.phasors[at], scan.phasors[at + STEPS_A_CYCLE], scan.sizes
        steady = np.abs(sizes[at] - sizes[at + STEPS_A_CYCLE]) < 0.1 * sizes[at]
        steady &= scan.left_over[at] < 0.3 * sizes[at]
        if steady.sum() < STEPS_A_CYCLE:
            break
        share = float(np.median(np.angle((later * earlier.conj()).sum(axis=1)[steady]))) / (2 * np.pi)
        if not 4e-4 < abs(share) < 0.3:
            break
        scan = scan_cycles(channels, scan.frequency_hz * (1 + share))
        if abs(share) < 0.02:
            break
    return scan
