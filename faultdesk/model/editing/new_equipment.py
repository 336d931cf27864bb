"""New elements with a fresh name, plausible values and their buses' voltage, so that a first drawing solves."""

import re
from collections.abc import Callable, Container
from typing import Any, TypeVar

from faultdesk.i18n import msg, tr
from faultdesk.model import catalogue
from faultdesk.model.conductors import new_line_values
from faultdesk.model.devices.kinds import Fuse, Recloser, Relay, Sectionaliser
from faultdesk.model.editing.bank_connections import connected
from faultdesk.model.element import Element
from faultdesk.model.equipment.banks import Regulator, TransformerBank
from faultdesk.model.equipment.branches import Coupling, Line, Reactor
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.phases import spelled
from faultdesk.model.equipment.shunts import EarthingTransformer, Load, Shunt
from faultdesk.model.equipment.sources import Generator, Grid, Inverter, Motor, mva_from_ka
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.phasing import phasing_of
from faultdesk.model.study import Study
from faultdesk.model.validation import build

E = TypeVar("E", bound=Element)
Values = dict[str, Any]

USUAL_KV = 20.0
_LOW_VOLTAGE_KV = 1.0
_HIGH_VOLTAGE_KV = 52.0

_NAMES: dict[type[Element], str] = {
    Bus: msg("Bus {number}"),
    Grid: msg("Grid {number}"),
    Generator: "G{number}",
    Transformer: "T{number}",
    ThreeWindingTransformer: "T{number}",
    TransformerBank: "T{number}",
    Regulator: "VR{number}",
    Line: "L{number}",
    Reactor: "X{number}",
    Switch: msg("CB{number}"),
    Coupling: "Z0m {number}",
    Load: msg("Load {number}"),
    Shunt: "C{number}",
    EarthingTransformer: "ET{number}",
    Motor: "M{number}",
    Inverter: "INV{number}",
    Relay: "R{number}",
    Recloser: msg("REC{number}"),
    Fuse: "F{number}",
    Sectionaliser: msg("SEC{number}"),
}
_DISCONNECTOR_NAME = msg("DS{number}")
_TURBO_GENERATOR = {"x1_pu": 0.2, "x0_pu": 0.08, "i2t_limit_s": 30.0, "i2_continuous_pu": 0.1}
_NOT_INHERITED = frozenset({"id", "in_service", "from_bus", "to_bus", "hv_bus", "lv_bus", "route_lon_lat"})


def new_element(study: Study, element_type: type[E], *buses: str, **values: Any) -> E:
    """An element on `buses`, given in the order of its `bus_fields`. Those left out are loose ends.

    Devices come without settings here: `protection.new_devices` works those out.
    """
    wiring = dict.fromkeys(element_type.bus_fields, "") | dict(zip(element_type.bus_fields, buses, strict=False))
    given = wiring | values
    if not element_type.bus_fields and "branch" in element_type.model_fields:
        given = {"branch": "", "bus": ""} | given
    if "id" not in given:
        given["id"] = next_name(study, element_type, kind=given.get("kind", ""))
    typical = _TYPICAL[element_type](study, given) if element_type in _TYPICAL else {}
    if element_type is Line and not given.keys().isdisjoint(catalogue.DEFINING_FIELDS):
        # With impedances of its own it is not the typical conductor, and has none of its ratings.
        typical = {name: value for name, value in typical.items() if name.endswith("_km") or name == "phases"}
    return build(element_type, typical | given)


def next_name(study: Study, element_type: type[Element], taken: Container[str] = (), kind: str = "") -> str:
    """The next of "Bus 1", "Bus 2", ... that neither the study nor `taken` holds."""
    pattern = tr(_DISCONNECTOR_NAME if kind == "disconnector" else _NAMES[element_type])
    numbered = re.compile(re.escape(pattern).replace(re.escape("{number}"), r"(\d{1,9})"))
    latest = (numbered.fullmatch(element.id) for element in reversed(study.of_type(element_type)[-200:]))
    number = next((int(match[1]) for match in latest if match), 0) + 1
    while (name := pattern.format(number=number)) in study.elements or name in taken:
        number += 1
    return name


def level_below(kv: float) -> float:
    """The usual voltage on the other side of a step-down transformer."""
    if kv > 250:
        return 150.0
    if kv > USUAL_KV * 1.5:
        return USUAL_KV
    return 0.4 if kv > _LOW_VOLTAGE_KV else kv


