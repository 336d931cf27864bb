"""Which of a record's channels are measured, and the bay and voltages that are chosen unless the user picks others."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher

import numpy as np

from faultdesk.i18n import significant, tr
from faultdesk.model.problems import Problem, StudyError
from faultdesk.studies.location.phase_sets import PhaseSet, phase_sets
from faultdesk.studies.location.recorder import Recorder
from faultdesk.studies.location.recording import Channel, Recording
from faultdesk.studies.location.stages import FaultHistory, find_stages
from faultdesk.studies.location.waveform import without_spikes

_MOST_BAYS = 200
_MOST_NAMED = 2
_LEVEL_LIMITS = (0.7, 1.3)


@dataclass(frozen=True)
class RecordChoices:
    currents: tuple[int | None, ...] = (None, None, None)
    """The channels of phases a, b and c. One may be missing, as where a bay has two CTs."""
    voltages: tuple[int | None, ...] = (None, None, None)
    stage: int | None = None
    """From 0. None for the strongest."""
    window_s: tuple[float, float] | None = None
    ct_ratio: float | None = None
    """Multiplies the values as they stand in the file, in place of the record's own ratio."""
    vt_ratio: float | None = None
    bay_doubt: str = ""
    """A note for the user, where another bay could have been chosen."""
    voltage_doubt: str = ""


def chosen_currents(recording: Recording, choices: RecordChoices) -> list[Channel]:
    picked = [k for k in choices.currents if k is not None]
    if len(picked) < 2 or len(set(picked)) < len(picked):
        raise StudyError(Problem("no-channels", tr("Choose the record's three phase currents.")))
    channels = [_scaled(recording.channels[k], choices.ct_ratio) for k in picked]
    if len(picked) == 2:
        third = replace(channels[0], name="–", values=-channels[0].values - channels[1].values)
        channels.insert(choices.currents.index(None), third)
    return channels


def chosen_voltages(recording: Recording, choices: RecordChoices) -> list[Channel]:
    """None unless there are three."""
    picked = [k for k in choices.voltages if k is not None]
    return [_scaled(recording.channels[k], choices.vt_ratio, 1e-3) for k in picked] if len(set(picked)) == 3 else []


def _scaled(channel: Channel, ratio: float | None, without_unit: float = 1.0) -> Channel:
    if ratio is not None and not 0 < ratio < 1e9:
        raise StudyError(Problem("bad-reading", tr("Give a CT or VT ratio above zero.")))
    factor = (ratio / channel.ratio if ratio else 1.0) * (1.0 if channel.unit else without_unit)
    scale = "primary" if ratio else channel.scale
    return replace(channel, values=factor * channel.values, resolution=factor * channel.resolution, scale=scale)


def healthy_kv(voltages: Sequence[Channel]) -> float:
    """Roughly the line-to-line voltage while all is well, from the peaks of the middle phase."""
    peaks = [np.quantile(np.abs(np.nan_to_num(channel.values)), 0.98) for channel in voltages]
    return float(np.median(peaks) * 1.5**0.5)


def is_at_level(voltages: Sequence[Channel], recorder: Recorder) -> bool:
    return recorder.kv is None or _LEVEL_LIMITS[0] < healthy_kv(voltages) / recorder.kv < _LEVEL_LIMITS[1]


def choose_bay(recording: Recording, recorder: Recorder) -> RecordChoices:
    """The bay named like the device if it shows a fault, or else the one whose current rises most."""
    bays = phase_sets(recording, "A")
    if len(bays) < 2:
        return choices_for(recording, recorder, bays[0].channels) if bays else RecordChoices()
    if len(bays) > _MOST_BAYS:
        return RecordChoices()
    histories = {bay: _history(recording, recorder, bay) for bay in bays}
    rises = {
        bay: max(stage.amps for stage in history.stages) - history.load_a
        for bay, history in histories.items()
        if history.stages
    }
    if not rises:
        unmeasured = {bay: history.unmeasured[1] for bay, history in histories.items() if history.unmeasured}
        bay = max(bays, key=lambda bay: (unmeasured.get(bay, 0), histories[bay].load_a))
        return choices_for(recording, recorder, bay.channels)
    # An incomer sees the same rise as the faulted feeder, but carries more load.
    strongest = [bay for bay in rises if rises[bay] >= max(rises.values()) - 0.15 * abs(max(rises.values()))]
    named = [bay for bay in rises if _plain(bay.name) == _plain(recorder.name)]
    bay = named[0] if named else min(strongest, key=lambda bay: histories[bay].load_a / rises[bay] // 0.02)
    choices = choices_for(recording, recorder, bay.channels)
    others = [other for other in sorted(rises, key=lambda other: -rises[other]) if other != bay]
    if not others:
        return choices
    listed = "; ".join(
        f"{other.name} ({significant(max(stage.amps for stage in histories[other].stages), 3)} A)"
        for other in others[:_MOST_NAMED]
    )
    note = tr(
        "Bay “{bay}” was chosen, but others see a fault too: {others}. Check that it is this device's.",
        bay=bay.name,
        others=listed + "; …" * (len(others) > _MOST_NAMED),
    )
    return replace(choices, bay_doubt=note)


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))


def _history(recording: Recording, recorder: Recorder, bay: PhaseSet) -> FaultHistory:
    currents = without_spikes([recording.channels[k] for k in bay.channels], recording.frequency_hz)
    return find_stages(currents, (), recording.frequency_hz, recorder)


def choices_for(recording: Recording, recorder: Recorder, currents: tuple[int | None, ...]) -> RecordChoices:
    """These currents, with the live voltages that are at the device's level and are named most like them."""
    sets = {each: [recording.channels[k] for k in each.channels] for each in phase_sets(recording, "kV")[:_MOST_BAYS]}
    live = [each for each, channels in sets.items() if healthy_kv(channels) > 100 * channels[0].resolution]
    fitting = [each for each in live if is_at_level(sets[each], recorder)] or live
    if not fitting:
        return RecordChoices(currents)
    at = next((k for k in currents if k is not None), 0)
    current = recording.channels[at]

    def likeness(each: PhaseSet) -> tuple[bool, float, int]:
        voltage = sets[each][0]
        alike = SequenceMatcher(None, current.name, voltage.name).ratio()
        return voltage.circuit == current.circuit, round(alike, 1), -abs(each.channels[0] - at)

    best = max(fitting, key=likeness)
    note = tr("The record has several sets of voltages. Check that “{name}” belongs to this bay.", name=best.name)
    return RecordChoices(currents, best.channels, voltage_doubt=note if len(fitting) > 1 else "")
