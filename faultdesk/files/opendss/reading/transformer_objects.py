"""Transformers and their codes, as single-phase units whose coils lie between nodes."""

import math
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

from faultdesk.files.opendss.reading import words
from faultdesk.files.opendss.reading.objects import DssObject, DssTerminal
from faultdesk.i18n import tr

_MOST_WINDINGS = 10
_USUAL_X_PERCENT = (7.0, 35.0, 30.0)
_WINDING_FIELDS = {
    "bus": "bus", "conn": "delta", "kv": "kv", "kva": "kva", "tap": "tap", "%r": "r_percent", "rneut": "rneut",
    "xneut": "xneut", "maxtap": "maxtap", "mintap": "mintap", "numtaps": "numtaps",
}  # fmt: skip
_LISTS = {"buses": "bus", "conns": "conn", "kvs": "kv", "kvas": "kva", "taps": "tap", "%rs": "%r"}
_REACTANCES = {"xhl": 0, "x12": 0, "xhx": 0, "xht": 1, "x13": 1, "xlt": 2, "x23": 2, "xxt": 2}


@dataclass(frozen=True)
class DssWinding:
    bus: str | None = None
    delta: bool = False
    kv: float = 12.47
    kva: float = 1000.0
    tap: float = 1.0
    r_percent: float = 0.2
    rneut: float = -1.0
    xneut: float = 0.0
    maxtap: float = 1.1
    mintap: float = 0.9
    numtaps: float = 32

    @property
    def tap_step(self) -> float:
        return (self.maxtap - self.mintap) / self.numtaps if self.numtaps > 0 else 0.0


@dataclass(frozen=True)
class WiredCoil:
    bus: str
    nodes: tuple[int, int]
    """The marked end comes first."""
    kv: float
    tap: float
    tap_step: float


@dataclass(frozen=True)
class WiredUnit:
    owner: "DssTransformer"
    coils: tuple[WiredCoil, ...]
    mva: float
    percent: tuple[complex, ...]
    """The impedances between windings 1 and 2, 1 and 3, and 2 and 3."""


