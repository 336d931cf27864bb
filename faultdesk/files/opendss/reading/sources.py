"""Voltage sources, generators, motors and inverters."""

import math
from collections import defaultdict
from typing import Any

from faultdesk.files.opendss.reading import words
from faultdesk.files.opendss.reading.commands import blaming
from faultdesk.files.opendss.reading.conversion import NOT_HELD, Conversion, shared_name
from faultdesk.files.opendss.reading.objects import DssObject
from faultdesk.files.opendss.reading.one_port_objects import Starred, VoltageSource, reactive
from faultdesk.files.opendss.reading.shunts import LegGroup, connections, leave_out_generation
from faultdesk.files.opendss.reading.voltages import source_kv
from faultdesk.files.opendss.reading.wiring import bus_key, phase_of
from faultdesk.i18n import msg
from faultdesk.model.element import Element
from faultdesk.model.equipment.sources import Generator, Grid, Inverter, Motor

_MADE_BALANCED = msg("These sources are not balanced three-phase ones in a-b-c order, but are here. Check the results.")
_NEGATIVE_Z0 = msg("These sources' fault levels give a negative Z0, which was taken as zero. Check their MVAsc1.")
_UNLIKE_SOURCES = msg(
    "The sources differ in voltage or angle. That counts only in cases that start from the load flow."
)
_DEFAULT_LEVEL = msg("The script gives no fault level, so the source has OpenDSS's 2,000 MVA, and 2,100 MVA to earth.")
_MACHINE = msg(
    "Generators feed faults through Xdpp in every sequence, or Xdp where the script gives only that. OpenDSS always "
    "uses Xdp, so it gives less current."
)
_HELD_OUTPUT = msg("In the load flow, generation holds its output at any voltage. In OpenDSS it does so within limits.")
_INVERTER = msg("PV and storage feed faults as inverters with a typical current limit, and have no curves or controls.")
_MOTOR = msg("Induction machines became motors, with the locked-rotor current of their equivalent circuit.")
_TYPICAL_X1_PU = 0.2
_UNEARTHED_Z0_Z1 = 1e10


def add_voltage_sources(conversion: Conversion) -> float:
    """Returns the first one's voltage in pu. Single-phase sources on one bus make one."""
    sets: dict[object, list[VoltageSource]] = defaultdict(list)
    for source in sorted(conversion.circuit.all("vsource", VoltageSource), key=lambda source: not source.enabled):
        bus, nodes = conversion.wiring.ends[source][0]
        if bus_key(bus, nodes[0]) in conversion.builder.buses and conversion.wiring.is_phase(bus, nodes[0]):
            sets[(bus, source.enabled) if source.phases == 1 else source].append(source)
    voltages: list[tuple[float, float]] = []
    for sources in sets.values():
        with blaming(f"{sources[0].where}: {sources[0].label}"):
            voltage = _add_source(conversion, sources, voltages[0][1] if voltages else None)
            voltages += [voltage] * sources[0].enabled
    if any(math.dist(voltage, voltages[0]) > 1e-6 for voltage in voltages):
        conversion.builder.note("assumed", _UNLIKE_SOURCES)
    return voltages[0][0] if voltages else 1.0


def _add_source(conversion: Conversion, sources: list[VoltageSource], first_deg: float | None) -> tuple[float, float]:
    source, (near, far) = sources[0], conversion.wiring.ends[sources[0]]
    bus, (z1, z2, z0) = conversion.bus(near.bus, near.nodes[0]), source.impedances()
    angles = [
        (node, s.number("angle", 0) - 120 * k)
        for s in sources
        for k, node in enumerate(conversion.wiring.ends[s][0].nodes)
    ]
    of_phase_a = [(angle + 120 * "abc".index(phase_of(node)) + 1e-7) % 360 for node, angle in angles]
    is_balanced = len({node for node, _ in angles}) == 3 == len(angles) and max(of_phase_a) - min(of_phase_a) < 1e-6
    if not is_balanced or source.text("sequence", "p")[0] != "p" or len({(s.text("pu"), s.z1) for s in sources}) > 1:
        conversion.note("to-mend", _MADE_BALANCED, *sources)
    if not all(conversion.wiring.is_neutral(far.bus, node) for node in far.nodes):
        conversion.note("to-mend", NOT_HELD, source)
        return 1.0, 0.0
    if min(z0.real, z0.imag) < 0:
        conversion.note("to-mend", _NEGATIVE_Z0, source)
        z0 = complex(max(z0.real, 0), max(z0.imag, 0))
    if not any(key.startswith(("mvasc", "isc", "r1", "x1", "z1", "puz", "model")) for key in source.values):
        conversion.note("assumed", _DEFAULT_LEVEL, source)
    neutral = conversion.earthing_ohm(far.bus, far.nodes[0], bus.kv)
    neutral = None if abs(z0) > _UNEARTHED_Z0_Z1 * abs(z1) else neutral
    z0 = z1 if neutral is None else z0 + 3 * neutral
    angle = of_phase_a[0] - 1e-7 - conversion.levels[bus_key(near.bus, near.nodes[0])].lead_deg
    first_deg = angle if first_deg is None else first_deg
    ahead = round(math.remainder(angle - first_deg, 360), 6)
    voltage_pu = source.number("pu", 1) * source_kv(source) / bus.kv
    values: dict[str, Any] = {"bus": bus.id, "earthed": neutral is not None, "voltage_pu": round(voltage_pu, 6) or 1.0}
    values["in_service"] = source.enabled and not source.opened
    name, x1 = shared_name([s.name for s in sources]), max(z1.imag, 1e-6 * abs(z1))
    x0 = max(z0.imag, 1e-6 * (abs(z0) or abs(z1)))
    element: Element
    if abs(z2 - z1) <= 1e-9 * abs(z1):
        element = conversion.builder.add(
            Grid, name, sc_mva=bus.kv**2 / abs(z1), r_x=z1.real / x1, x0_x1=x0 / x1, r0_x0=z0.real / x0,
            angle_deg=ahead, voltage_at="source", **values,
        )  # fmt: skip
    else:
        base = x1 / _TYPICAL_X1_PU
        element = conversion.builder.add(
            Generator, name, mva=bus.kv**2 / base, kv=bus.kv, x1_pu=_TYPICAL_X1_PU, x2_pu=z2.imag / base,
            x0_pu=x0 / base, r_pu=z1.real / base, neutral_r_ohm=max(z0.real - z1.real, 0.0) / 3, control="slack",
            **values,
        )  # fmt: skip
    conversion.place(sources, element, [bus])
    return voltage_pu, first_deg + ahead


