"""Reads a COMTRADE disturbance record: a .cfg with its .dat, or one .cff."""

import re
from pathlib import Path
from typing import Any

import comtrade
import numpy as np

from faultdesk.files.text import read_bytes, unicode_encoding
from faultdesk.i18n import tr
from faultdesk.model.problems import Problem, StudyError
from faultdesk.studies.location.waveform import Channel, Recording

_MOST_VALUES = 50_000_000
_SECTION = re.compile(rb"^--- *file type: *([a-z]+)[^\r\n]*---[ \t]*\r?\n", re.IGNORECASE | re.MULTILINE)
_UNITS = {"a": ("A", 1.0), "ka": ("A", 1e3), "ma": ("A", 1e-3), "v": ("kV", 1e-3), "kv": ("kV", 1.0)}
_PHASE_LETTERS = {"a": "ar1", "b": "bs2", "c": "ct3"}
_PHASE_IN_NAME = re.compile(r"(?<![a-z])(?:[iuv][ _-]?l?|l|(?:phase|fasa) ?)([abcrst123])(?![a-z0-9])")


def read_recording(path: Path, fallback_hz: float = 50.0) -> Recording:
    config_bytes, data = _parts(path)
    config = _text(config_bytes)
    try:
        record = _parsed(config, data)
    except StudyError:
        raise
    except (ValueError, TypeError, LookupError, ArithmeticError, comtrade.ComtradeError) as cause:
        raise _broken(tr("“{path}” is not a whole COMTRADE record ({reason}).", path=path.name, reason=cause)) from None
    times_s = np.asarray(record.time, dtype=float)
    if len(stalls := np.flatnonzero(~(np.diff(times_s) > 0))) or len(times_s) < 2:
        raise _broken(
            tr(
                "The record is cut off or out of order at sample {sample}.",
                sample=int(stalls[0]) + 2 if len(stalls) else 1,
            )
        )
    notes: list[str] = []
    channels = [_channel(*pair, times_s, notes) for pair in zip(record.cfg.analog_channels, record.analog, strict=True)]
    frequency_hz = record.frequency if 0 < record.frequency < 1e4 else fallback_hz
    return Recording(path.name, frequency_hz, tuple(channels), tuple(dict.fromkeys(notes)))


def _broken(message: str) -> StudyError:
    return StudyError(Problem("comtrade", message))


def _parts(path: Path) -> tuple[bytes, bytes]:
    if path.suffix.lower() == ".cff":
        whole = read_bytes(path).removeprefix(b"\xef\xbb\xbf")
        marks = list(_SECTION.finditer(whole))
        ends = [*(mark.start() for mark in marks[1:]), len(whole)][: len(marks)]
        sections = {mark[1].lower(): whole[mark.end() : end] for mark, end in zip(marks, ends, strict=True)}
        if not {b"cfg", b"dat"} <= sections.keys():
            raise _broken(tr("“{path}” lacks its CFG or DAT section.", path=path.name))
        return sections[b"cfg"], sections[b"dat"]
    parts = []
    for suffix in (".cfg", ".dat"):
        beside = [sibling for spelling in (suffix, suffix.upper()) if (sibling := path.with_suffix(spelling)).exists()]
        parts.append(
            read_bytes(path if path.suffix.lower() == suffix else next(iter(beside), path.with_suffix(suffix)))
        )
    return parts[0], parts[1]


def _text(data: bytes) -> str:
    """Without empty lines at either end. Only channel names can be outside ASCII, so a code page is harmless."""
    try:
        text = data.decode(unicode_encoding(data))
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    return re.sub(r"\r\n?", "\n", text).strip("\n\x1a")


def _parsed(config: str, data: bytes) -> Any:
    # The library sets aside room for whatever the header declares, so the header is checked first.
    lines = config.split("\n")
    if max(map(int, re.findall(r"\d+", lines[1]))) > len(lines):
        raise _broken(tr("Line 2 declares more channels than the file describes."))
    header = comtrade.Cfg(ignore_warnings=True)
    header.read(config)
    samples = header.sample_rates[-1][1]
    if samples > len(data) or samples * (header.analog_count + header.status_count + 1) > _MOST_VALUES:
        raise _broken(tr("The record declares {count} samples, more than it holds or the limit allows.", count=samples))
    record = comtrade.Comtrade(ignore_warnings=True, use_numpy_arrays=True, use_double_precision=True)
    is_text = header.ft.upper() == "ASCII"
    record.read(config, "\n".join(filter(str.strip, _text(data).split("\n"))) if is_text else data)
    return record


def _channel(header: Any, samples: Any, times_s: np.ndarray, notes: list[str]) -> Channel:
    unit, factor = _UNITS.get(header.uu.strip().lower(), ("", 1.0))
    side = header.pors.strip().upper()
    if unit and side == "S":
        if not (header.primary > 0 and header.secondary > 0):
            raise _broken(tr("Channel “{name}” is in secondary values but gives no ratio.", name=header.name))
        factor *= header.primary / header.secondary
    elif unit and side != "P":
        notes.append(tr("The record does not say whether its values are primary. They are taken to be."))
    named = _PHASE_IN_NAME.search(header.name.lower())
    letter = header.ph.strip().lower().removeprefix("l") or (named[1] if named else "")
    phase = next((phase for phase, letters in _PHASE_LETTERS.items() if letter in set(letters)), "")
    return Channel(header.name, phase, unit, times_s + header.skew * 1e-6, factor * np.asarray(samples, dtype=float))
