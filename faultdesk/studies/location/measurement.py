"""A fault's phasors and type from a record, with everything that puts them in doubt."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from faultdesk.i18n import number, significant, tr, tr_count
from faultdesk.model.cases import FaultType
from faultdesk.model.problems import Problem, StudyError
from faultdesk.solver.phasors import Complexes
from faultdesk.studies.location.choices import RecordChoices, chosen_currents, chosen_voltages, healthy_kv, is_at_level
from faultdesk.studies.location.reading import Reading, RecordOrigin, fault_name, loop_values, name_change
from faultdesk.studies.location.recorder import Recorder
from faultdesk.studies.location.recording import Channel, Recording
from faultdesk.studies.location.stages import FaultHistory, FaultStage, find_stages
from faultdesk.studies.location.waveform import (
    AMPLE_SAMPLES_A_CYCLE,
    WindowFit,
    fit_window,
    scan_cycles,
    without_spikes,
)

_DISTORTED_SHARE = 0.1
_AS_STRONG_SHARE = 0.85
_MOST_STAGES_NAMED = 6
_UNBALANCED_WINDOWS = 4


@dataclass(frozen=True)
class MeasuredFault:
    type: FaultType
    phases: str
    amps: Complexes
    kv: Complexes | None
    origin: RecordOrigin

    @property
    def largest_a(self) -> float:
        return float(np.abs(self.amps).max())

    def reading(self, relay: str, r_ohm: float) -> Reading:
        loop = self.loop_kv(self.phases), self.loop_ohm(self.phases)
        return Reading(
            relay, self.type, self.largest_a, self.phases, r_ohm, loop_kv=loop[0], loop_ohm=loop[1], origin=self.origin
        )

    def loop_kv(self, phases: str) -> float | None:
        return None if self.kv is None else float(abs(loop_values(self.kv, phases)))

    def loop_ohm(self, phases: str) -> complex | None:
        loop_amps = loop_values(self.amps, phases)
        return complex(1000 * loop_values(self.kv, phases) / loop_amps) if self.kv is not None and loop_amps else None


@dataclass(frozen=True)
class Measurement:
    fault: MeasuredFault | None
    """None if the record shows no fault."""
    stages: tuple[FaultStage, ...]
    stage: int | None
    """The one that was measured."""
    notes: tuple[str, ...]


def describe_fault(kind: FaultType, phases: str, amps: float, span_s: tuple[float, float], recorder: Recorder) -> str:
    named = fault_name(kind, phases, recorder.phase_names)
    return f"{named}, {significant(amps, 3)} A, {_ms(span_s[0])}–{_ms(span_s[1])} ms"


def describe_stage(stage: FaultStage, recorder: Recorder) -> str:
    return describe_fault(stage.type, stage.phases, stage.amps, stage.span_s, recorder)


def _ms(time_s: float) -> str:
    return number(1000 * time_s, 0)


def measure(recording: Recording, choices: RecordChoices, recorder: Recorder) -> Measurement:
    nominal_hz = recording.frequency_hz
    raw, voltages = chosen_currents(recording, choices), chosen_voltages(recording, choices)
    currents = without_spikes(raw, nominal_hz)
    voltages = without_spikes(voltages, nominal_hz) if voltages else []
    history = find_stages(currents, voltages, nominal_hz, recorder)
    if not len(history.scan.starts_s):
        message = tr("These channels hold no whole cycle of a waveform, with at least four good samples in it.")
        raise StudyError(Problem("short-window", message))
    notes = [*filter(None, [choices.bay_doubt]), *_channel_doubts(raw, currents, choices), *recording.notes]
    notes += _gap_doubts(raw, nominal_hz)
    notes += _frequency_doubts(history.scan.frequency_hz, nominal_hz, recorder)
    stage = _chosen_stage(history.stages, choices)
    if stage is None and not choices.window_s:
        return Measurement(None, (), None, (*_why_no_fault(history, voltages, recorder), *notes))

    found = None if stage is None else history.stages[stage]
    window_s = choices.window_s or history.stages[stage or 0].window_s
    frequency_hz = history.scan.frequency_hz
    fits = [fit_window(channel, frequency_hz, window_s) for channel in currents]
    amps = np.array([fit.phasor for fit in fits])
    if found and not choices.window_s:
        # The scan's fit is a rougher one, and one stage must not show two currents.
        exact = replace(found, amps=float(np.abs(amps).max()))
        history = replace(history, stages=tuple(exact if each is found else each for each in history.stages))
    kind, phases, is_clear = name_change(amps, found.load if found else None)
    doubts = _wave_doubts(fits, found, is_clear, window_s, frequency_hz)
    notes = [*doubts, *_stage_notes(history, stage, recorder), *notes]
    kv = _voltage_phasors(voltages, frequency_hz, window_s, recorder, notes)
    if kv is not None:
        kv = _checked_voltages(kv, amps, kind, phases, notes)
    if kv is not None and choices.voltage_doubt:
        notes.append(choices.voltage_doubt)
    names = tuple(channel.name for channel in (*currents, *(voltages if kv is not None else ())))
    origin = RecordOrigin(recording.name, names, window_s, tuple(notes))
    return Measurement(MeasuredFault(kind, phases, amps, kv, origin), history.stages, stage, origin.notes)


def _chosen_stage(stages: Sequence[FaultStage], choices: RecordChoices) -> int | None:
    if choices.window_s:
        middle_s = sum(choices.window_s) / 2
        return next((k for k, stage in enumerate(stages) if stage.span_s[0] <= middle_s <= stage.span_s[1]), None)
    if choices.stage is not None:
        if not 0 <= choices.stage < len(stages):
            message = tr("There is no such stage. The record shows {count}.", count=len(stages))
            raise StudyError(Problem("bad-reading", message))
        return choices.stage
    if not stages:
        return None
    # The strongest current is the one that fault resistance and load disturb least.
    largest_a = max(stage.amps for stage in stages)
    clean = [stage for stage in stages if stage.distortion < _DISTORTED_SHARE and stage.amps > 0.3 * largest_a]
    strong_a = _AS_STRONG_SHARE * max(stage.amps for stage in clean or stages)
    first = next(stage for stage in clean or stages if stage.amps >= strong_a)
    return next(k for k, stage in enumerate(stages) if stage is first)


def _unmeasured(history: FaultHistory) -> str:
    assert history.unmeasured
    return tr(
        "The current peaks at {amps} A at {time} ms, where no steady cycle can be measured: it is too short, samples "
        "are missing or too slow, or the channels hold rms values.",
        amps=significant(history.unmeasured[1], 3),
        time=_ms(history.unmeasured[0]),
    )


def _why_no_fault(history: FaultHistory, voltages: Sequence[Channel], recorder: Recorder) -> Iterator[str]:
    if history.unmeasured:
        raise StudyError(Problem("short-window", _unmeasured(history)))
    yield tr(
        "No fault shows in these channels. The largest steady current is {amps} A.", amps=significant(history.load_a, 3)
    )
    sizes = np.abs(history.scan.phasors)
    is_unbalanced = (sizes.min(axis=1) < history.scan.sizes / 2) & (history.scan.sizes > history.load_a / 2)
    # On dead channels the first current is the noise level, which no state reaches.
    if history.load_a >= history.first_a and is_unbalanced.sum() > _UNBALANCED_WINDOWS:
        yield tr("The currents are very unbalanced for a time, as with an open phase or a weak infeed.")
    if history.load_a > 1.25 * history.first_a:
        yield tr("The currents rise during the record, which was taken for load. To measure there, choose the window.")
    if history.load_a > (recorder.phase_pickup_a or np.inf):
        yield tr("That is above the device's pickup. If it is a fault's current, choose the window yourself.")
    sizes = np.abs(scan_cycles(voltages, history.scan.frequency_hz).phasors) if voltages else np.zeros((0, 3))
    healthy = np.median(sizes[0]) if len(sizes) else 0
    if healthy and healthy > 100 * voltages[0].resolution and (share := float(sizes.min() / healthy)) < 0.8:
        yield tr(
            "A voltage falls to {percent} %, so there may be a fault elsewhere, or one with very little current.",
            percent=number(100 * share, 0),
        )


def _channel_doubts(raw: Sequence[Channel], cleaned: Sequence[Channel], choices: RecordChoices) -> Iterator[str]:
    scales = {channel.scale for channel in raw}
    if "secondary" in scales:
        yield tr("The currents are secondary values and the record gives no ratio. Give the CT ratio.")
    elif "unknown" in scales:
        yield tr("The record does not say whether its values are primary. If they are not, give the CT ratio.")
    if odd := [channel for channel in raw if channel.unit != "A" or not channel.is_unit_stated]:
        yield tr("The unit of “{name}” is not one of current. Its values are taken as amperes.", name=odd[0].name)
    if None in choices.currents:
        yield tr("The third current is worked out from the other two, so earth faults are not seen rightly.")
    missing, all_left_out = (sum(int(np.isnan(c.values).sum()) for c in channels) for channels in (raw, cleaned))
    if missing:
        yield tr_count("{count} missing sample was left out.", "{count} missing samples were left out.", count=missing)
    if spikes := all_left_out - missing:
        yield tr_count(
            "{count} sample was left out as a spike.", "{count} samples were left out as spikes.", count=spikes
        )


def _gap_doubts(currents: Sequence[Channel], frequency_hz: float) -> Iterator[str]:
    times_s = currents[0].times_s
    is_missing = np.isnan([channel.values for channel in currents]).any(axis=0)
    edges = np.flatnonzero(np.diff(is_missing, prepend=False, append=False))
    starts_s, ends_s = times_s[edges[::2]], times_s[edges[1::2] - 1]
    if len(edges) and (ends_s - starts_s)[k := np.argmax(ends_s - starts_s)] * frequency_hz > 0.5:
        yield tr(
            "Samples are missing from {start} ms to {end} ms, so a fault there would not show.",
            start=_ms(starts_s[k]),
            end=_ms(ends_s[k]),
        )


def _frequency_doubts(true_hz: float, nominal_hz: float, recorder: Recorder) -> Iterator[str]:
    if abs(true_hz / nominal_hz - 1) > 0.05:
        yield tr(
            "The waveforms are at {found} Hz, not the header's {stated} Hz. They were measured at {found} Hz.",
            found=number(true_hz, 1),
            stated=number(nominal_hz),
        )
    if recorder.frequency_hz and abs(true_hz / recorder.frequency_hz - 1) > 0.1:
        yield tr(
            "The record is at {found} Hz and the study at {study} Hz. Check that they belong together.",
            found=number(true_hz, 0),
            study=number(recorder.frequency_hz),
        )


def _stage_notes(history: FaultHistory, measured: int | None, recorder: Recorder) -> Iterator[str]:
    stages = history.stages
    if measured is None:
        yield tr("No fault was found in this window, so its type and place may mean nothing.")
    elif len(stages) > 1:
        if stages[-1].shot > 1:
            yield tr("The fault shows {count} times, as it does with reclosing.", count=stages[-1].shot)
        if len(stages) > stages[-1].shot:
            yield tr("The fault changes while it lasts.")
        named = enumerate(stages[:_MOST_STAGES_NAMED], start=1)
        listed = "; ".join(f"({k}) {describe_stage(stage, recorder)}" for k, stage in named)
        listed += "; …" * (len(stages) > _MOST_STAGES_NAMED)
        yield tr("Stage {measured} was measured, of: {stages}.", measured=measured + 1, stages=listed)
    if measured is not None and stages[measured].type == "3ph":
        swings = sum(stage.type == "3ph" for stage in stages) > _MOST_STAGES_NAMED
        if swings or stages[measured].amps < (recorder.phase_pickup_a or 0):
            yield tr("The currents are balanced, so this may be a motor's start, a power swing or load, and no fault.")
    if history.unmeasured:
        yield _unmeasured(history)


def _wave_doubts(
    fits: Sequence[WindowFit], stage: FaultStage | None, is_clear: bool, window_s: tuple[float, float], hertz: float
) -> Iterator[str]:
    size = max(abs(fit.phasor) for fit in fits)
    if not size:
        raise StudyError(Problem("no-current", tr("These channels hold no current. Choose others.")))
    if any(fit.is_clipped and abs(fit.phasor) > size / 2 for fit in fits):
        yield tr("The waveform's peaks are cut off, so the true current is higher and the fault nearer.")
    if (distortion := max(fit.left_over for fit in fits) / size) > _DISTORTED_SHARE:
        yield tr(
            "The waveform is {percent} % distorted, as by CT saturation, transformer inrush or a change within the "
            "window. Do not rely on the result.",
            percent=number(100 * distortion, 0),
        )
    if min(fit.samples for fit in fits) < (AMPLE_SAMPLES_A_CYCLE - 0.5) * (window_s[1] - window_s[0]) * hertz:
        yield tr("There are under eight samples a cycle. Compare the current with the one that the relay shows.")
    if stage is None:
        return
    if stage.load is None:
        yield tr("The record does not show the time before the fault. Check the fault type.")
    elif not is_clear:
        yield tr("The currents fit no fault type clearly, as for a fault beyond a transformer. Check the type.")
    if stage.load is not None and size < 1.5 * np.abs(stage.load).max():
        yield tr("The current is little above the load. The fault may be elsewhere, or have a high resistance.")


def _voltage_phasors(
    voltages: Sequence[Channel], hertz: float, window_s: tuple[float, float], recorder: Recorder, notes: list[str]
) -> Complexes | None:
    if not voltages:
        return None
    if not is_at_level(voltages, recorder):
        notes.append(
            tr(
                "The voltages are not used: they show {found} kV, and the device's bus has {nominal} kV. Check the "
                "device, the channels and the VT ratio.",
                found=significant(healthy_kv(voltages), 3),
                nominal=number(recorder.kv or 0),
            )
        )
        return None
    try:
        return np.array([fit_window(channel, hertz, window_s).phasor for channel in voltages])
    except StudyError:
        notes.append(tr("The voltages are not used: too many of their samples are missing in the window."))
        return None


def _checked_voltages(
    kv: Complexes, amps: Complexes, kind: FaultType, phases: str, notes: list[str]
) -> Complexes | None:
    sizes = np.abs(kv)
    if kind in ("slg", "llg") and sizes.min() < 0.8 * sizes.max() and "abc"[int(sizes.argmin())] not in phases:
        notes.append(
            tr("The voltages are not used: they fall on another phase than the faulted one. Check the phases.")
        )
        return None
    # A fault in front lies between resistive and inductive, with some room for load and errors.
    if (loop_values(kv, phases) * np.conj(loop_values(amps, phases)) * np.exp(-1j * np.pi / 4)).real < 0:
        notes.append(
            tr("The voltages are not used: they put the fault behind the device, unless its CTs are reversed.")
        )
        return None
    return kv
