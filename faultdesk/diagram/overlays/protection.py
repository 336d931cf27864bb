"""What the coordination check and the replay of a sequence show on the drawing."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from faultdesk.diagram.overlays.case import case_overlay
from faultdesk.diagram.overlays.overlay import Lazy, Overlay, Tag
from faultdesk.graphics.display_options import DisplayOptions, format_seconds
from faultdesk.i18n import msg, number, tr
from faultdesk.model.devices.kinds import Fuse
from faultdesk.model.study import Study
from faultdesk.protection.findings import FINDING_NAMES, Finding
from faultdesk.protection.sequence.operation import OUTCOME_NAMES, Event, Operation

_STATES = {
    "trip": (msg("tripped at {time}"), "trip"),
    "open": (msg("opened at {time}"), "trip"),
    "lockout": (msg("locked out at {time}"), "fault"),
    "blow": (msg("blown at {time}"), "fault"),
    "breaker_failed": (msg("failed to open"), "fault"),
    "reclose": (msg("reclosed at {time}"), "ok"),
}


def findings_overlay(findings: Sequence[Finding], chosen: Finding | None = None) -> Overlay:
    """A warning at each device to mend. The chosen finding also shows its fault and all that it involves."""
    names: dict[str, dict[str, None]] = defaultdict(dict)
    for finding in findings:
        names[(*finding.devices, finding.element)[0]][tr(FINDING_NAMES[finding.kind])] = None
    case = chosen.case if chosen else None
    failed = tr("Coordination check: {count} failed", count=len(findings))
    return Overlay(
        elements={name: Tag(tuple(kinds), "warning", mark="warning", bold=True) for name, kinds in names.items()},
        colours=dict.fromkeys((*chosen.devices, chosen.element), "warning") if chosen else {},
        faults=case.faults if case else None,
        switching=case.switching if case else None,
        caption=(failed if findings else tr("Coordination check: all passed"),),
    )


def replay_overlay(study: Study, operation: Operation, time_s: float, options: DisplayOptions) -> Overlay:
    """The currents, open devices and travel at one moment."""
    step = operation.step_at(time_s)
    base, travel = case_overlay(study, step.result, options), step.travel_at(time_s)
    latest = {event.device: event for event in operation.events if event.time_s <= time_s and event.kind in _STATES}
    devices = {device.id: device for device in study.devices}
    is_over = time_s >= operation.end_s
    lost = frozenset(operation.lost_loads if is_over else ())

    def tag(name: str) -> Tag | None:
        if name in lost:
            return Tag((tr("supply lost"),), "fault")
        if name in devices:
            return _device_tag(latest.get(name), travel.get(name, 0.0), isinstance(devices[name], Fuse))
        return base.elements.get(name)

    moment = tr("Sequence of operation at {time}", time=format_seconds(time_s))
    return replace(
        base,
        elements=Lazy(study.elements, tag),
        faults=step.result.case.faults,
        switching=step.result.case.switching,
        caption=(f"{moment}: {tr(OUTCOME_NAMES[operation.outcome])}" if is_over else moment, *base.caption),
    )


def _device_tag(latest: Event | None, travel: float, is_fuse: bool) -> Tag | None:
    lines, colour = [], "trip"
    if latest:
        words, colour = _STATES[latest.kind]
        lines.append(tr(words, time=format_seconds(latest.time_s)))
    if travel >= 0.005 and (latest is None or latest.kind == "reclose"):
        percent, colour = number(100 * travel, 0), "trip"
        lines.append(tr("heat {percent} %", percent=percent) if is_fuse else tr("travel {percent} %", percent=percent))
    return Tag(tuple(lines), colour, bold=latest is not None) if lines else None