class DssTransformer(DssObject):
    not_copied = ("enabled", "%imag")

    def start(self) -> None:
        self.windings, self.active = [DssWinding(), DssWinding()], 0
        self.x_percent = list(_USUAL_X_PERCENT)
        if self.kind == "autotrans":
            self.windings[0], self.x_percent[0] = DssWinding(kv=115), 10.0

    def follow(self, key: str, text: str) -> None:
        if key in _LISTS:
            for position, word in enumerate(words.items(text)[: len(self.windings)]):
                self._set_winding(position, _LISTS[key], word)
            self.active = len(self.windings) - 1
        elif key == "kva" and (self.active == 0 or len(self.windings) == 2):
            self.windings = [replace(winding, kva=words.number(text)) for winding in self.windings]
        elif key in _WINDING_FIELDS:
            self._set_winding(self.active, key, text)
        elif key == "wdg":
            self.active = words.whole(text, 1, len(self.windings)) - 1
        elif key == "windings":
            self._rewind([DssWinding()] * words.whole(text, 2, _MOST_WINDINGS), self.windings)
        elif key in _REACTANCES:
            self._set_reactance(_REACTANCES[key], words.number(text))
        elif key == "xscarray":
            given = words.numbers(text)[:3]
            self.x_percent[: len(given)] = given
        elif key == "%loadloss":
            self.windings[:2] = [replace(winding, r_percent=words.number(text) / 2) for winding in self.windings[:2]]
        elif key == "xfmrcode":
            code = self.circuit.named(key, text, DssTransformer)
            self._rewind(code.windings, self.windings)
            self.x_percent = code.x_percent[:]
            self.values |= {name: code.values.get(name, "0") for name in ("%imag", "%noloadloss")}
            self.values["phases"] = str(code.phases)

    def _set_reactance(self, pair: int, percent: float) -> None:
        if not percent and self.kind != "xfmrcode":
            percent = _USUAL_X_PERCENT[pair]
            note = tr("As in OpenDSS, a reactance of zero became the default: 7, 35 or 30 %.")
            self.circuit.notes.add("to-mend", note, self.label)
        self.x_percent[pair] = percent

    def _set_winding(self, position: int, key: str, text: str) -> None:
        if key == "bus":
            self.circuit.name_bus(text)
        value: Any = text if key == "bus" else words.is_delta(text) if key == "conn" else words.number(text)
        self.windings[position] = replace(self.windings[position], **{_WINDING_FIELDS[key]: value})

    def _rewind(self, windings: list[DssWinding], wired: list[DssWinding]) -> None:
        """It stays on its buses."""
        buses = [winding.bus for winding in wired] + [None] * len(windings)
        self.windings = [w if w.bus == bus else replace(w, bus=bus) for w, bus in zip(windings, buses, strict=False)]
        self.active = min(self.active, len(windings) - 1)

    def make_like(self, other: "DssTransformer") -> None:
        wired, active = self.windings, self.active
        super().make_like(other)
        self.active = active
        self._rewind(self.windings, wired)

    def set_tap_number(self, winding: int, steps: float) -> None:
        old = self.windings[winding]
        self.windings[winding] = replace(old, tap=(old.maxtap + old.mintap) / 2 + steps * old.tap_step)

    def terminals(self) -> list[DssTerminal]:
        return [self.terminal(w.bus, end, self.phases + 1) for end, w in enumerate(self.windings, start=1)]

    def units(self) -> list[WiredUnit]:
        count, windings, terminals = self.phases, self.windings, self.terminals()
        is_stated = self.latest("xfmrcode", "xscarray", *_REACTANCES)
        # OpenDSS gives a third winding 30 % to both others, until any reactance is set.
        reactances = self.x_percent if is_stated else [self.x_percent[0], 30.0, 30.0]
        if not is_stated:
            self.circuit.notes.add(
                "assumed", tr("Transformers without a reactance have OpenDSS's default."), self.label
            )
        percent = tuple(
            complex(first.r_percent + second.r_percent, x)
            for (first, second), x in zip(combinations(windings[:3], 2), reactances, strict=False)
        )
        turn, units = self._delta_turn(), []
        for limb in range(count):
            coils = []
            for winding, (bus, nodes) in zip(windings, terminals, strict=True):
                is_mesh = winding.delta and count > 1
                # Two phases in delta are an open delta, whose third corner is the extra conductor.
                far = (limb + turn) % max(count, 3) if is_mesh else count
                kv = winding.kv / (math.sqrt(3) if count in (2, 3) and not is_mesh else 1)
                coils.append(WiredCoil(bus, (nodes[limb], nodes[far]), kv, winding.tap or 1e-4, winding.tap_step))
            units.append(WiredUnit(self, tuple(coils), windings[0].kva / 1000 / count, percent))
        return units

    def _delta_turn(self) -> int:
        """Towards which neighbour a delta's coil lies, so that the low side lags by 30° unless it is to lead."""
        first, second = self.windings[:2]
        if first.delta == second.delta:
            return 1
        high, leads = first if first.kv >= second.kv else second, self.text("leadlag").startswith(("le", "e"))
        return 1 if high.delta == leads else -1


class RegulatorControl(DssObject):
    def follow(self, key: str, text: str) -> None:
        if key == "tapnum" and (unit := self.regulated()):
            winding = words.whole(self.text(self.latest("winding", "tapwinding"), "1"), 1, len(unit.windings))
            unit.set_tap_number(winding - 1, words.number(text))

    def regulated(self) -> DssTransformer | None:
        found = (self.circuit.find(f"{kind}.{self.text('transformer')}") for kind in ("transformer", "autotrans"))
        return next((unit for unit in found if isinstance(unit, DssTransformer)), None)
