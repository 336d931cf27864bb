"""Measures the record that `faultdesk locate --record` names, as its options say."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from faultdesk.files.comtrade.reader import read_recording
from faultdesk.i18n import tr
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.studies.location.choices import RecordChoices, choices_for, choose_bay
from faultdesk.studies.location.locate import recording_device
from faultdesk.studies.location.measurement import describe_fault, measure
from faultdesk.studies.location.phase_sets import phase_sets
from faultdesk.studies.location.recorder import recorder_in

_MOST_LISTED = 200


def _listed(names: Sequence[str]) -> str:
    return "; ".join(f"{k + 1} “{name}”" for k, name in enumerate(names[:_MOST_LISTED])) or "–"


def _position(word: str, names: Sequence[str]) -> int:
    """Of a name, or of a number counted from 1."""
    word = word.strip()
    matches = [k for k, name in enumerate(names) if name.casefold() == word.casefold()]
    if len(matches) == 1:
        return matches[0]
    if word.isdecimal() and len(word) < 9 and 1 <= int(word) <= len(names):
        return int(word) - 1
    message = tr(
        "“{name}” does not name exactly one of these. Give its number: {names}.", name=word, names=_listed(names)
    )
    raise StudyError(Problem("no-channels", message))


class MeasuredRecord:
    def __init__(self, study: Study, arguments: argparse.Namespace) -> None:
        self._recorder = recorder_in(study, recording_device(study, arguments.relay).id)
        self._recording = read_recording(Path(arguments.record), study.frequency_hz, arguments.encoding)
        self._names = [channel.name for channel in self._recording.channels]
        self._bays = phase_sets(self._recording, "A")
        self._choices = self._chosen(arguments)
        self.measurement = measure(self._recording, self._choices, self._recorder)

    def _chosen(self, arguments: argparse.Namespace) -> RecordChoices:
        recording, recorder = self._recording, self._recorder
        if arguments.currents is not None:
            choices = choices_for(recording, recorder, self._channels(arguments.currents, may_lack=1))
        elif arguments.bay is not None:
            bay = self._bays[_position(arguments.bay, [bay.name for bay in self._bays])]
            choices = choices_for(recording, recorder, bay.channels)
        elif (choices := choose_bay(recording, recorder)).currents[0] is None:
            message = tr(
                "The three phase currents were not found. Name them with --currents, from: {names}.",
                names=_listed(self._names),
            )
            raise StudyError(Problem("no-channels", message))
        if arguments.voltages is not None:
            unused = arguments.voltages.strip().lower() == "none"
            voltages = (None, None, None) if unused else self._channels(arguments.voltages, may_lack=0)
            choices = replace(choices, voltages=voltages, voltage_doubt="")
        window_ms = arguments.window_ms
        return replace(
            choices,
            stage=None if arguments.stage is None else arguments.stage - 1,
            window_s=(window_ms[0] / 1000, window_ms[1] / 1000) if window_ms else None,
            ct_ratio=arguments.ct_ratio,
            vt_ratio=arguments.vt_ratio,
        )

    def _channels(self, text: str, may_lack: int) -> tuple[int | None, ...]:
        picked = tuple(None if word.strip() == "-" else _position(word, self._names) for word in text.split(","))
        if len(picked) != 3 or len(set(picked)) != 3 or picked.count(None) > may_lack:
            raise StudyError(Problem("no-channels", tr("Give three different channels, with commas between them.")))
        return picked

    def _named(self, channels: Sequence[int | None]) -> list[str | None]:
        return [None if k is None else self._names[k] for k in channels]

    def _bay(self) -> str | None:
        return next((bay.name for bay in self._bays if bay.channels == self._choices.currents), None)

    def to_json(self) -> dict[str, Any]:
        fault, stage = self.measurement.fault, self.measurement.stage
        reading = fault and {
            "type": fault.type,
            "phases": fault.phases,
            "amps": fault.largest_a,
            "window_s": fault.origin.window_s,
        }
        return {
            "reading": reading,
            "record": {
                "channels": self._names,
                "bays": [bay.name for bay in self._bays],
                "bay": self._bay(),
                "currents": self._named(self._choices.currents),
                "voltages": self._named(self._choices.voltages) if fault and fault.kv is not None else None,
                "stages": [
                    {key: getattr(each, key) for key in ("type", "phases", "amps", "span_s", "shot")}
                    for each in self.measurement.stages
                ],
                "stage": None if stage is None else stage + 1,
            },
        }

    def print(self) -> None:
        fault = self.measurement.fault
        if len(self._bays) > 1:
            print(f"Bays: {_listed([bay.name for bay in self._bays])}")
        used = fault.origin.channels if fault else filter(None, self._named(self._choices.currents))
        print(f"Channels: {', '.join(used)}")
        if fault:
            print(describe_fault(fault.type, fault.phases, fault.largest_a, fault.origin.window_s, self._recorder))
        print()
