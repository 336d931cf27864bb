"""The path of a feeder study, and the places along it that are faulted."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import Any

import networkx as nx

from faultdesk.i18n import tr
from faultdesk.model.cases import FAULT_PHASES, Fault, FaultType
from faultdesk.model.element import Device
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.feeder_study import FeederStudy
from faultdesk.model.graph import NetworkGraph
from faultdesk.model.phasing import phasing_of, possible_phases
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study

_SAME_KM = 1e-9


@dataclass(frozen=True)
class PathSection:
    line: Line
    start_bus: str
    start_km: float
    index: int
    """The line's place in the path's ids."""

    @property
    def end_km(self) -> float:
        return self.start_km + self.line.length_km


@dataclass(frozen=True)
class PathPoint:
    """A point on the path: a bus, or a share of the way along a line."""

    index: int
    km: float
    bus: str = ""
    section: PathSection | None = None
    share: float = 0.0
    is_step: bool = False
    devices: tuple[str, ...] = ()
    """Those just behind it."""

    @property
    def order(self) -> tuple[int, float]:
        return self.index, round(self.share, 9)

    @property
    def element(self) -> str:
        return self.section.line.id if self.section else self.bus

    def fault(self, kind: FaultType, earth_r_ohm: float = 0.0, phases: str = "") -> Fault:
        fields: dict[str, Any] = {"bus": self.bus}
        if self.section:
            line = self.section.line
            share = self.share if self.section.start_bus == line.from_bus else 1 - self.share
            fields = {"line": line.id, "percent": round(100 * share, 10)}
        phases = phases or FAULT_PHASES[kind][0]
        return Fault(type=kind, phases=phases, r_ohm=earth_r_ohm * (kind in ("slg", "llg")), **fields)


class FeederPath:
    """Raises `StudyError` if the study's ends are not joined by closed equipment that includes a line."""

    def __init__(self, graph: NetworkGraph, feeder: FeederStudy) -> None:
        self.study: Study = graph.study
        self.feeder = feeder
        self.ids = _path_ids(graph, feeder)
        """Bus, equipment, bus and so on."""
        lines = [(k, item) for k, name in enumerate(self.ids) if isinstance(item := self.study.elements[name], Line)]
        starts = accumulate((line.length_km for _, line in lines), initial=0.0)
        self.sections = [
            PathSection(line, self.ids[k - 1], km, k) for (k, line), km in zip(lines, starts, strict=False)
        ]
        self.length_km = self.sections[-1].end_km if self.sections else 0.0
        if not self.length_km:
            raise _refusal(feeder, "to_bus", tr("This path has no length. Choose ends with a line between them."))

    def percent(self, place: PathPoint) -> float:
        return 100 * place.km / self.length_km

    def fault_phases(self, place: PathPoint, kind: FaultType) -> tuple[str, ...]:
        """Each choice of phases that can give another current there. None if the fault cannot happen."""
        choices = possible_phases(kind, phasing_of(self.study).of(place.element))
        return choices if self.study.unbalanced else choices[:1]

    def at_km(self, km: float) -> PathPoint:
        """Where two lines meet, the start of the second. At the full length, the last bus."""
        for section in self.sections:
            if km < section.end_km - _SAME_KM * self.length_km and section.line.length_km:
                share = max(0.0, (km - section.start_km) / section.line.length_km)
                return PathPoint(section.index, km, section=section, share=share)
        return self.at_index(len(self.ids) - 1)

    def at_index(self, index: int) -> PathPoint:
        """A bus, or the start of a line. Other equipment gives the bus beyond it."""
        km = max((section.end_km for section in self.sections if section.index < index), default=0.0)
        if section := next((section for section in self.sections if section.index == index), None):
            return PathPoint(index, km, section=section)
        return PathPoint(index + index % 2, km, bus=self.ids[index + index % 2])

    @cached_property
    def device_places(self) -> dict[str, PathPoint]:
        """For each device on the path, the first place beyond it, in the path's order."""
        index_of = {name: index for index, name in enumerate(self.ids)}
        found: list[tuple[int, int, Device]] = [
            (index_of[device.branch], index_of[device.bus], device)
            for device in self.study.devices
            if device.branch in index_of and abs(index_of.get(device.bus, -2) - index_of[device.branch]) == 1
        ]
        return {
            device.id: self.at_index(max(branch, bus)) for branch, bus, device in sorted(found, key=lambda f: f[:2])
        }

    @cached_property
    def stations(self) -> list[PathPoint]:
        """Each step, each device, both sides of each transformer or reactor, and each bus where a phase ends."""
        step = self.feeder.step_percent
        percents = [count * step for count in range(math.ceil(100 / step - 1e-9))] + [100.0]
        places = {}
        for percent in percents:
            place = self.at_km(self.length_km * percent / 100)
            places[place.order] = replace(place, is_step=True)
        for name, place in self.device_places.items():
            known = places.get(place.order, place)
            places[place.order] = replace(known, devices=(*known.devices, name))
        for index in range(1, len(self.ids), 2):
            if not isinstance(self.study.elements[self.ids[index]], Line | Switch):
                for place in (self.at_index(index - 1), self.at_index(index + 1)):
                    places.setdefault(place.order, place)
        phasing = phasing_of(self.study)
        for section in self.sections:
            if len(section.line.phases) < len(phasing.of(section.start_bus)):
                place = self.at_index(section.index - 1)
                places.setdefault(place.order, place)
        return [places[order] for order in sorted(places)]

    def title(self, place: PathPoint) -> str:
        """Such as "50 %" or "40 %, beyond “Recloser”"."""
        text = tr("{percent} %", percent=round(self.percent(place), 1))
        if place.devices and not place.is_step:
            return tr("{place}, just beyond “{name}”", place=text, name=place.devices[-1])
        return text if place.is_step else tr("{place}, at “{name}”", place=text, name=place.element)


def _path_ids(graph: NetworkGraph, feeder: FeederStudy) -> list[str]:
    for field in ("from_bus", "to_bus"):
        if not isinstance(graph.study.elements.get(getattr(feeder, field)), Bus):
            raise _refusal(feeder, field, tr("This end of the path is not a bus of the study. Choose one."))
    view, ids = graph.closed_view(), [feeder.from_bus]
    # The nearest waypoint comes next. No leg may touch the end or turn back.
    while waiting := [name for name in feeder.via if name not in ids and name != feeder.to_bus]:
        legs = [_leg(view, ids, name, feeder.to_bus) for name in waiting]
        if not all(legs):
            break
        ids += min(legs, key=len)[1:]
    last = [] if waiting else _leg(view, ids, feeder.to_bus)
    if not last:
        message = tr(
            "No closed path leads from “{start}” to “{end}”. Close a switch, or choose another path.",
            start=feeder.from_bus,
            end=feeder.to_bus,
        )
        raise _refusal(feeder, "via" if feeder.via else "to_bus", message)
    return ids + last[1:]


def _leg(view: Any, behind: list[str], end: str, *barred: str) -> list[str]:
    try:
        return list(nx.shortest_path(nx.restricted_view(view, (*behind[:-1], *barred), ()), behind[-1], end))
    except (nx.NetworkXNoPath, nx.NodeNotFound):
        return []


def _refusal(feeder: FeederStudy, field: str, message: str) -> StudyError:
    return StudyError(Problem("no-path", message, feeder.id, field))
