"""The largest fault current that each device can see, which is where its curves end."""

from collections.abc import Mapping, Sequence

import numpy as np

from faultdesk.model.cases import Case, Fault
from faultdesk.model.element import Device
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.protection.devices.measuring import magnitudes
from faultdesk.protection.devices.network_memo import for_network
from faultdesk.solver.phasors import Floats, to_sequences
from faultdesk.solver.solve import solver_for

_FAULTS = (
    {"type": "3ph"},
    {"type": "ll", "phases": "bc"},
    {"type": "slg", "phases": "a"},
    {"type": "llg", "phases": "bc"},
)


def largest_faults(study: Study, devices: Sequence[Device], switching: Mapping[str, bool]) -> dict[str, Floats]:
    """Shape (2, 3): for a bolted fault just ahead of its CT and one just behind, the `COLUMNS` of a reading.

    Zeros while the study cannot be solved.
    """
    method = study.protection.method
    known: dict[str, Floats] = for_network(study, ("largest", method, frozenset(switching.items())), dict)
    for device in devices:
        if device.id not in known:
            known[device.id] = _either_side(study, device, Case(id="–", method=method, switching=dict(switching)))
    return {device.id: known[device.id] for device in devices}


def _either_side(study: Study, device: Device, conditions: Case) -> Floats:
    largest = np.zeros((2, 3))
    for kind in _FAULTS:
        try:
            fault = Fault.model_validate(kind | {"bus": device.bus})
            result = solver_for(study).solve(conditions.changed(faults=(fault,)))
        except StudyError:
            continue
        if (row := result.terminal_rows.get(device.branch_end)) is not None:
            behind = result.terminal_sequence_amps[row]
            # Moved across the CT, the same fault sends all the rest of its current through it.
            largest = np.maximum(largest, magnitudes(np.array([behind + to_sequences(result.faults[0].amps), behind])))
    return largest
