"""A fault as the user edits it: one place by name, and whatever a change of type needs filled in."""

from dataclasses import replace
from typing import Any

from faultdesk.gui.forms.form_field import Values
from faultdesk.i18n import number, tr
from faultdesk.model.cases import FAULT_PHASES, Fault, FaultType
from faultdesk.model.editing.phase_edits import fitted_fault
from faultdesk.model.element import Element
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.fields import About, FieldSpec, field_specs
from faultdesk.model.phasing import cannot_happen, phasing_of, possible_phases
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.model.validation import build

_MIDDLE_PERCENT = 50.0


def fault_specs() -> list[FieldSpec]:
    stored = field_specs(Fault)

    def made(name: str, about: About, kind: Any) -> FieldSpec:
        return FieldSpec(name, about, kind, True, False, None)

    return [
        stored["type"],
        replace(stored["phases"], kind="choice"),
        made("place", About("Place", "", "A bus, a line or a transformer."), "text"),
        replace(stored["percent"], optional=False),
        made("km", About("Distance", "km", "Along the line, from its start."), "number"),
        made("end", About("At the end", "", "The end that is open, or faulted just inside its terminal."), "choice"),
        stored["down"],
        replace(stored["to_phases"], kind="choice", choices=FAULT_PHASES["contact"]),
        made("to_place", About("Other place", "", "The bus or line touched on the other circuit."), "text"),
        replace(stored["to_percent"], optional=False),
        made("to_km", About("Other distance", "km", "Along the line, from its start."), "number"),
        stored["r_ohm"],
        stored["x_ohm"],
    ]


def form_values(fault: Fault) -> Values:
    return dict(vars(fault)) | {
        "place": fault.line or fault.branch or fault.bus,
        "end": fault.bus,
        "to_place": fault.to_line or fault.to_bus,
    }


def distances(study: Study, fault: Fault) -> Values:
    """The study keeps percentages, so that a fault stays on its line when the length is corrected."""
    places = {"km": (fault.line, fault.percent), "to_km": (fault.to_line, fault.to_percent)}
    return {
        field: round(line.length_km * (percent or 0.0) / 100, 6)
        for field, (name, percent) in places.items()
        if isinstance(line := study.elements.get(name), Line)
    }


def _percent_at(line: Line, km: float, field: str) -> float:
    if not 0 <= km <= line.length_km:
        message = tr("“{name}” is {km} km long. Give a distance from 0 to that.", name=line.id, km=line.length_km)
        raise StudyError(Problem("bad-field", message, field=field))
    return round(100 * km / line.length_km, 10) if km else 0.0


def unused_fields(fault: Fault) -> set[str]:
    used = {
        "phases": FAULT_PHASES[fault.type] != ("",),
        "percent": bool(fault.line),
        "km": bool(fault.line),
        "to_km": bool(fault.to_line),
        "end": bool(fault.branch),
        "down": fault.type == "broken",
        "to_phases": fault.type == "contact",
        "to_place": fault.type == "contact",
        "to_percent": bool(fault.to_line),
        "r_ohm": fault.type != "open",
        "x_ohm": fault.type != "open",
    }
    return {name for name, is_used in used.items() if not is_used}


def place_text(fault: Fault, far_side: bool = False) -> str:
    if fault.branch:
        return tr("{branch} at {bus}", branch=fault.branch, bus=fault.bus)
    is_other = far_side and fault.type == "contact"
    bus, line, percent = (
        (fault.to_bus, fault.to_line, fault.to_percent) if is_other else (fault.bus, fault.line, fault.percent)
    )
    return bus or f"{line}, {number(percent or 0.0)} %"


def place_names(study: Study, kind: FaultType) -> list[str]:
    return [element.id for element in _places(study, kind)]


def possible_types(study: Study, fault: Fault) -> list[FaultType]:
    present = phasing_of(study).at_fault(fault)
    return [kind for kind in FAULT_PHASES if kind == fault.type or possible_phases(kind, present)]


def new_fault(study: Study, kind: FaultType, near: tuple[str, ...]) -> Fault:
    """On the first of `near`, or failing that the bus drawn last."""
    start = near[0] if near else study.buses[-1].id if study.buses else ""
    if near and not possible_phases(kind, present := phasing_of(study).of(start)):
        raise StudyError(Problem("missing-phase", cannot_happen(study, start, present)))
    values = {"type": kind, "place": _nearest_place(study, kind, start), "to_place": "".join(near[1:2])}
    return _fault_from(study, form_values(Fault.model_construct(type=kind)) | values)


