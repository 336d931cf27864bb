"""Gathers the judges' observations by cause, so that a thousand faults with one cause give one finding."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from faultdesk.i18n import tr
from faultdesk.protection.check.findings import FINDING_NAMES, Finding, PairMargin, Unchecked
from faultdesk.solver.phasors import Floats, Indices

_MOST_NAMED = 4


def named(names: Iterable[str]) -> str:
    """A few in quotation marks, and a count of the rest."""
    names = list(names)
    shown = ", ".join(f"“{name}”" for name in names[:_MOST_NAMED])
    more = len(names) - _MOST_NAMED
    return tr("{names} and {count} more", names=shown, count=more) if more > 0 else shown


def grouped(keys: Indices, badness: Floats) -> Iterator[Indices]:
    """The positions that share each key, the worst first. Of those that tie, the earliest."""
    order = np.lexsort((-np.round(badness, 7), keys))
    return iter(np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(order) else ())


@dataclass
class Cause:
    badness: float
    describe: Callable[["Cause"], Finding]
    """Of the worst fault so far."""
    others: dict[str, None] = field(default_factory=dict)
    """The other devices or equipment that share the cause."""
    places: dict[str, None] = field(default_factory=dict)
    needed: float = 0.0
    """The setting that would mend it for every fault."""
    bounds: dict[str, float] = field(default_factory=dict)
    """The least of each value that its remedy must keep under."""
    only_if: list[Callable[[], bool] | None] = field(default_factory=list)
    """For each observation, where only all the switching states together tell whether it is a cause."""
    slow_fuse: str = ""
    """Set by `describe` where one fuse is too slow. Each stage behind that fuse would otherwise give a finding."""

    @property
    def stands(self) -> bool:
        return any(test is None or test() for test in self.only_if)


class Evidence:
    def __init__(self) -> None:
        self._causes: dict[Hashable, Cause] = {}
        self._unchecked: dict[Unchecked, None] = {}
        self._margins: dict[tuple[str, str, str], tuple[float, Callable[[], PairMargin]]] = {}
        self.clearing_s: dict[str, float] = {}
        self.most_slowing: dict[tuple[str, str], float] = {}
        """As `PlayedSweep.most_slowing`, over all the sweeps."""

    def add(
        self,
        key: Hashable,
        badness: float,
        describe: Callable[[Cause], Finding],
        places: Iterable[str] = (),
        others: Iterable[str] = (),
        needed: float = 0.0,
        bounds: Mapping[str, float] | None = None,
        only_if: Callable[[], bool] | None = None,
    ) -> None:
        cause = self._causes.setdefault(key, Cause(badness, describe))
        cause.only_if.append(only_if)
        for name, value in (bounds or {}).items():
            cause.bounds[name] = min(value, cause.bounds.get(name, value))
        if badness > cause.badness + 1e-7:
            cause.badness, cause.describe = badness, describe
        cause.places.update(dict.fromkeys(places))
        cause.others.update(dict.fromkeys(others))
        cause.needed = max(cause.needed, needed)

    def add_finding(self, key: Hashable, finding: Finding, badness: float = 0.0) -> None:
        """Of those with one key, the worst is kept."""
        self.add(key, badness, lambda _: finding)

    def add_alike(self, key: Hashable, finding: Finding, badness: float = 0.0) -> None:
        """The worst is kept, and it names the other devices that have this key."""

        def describe(cause: Cause) -> Finding:
            others = [name for name in cause.others if name not in finding.devices]
            more = " " + tr("The same holds for {names}.", names=named(others)) if others else ""
            return replace(finding, problem=finding.problem + more, devices=(*finding.devices, *others))

        self.add(key, badness, describe, others=finding.devices)

    def leave_unchecked(self, element: str, reason: str, may_be_marked: bool = False) -> None:
        self._unchecked[Unchecked(element, reason, may_be_marked)] = None

    def add_margin(self, key: tuple[str, str, str], slack_s: float, describe: Callable[[], PairMargin]) -> None:
        """The key is the primary, the backup and the backup's quantity."""
        if key not in self._margins or slack_s < self._margins[key][0] - 1e-7:
            self._margins[key] = slack_s, describe

    def is_graded_both_ways(self, devices: Collection[str]) -> bool:
        """Whether one of these is the backup of its own backup, in any switching state."""
        pairs = {key[:2] for key in self._margins if key[0] in devices or key[1] in devices}
        return any(pair[::-1] in pairs for pair in pairs)

    def is_part_of_back_feed(self, primary: str, backup: str, *ends: Hashable) -> bool:
        """Whether the two back each other up in turn, and a back-feed through one of these ends is the cause."""
        causes = (self._causes.get(("back_fed", end)) for end in ends)
        is_told = any(cause and cause.stands for cause in causes)
        return is_told and any(key[:2] == (backup, primary) for key in self._margins)

    def has(self, key: Hashable) -> bool:
        return key in self._causes

    def findings(self) -> tuple[Finding, ...]:
        order = list(FINDING_NAMES)
        found = [
            (replace(cause.describe(cause), places=tuple(cause.places)), cause)
            for cause in self._causes.values()
            if cause.stands
        ]
        found.sort(key=lambda pair: (pair[0].severity != "error", order.index(pair[0].kind), -pair[1].badness))
        told: dict[Hashable, Finding] = {}
        for position, (finding, cause) in enumerate(found):
            first = told.setdefault(key := cause.slow_fuse or position, finding)
            # One that names other devices too has more to say.
            if first is not finding and len(finding.devices) > 2:
                told[position] = finding
            elif first is not finding:
                devices, places = first.devices + finding.devices, first.places + finding.places
                told[key] = replace(first, devices=tuple(dict.fromkeys(devices)), places=tuple(dict.fromkeys(places)))
        return tuple(told.values())

    def unchecked(self) -> tuple[Unchecked, ...]:
        return tuple(self._unchecked)

    def margins(self) -> tuple[PairMargin, ...]:
        return tuple(describe() for _, describe in sorted(self._margins.values(), key=lambda pair: pair[0]))