def _output_mva(item: DssObject, kw: float, usual_power_factor: float) -> dict[str, float]:
    by_kvar = item.latest("pf", "kvar") == "kvar"
    kvar = item.number("kvar", 0) if by_kvar else reactive(kw, item.number("pf", usual_power_factor))
    return {"mw": kw / 1000, "mvar": kvar / 1000}


def add_machine(conversion: Conversion, item: Starred) -> None:
    found = connections(conversion, item)
    if [connection.phases for connection in found] != ["abc"]:
        leave_out_generation(conversion, item)
        return
    (connection,), builder = found, conversion.builder
    values: dict[str, Any] = {"bus": connection.bus.id, "in_service": item.enabled and not item.opened}
    element: Element
    if item.kind == "generator":
        element = builder.add(Generator, item.name, **values, **_generator_fields(conversion, item, connection))
        builder.mark(element, _MACHINE, "x2_pu", "x0_pu", *([] if "xdpp" in item.values else ["x1_pu"]))
    elif item.kind == "indmach012":
        rotor, magnetising = complex(item.number("purr", 0.007), item.number("puxr", 0.12)), 1j * item.number("puxm", 4)
        locked = complex(item.number("purs", 0.0053), item.number("puxs", 0.106)) + 1 / (1 / rotor + 1 / magnetising)
        rated_kw = 0.85 * 0.95 * item.number("kva", 1200)
        element = builder.add(
            Motor, item.name, mw=rated_kw / 1000, kv=item.number("kv", 12.47), locked_rotor_pu=1 / abs(locked),
            r_x=locked.real / locked.imag, load_percent=max(95 * item.number("kw", 1000) / rated_kw, 0.0), **values,
        )  # fmt: skip
        builder.mark(element, _MOTOR, "power_factor", "efficiency_percent")
    else:
        kva = item.number("kva", 500 if item.kind == "pvsystem" else item.number("kwrated", 25))
        element = builder.add(Inverter, item.name, mva=kva / 1000, **values, **_within_rating(item, kva))
        builder.mark(element, _INVERTER, "current_limit_pu")
    conversion.place([item], element, [connection.bus])
    if not isinstance(element, Motor):
        conversion.note("assumed", _HELD_OUTPUT, item)


def _within_rating(item: DssObject, kva: float) -> dict[str, float]:
    """Unless the script gives another priority, the active power gives way."""
    mw, mvar = _output_mva(item, _kw(item, kva), 1).values()
    mva, most_kvar = kva / 1000, item.number("kvarmax", kva)
    mvar = min(max(mvar, -item.number("kvarmaxabs", most_kvar) / 1000), most_kvar / 1000)
    if (size := math.hypot(mw, mvar)) > mva:
        if words.flag(item.text("pfpriority")):
            mw, mvar = mw * mva / size, mvar * mva / size
        elif words.flag(item.text("wattpriority")):
            mvar = math.copysign(math.sqrt(max(mva**2 - mw**2, 0)), mvar)
        else:
            mw = math.copysign(math.sqrt(max(mva**2 - mvar**2, 0)), mw)
    return {"mw": mw, "mvar": mvar}


def _kw(item: DssObject, kva: float) -> float:
    if item.kind == "pvsystem":
        share = min(item.number("irradiance", 1), item.number("%pmpp", 100) / 100)
        return min(item.number("pmpp", 500) * share, kva)
    if item.latest("kw", "state") == "kw":
        return item.number("kw", 0)
    percent = {"d": item.number("%discharge", 100), "c": -item.number("%charge", 100)}.get(item.text("state")[:1], 0)
    return item.number("kwrated", 25) * percent / 100


def _generator_fields(conversion: Conversion, item: Starred, connection: LegGroup) -> dict[str, Any]:
    kw, rating = item.number("kw", 1000), item.latest("kva", "mva")
    mva = item.number(rating, 1.2 * abs(kw) or 1200) / (1 if rating == "mva" else 1000)
    kv, x1 = item.number("kv", 12.47), item.number("xdpp", item.number("xdp", _TYPICAL_X1_PU))
    if not connection.suits(item.leg_kv()):
        kv, x1 = connection.bus.kv, x1 * (kv / connection.bus.kv) ** 2
    values: dict[str, Any] = {"mva": mva, "kv": kv, "x1_pu": x1, "earthed": connection.earthed, "control": "power"}
    values |= _output_mva(item, kw * conversion.circuit.option("genmult", 1), 0.88)
    if item.number("model", 1) == 3:
        highest = item.number("maxkvar", 2000 * abs(values["mvar"])) / 1000
        lowest = min(item.number("minkvar", -1000 * highest) / 1000, highest)
        voltage_pu = item.number("vpu", 1) * kv / connection.bus.kv
        values |= {"control": "voltage", "voltage_pu": voltage_pu, "min_mvar": lowest, "max_mvar": highest}
    return values
