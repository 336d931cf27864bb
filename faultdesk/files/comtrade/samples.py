"""The DAT part of a record: each sample's time and its analogue values."""

import io
import re
from itertools import accumulate, pairwise

import numpy as np

from faultdesk.files.comtrade.header import RecordHeader, broken
from faultdesk.files.text import unicode_encoding
from faultdesk.i18n import tr
from faultdesk.solver.phasors import Floats

MOST_VALUES = 50_000_000
MOST_SAMPLES = 2_000_000
_MISSING_IN_TEXT = (99999, 999999)
_BINARY_TYPES = {"BINARY": "<i2", "BINARY32": "<i4", "FLOAT32": "<f4"}
_EMPTY_FIELD = re.compile(r",[ \t]*(?=,|$)", re.MULTILINE)
# Recorders miscount by a sample or two. More than this share is a damaged file.
_MISCOUNT_SHARE = 0.01


def read_samples(header: RecordHeader, data: bytes, notes: list[str]) -> tuple[Floats, Floats]:
    """The times, and a column of unscaled values for each channel, with NaN where one is missing."""
    _check_size(header, header.rates[-1][1], len(data))
    table = _text_table(header, data, notes) if header.data_form == "ASCII" else _binary_table(header, data)
    numbers, stamps, values = table[:, 0], table[:, 1], table[:, 2:]
    values[~np.isfinite(values)] = np.nan
    positions = _positions(numbers, header)
    ends = _rate_ends(header, int(positions[-1]))
    if ends[-1] - positions[-1] > max(2, _MISCOUNT_SHARE * ends[-1]):
        raise _out_of_order(len(table) + 1)
    if abs(ends[-1] - len(table)) > 2 and ends[-1]:
        wording = tr(
            "The header declares {declared} samples, and the data hold {held}.", declared=ends[-1], held=len(table)
        )
        notes.append(wording)
    return _times_s(header, ends, positions, stamps * header.stamp_s), values


def _out_of_order(sample: int) -> Exception:
    return broken(tr("The record is cut off or out of order at sample {sample}.", sample=sample))


def _check_size(header: RecordHeader, samples: int, data_bytes: int) -> None:
    if samples > min(data_bytes, MOST_SAMPLES) or samples * (len(header.analogues) + 2) > MOST_VALUES:
        raise broken(tr("The record declares {count} samples, more than it holds or the limit allows.", count=samples))


def _check_rows(header: RecordHeader, rows: int) -> None:
    if rows > MOST_SAMPLES or rows * (len(header.analogues) + 2) > MOST_VALUES:
        raise broken(
            tr(
                "The record is over the limit of {samples} samples or {values} values. Export a shorter part of it.",
                samples=MOST_SAMPLES,
                values=MOST_VALUES,
            )
        )
    if rows < 2:
        raise _out_of_order(rows + 1)


def _text_table(header: RecordHeader, data: bytes, notes: list[str]) -> Floats:
    _check_rows(header, max(data.count(b"\n"), data.count(b"\r"), 2))
    text = data.decode(unicode_encoding(data), errors="replace").replace('"', "").strip("\x00\x1a \t\r\n")
    if parted := re.match(r"\d+ *([;\t]) *[-+\d;\t]", text):
        # As a spreadsheet saves it. A point or a comma may then be a decimal sign or group thousands.
        if "." in text or "," in text:
            raise broken(tr("The samples must be whole numbers, or have commas between them."))
        text = text.replace(parted[1], ",")
    lines = [line.rstrip() for line in text.replace("\r", "\n").split("\n") if line.strip(" \t,")]
    columns = 2 + len(header.analogues)
    widths = np.array([line.count(",") + 1 for line in lines], dtype=np.intp)
    if len(lines) > 2 and widths[-1] < widths[0] - 1:
        lines, widths = lines[:-1], widths[:-1]
    _check_rows(header, len(lines))
    declared = columns + header.status_count
    # A comma at the end of a line adds no field.
    widths -= (widths > declared) & np.array([line.endswith(",") for line in lines])
    if len(odd := np.flatnonzero((widths != widths[0]) | (widths < columns))):
        raise broken(
            tr(
                "Sample {sample} has {found} fields between commas, where the header declares {declared}.",
                sample=int(odd[0]) + 1,
                found=int(widths[odd[0]]),
                declared=declared,
            )
        )
    if widths[0] != declared:
        notes.append(
            tr(
                "The samples have {found} fields where the header declares {declared}. Check the waveforms.",
                found=int(widths[0]),
                declared=declared,
            )
        )
    filled = _EMPTY_FIELD.sub(",nan", "\n".join(lines))
    try:
        table = np.loadtxt(io.StringIO(filled), delimiter=",", usecols=range(columns), comments=None, ndmin=2)
    except ValueError as cause:
        row = re.search(r"at row (\d+)", str(cause))
        message = tr("Sample {sample} holds something that is not a number.", sample=int(row[1]) + 1 if row else "?")
        raise broken(message) from None
    table[:, 2:][np.isin(table[:, 2:], _MISSING_IN_TEXT)] = np.nan
    return table


