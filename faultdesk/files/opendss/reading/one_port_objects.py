"""Sources, loads, capacitors and reactors, each of which a script can state in several ways."""

import math

import numpy as np

from faultdesk.files.importing.row import refusal
from faultdesk.files.opendss.reading import words
from faultdesk.files.opendss.reading.objects import EARTH, DssObject, DssTerminal
from faultdesk.i18n import tr
from faultdesk.solver.phasors import Complexes

MOST_STEPS = 100


def reactive(active: float, power_factor: float) -> float:
    return math.copysign(1, power_factor) * active * math.sqrt(max(1 / power_factor**2 - 1, 0))


class TwoEnded(DssObject):
    """Its second end is earthed, unless `bus2` or a delta connection says otherwise."""

    def terminals(self) -> tuple[DssTerminal, DssTerminal]:
        count = self.phases
        if self.is_delta:
            bus, nodes = self.terminal(self.values.get("bus1"), 1, count + (count < 3))
            return DssTerminal(bus, nodes[:count]), DssTerminal(bus, (*nodes[1:], nodes[0])[:count])
        near = self.terminal(self.values.get("bus1"), 1, count)
        if "bus2" in self.values:
            return near, self.terminal(self.values["bus2"], 2, count)
        return near, DssTerminal(near.bus, (EARTH,) * count)

    def leg_kv(self) -> float:
        """The rated voltage of each of its equal parts."""
        return self.number("kv", 12.47) / (math.sqrt(3) if self.phases in (2, 3) and not self.is_delta else 1)


class Starred(TwoEnded):
    """A load or machine, whose star point is an extra conductor of its one terminal."""

    def terminals(self) -> tuple[DssTerminal, DssTerminal]:
        if self.is_delta:
            return super().terminals()
        bus, nodes = self.terminal(self.values.get("bus1"), 1, self.phases + 1)
        return DssTerminal(bus, nodes[:-1]), DssTerminal(bus, nodes[-1:] * self.phases)


class VoltageSource(TwoEnded):
    def start(self) -> None:
        self.by_impedance = self.by_current = False
        self.z1, self.z2, self.z0 = 1.65 + 6.6j, 1.65 + 6.6j, 1.9 + 5.7j
        self.mva3, self.mva1, self.amps3, self.amps1 = 2000.0, 2100.0, 10_000.0, 10_500.0
        self.end_line()

    @property
    def kv(self) -> float:
        return self.number("basekv", 115)

    def follow(self, key: str, text: str) -> None:
        if key in ("mvasc3", "mvasc1", "isc3", "isc1"):
            self.by_impedance, self.by_current = False, key[0] == "i"
            setattr(self, ("amps" if self.by_current else "mva") + key[-1], words.number(text))
        elif key in ("r1", "x1", "r0", "x0"):
            old, value = getattr(self, f"z{key[1]}"), words.number(text)
            setattr(self, f"z{key[1]}", complex(value, old.imag) if key[0] == "r" else complex(old.real, value))
            self.z2, self.by_impedance = self.z1 if key[1] == "1" else self.z2, True
        elif key in ("z1", "z2", "z0"):
            for name in (key, *(other for other in ("z2", "z0") if key == "z1" and other not in self.values)):
                setattr(self, name, words.pair(text))
            self.by_impedance = True
        elif key in ("puz1", "puz2", "puz0"):
            self.by_impedance = True

    def end_line(self) -> None:
        """Each way of stating it is worked out from the others, and a later line may keep half of the result."""
        kv, root = self.kv, 1.0 if self.phases == 1 else math.sqrt(3)
        if self.by_impedance:
            if "puz1" in self.values:
                base = kv**2 / self.number("basemva", 100)
                given = (self.values.get(key, self.values["puz1"]) for key in ("puz1", "puz2", "puz0"))
                self.z1, self.z2, self.z0 = (words.pair(text) * base for text in given)
            if self.z1 and (loop := abs(2 * self.z1 + self.z0)):
                self.mva3, self.mva1 = kv**2 / abs(self.z1), 3 * kv**2 / loop
        else:
            if self.by_current:
                self.mva3, self.mva1 = math.sqrt(3) * kv * self.amps3 / 1000, root * kv * self.amps1 / 1000
            positive, zero = complex(1, self.number("x1r1", 4)), complex(1, self.number("x0r0", 3))
            self.z1 = self.z2 = kv**2 / self.mva3 * positive / abs(positive)
            # The Z0 along that direction for which |2 Z1 + Z0| gives the earth-fault level.
            along, loop = 2 * self.z1 * abs(zero) / zero, 3 * kv**2 / self.mva1
            reach = loop**2 - along.imag**2
            self.z0 = (math.sqrt(reach) - along.real if reach >= 0 else math.nan) * zero / abs(zero)
        self.amps3, self.amps1 = 1000 * self.mva3 / math.sqrt(3) / kv, 1000 * self.mva1 / root / kv

    def impedances(self) -> tuple[complex, complex, complex]:
        """Z1, Z2 and Z0."""
        if self.text("model").startswith("i"):
            ideal = words.pair(self.values.get("puzideal", "1e-6 0.001")) * self.kv**2 / self.number("basemva", 100)
            return ideal, ideal, ideal
        if math.isnan(self.z0.real) or not self.z1:
            raise refusal(tr("No impedance gives this source's fault levels. Correct them."))
        if self.phases == 1:
            own = self.z1 if self.by_impedance else (2 * self.z1 + self.z0) / 3
            return own, own, own
        return self.z1, self.z2, self.z0


