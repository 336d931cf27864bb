"""The loads that a sequence of operation leaves without their whole supply."""

from collections.abc import Collection

from faultdesk.model.equipment.shunts import Load
from faultdesk.solver.results import CaseResult

_LOST_BELOW = 0.8


def lacks_a_phase(load: Load, before: CaseResult, after: CaseResult) -> bool:
    """Whether the voltage across any part of it has collapsed. A load on the other phases is not lost."""

    def across_kv(result: CaseResult, leg: Collection[str]) -> float:
        first, *second = (result.bus_kv(load.bus)["abc".index(phase)] for phase in leg)
        return float(abs(first - sum(second)))

    return any(across_kv(after, leg) < _LOST_BELOW * across_kv(before, leg) for leg in load.legs())