def level_above(kv: float) -> float:
    if kv <= _LOW_VOLTAGE_KV:
        return USUAL_KV
    return 150.0 if kv < 100 else max(kv, 500.0)


def _kv(study: Study, bus_id: str) -> float | None:
    bus = study.elements.get(bus_id)
    return bus.kv if isinstance(bus, Bus) else None


def _by_level(kv: float, low: Any, medium: Any, high: Any) -> Any:
    return low if kv <= _LOW_VOLTAGE_KV else medium if kv < _HIGH_VOLTAGE_KV else high


def _inherited(model: Element) -> Values:
    return {name: getattr(model, name) for name in type(model).model_fields if name not in _NOT_INHERITED}


def _bus(study: Study, given: Values) -> Values:
    return {"kv": study.buses[-1].kv if study.buses else USUAL_KV}


def _line(study: Study, given: Values) -> Values:
    """A line that continues another is most often of the same conductor."""
    ends = {given["from_bus"], given["to_bus"]} - {""}
    phases = _phases_between(study, given)
    touching = [line for line in study.lines if line.length_km and (line.from_bus in ends or line.to_bus in ends)]
    for line in sorted(touching, key=lambda line: line.phases == phases)[::-1]:
        if line.phases == phases or len(line.phases) > len(phases) or not line.construction:
            order = line.phase_order if line.phases == phases else ""
            return _continued(line, study.frequency_hz) | {"phases": phases, "phase_order": order}
    kv = _kv(study, given["from_bus"]) or _kv(study, given["to_bus"]) or USUAL_KV
    name, length_km = _by_level(kv, ("NFA2X 4x70", 0.1), ("AAAC 150", 1.0), ("ACSR 240/40 HV", 20.0))
    return new_line_values({"conductor": name, "length_km": length_km}, study.frequency_hz) | {"phases": phases}


def _phases_between(study: Study, given: Values) -> str:
    """All that both its buses have. A new bus has all three until something is wired to it."""
    start, end = (phasing_of(study).of(given[field]) for field in ("from_bus", "to_bus"))
    return given.get("phases") or spelled(set(start) & set(end)) or start


def _continued(line: Line, frequency_hz: float) -> Values:
    """What an older line of a catalogue conductor lacks, such as its damage constant, comes from the catalogue."""
    values = _inherited(line)
    if catalogue.find("conductors", line.conductor):
        return new_line_values({name: value for name, value in values.items() if value is not None}, frequency_hz)
    return values


def _outer_kv(study: Study, given: Values) -> tuple[float, float]:
    high, low = _kv(study, given["hv_bus"]), _kv(study, given["lv_bus"])
    high = high or level_above(low or USUAL_KV)
    return high, low or level_below(high)


def _transformer(study: Study, given: Values) -> Values:
    """One in parallel with another copies it, since their ratios and phase shifts must agree."""
    for other in study.transformers:
        if other.terminals == (given["hv_bus"], given["lv_bus"]) and all(other.terminals):
            return _inherited(other)
    hv_kv, lv_kv = _outer_kv(study, given)
    mva, uk_percent, group = _by_level(
        lv_kv,
        (0.4, 4.0, "Dyn11"),
        (60.0, 12.5, "YNyn0+d") if hv_kv >= _HIGH_VOLTAGE_KV else (10.0, 8.0, "Dyn11"),
        (250.0, 14.0, "YNyn0+d"),
    )
    return {"mva": mva, "hv_kv": hv_kv, "lv_kv": lv_kv, "uk_percent": uk_percent, "vector_group": group}


def _single_phase_transformer(study: Study, given: Values) -> Values:
    """Pole transformers, centre-tapped unless a `connection` is given, on the first phases that their bus has."""
    hv_kv, lv_kv = _kv(study, given["hv_bus"]) or USUAL_KV, _kv(study, given["lv_bus"]) or 0.4
    name = given.pop("connection", "Single-phase, centre-tapped")
    wiring = connected(name, phasing_of(study).of(given["hv_bus"]), (hv_kv, lv_kv))
    return {"mva": 0.05, "uk_percent": 2.5, "ur_percent": 1.2} | wiring


def _regulator(study: Study, given: Values) -> Values:
    kv = _kv(study, given["from_bus"]) or USUAL_KV
    return {"mva": round(0.2 * kv / 3**0.5, 2), "phases": _phases_between(study, given)}


