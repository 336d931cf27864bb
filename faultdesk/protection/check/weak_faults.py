"""Finds earth stages that are in order for every fault that is tried, but not for weaker ones.

A resistance in an earth fault scales all its currents alike, so the curves alone tell where the order reverses.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from faultdesk.i18n import figures, tr
from faultdesk.model.cases import Case
from faultdesk.model.devices.kinds import Overcurrent
from faultdesk.protection.check.evidence import Cause, Evidence, grouped
from faultdesk.protection.check.findings import Finding
from faultdesk.protection.check.remedies import tidy_down, tidy_up
from faultdesk.protection.check.unfaulted import SAME_PICKUP
from faultdesk.protection.devices.elements import StageElement
from faultdesk.protection.sequence.memory import row_keys
from faultdesk.protection.sweep.played import PlayedSweep
from faultdesk.solver.phasors import Floats, Indices

_POINTS = 200
# The case that shows it draws this share of the current at which the order reverses, if the backup still starts.
_SHOWN_AT = 0.9


@dataclass(frozen=True)
class _Crossing:
    run: int
    """The weakest earth fault that was tried."""
    backup: StageElement
    backup_a: float
    """For that fault."""
    primary: Overcurrent
    stages: tuple[tuple[StageElement, float], ...]
    """The primary's earth stages that run, each with its current."""
    share: float
    """Of that fault's currents. Just under it the backup trips before the primary has opened."""


def judge_weak_faults(played: PlayedSweep, neighbours: Indices, evidence: Evidence) -> None:
    """`neighbours` are rows of the margins, of pairs that are next to each other and keep their margin."""
    margins, scheme = played.margins, played.scheme
    is_earth = np.array([isinstance(item, StageElement) and item.quantity == "earth" for item in scheme.elements], bool)
    has_stages = np.array([isinstance(item, Overcurrent) for item in scheme.breakers], dtype=bool)
    rows = neighbours[(is_earth & ~scheme.fast)[margins.element[neighbours]] & has_stages[margins.primary[neighbours]]]
    rows = rows[played.places.of_type("slg")[margins.run[rows]]]
    for group in grouped(row_keys(margins.element[rows], margins.primary[rows]), -margins.amps[rows]):
        if crossing := _crossing(played, int(rows[group[0]])):
            primary, backup = crossing.primary.id, crossing.backup.owner
            badness = crossing.share * crossing.backup_a
            only_if = partial(_is_not_told, evidence, primary)
            evidence.add(("crossing", primary, backup), badness, partial(_finding, played, crossing), only_if=only_if)


def _is_not_told(evidence: Evidence, primary: str) -> bool:
    return not evidence.has(("pickup_order", primary, "earth"))


def _least_times(seen: Sequence[tuple[StageElement, float]], shares: Floats) -> Floats:
    return np.asarray(np.min([item.times_at(amps * shares) for item, amps in seen], axis=0))


def _crossing(played: PlayedSweep, row: int) -> _Crossing | None:
    margins, scheme, sections, first = played.margins, played.scheme, played.sections, played.player.first
    run, number, breaker = int(margins.run[row]), int(margins.element[row]), int(margins.primary[row])
    backup, primary = scheme.elements[number], scheme.breakers[breaker]
    assert isinstance(backup, StageElement) and isinstance(primary, Overcurrent)
    span = slice(*np.searchsorted(first.fault, (run, run + 1)))
    running = dict(zip(first.element[span].tolist(), first.amps[span].tolist(), strict=True))
    at_primary = sections.breakers_at[sections.ends[breaker]]
    own = [(scheme.elements[k], amps) for k, amps in running.items() if scheme.breaker[k] in at_primary]
    seen = [(item, amps) for item, amps in own if isinstance(item, StageElement) and not item.fast]
    backup_a, least_a = running.get(number, 0.0), SAME_PICKUP * backup.stage.pickup_a
    # Zones and unit protection do not follow the current alone, and a blocked stage waits for its primary.
    if not seen or backup_a <= least_a or backup.blocked_by or not all(isinstance(i, StageElement) for i, _ in own):
        return None
    shares = np.geomspace(1, least_a / backup_a, _POINTS)
    is_wrong = backup.times_at(backup_a * shares) < _least_times(seen, shares) + primary.breaker_s
    # Wrong at the first currents, it is right only through another opening, which the curves do not show.
    if is_wrong[0] or not is_wrong.any():
        return None
    stages = tuple(pair for pair in seen if pair[0].quantity == "earth")
    return _Crossing(run, backup, backup_a, primary, stages, float(shares[np.argmax(is_wrong) - 1]))


def _weakened(played: PlayedSweep, run: int, share: float) -> Case:
    """The fault through the resistance that leaves this share of its current."""
    case, solver = played.case(run), played.sweep.network.solver
    (fault,) = case.faults

    def through(ohms: float) -> Case:
        return case.changed(faults=(fault.changed(r_ohm=ohms),))

    # One ohm more gives the impedance behind the fault, with its angle.
    now, weaker = (solver.solve(through(fault.r_ohm + more)).faults[0].amps.sum() for more in (0.0, 1.0))
    loop_ohm = complex(weaker / (now - weaker))
    more_ohm = ((abs(loop_ohm) / share) ** 2 - loop_ohm.imag**2) ** 0.5 - loop_ohm.real
    return through(float(f"{fault.r_ohm + more_ohm:.4g}"))


def _remedy(crossing: _Crossing, values: Mapping[str, str]) -> str:
    backup, stages = crossing.backup, crossing.stages
    if not stages:
        return tr("Give “{primary}” an earth stage that starts before that of “{backup}”.", **values)
    for item, amps in stages:
        # A stage for back-feed leaves the weaker faults to a usual stage, which is graded the other way.
        wanted_a = backup.stage.pickup_a * amps / crossing.backup_a
        if item.direction != item.device.direction and item.stage.pickup_a > wanted_a:
            return tr(
                "Lower the pickup of {stage} of “{device}” to {amps} A or less.",
                stage=item.name,
                device=item.owner,
                amps=tidy_down(wanted_a),
            )
    if all(item.stage.curve != backup.stage.curve for item, _ in stages):
        return tr("Give the two the same earth curve, and run the settings flow.")
    return tr("Raise the pickup of {stage} of “{backup}” to {amps} A, and lock it.", **values)


def _finding(played: PlayedSweep, crossing: _Crossing, _: Cause) -> Finding:
    backup, run, amps = crossing.backup, crossing.run, crossing.share * crossing.backup_a
    shown_a = max(_SHOWN_AT * amps, (amps * backup.stage.pickup_a) ** 0.5)
    values = {"backup": backup.owner, "primary": crossing.primary.id, "stage": backup.name, "amps": tidy_up(amps)}
    problem = tr(
        "Under {amps} A, “{backup}” ({stage}) trips before “{primary}” has cleared an earth fault. "
        "The weakest one that was tried gives it {tried} A, but a resistance in the fault would give less.",
        tried=figures(crossing.backup_a),
        **values,
    )
    if not played.sections.is_radial(crossing.primary.branch_end):
        problem += " " + tr("That goes by the first currents. Another breaker that opens sooner may prevent it.")
    remedy = _remedy(crossing, values)
    case, place = _weakened(played, run, shown_a / crossing.backup_a), played.places.names[run]
    devices = (backup.owner, crossing.primary.id)
    return Finding("crossing", problem, remedy, devices, place, case, "earth", severity="warning")