class DssLoad(Starred):
    def start(self) -> None:
        self.kw, self.kvar, self.kva, self.power_factor, self.stated_by = 10.0, reactive(10, 0.88), 11.3636, 0.88, "kw"

    def follow(self, key: str, text: str) -> None:
        if key in ("kw", "kvar", "kva"):
            setattr(self, key, words.number(text))
            self.stated_by = key
        elif key == "pf":
            self.power_factor = words.number(text)
        elif key in ("xfkva", "allocationfactor"):
            self.stated_by = "xfkva"
            if (rated := self.number("xfkva", 0)) > 0:
                self.kw = rated * self.number("allocationfactor", 0.5) * abs(self.power_factor)
        elif key in ("kwh", "kwhdays", "cfactor"):
            self.stated_by = "kwh"
            self.kw = self.number("kwh", 0) / (24 * self.number("kwhdays", 30)) * self.number("cfactor", 4)

    def end_line(self) -> None:
        if self.stated_by == "kva":
            self.kw = self.kva * abs(self.power_factor)
        if self.stated_by != "kvar":
            self.kvar = reactive(self.kw, self.power_factor) if self.kw else 0.0
        elif size := math.hypot(self.kw, self.kvar):
            self.power_factor = math.copysign(self.kw / size, self.kw * self.kvar)


class DssCapacitor(TwoEnded):
    def start(self) -> None:
        self.steps = {"kvar": [1200.0], "cuf": [0.0], "r": [0.0], "xl": [0.0], "harm": [0.0], "states": [1.0]}

    def follow(self, key: str, text: str) -> None:
        count = len(self.steps["kvar"])
        if key in self.steps:
            self.steps[key] = [*words.numbers(text), *[0.0] * count][:count]
        elif key == "numsteps":
            new = words.whole(text, 1, MOST_STEPS)
            shares = {"kvar": count / new, "r": new / count, "xl": new / count}
            self.steps = {name: [old[0] * shares.get(name, 1)] * new for name, old in self.steps.items()}
            self.steps["states"] = [1.0] * new

    def ohm(self, hz: float) -> Complexes | None:
        """Between its two ends. None with every step off."""
        stated_by, omega, steps = self.latest("kvar", "cuf", "cmatrix"), 2 * math.pi * hz, self.steps
        if stated_by == "cmatrix":
            siemens = 1e-6j * omega * np.array(words.matrix(self.values["cmatrix"], self.phases))
            return np.asarray(np.linalg.pinv(siemens), dtype=complex) if siemens.any() else None
        ratio, total = hz / self.number("basefreq", hz), 0j
        for k in (k for k, state in enumerate(steps["states"]) if state):
            # OpenDSS gives every step the first one's kvar.
            rated = steps["kvar"][0] / self.phases / 1000 / self.leg_kv() ** 2 * ratio
            if susceptance := 1e-6 * omega * steps["cuf"][k] if stated_by == "cuf" else rated:
                tuned = ratio**2 / susceptance / steps["harm"][k] ** 2 if steps["harm"][k] else steps["xl"][k] * ratio
                total += 1 / complex(steps["r"][k] or abs(tuned) / 1000, tuned - 1 / susceptance)
        return np.eye(self.phases, dtype=complex) / total if total else None


class DssReactor(TwoEnded):
    def ohm(self, hz: float) -> Complexes | None:
        stated_by, count = self.latest("kvar", "x", "z", "lmh", "rmatrix", "xmatrix", "z1"), self.phases
        base_hz, unit = self.number("basefreq", hz), np.eye(count, dtype=complex)
        if stated_by in ("rmatrix", "xmatrix"):
            r, x = (
                np.array(words.matrix(self.values[key], count)) * unit[0, 0] if key in self.values else 0 * unit
                for key in ("rmatrix", "xmatrix")
            )
            x *= 1j * hz / base_hz
            in_parallel = words.flag(self.text("parallel"))
            return np.asarray(np.linalg.inv(np.linalg.pinv(r) + np.linalg.pinv(x)) if in_parallel else r + x)
        if stated_by == "z1":
            z1, z0 = (words.pair(self.values.get(key, self.values["z1"])) for key in ("z1", "z0"))
            return z1 * unit + (z0 - z1) / 3 * (count > 1)
        given = words.pair(self.values.get("z", "0"))
        resistance = given.real if self.latest("r", "z") == "z" else self.number("r", 0)
        if stated_by in ("", "kvar"):
            reactance = 1000 * self.leg_kv() ** 2 * count / self.number("kvar", 100)
        else:
            by_henries = 2e-3 * math.pi * base_hz * self.number("lmh", 0)
            reactance = {"x": self.number("x", 0), "z": given.imag, "lmh": by_henries}[stated_by]
        ohm, beside = complex(resistance, reactance * hz / base_hz), self.number("rp", 0)
        return unit * (ohm * beside / (ohm + beside) if beside else ohm)
