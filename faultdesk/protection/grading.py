"""Sets the smallest multipliers that keep every margin and the fastest time."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import networkx as nx

from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Overcurrent, Quantity, Stage
from faultdesk.model.editing.edits import put
from faultdesk.model.element import Device
from faultdesk.model.problems import Problem, raise_errors
from faultdesk.model.study import Study
from faultdesk.progress import Progress, no_progress
from faultdesk.protection.devices.checks import check_devices
from faultdesk.protection.devices.curves import stage_times, unit_times
from faultdesk.protection.devices.ranges import tms_on_step
from faultdesk.protection.findings import Finding, PairMargin, figures
from faultdesk.protection.margins import GRADED, ROUNDING_S, Pair, Survey
from faultdesk.protection.spots import Spot

# Devices that back each other up round a loop either settle well within this, or never do.
_MOST_ROUNDS = 60
_RUNAWAY_TMS = 50


@dataclass(frozen=True)
class TmsChange:
    device: str
    field: Quantity
    index: int
    curve: str
    pickup_a: float
    old: float | None
    new: float
    reason: str


@dataclass(frozen=True)
class Grading:
    study: Study
    changes: tuple[TmsChange, ...]
    """Every inverse stage that was graded, changed or not."""
    conflicts: tuple[Finding, ...]
    """Where no multiplier works."""
    margins: tuple[PairMargin, ...]
    warnings: tuple[Problem, ...] = ()


def grade(study: Study, progress: Progress = no_progress) -> Grading:
    """Pickups, delays, fast curves, negative-sequence stages and locked devices stay as they are."""
    grader = _Grader(study, progress)
    for group in grader.groups():
        grader.settle(group)
    graded = put(study, *(grader.devices[name] for name in grader.free))
    raise_errors(check_devices(graded))
    margins, conflicts = [], list(grader.loops)
    for pair in grader.pairs:
        closest = pair.closest(grader.devices)
        margins += [closest] if closest else []
        conflicts += pair.findings(closest)
    conflicts += grader.too_fast()
    changes = tuple(change for name in grader.free for change in grader.changes.get(name, ()))
    progress(1.0)
    return Grading(graded, changes, tuple(conflicts), tuple(margins), tuple(grader.survey.warnings))


class _Grader:
    def __init__(self, study: Study, progress: Progress) -> None:
        raise_errors(problem for problem in check_devices(study) if problem.code != "no-tms")
        self.study = study
        self.survey = Survey(study, progress)
        self.pairs = [pair for pair in self.survey.pairs() if not pair.both_fuses]
        self.devices: dict[str, Device] = {device.id: device for device in study.devices}
        topology = self.survey.topology
        self.free = {
            device.id: device
            for device in topology.devices
            if isinstance(device, Overcurrent) and not device.locked and device.bus in topology.depth
        }
        self.changes: dict[str, list[TmsChange]] = {}
        self.loops: list[Finding] = []
        self._backed_up: dict[tuple[str, Quantity], list[Pair]] = defaultdict(list)
        for pair in self.pairs:
            self._backed_up[pair.backup, pair.quantity].append(pair)

    def groups(self) -> Iterator[list[str]]:
        """Primaries before their backups. Devices that back each other up come together."""
        graph = nx.DiGraph()
        graph.add_nodes_from(self.free)
        graph.add_edges_from((p.primary, p.backup) for p in self.pairs if p.primary in graph and p.backup in graph)
        condensed = nx.condensation(graph)
        for node in nx.topological_sort(condensed):
            yield sorted(condensed.nodes[node]["members"])

    def settle(self, group: list[str]) -> None:
        """Multipliers start at their least and only rise, so the first set that holds is the smallest."""
        for name in group:
            self._set(name, with_pairs=False)
        for _ in range(_MOST_ROUNDS):
            self.survey.report_progress()
            if not [name for name in group if self._set(name)] or len(group) == 1:
                return
            if max(change.new for name in group for change in self.changes[name]) > _RUNAWAY_TMS:
                break
        for name in group:
            self._set(name, with_pairs=False)
        message = tr(
            "{names} back each other up in a loop, so no multipliers work. Make the relays on the loop directional.",
            names=", ".join(f"“{name}”" for name in group),
        )
        self.loops.append(Finding("margin", message, tuple(group)))

    def _set(self, name: str, with_pairs: bool = True) -> bool:
        """Whether the device changed."""
        original = self.free[name]
        lists, changes = {}, []
        for quantity in reversed(GRADED):
            stages = list(original.stage_lists[quantity])
            for index, stage in enumerate(stages):
                if stage.is_inverse:
                    tms, reason = self._least(original, quantity, stage, with_pairs)
                    stages[index] = stage.model_copy(update={"tms": tms})
                    changes.append(
                        TmsChange(name, quantity, index, stage.curve, stage.pickup_a, stage.tms, tms, reason)
                    )
            lists[str(quantity)] = tuple(stages)
        before, self.devices[name] = self.devices[name], original.model_copy(update=lists)
        self.changes[name] = changes
        return before != self.devices[name]

    def _least(self, device: Overcurrent, quantity: Quantity, stage: Stage, with_pairs: bool) -> tuple[float, str]:
        needs = [(device.tms_min, tr("The smallest multiplier in its range."))]
        fastest_s = self.study.protection.fastest_s
        if stage.min_time_s < fastest_s and (found := self._largest(device, quantity, stage)):
            reason = tr("The fastest time, for a {fault}.", fault=found[1])
            needs.append((fastest_s / float(unit_times(self.study, stage, found[0])), reason))
        for pair in self._backed_up[device.id, quantity] if with_pairs else ():
            if needed := pair.least_multiplier(self.devices, stage):
                reason = tr("The margin over “{primary}”, for a {fault}.", primary=pair.primary, fault=needed[1].spot)
                needs.append((needed[0], reason))
        tms, reason = max(needs, key=lambda need: need[0])
        return tms_on_step(device, stage, tms), reason

    def _largest(self, device: Device, quantity: Quantity, stage: Stage) -> tuple[float, Spot] | None:
        return self.survey.largest(self.survey.topology.zones(quantity)[device.id], quantity, stage.pickup_a)

    def too_fast(self) -> Iterator[Finding]:
        """Stages whose range ends before they reach the fastest time."""
        fastest_s = self.study.protection.fastest_s
        for name, changes in self.changes.items():
            device = self.devices[name]
            for change in changes:
                stage = getattr(device, change.field)[change.index]
                found = self._largest(device, change.field, stage)
                if found and (time_s := float(stage_times(self.study, stage, found[0]))) < fastest_s - ROUNDING_S:
                    message = tr(
                        "“{device}” takes only {time} s at its largest multiplier, for a {fault}. "
                        "Raise its pickup or choose a flatter curve.",
                        device=name,
                        time=figures(time_s),
                        fault=found[1],
                    )
                    yield Finding("setting", message, (name,), "", found[1].case(self.study), change.field)
