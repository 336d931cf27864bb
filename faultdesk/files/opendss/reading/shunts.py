"""Loads, and the capacitors and reactors that hang from one bus."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from faultdesk.files.opendss.reading import words
from faultdesk.files.opendss.reading.conversion import DEAD_PHASES, NOT_HELD, RIGHT_LEVEL, Conversion
from faultdesk.files.opendss.reading.objects import DssObject
from faultdesk.files.opendss.reading.one_port_objects import MOST_STEPS, DssLoad, TwoEnded
from faultdesk.files.opendss.reading.wiring import Passive, phase_of, whole_ohm
from faultdesk.i18n import msg
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.phases import spelled
from faultdesk.model.equipment.shunts import EarthingTransformer, Load, Shunt
from faultdesk.model.equipment.sources import Inverter

_MISRATED = msg(
    "These loads' kV is far from their bus's. As in OpenDSS they are constant impedances, and do not take their kW."
)
_SHAPES = msg("Load shapes: each load has the power that the script writes beside it.")
_NEAREST_LAW = msg("Load models 6 to 8 and a lowest voltage other than 0.5 pu became the nearest law of voltage.")
_NO_JUMP = msg("Past Vminpu or Vmaxpu, OpenDSS's load models 3 and 4 jump to model 1. Here they go on smoothly.")
_NEGATIVE_LOAD = msg("Three-phase loads that give power became inverter sources that feed no fault.")
_ONE_PHASE_SOURCE = msg("Generation on one or two phases was left out. The load flow will differ.")
_LEAKS = msg("Very large resistances, which only give OpenDSS a reference to earth.")
_MEAN_MATRIX = msg("The coupling between these conductors was averaged or left out. Results near them will differ.")
_EXPONENTS = {1: (0.0, 0.0), 2: (2.0, 2.0), 3: (0.0, 2.0), 5: (1.0, 1.0), 6: (0.0, 0.0), 7: (0.0, 2.0)}
_LEAK_MW = 2e-3
_BLOCKING = 1e5


@dataclass(frozen=True)
class LegGroup:
    """Some of an object's equal legs, which one load or shunt can stand for."""

    bus: Bus
    phases: str
    earthed: bool
    legs: int
    is_star: bool

    @property
    def kv_over_leg(self) -> float:
        """The study rates more than one phase between lines."""
        return math.sqrt(3) if self.is_star and len(self.phases) > 1 else 1.0

    @property
    def nominal_leg_kv(self) -> float:
        return self.bus.kv / (math.sqrt(3) if self.is_star else 1)

    def suits(self, leg_kv: float) -> bool:
        return 1 / RIGHT_LEVEL < leg_kv / self.nominal_leg_kv < RIGHT_LEVEL

    def fields(self, leg_kv: float, item: DssObject) -> dict[str, Any]:
        kv = None if math.isclose(leg_kv, self.nominal_leg_kv) else leg_kv * self.kv_over_leg
        is_on = item.enabled and not item.opened
        return {"bus": self.bus.id, "phases": self.phases, "earthed": self.earthed, "kv": kv, "in_service": is_on}