def edited_fault(study: Study, fault: Fault, entered: Values) -> Fault:
    values = form_values(fault) | entered
    values["inside"] = fault.branch if fault.type != "open" else ""
    if "type" in entered and "place" not in entered:
        values["place"] = _nearest_place(study, values["type"], values["place"])
    kinds: dict[str, FaultType] = {"place": values["type"], "to_place": "contact"}
    for field, kind in kinds.items():
        if field in entered and not possible_phases(kind, present := phasing_of(study).of(entered[field])):
            raise StudyError(Problem("missing-phase", cannot_happen(study, entered[field], present), field=field))
        if field in entered and entered[field] not in place_names(study, kind):
            message = tr("This fault cannot be placed on “{name}”. Choose from the list.", name=entered[field])
            raise StudyError(Problem("unknown-id", message, field=field))
    for prefix in ("", "to_"):
        if f"{prefix}km" in entered and isinstance(line := study.elements.get(values[f"{prefix}place"]), Line):
            values[f"{prefix}percent"] = _percent_at(line, entered[f"{prefix}km"], f"{prefix}km")
    return _fault_from(study, values)


def _places(study: Study, kind: FaultType) -> tuple[Element, ...]:
    if kind == "broken":
        return study.lines
    branches = (*study.transformers, *study.three_winding_transformers, *study.transformer_banks, *study.regulators)
    others = () if kind == "contact" else (*branches, *study.reactors)
    places, phasing = (*(() if kind == "open" else study.buses), *study.lines, *others), phasing_of(study)
    return tuple(place for place in places if possible_phases(kind, phasing.of(place.id))) if phasing.by_bus else places


def _nearest_place(study: Study, kind: FaultType, name: str) -> str:
    """`name` if this type of fault can sit there, and otherwise a neighbour."""
    places = _places(study, kind)
    if not places:
        message = tr("There is nothing to put this fault on. Draw a bus or a line first.")
        raise StudyError(Problem("no-place", message, field="type"))
    element = study.elements.get(name)
    buses = {name, *(element.terminals if element else ()), getattr(element, "bus", name)}
    branch = getattr(element, "branch", "")
    ranked = min(
        places,
        key=lambda place: (place.id not in (name, branch), place.id not in buses, buses.isdisjoint(place.terminals)),
    )
    return ranked.id


def _fault_from(study: Study, values: Values) -> Fault:
    fault, phasing = _fault_on_any_phases(study, values), phasing_of(study)
    present = phasing.at_fault(fault)
    if fitted := fitted_fault(fault, present, phasing.of(fault.to_line or fault.to_bus)):
        return fitted
    raise StudyError(Problem("missing-phase", cannot_happen(study, fault.places[0], present), field="type"))


def _fault_on_any_phases(study: Study, values: Values) -> Fault:
    kind: FaultType = values["type"]
    allowed = FAULT_PHASES[kind]
    data = {"type": kind, "phases": values["phases"] if values["phases"] in allowed else allowed[0]}
    if kind != "open":
        data |= {"r_ohm": values["r_ohm"], "x_ohm": values["x_ohm"]}
    place = study.get(Element, values["place"])
    stays_inside = values.get("inside") == place.id and kind not in ("broken", "contact")
    if kind == "open" or stays_inside or not isinstance(place, Bus | Line):
        ends = place.terminals
        return build(Fault, data | {"branch": place.id, "bus": values["end"] if values["end"] in ends else ends[0]})
    data |= _point(study, values, "")
    if kind == "broken":
        data["down"] = values["down"]
    if kind == "contact":
        if not isinstance(study.elements.get(values["to_place"]), Bus | Line):
            others = (name for name in place_names(study, kind) if name != values["place"])
            values = values | {"to_place": next(others, values["place"])}
        data |= {"to_phases": values["to_phases"] or "b", **_point(study, values, "to_")}
    return build(Fault, data)


def _point(study: Study, values: Values, prefix: str) -> Values:
    name, percent = values[f"{prefix}place"], values[f"{prefix}percent"]
    if isinstance(study.elements.get(name), Line):
        return {f"{prefix}line": name, f"{prefix}percent": _MIDDLE_PERCENT if percent is None else percent}
    return {f"{prefix}bus": name}
