"""The CFG part of a record. Only the fields that give values and times are read, so the others may hold anything."""

import math
import re
from dataclasses import dataclass

from faultdesk.i18n import tr
from faultdesk.model.problems import Problem, StudyError

MOST_CHANNELS = 10_000
_MOST_TITLE_LINES = 5
_MOST_RATES = 1_000
_LONGEST_NAME = 128
_FIELDS_OF_A_CHANNEL = 13
_DATA_FORMS = ("ASCII", "BINARY", "BINARY32", "FLOAT32")


@dataclass(frozen=True)
class AnalogueLine:
    name: str
    phase: str
    circuit: str
    unit: str
    multiplier: float
    offset: float
    skew_s: float
    is_unsigned: bool
    ratio: float | None
    side: str
    """P for primary values, S for secondary, or empty."""


@dataclass(frozen=True)
class RecordHeader:
    analogues: tuple[AnalogueLine, ...]
    status_count: int
    frequency_hz: float | None
    rates: tuple[tuple[float, int], ...]
    """Each rate in Hz with its last sample. A rate of 0 leaves the times to the time stamps."""
    data_form: str
    stamp_s: float


def broken(message: str) -> StudyError:
    return StudyError(Problem("comtrade", message))


def _number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if math.isfinite(value) else None


class _Lines:
    """The header's lines that hold something, in turn, as fields."""

    def __init__(self, text: str) -> None:
        self._lines = re.finditer(r"\n+|[^\n]+", text)
        self.number = 1

    def take(self) -> list[str]:
        """No fields after the last line."""
        for match in self._lines:
            if match[0][0] == "\n":
                self.number += len(match[0])
            elif line := match[0].strip(" \t\x00\x1a"):
                return [field.strip().strip('"').strip() for field in line.rstrip(", \t").split(",", 40)]
        return []

    def lacks(self, what: str) -> StudyError:
        return broken(
            tr(
                "This is not a whole COMTRADE record: line {line} of its header should give {what}.",
                line=self.number,
                what=what,
            )
        )


def parse_header(text: str) -> RecordHeader:
    lines = _Lines(text)
    # The station's name may be left out, or have a comment above it.
    counts = next(filter(None, (_channel_counts(lines.take()) for _ in range(_MOST_TITLE_LINES))), None)
    if not counts:
        lines.number = 2
        raise lines.lacks(tr("the numbers of channels, such as 12,8A,4D"))
    if sum(counts) > min(text.count("\n"), MOST_CHANNELS):
        raise broken(
            tr("The header declares more channels than it describes, or over the limit of {most}.", most=MOST_CHANNELS)
        )
    analogues = tuple(_analogue(lines) for _ in range(counts[0]))
    for _ in range(counts[1]):
        lines.take()
    frequency, count = lines.take(), lines.take()
    if len(frequency) > 2:
        raise lines.lacks(tr("the number of sampling rates"))
    if len(count) == 2:
        # The frequency's line was empty, so this is already the first rate.
        rates = _rates(lines, frequency, count)
        frequency = []
    else:
        rates = _rates(lines, count, lines.take())
    hertz = _number(frequency[0].lower().removesuffix("hz")) if frequency else None
    # The two dates lie between, and are not used.
    after = [lines.take() for _ in range(4)]
    at = next((k for k, fields in enumerate(after[:3]) if fields and fields[0].upper() in _DATA_FORMS), None)
    if at is None:
        raise broken(
            tr("This is not a whole COMTRADE record: its header does not say whether the data are ASCII or binary.")
        )
    in_nanoseconds = any(re.search(r"\.\d{7,9}$", fields[-1]) for fields in after[:at])
    factor = _number(after[at + 1][0]) if after[at + 1] else None
    stamp_s = (factor if factor and 1e-12 < factor < 1e12 else 1.0) * (1e-9 if in_nanoseconds else 1e-6)
    known_hz = hertz if hertz and 10 <= hertz <= 1000 else None
    return RecordHeader(analogues, counts[1], known_hz, rates, after[at][0].upper(), stamp_s)


def _channel_counts(fields: list[str]) -> tuple[int, int] | None:
    found = {m[2].upper(): int(m[1]) for f in fields[1:3] if (m := re.fullmatch(r"(\d{1,12}) *([AaDd])", f))}
    return (found["A"], found.get("D", 0)) if "A" in found else None


def _analogue(lines: _Lines) -> AnalogueLine:
    fields = lines.take()
    if (extra := len(fields) - _FIELDS_OF_A_CHANNEL) > 0 and fields[-1].upper() in ("P", "S"):
        # Commas in the name. Decimal commas would leave a number where the unit belongs, and are refused below.
        fields[1 : 2 + extra] = [" ".join(fields[1 : 2 + extra]).strip()]
    is_shifted = extra > 0 and _number(fields[4]) is not None
    fields += [""] * _FIELDS_OF_A_CHANNEL
    multiplier, offset, skew_us, low, high, primary, secondary = map(_number, fields[5:12])
    if multiplier is None or (offset is None and fields[6]) or is_shifted:
        raise lines.lacks(tr("an analogue channel with its multiplier and offset"))
    side = fields[12][:1].upper()
    return AnalogueLine(
        name=fields[1][:_LONGEST_NAME],
        phase=fields[2][:_LONGEST_NAME],
        circuit=fields[3][:_LONGEST_NAME],
        unit=fields[4][:_LONGEST_NAME],
        multiplier=multiplier,
        offset=offset or 0.0,
        skew_s=(skew_us or 0.0) * 1e-6,
        is_unsigned=low is not None and high is not None and low >= 0 and high > 32768,
        ratio=primary / secondary if primary and secondary and 1e-9 < primary / secondary < 1e9 else None,
        side=side if side in ("P", "S") else "",
    )


def _rates(lines: _Lines, count_fields: list[str], first: list[str]) -> tuple[tuple[float, int], ...]:
    count = _number(count_fields[0]) if count_fields else None
    if count is None or not 0 <= count <= _MOST_RATES:
        raise lines.lacks(tr("the number of sampling rates"))
    rates = []
    for k in range(max(int(count), 1)):
        fields = lines.take() if k else first
        hertz, last = map(_number, fields) if len(fields) == 2 else (None, None)
        if hertz is None or last is None or last < 0 or not (hertz == 0 or 1e-6 < hertz < 1e9):
            raise lines.lacks(tr("a sampling rate and its last sample"))
        rates.append((hertz, int(min(last, 1e15))))
    return tuple(rates)
