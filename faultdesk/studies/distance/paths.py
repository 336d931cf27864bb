"""The way along the lines ahead of a distance relay."""

from collections.abc import Collection, Sequence

from faultdesk.i18n import tr
from faultdesk.model.cases import Fault
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.plots import Plot
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.protection.distance.lines import Circuit, LineMap, LineSpan, line_map
from faultdesk.solver.results import CaseResult

_MOST_CIRCUITS = 3
_MOST_BRANCHES = 6


def relay_of(study: Study, plot: Plot) -> Relay:
    """The first distance relay among its devices."""
    for name in plot.devices:
        if isinstance(relay := study.elements.get(name), Relay) and relay.distance:
            return relay
    raise StudyError(Problem("no-zones", tr("Select a relay that has distance zones.")))


def distance_relay_for(
    study: Study, selected: Sequence[str], shown: Sequence[str], faults: Sequence[Fault]
) -> tuple[str, ...]:
    """The selected relays, or those on a selected line. Otherwise those shown stay, as while a fault is dragged."""
    relays = {relay.id: relay for relay in study.relays if relay.distance}
    chosen = [name for name in selected if name in relays]
    chosen = chosen or [name for name, relay in relays.items() if relay.branch in selected][:1]
    chosen = chosen or [name for name in shown if name in relays]
    faulted = {place for fault in faults for place in fault.places}
    return tuple(chosen or sorted(relays, key=lambda name: relays[name].branch not in faulted)[:1])


def path_of(study: Study, plot: Plot, result: CaseResult | None) -> list[LineSpan]:
    """Through the lines of the plot's other devices, then through the fault, and otherwise as far as can be."""
    lines, relay = line_map(study), relay_of(study, plot)
    steering = [device.branch for device in study.devices if device.id in plot.devices]
    faulted = [place for fault in (result.case.faults if result else ()) for place in fault.places]
    paths = [path for own in lines.protected(relay) for path in _paths(lines, [own], (relay.bus, own.end))]

    def worth(path: list[Circuit]) -> tuple[int, int, float]:
        names = {name for item in path for span in item.spans for name in (span.name, span.end)}
        ohm = abs(sum(item.z1_ohm for item in path[:2])) + 1e-3 * abs(sum(item.z1_ohm for item in path))
        return (
            len(names.intersection(steering)),
            len(names.intersection(faulted)),
            ohm if path[-1].end != relay.bus else 0,
        )

    return [span for item in max(paths, key=worth, default=[]) for span in item.spans]


def _paths(lines: LineMap, path: list[Circuit], passed: Collection[str]) -> list[list[Circuit]]:
    """A path ends where it comes back to a bus that it has passed."""
    onward = lines.beyond(*path)[-_MOST_BRANCHES:] if len(path) < _MOST_CIRCUITS else []
    found = [path]
    for item in onward:
        if item.end not in passed:
            found += _paths(lines, [*path, item], (*passed, item.end))
        elif len(path) == 1:
            found.append([*path, item])
    return found