def connections(conversion: Conversion, item: DssObject) -> list[LegGroup]:
    wiring, (near, far) = conversion.wiring, conversion.wiring.ends[item]
    stars: dict[tuple[str, str, int], list[int]] = {}
    between: list[tuple[int, int]] = []
    for first, second in zip(near.nodes, far.nodes, strict=True):
        (bus, node), other = sorted(((near.bus, first), (far.bus, second)), key=lambda n: not wiring.is_phase(*n))
        if wiring.is_phase(bus, node) and wiring.is_neutral(*other):
            stars.setdefault((bus, *other), []).append(node)
        elif not (wiring.is_phase(bus, node) and wiring.is_phase(*other)):
            # In OpenDSS its legs could feed the dead phase from the live ones.
            feeds_back = wiring.is_phase(bus, node)
            conversion.note("to-mend" if feeds_back else "left-out", DEAD_PHASES, item)
        elif conversion.bus(bus, node) is not conversion.bus(*other):
            conversion.note("to-mend", NOT_HELD, item)
        elif first != second:
            between.append((first, second))
    found = []
    for (bus, star_bus, star_node), nodes in stars.items():
        at, phases = conversion.bus(bus, nodes[0]), spelled(map(phase_of, nodes))
        earthed = conversion.is_earthed(star_bus, star_node, at.kv, item)
        is_even = len(nodes) == len(phases) or len(phases) == 1
        if is_even and (earthed or len(phases) == 3) and all(conversion.bus(bus, node) is at for node in nodes):
            found.append(LegGroup(at, phases, earthed, len(nodes), True))
        else:
            conversion.note("to-mend", NOT_HELD, item)
    pairs = [spelled(map(phase_of, nodes)) for nodes in between]
    if len(set(pairs)) == 3 == len(pairs):
        return [*found, LegGroup(conversion.bus(near.bus, between[0][0]), "abc", False, 3, False)]
    singles = zip(pairs, between, strict=True)
    return found + [LegGroup(conversion.bus(near.bus, nodes[0]), pair, False, 1, False) for pair, nodes in singles]


def _law(conversion: Conversion, load: DssLoad) -> tuple[float, float, float, float]:
    """The exponents of P and Q, and how much of each flows at rated voltage."""
    model = words.whole(load.text("model", "1"), 1, 8)
    if model > 5 or load.number("vlowpu", 0.5) != 0.5:
        conversion.note("assumed", _NEAREST_LAW, load)
    if model in (3, 4):
        conversion.note("assumed", _NO_JUMP, load)
    if model == 4:
        return load.number("cvrwatts", 1), load.number("cvrvars", 2), 1.0, 1.0
    if model == 8:
        shares = [*words.numbers(load.text("zipv")), *[0.0] * 6]
        p, q = sum(shares[:3]), sum(shares[3:6])
        slopes = (2 * shares[0] + shares[1]) / (p or 1), (2 * shares[3] + shares[4]) / (q or 1)
        return max(slopes[0], 0.0), max(slopes[1], 0.0), p, q
    return (*_EXPONENTS[model], 1.0, 1.0)


def _share_taken(voltage_pu: float, exponent: float, lowest: float, highest: float) -> float:
    """Of its power, outside its voltage limits. Between 0.5 pu and the lowest, its current follows a straight line."""
    if voltage_pu > highest:
        return float(highest ** (exponent - 2) * voltage_pu**2)
    if voltage_pu <= 0.5 or exponent == 2:
        return voltage_pu**2
    if voltage_pu >= lowest:
        return float(voltage_pu**exponent)
    return float(voltage_pu * (0.5 + (lowest ** (exponent - 1) - 0.5) * (voltage_pu - 0.5) / (lowest - 0.5)))


def add_load(conversion: Conversion, load: DssLoad) -> None:
    of_p, of_q, p_share, q_share = _law(conversion, load)
    scale = 1.0 if load.text("status").startswith(("f", "e")) else conversion.circuit.option("loadmult", 1)
    leg_mva = complex(load.kw * p_share, load.kvar * q_share) * scale / 1000 / load.phases
    lowest, highest = load.number("vminpu", 0.95), load.number("vmaxpu", 1.05)
    if load.latest("yearly", "daily", "duty", "growth"):
        conversion.note("left-out", _SHAPES, load)
    for connection in connections(conversion, load):
        mva, leg_kv = leg_mva * connection.legs, load.leg_kv()
        law = {"mw_exponent": of_p, "mvar_exponent": of_q}
        limits = {"min_voltage_pu": min(max(lowest, 0.5), 1.0), "max_voltage_pu": max(highest, 1.0)}
        if not connection.suits(leg_kv):
            p, q = (_share_taken(connection.nominal_leg_kv / leg_kv, e, lowest, highest) for e in (of_p, of_q))
            mva, leg_kv = complex(mva.real * p, mva.imag * q), connection.nominal_leg_kv
            law, limits = dict.fromkeys(law, 2.0), {}
            conversion.note("to-mend", _MISRATED, load)
        values = connection.fields(leg_kv, load)
        if mva.real >= 0:
            element = conversion.builder.add(Load, load.name, mw=mva.real, mvar=mva.imag, **values, **law, **limits)
            conversion.place([load], element, [connection.bus])
        elif connection.phases == "abc":
            conversion.builder.add(
                Inverter, load.name, bus=connection.bus.id, mva=abs(mva), mw=-mva.real, mvar=-mva.imag,
                current_limit_pu=0.0, in_service=values["in_service"],
            )  # fmt: skip
            conversion.note("guessed", _NEGATIVE_LOAD, load)
        else:
            leave_out_generation(conversion, load)


