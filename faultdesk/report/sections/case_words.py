"""Faults and a case's conditions, in words."""

import re
from dataclasses import replace

from faultdesk.i18n import number, tr
from faultdesk.model.cases import FAULT_NAMES, Case, Fault
from faultdesk.model.choice_names import choice_name
from faultdesk.model.phase_names import PhaseStyle, phase_name
from faultdesk.model.problems import Problem
from faultdesk.protection.devices.elements import ProtectionElement, Role


def fault_kind(fault: Fault, style: PhaseStyle, in_sentence: bool = False) -> str:
    phases = phase_name(fault.phases + fault.to_phases, style, "–" * (fault.type == "contact"))
    name = tr(FAULT_NAMES[fault.type])
    name = name.lower() if in_sentence else name
    return name if fault.type in ("3ph", "3phg") else f"{name} ({phases})"


def fault_place(fault: Fault) -> str:
    if fault.branch:
        return tr("{branch} next to {bus}", branch=fault.branch, bus=_bus(fault.bus))
    place = _place(fault.bus, fault.line, fault.percent)
    return f"{place} – {_place(fault.to_bus, fault.to_line, fault.to_percent)}" if fault.type == "contact" else place


def _bus(name: str) -> str:
    """A bare number does not read as a place."""
    return tr("bus {name}", name=name) if not any(map(str.isalpha, name)) else name


def _place(bus: str, line: str, percent: float | None) -> str:
    return _bus(bus) if bus else tr("{percent} % of {line}", line=line, percent=percent)


def fault_description(fault: Fault, style: PhaseStyle = "abc") -> str:
    parts = [tr("{kind} at {place}", kind=fault_kind(fault, style), place=fault_place(fault))]
    if fault.type == "broken":
        parts.append(f"{tr('On the ground')}: {choice_name('down', fault.down).lower()}")
    if fault.r_ohm or fault.x_ohm:
        parts.append(f"Zf = {number(fault.r_ohm)}" + f" + j{number(fault.x_ohm)}" * bool(fault.x_ohm) + " Ω")
    elif fault.type not in ("open", "broken"):
        parts.append(tr("no fault impedance"))
    return "; ".join(parts)


def element_text(element: ProtectionElement) -> str:
    """Which part of its device a time belongs to."""
    return tr("melting") if element.role == Role.MELTS else element.name


def counts_loads(case: Case) -> bool:
    return (case.loads or case.load_flow) and case.method != "iec60909"


def switching_description(case: Case) -> str:
    return "; ".join(
        tr("{name} closed", name=name) if closed else tr("{name} open", name=name)
        for name, closed in case.switching.items()
    )


def within_case(problem: Problem) -> Problem:
    """For a reader who has the case's name before them, and who does not know the file's "faults #1 bus"."""
    fault = re.match(r"faults #(\d+)", problem.field)
    return replace(problem, case="", field=tr("Fault {number}", number=int(fault[1])) if fault else problem.field)
