"""What the coordination check and the replay of a sequence show on the drawing."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import replace

from faultdesk.diagram.overlays.case import case_overlay
from faultdesk.diagram.overlays.overlay import Lazy, Overlay, Tag
from faultdesk.graphics.display_options import DisplayOptions, format_seconds
from faultdesk.graphics.palette import scale_colour
from faultdesk.i18n import msg, number, tr
from faultdesk.model.devices.kinds import Fuse
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.phase_names import phase_name
from faultdesk.model.study import Study
from faultdesk.protection.check.findings import FINDING_NAMES, CheckResult, Finding
from faultdesk.protection.sequence.operation import OUTCOME_NAMES, Event, Operation

_BANDS_S = (0.2, 0.5, 1.0, 2.0)
_STATES = {
    "trip": (msg("tripped at {time}"), "trip"),
    "open": (msg("opened at {time}"), "trip"),
    "lockout": (msg("locked out at {time}"), "fault"),
    "blow": (msg("blown at {time}"), "fault"),
    "breaker_failed": (msg("failed to open"), "fault"),
    "reclose": (msg("reclosed at {time}"), "ok"),
}


def check_overlay(study: Study, result: CheckResult, chosen: Finding | None = None) -> Overlay:
    """Each place in the colour of its longest clearing time, with the gaps and the devices to mend marked.

    The chosen finding also shows its fault, and its devices stand out.
    """
    longest_s = study.protection.longest_s
    limits_s = [*(limit for limit in _BANDS_S if limit < longest_s), longest_s]
    band_colours = [scale_colour(0.7 * k / len(_BANDS_S)) for k in range(len(limits_s))]
    bands = {name: bisect_left(limits_s, time_s - 1e-4) for name, time_s in result.clearing_s.items()}
    colours = {name: [*band_colours, "fault"][band] for name, band in bands.items()}
    tags = {
        name: Tag((format_seconds(time_s),), colours[name])
        for name, time_s in result.clearing_s.items()
        if time_s < float("inf") and isinstance(study.elements.get(name), Bus)
    }
    gaps = [item.element for item in result.unchecked if item.may_be_marked]
    marked = study.protection.protected_by_others
    colours |= {name: "muted" for name in (*marked, *gaps) if name not in colours or name in marked}
    # Their voltage colours would read as times.
    colours |= {
        name: "muted" for name, item in study.elements.items() if len(item.bus_fields) == 1 and name not in colours
    }
    tags |= dict.fromkeys(marked, Tag((tr("protected by others"),), "muted"))
    tags |= dict.fromkeys(gaps, Tag((tr("not covered"),), "warning", mark="warning"))
    tags |= {
        name: Tag((tr("not cleared"),), "fault") for name, time_s in result.clearing_s.items() if time_s == float("inf")
    }
    kinds: dict[str, dict[str, None]] = defaultdict(dict)
    for finding in result.errors:
        kinds[(*finding.devices, finding.element)[0]][tr(FINDING_NAMES[finding.kind])] = None
    tags |= {name: Tag(tuple(names), "fault", mark="warning", bold=True) for name, names in kinds.items()}
    if chosen:
        # A place keeps its colour, since the highlight would read as a slower band.
        colours |= {name: "highlight" for name in (*chosen.devices[:2], chosen.element) if name not in bands}
    legend = [(colour, tr("up to {time} s", time=limit)) for colour, limit in zip(band_colours, limits_s, strict=True)]
    legend += [("fault", tr("longer, or never")), ("muted", tr("not tried"))]
    case = chosen.case if chosen else None
    return Overlay(
        elements=tags,
        colours=colours,
        faults=case.faults if case else None,
        switching=case.switching if case else None,
        caption=(tr("Longest clearing time"), result.summary),
        legend=tuple(legend),
    )


def replay_overlay(study: Study, operation: Operation, time_s: float, options: DisplayOptions) -> Overlay:
    """The currents, open devices and travel at one moment."""
    step = operation.step_at(time_s)
    # The solver takes a device's open phase as one more fault, after the case's own. It is told at the device.
    solved = step.result.case
    own = tuple(fault for fault in solved.faults if fault in operation.case.faults)
    result = replace(step.result, case=solved.model_copy(update={"faults": own}), faults=step.result.faults[: len(own)])
    base, travel = case_overlay(study, result, options), step.travel_at(time_s)
    latest = {event.device: event for event in operation.events if event.time_s <= time_s and event.kind in _STATES}
    devices = {device.id: device for device in study.devices}
    is_over = time_s >= operation.end_s
    lost = frozenset(operation.lost_loads if is_over else ())

    def tag(name: str) -> Tag | None:
        if name in lost:
            return Tag((tr("supply lost"),), "fault")
        if name in devices:
            end = devices[name].branch_end
            phases = "".join(gap.phases for gap in solved.faults[len(own) :] if (gap.branch, gap.bus) == end)
            opened = phase_name(phases, study.phase_names) if phases and name in step.open_devices else ""
            return _device_tag(latest.get(name), travel.get(name, 0.0), isinstance(devices[name], Fuse), opened)
        return base.elements.get(name)

    moment = tr("Sequence of operation at {time}", time=format_seconds(time_s))
    return replace(
        base,
        elements=Lazy(study.elements, tag),
        faults=own,
        switching=solved.switching,
        caption=(f"{moment}: {tr(OUTCOME_NAMES[operation.outcome])}" if is_over else moment, *base.caption),
    )


def _device_tag(latest: Event | None, travel: float, is_fuse: bool, open_phases: str) -> Tag | None:
    lines, colour = [], "trip"
    if latest:
        words, colour = _STATES[latest.kind]
        lines.append(tr(words, time=format_seconds(latest.time_s)))
    if open_phases:
        lines.append(tr("phase {phases} only", phases=open_phases))
    if travel >= 0.005 and (latest is None or latest.kind == "reclose"):
        percent, colour = number(100 * travel, 0), "trip"
        lines.append(tr("heat {percent} %", percent=percent) if is_fuse else tr("travel {percent} %", percent=percent))
    return Tag(tuple(lines), colour, bold=latest is not None) if lines else None