def leave_out_generation(conversion: Conversion, item: DssObject) -> None:
    conversion.note("to-mend" if item.enabled else "left-out", _ONE_PHASE_SOURCE, item)


def add_shunt(conversion: Conversion, item: Passive) -> None:
    ohm = whole_ohm(item, conversion.hz)
    if is_off := ohm is None:
        # A capacitor with every step off keeps its rating, to be switched in later.
        item.set("states", " ".join(["1"] * MOST_STEPS))
        ohm = whole_ohm(item, conversion.hz)
    if ohm is None:
        return
    if not ohm.any():
        conversion.note("to-mend", NOT_HELD, item)
        return
    size, own = len(ohm), complex(ohm.diagonal().mean())
    mutual = complex(ohm.sum() - size * own) / max(size * (size - 1), 1)
    is_even = np.allclose(ohm, mutual + (own - mutual) * np.eye(size), rtol=1e-6, atol=1e-9 * abs(own))
    for connection in connections(conversion, item):
        is_coupled = abs(mutual) > 1e-9 * abs(own)
        if not is_even or (is_coupled and not (connection.is_star and connection.phases == "abc")):
            conversion.note("to-mend", _MEAN_MATRIX, item)
        z1, z0 = own - mutual, own + 2 * mutual
        if not (is_coupled and connection.earthed and connection.phases == "abc"):
            _add_admittance(conversion, item, connection, 1 / z1, is_off)
            continue
        if abs(z1) < _BLOCKING * abs(z0):
            _add_admittance(conversion, item, connection, 1 / z0, is_off)
            floating = LegGroup(connection.bus, "abc", False, 3, True)
            _add_admittance(conversion, item, floating, 1 / z1 - 1 / z0, is_off)
            continue
        conversion.builder.add(
            EarthingTransformer, item.name, bus=connection.bus.id, r0_ohm=max(z0.real, 0.0),
            x0_ohm=max(z0.imag, 1e-9), in_service=item.enabled and not item.opened,
        )  # fmt: skip


def _add_admittance(conversion: Conversion, item: Passive, connection: LegGroup, siemens: complex, off: bool) -> None:
    is_rated = isinstance(item, TwoEnded) and "kv" in item.values and connection.suits(item.leg_kv())
    leg_kv = item.leg_kv() if is_rated and isinstance(item, TwoEnded) else connection.nominal_leg_kv
    mva = siemens * leg_kv**2 * connection.legs
    if not mva.imag and mva.real < _LEAK_MW and "kv" not in item.values:
        conversion.note("left-out", _LEAKS, item)
        return
    if mva.real < -1e-9 * abs(mva):
        conversion.note("to-mend", _MEAN_MATRIX, item)
    values = connection.fields(leg_kv, item) | ({"in_service": False} if off else {})
    kind = "capacitor" if mva.imag > 0 else "reactor"
    element = conversion.builder.add(
        Shunt, item.name, mvar=abs(mva.imag), loss_mw=max(mva.real, 0.0), kind=kind, **values
    )
    conversion.place([item], element, [connection.bus])
