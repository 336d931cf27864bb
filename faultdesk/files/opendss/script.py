"""The text of an OpenDSS script, with names that OpenDSS accepts and the few elements that all else is made of."""

import re
import unicodedata
from collections.abc import Hashable, Sequence

PHASE_NODES = {"a": 1, "b": 2, "c": 3}

# OpenDSS has no solid link and no floating star. These are per unit on 100 MVA.
_SOLID_PU = 2e-7
_LEAK_PU = 1e7
_LEAST_LEAK_KV = 20
# How far above its Z0 the Z1 of a path for zero sequence alone lies.
_BLOCKING = 1e8


def value_text(value: object) -> str:
    if isinstance(value, complex):
        return f"[{value.real:.12g} {value.imag:.12g}]"
    if isinstance(value, list):
        return "[" + " ".join(map(value_text, value)) + "]"
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def nodes(bus: str, numbers: Sequence[int]) -> str:
    return ".".join((bus, *map(str, numbers)))


def phase_nodes(phases: str) -> list[int]:
    return [PHASE_NODES[phase] for phase in phases]


def solid_ohm(kv: float) -> float:
    # Any less at low voltage, and its rounding errors outweigh the lines' capacitance.
    return max(_SOLID_PU * kv**2 / 100, 5e-7)


class Script:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.bus_kv: dict[str, float] = {}
        """Of each bus whose voltages are worth reading."""
        self.leak_scale = 1.0
        """Raised where the lines' capacitance, and not the leaks, must fix a loose conductor's voltage."""
        self._names: dict[Hashable, str] = {}
        self._taken = {"source", "sourcebus"}

    def name(self, text: str, part: str = "") -> str:
        """The same for the same arguments, and otherwise unique even to OpenDSS, which ignores case."""
        if (text, part) not in self._names:
            plain = unicodedata.normalize("NFKD", f"{text}_{part}" if part else text)
            stem = re.sub(r"[^A-Za-z0-9_-]", "_", "".join(c for c in plain if not unicodedata.combining(c)))[:80]
            name = stem if stem.lower() not in self._taken else f"{stem}_{len(self._taken)}"
            while name.lower() in self._taken:
                name += "_"
            self._taken.add(name.lower())
            self._names[text, part] = name
        return self._names[text, part]

    def comment(self, text: str) -> None:
        # A line break in a user's name would otherwise start a command.
        self.lines.append("! " + "".join(c if c.isprintable() else " " for c in text))

    def heading(self, text: str) -> None:
        self.lines.append("")
        self.comment(text)

    def new(self, kind: str, name: str, **properties: object) -> str:
        """`percent_` in a keyword stands for OpenDSS's % prefix."""
        words = [f"{key.replace('percent_', '%')}={value_text(value)}" for key, value in properties.items()]
        self.lines.append(" ".join((f"New {kind}.{name}", *words)))
        return f"{kind}.{name}"

    def link(self, name: str, start: str, end: str, kv: float, phases: str = "abc", far_nodes: str = "") -> str:
        ohm, numbers = solid_ohm(kv), phase_nodes(phases)
        return self.new(
            "Line", name, phases=len(numbers), bus1=nodes(start, numbers), bus2=far_nodes or nodes(end, numbers),
            r1=ohm, x1=0, r0=ohm, x0=0, c1=0, c0=0, length=1,
        )  # fmt: skip

    def impedance(self, name: str, bus: str, numbers: Sequence[int], far_nodes: str, ohm: complex) -> str:
        return self.new("Reactor", name, phases=len(numbers), bus1=nodes(bus, numbers), bus2=far_nodes, Z=complex(ohm))

    def leak(self, name: str, bus: str, numbers: Sequence[int], kv: float) -> None:
        """Gives a floating part a reference."""
        self.impedance(
            name,
            bus,
            numbers,
            nodes(bus, [0] * len(numbers)),
            self.leak_scale * _LEAK_PU * max(kv, _LEAST_LEAK_KV) ** 2 / 100,
        )

    def series(self, name: str, start: str, end: str, z1_ohm: complex, z0_ohm: complex, phases: str = "abc") -> str:
        """As a line: an OpenDSS reactor rounds its sequence transform to six figures."""
        if len(phases) < 3:
            start, end = (nodes(bus, phase_nodes(phases)) for bus in (start, end))
        if len(phases) == 1:
            # On one phase OpenDSS reads only Z1.
            z1_ohm = z0_ohm = (2 * z1_ohm + z0_ohm) / 3
        return self.new(
            "Line", name, phases=len(phases), bus1=start, bus2=end, r1=z1_ohm.real, x1=z1_ohm.imag, r0=z0_ohm.real,
            x0=z0_ohm.imag, c1=0, c0=0, length=1,
        )  # fmt: skip

    def zero_sequence_path(self, name: str, bus: str, z0_ohm: complex) -> str:
        return self.series(name, bus, nodes(bus, [0, 0, 0]), 1j * _BLOCKING * abs(z0_ohm), z0_ohm)
