"""Groups a record's channels into sets of three phases: each bay's currents, and each VT's voltages."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from faultdesk.studies.location.recording import Channel, Recording

_ALPHABETS = ("abc", "rst", "ryb", "uvw", "123", "авс", "жзк")
_PHASE_WORD = r"(?:phase|phs?|fasa|fase|фаза)"
_BEFORE_A_PHASE = re.compile(rf"(?:[iuvl]|{_PHASE_WORD})[ _.:-]?$")
# The surest first: in "L1 Ia", L1 is the line.
_PHASES_IN_NAMES = (
    re.compile(r"(?<![a-z])[iuv][ _-]?l?([abcrst123])(?![a-z0-9])"),
    re.compile(rf"(?<![a-z])(?:l|{_PHASE_WORD} ?)([abcrst123])(?![a-z0-9])"),
    re.compile(r"(?<![abc])([abc])(?:相|$)"),
)
_PHASE_FIELD = re.compile(rf"(?:{_PHASE_WORD}|[iuv]?l?) ?([abcrst123авс])(?:-?[neg]|相)?")
_WORKED_OUT = re.compile(r"mag(?![a-z])|rms|angle|diff|bias|restr|harm|对侧|(?<![a-z])(?:id ?l[123]|rem(?:ote|\d))")


@dataclass(frozen=True)
class PhaseSet:
    name: str
    channels: tuple[int, ...]
    """The positions in the record of phases a, b and c."""


def phase_sets(recording: Recording, unit: str) -> list[PhaseSet]:
    """In the record's order. Values that a relay worked out, such as differential currents, or had from the
    line's far end, are left out."""
    channels = {k: channel for k, channel in enumerate(recording.channels) if channel.unit == unit}
    measured = {k: channel for k, channel in channels.items() if not _WORKED_OUT.search(channel.name.lower())}
    triples = _triples(measured) or _triples(channels)
    return [PhaseSet(_name([channels[k] for k in triple]), triple) for triple in sorted(triples)]


def _triples(channels: dict[int, Channel]) -> list[tuple[int, ...]]:
    triples: list[tuple[int, ...]] = []
    free = dict(channels)
    for *_, triple in sorted(_alike_but_for_the_phase(channels)):
        if all(k in free for k in triple):
            triples.append(triple)
            for k in triple:
                del free[k]
    gathered: dict[int, int] = {}
    for k, channel in free.items():
        if (phase := _phase(channel)) is not None:
            gathered = {phase: k} if phase in gathered else gathered | {phase: k}
            if len(gathered) == 3:
                triples.append((gathered[0], gathered[1], gathered[2]))
                gathered = {}
    return triples


def _alike_but_for_the_phase(channels: dict[int, Channel]) -> Iterator[tuple[bool, bool, int, tuple[int, ...]]]:
    """Names that differ in one letter, each with how unlikely it is that this letter is the phase."""
    found: dict[tuple[str, str, str], list[list[int]]] = defaultdict(lambda: [[], [], []])
    for k, channel in channels.items():
        name = channel.name.lower()
        for at, letter in enumerate(name):
            for alphabet in _ALPHABETS:
                if letter in alphabet:
                    found[alphabet, name[:at], name[at + 1 :]][alphabet.index(letter)].append(k)
    for (alphabet, before, _), by_phase in found.items():
        for triple in zip(*by_phase, strict=False):
            is_marked = bool(_BEFORE_A_PHASE.search(before))
            told = [_phase(channels[k]) for k in triple]
            if told == [0, 1, 2] or (is_marked and alphabet != "123") or (told == [None] * 3 and alphabet != "123"):
                yield told != [0, 1, 2], not is_marked, max(triple) - min(triple), triple
            elif is_marked and told == [None] * 3:
                yield True, True, len(channels), triple


def _phase(channel: Channel) -> int | None:
    """0, 1 or 2, from the phase field or else the name. A digit in the field may mean anything, so it comes last."""
    field = _PHASE_FIELD.fullmatch(channel.phase_field.lower())
    if not field and channel.phase_field.lower() in ("n", "g", "e", "ab", "bc", "ca"):
        return None
    from_name = next((named[1] for pattern in _PHASES_IN_NAMES if (named := pattern.search(channel.name.lower()))), "")
    letter = field[1] if field and not (field[0].isdigit() and from_name) else from_name
    return next((alphabet.index(letter) for alphabet in _ALPHABETS if letter and letter in alphabet), None)


def _name(channels: Sequence[Channel]) -> str:
    """The words that the three names share, or else the circuit, or else the names."""
    words = [re.split(r"[ _:.-]+", channel.name) for channel in channels]
    shared = " ".join(word for word in words[0] if word in words[1] and word in words[2]).strip()
    circuit = channels[0].circuit if len({channel.circuit for channel in channels}) == 1 else ""
    return shared if len(shared) > 1 else circuit if len(circuit) > 2 else ", ".join(c.name for c in channels)
