"""Reads a COMTRADE disturbance record: a .cfg with its .dat, or one .cff."""

import re
from itertools import islice
from pathlib import Path

import numpy as np

from faultdesk.files.comtrade.header import AnalogueLine, broken, parse_header
from faultdesk.files.comtrade.samples import read_samples
from faultdesk.files.comtrade.units import known_unit, primary_factor, side_in_unit, unit_from_name
from faultdesk.files.tables.decoding import decode_text
from faultdesk.files.text import read_bytes, unicode_encoding
from faultdesk.i18n import tr
from faultdesk.model.problems import StudyError
from faultdesk.solver.phasors import Floats
from faultdesk.studies.location.recording import Channel, Recording

_MOST_HEADER_BYTES = 2 * 1024**2
_MOST_SECTIONS = 20
_LARGEST_VALUE = 1e15
_SECTION = re.compile(rb"--- *file type[ :]+([a-z]{3})[^\r\n]{0,60}?---[ \t]*(?:\r\n?|\n)", re.IGNORECASE)


def read_recording(path: Path, fallback_hz: float = 50.0, encoding: str | None = None) -> Recording:
    """`encoding` is the header's code page, which is guessed unless it is given."""
    config, data = _sections(path) if path.suffix.lower() == ".cff" else _pair(path)
    text, guess = _header_text(config, encoding)
    header = parse_header(re.sub(r"\r+\n?", "\n", text))
    notes: list[str] = []
    times_s, values = read_samples(header, data, notes)
    channels = tuple(_channel(line, k + 1, times_s, values[:, k]) for k, line in enumerate(header.analogues))
    if guess and not all(channel.name.isascii() for channel in channels):
        notes.append(guess)
    return Recording(path.name, header.frequency_hz or fallback_hz, times_s, channels, tuple(notes))


def _sections(path: Path) -> tuple[bytes, bytes]:
    whole = read_bytes(path)
    if not (encoding := unicode_encoding(whole)).startswith("utf-8"):
        whole = whole.decode(encoding, errors="replace").encode()
    marks = list(islice(_SECTION.finditer(whole), _MOST_SECTIONS))
    ends = [*(mark.start() for mark in marks[1:]), len(whole)][: len(marks)]
    sections = {mark[1].lower(): whole[mark.end() : end] for mark, end in zip(marks, ends, strict=True)}
    if not {b"cfg", b"dat"} <= sections.keys() or len(sections[b"cfg"]) > _MOST_HEADER_BYTES:
        raise broken(tr("“{path}” lacks its CFG or DAT section.", path=path.name))
    return sections[b"cfg"], sections[b"dat"]


def _pair(path: Path) -> tuple[bytes, bytes]:
    def part(suffix: str) -> Path:
        spellings = (path.with_suffix(spelling) for spelling in (suffix, suffix.upper(), suffix.title()))
        found = path if path.suffix.lower() == suffix else next(filter(Path.exists, spellings), None)
        return found or path.with_suffix(suffix)

    if path.suffix.lower() not in (".cfg", ".dat"):
        raise broken(tr("“{path}” is not a COMTRADE record. Choose its .cfg or .cff file.", path=path.name))
    return read_bytes(part(".cfg"), _MOST_HEADER_BYTES), read_bytes(part(".dat"))


def _header_text(config: bytes, encoding: str | None) -> tuple[str, str]:
    try:
        return decode_text(config, encoding)
    except StudyError:
        if encoding:
            raise
        # Recorders cut long names in the middle of a letter.
        return config.decode(unicode_encoding(config), errors="replace"), ""


def _channel(line: AnalogueLine, number: int, times_s: Floats, counts: Floats) -> Channel:
    stated = known_unit(line.unit)
    unit, factor = stated or unit_from_name(line.unit, line.name) or ("", 1.0)
    side = line.side or side_in_unit(line.unit)
    ratio = 1.0
    if side == "S" and line.ratio:
        ratio = line.ratio * primary_factor(line.unit)
    with np.errstate(over="ignore", invalid="ignore"):
        values = factor * ratio * (line.multiplier * counts + line.offset)
    values[~(np.abs(values) < _LARGEST_VALUE)] = np.nan
    are_counts = bool((np.nan_to_num(counts[:1000]) % 1 == 0).all())
    return Channel(
        name=line.name or f"#{number}",
        unit=unit,
        # A skew is a part of one sampling interval. Anything longer is a slip in the header.
        times_s=times_s + line.skew_s if 0 < abs(line.skew_s) < 0.005 else times_s,
        values=values,
        phase_field=line.phase,
        circuit=line.circuit,
        resolution=abs(factor * ratio * line.multiplier) if are_counts else 0.0,
        ratio=ratio,
        scale="primary" if side == "P" or ratio != 1 else "secondary" if side else "unknown",
        is_unit_stated=stated is not None,
    )