def _binary_table(header: RecordHeader, data: bytes) -> Floats:
    kind = np.dtype(_BINARY_TYPES[header.data_form])
    status_bytes = 2 * -(-header.status_count // 16)
    layout = np.dtype([("head", "<u4", (2,)), ("values", kind, (len(header.analogues),)), ("", "u1", (status_bytes,))])
    _check_rows(header, len(data) // layout.itemsize)
    rows = np.frombuffer(data, layout, len(data) // layout.itemsize)
    if 0 < (declared := header.rates[-1][1]) < len(rows) and rows["head"][declared, 0] != rows["head"][0, 0] + declared:
        # Padding up to the end of a block.
        rows = rows[: max(declared, 2)]
    numbers = rows["head"][:, 0].astype(float)
    # With another layout than the header's, values would stand where the sample numbers belong.
    if np.mean(np.isin(np.diff(numbers), (0, 1))) < 0.9:
        raise broken(tr("The binary data do not fit the header's channels. Check that the two files belong together."))
    with np.errstate(invalid="ignore"):
        values = rows["values"].astype(float)
    if kind.kind == "i":
        unsigned = np.array([line.is_unsigned and kind.itemsize == 2 for line in header.analogues], dtype=bool)
        values[(values == np.iinfo(kind).min) & ~unsigned] = np.nan
        values[:, unsigned] %= 2**16
    else:
        values[np.abs(values) > 1e38] = np.nan
    return np.column_stack([numbers, rows["head"][:, 1], values])


def _positions(numbers: Floats, header: RecordHeader) -> Floats:
    """Each row's place among the declared samples, from 1. Rows that were lost leave gaps."""
    steps = np.diff(np.nan_to_num(numbers, posinf=0, neginf=0).clip(-1e15, 1e15))
    if (steps >= 1).all() and steps.sum() <= header.rates[-1][1]:
        return np.concatenate([[1.0], 1 + np.cumsum(steps)])
    # A counter that restarts is harmless, but rows that have changed places are not.
    if len(back := np.flatnonzero((steps[1:] < 0) & (steps[:-1] > 1))):
        raise _out_of_order(int(back[0]) + 2)
    return np.arange(1.0, len(numbers) + 1)


def _rate_ends(header: RecordHeader, held: int) -> list[int]:
    """Some recorders give each rate's number of samples in place of its last sample."""
    ends = [last for _, last in header.rates]
    are_counts = any(later < earlier for earlier, later in pairwise(ends)) or abs(sum(ends) - held) < abs(
        ends[-1] - held
    )
    return list(accumulate(ends)) if are_counts else ends


def _times_s(header: RecordHeader, ends: list[int], positions: Floats, stamps_s: Floats) -> Floats:
    stamped = np.diff(np.where(np.abs(stamps_s) < 1e12, stamps_s, np.nan))
    hertz = np.array([rate for rate, _ in header.rates])
    if not hertz.all():
        if len(stalls := np.flatnonzero(~(stamped > 0))):
            raise _out_of_order(int(stalls[0]) + 2)
        return np.concatenate([[0.0], np.cumsum(stamped)])
    part = np.minimum(np.searchsorted(ends, positions), len(ends) - 1)
    steps = np.diff(positions) / hertz[part[1:]]
    if np.mean(np.abs(stamped - steps) < 0.05 * steps) > 0.9:
        # Stamps that agree with the rates also show the pauses between a record's parts.
        steps = np.where((stamped > 0) & ((np.diff(part) > 0) | (stamped > 1.5 * steps)), stamped, steps)
    return np.concatenate([[0.0], np.cumsum(steps)])