def _load(study: Study, given: Values) -> Values:
    kv, phases = _kv(study, given["bus"]) or USUAL_KV, phasing_of(study).of(given["bus"])
    if phases == "abc":
        return {"mw": _by_level(kv, 0.1, 1.0, 20.0), "mvar": _by_level(kv, 0.05, 0.5, 10.0)}
    mw = _by_level(kv, 0.02, 0.1, 1.0)
    return {"mw": mw, "mvar": mw / 2, "phases": phases, "earthed": True}


def _shunt(study: Study, given: Values) -> Values:
    kv, phases = _kv(study, given["bus"]) or USUAL_KV, phasing_of(study).of(given["bus"])
    if phases == "abc":
        return {"mvar": _by_level(kv, 0.05, 1.0, 25.0)}
    return {"mvar": _by_level(kv, 0.005, 0.1, 1.0), "phases": phases, "earthed": True}


def _three_winding_transformer(study: Study, given: Values) -> Values:
    hv_kv = _kv(study, given["hv_bus"]) or 150.0
    mv_kv = _kv(study, given["mv_bus"]) or level_below(hv_kv)
    mva = _by_level(mv_kv, 0.63, 60.0, 250.0)
    return {
        "hv_mva": mva,
        "mv_mva": mva,
        "lv_mva": round(mva / 3, 2),
        "hv_kv": hv_kv,
        "mv_kv": mv_kv,
        "lv_kv": _kv(study, given["lv_bus"]) or tertiary_kv(mv_kv),
        "uk_hv_mv_percent": 12.5,
        "uk_hv_lv_percent": 10.0,
        "uk_mv_lv_percent": 5.0,
        "vector_group": "YNyn0d1",
    }


def tertiary_kv(mv_kv: float) -> float:
    return 10.0 if mv_kv > 10 else level_below(mv_kv)


def _coupling(study: Study, given: Values) -> Values:
    """Less than either line's own X0, as a real coupling is."""
    lines = [study.elements.get(given.get(field, "")) for field in ("line_a", "line_b")]
    own = [line.x0_ohm_km for line in lines if isinstance(line, Line) and line.x0_ohm_km]
    apart = all(lines) and set(lines[0].terminals).isdisjoint(lines[1].terminals)  # type: ignore[union-attr]
    return {
        "line_a": "",
        "line_b": "",
        "x0m_ohm_km": round(0.5 * min(own, default=1.2), 4),
        "direction": "same" if apart else "auto",
    }


def _at_bus(values: Callable[[float], Values], field: str = "bus") -> Callable[[Study, Values], Values]:
    return lambda study, given: values(_kv(study, given[field]) or USUAL_KV)


_TYPICAL: dict[type[Element], Callable[[Study, Values], Values]] = {
    Bus: _bus,
    Line: _line,
    Transformer: _transformer,
    ThreeWindingTransformer: _three_winding_transformer,
    TransformerBank: _single_phase_transformer,
    Regulator: _regulator,
    Coupling: _coupling,
    Grid: _at_bus(lambda kv: {"sc_mva": float(f"{mva_from_ka(kv, _by_level(kv, 20, 12.5, 20)):.2g}"), "r_x": 0.1}),
    Generator: _at_bus(lambda kv: {"mva": _by_level(kv, 0.5, 20.0, 100.0), "kv": kv} | _TURBO_GENERATOR),
    Reactor: _at_bus(lambda kv: {"x_ohm": _by_level(kv, 0.01, 1.0, 10.0)}, "from_bus"),
    Load: _load,
    Shunt: _shunt,
    EarthingTransformer: _at_bus(lambda kv: {"x0_ohm": _by_level(kv, 0.1, 30.0, 150.0)}),
    Motor: _at_bus(lambda kv: {"mw": _by_level(kv, 0.075, 1.0, 5.0), "kv": kv}),
    Inverter: _at_bus(lambda kv: {"mva": _by_level(kv, 0.1, 2.0, 50.0)}),
    Relay: _at_bus(lambda kv: {"ct_primary_a": 400.0, "ct_secondary_a": 5.0}),
    Fuse: _at_bus(lambda kv: {"rating_a": 63.0}),
    Sectionaliser: _at_bus(lambda kv: {"pickup_a": 160.0}),
}
