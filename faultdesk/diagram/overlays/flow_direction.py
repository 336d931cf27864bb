"""Which way a current's arrow points.

Alternating current has no direction of its own, so this decides as a directional relay does: it compares the largest
phase current with that phase's positive-sequence voltage, allowing for a lag of about 45°.
"""

import cmath

from faultdesk.model.study import Study
from faultdesk.solver.phasors import A
from faultdesk.solver.results import CaseResult

_LAG = cmath.rect(1, -cmath.pi / 4)
_PHASE_TURNS = ((1, 1), (A.conjugate(), A), (A, A.conjugate()))
"""For each phase, of the positive and the negative sequence."""
_LEAST_POSITIVE_SHARE = 0.1
_LEAST_KV = 1e-7


def flow_of(study: Study, result: CaseResult, equipment: str, bus: str) -> int:
    """1 from the bus into the equipment, or -1 towards the bus."""
    if flow := _by_voltage(result, equipment, bus):
        return flow
    # A bolted three-phase fault leaves no voltage at this end to compare with.
    element = study.elements.get(equipment)
    for other in element.terminals if element else ():
        if (
            other != bus
            and (equipment, other) in result.terminal_rows
            and (flow := _by_voltage(result, equipment, other))
        ):
            return -flow
    amps = result.amps(equipment, bus)
    # The first phase that carries a fair share, since a lateral need not have a.
    phase = int((abs(amps) >= abs(amps).max() / 2).argmax())
    into = complex(amps[phase])
    if element and len(element.terminals) > 1 and result.faults:
        fault_amps = max((complex(fault.amps[phase]) for fault in result.faults), key=abs)
        return 1 if (into * fault_amps.conjugate()).real > 0 else -1
    return -1


def _by_voltage(result: CaseResult, equipment: str, bus: str) -> int:
    """Zero where there is no voltage to compare with."""
    amps: list[complex] = result.terminal_sequence_amps[result.terminal_rows[equipment, bus]].tolist()
    kv: list[complex] = result.bus_sequence_kv[result.bus_rows[bus]].tolist()
    if abs(amps[1]) >= _LEAST_POSITIVE_SHARE * max(map(abs, amps)):
        zero, positive, negative = amps
        phases = [zero + positive * turn + negative * back for turn, back in _PHASE_TURNS]
        current = max(phases, key=abs)
        voltage = kv[1] * _PHASE_TURNS[phases.index(current)][0]
    else:
        # Zero and negative sequence come from the fault, so they flow towards it against their voltage.
        sequence = 0 if abs(amps[0]) >= abs(amps[2]) else 2
        current, voltage = amps[sequence], -kv[sequence]
    if abs(voltage) < _LEAST_KV or not current:
        return 0
    return 1 if (voltage * _LAG * current.conjugate()).real >= 0 else -1
