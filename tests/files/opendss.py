"""Runs an exported script in OpenDSS and reads the answer back under the study's names."""

from dataclasses import dataclass

import numpy as np
import opendssdirect as dss

from faultdesk.files.opendss.writer import opendss_script


@dataclass
class Answer:
    bus_kv: dict
    """Phase to earth. A bus with nothing on it is absent."""
    amps: dict
    """By (equipment, bus). Equipment that takes no part is absent."""
    fault_amps: list
    """Into each short circuit; None for open and broken conductors."""


def _complex(flat):
    return np.array(flat, dtype=float).view(complex)


def _by_phase(element, first):
    """An element lists only the conductors that it has."""
    assert dss.Circuit.SetActiveElement(element) >= 0
    count = dss.CktElement.NumPhases()
    amps, nodes = _complex(dss.CktElement.Currents()), dss.CktElement.NodeOrder()
    triple = np.zeros(3, dtype=complex)
    for conductor in range(first, first + count):
        triple[nodes[conductor] - 1] = amps[conductor]
    return triple


def _fault_amps(element, fault):
    triple = _by_phase(element, 0)
    if fault.type == "ll":
        triple["abc".index(fault.phases[1])] = -triple.sum()
    return triple


def run_in_opendss(study, case):
    script = opendss_script(study, case)
    dss.Commands(script.text)
    assert dss.Solution.Converged()
    volts = dict(zip(dss.Circuit.AllNodeNames(), _complex(dss.Circuit.AllBusVolts()), strict=True))
    bus_kv = {
        bus: np.array([volts.get(f"{name.lower()}.{node}", 0) for node in (1, 2, 3)]) / 1000
        for bus, name in script.buses.items()
    }
    amps = {end: _by_phase(*meter) for end, meter in script.meters.items()}
    present = {name.lower() for name in dss.Circuit.AllElementNames()}
    fault_amps = [
        _fault_amps(f"Fault.F{number}", fault) if f"fault.f{number}" in present else None
        for number, fault in enumerate(case.faults, start=1)
    ]
    return Answer(bus_kv, amps, fault_amps)
