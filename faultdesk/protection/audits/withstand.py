"""Transformers, conductors and generators that a fault damages before it is cleared."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Overcurrent, Recloser
from faultdesk.model.element import Device
from faultdesk.model.equipment.sources import Generator
from faultdesk.model.problems import StudyError
from faultdesk.protection.devices.limits import (
    ADIABATIC_UP_TO_S,
    all_transformers,
    conductor_strength,
    continuous_i2_pu,
    transformer_damage,
    withstand_s,
)
from faultdesk.protection.devices.ratings import ratings_of
from faultdesk.protection.devices.response import device_times
from faultdesk.protection.findings import Finding, figures
from faultdesk.protection.margins import Survey
from faultdesk.protection.sequence.simulation import operate
from faultdesk.protection.sweep import Sample
from faultdesk.solver.phasors import Floats


def equipment_at_risk(survey: Survey) -> Iterator[Finding]:
    """The worst fault for each piece of equipment. Times are those of the fault's first currents."""
    limits = _Limits(survey)
    exposed = [(sample, list(limits.under(sample))) for sample in limits.samples()]
    exposed = [(sample, permitted) for sample, permitted in exposed if permitted]
    clearing = _Clearing(survey, [sample for sample, _ in exposed])
    worst: dict[str, tuple[float, float, float, str, Sample]] = {}
    for row, (sample, permitted) in enumerate(exposed):
        for name, permitted_s in permitted:
            time_s, device = clearing.relief(row, name)
            # Among faults that are never cleared, the one that harms soonest.
            severity = time_s / permitted_s if math.isfinite(time_s) else 1e12 * (1 + 1 / permitted_s)
            if severity > worst.get(name, (1.0,))[0]:
                worst[name] = (severity, time_s, permitted_s, device, sample)
    for name, (_, time_s, permitted_s, device, sample) in worst.items():
        values = {"name": name, "fault": sample.spot, "permitted": figures(permitted_s)}
        if device:
            message = tr(
                "“{name}” withstands a {fault} for {permitted} s, but “{device}” takes {time} s to clear it.",
                device=device,
                time=figures(time_s),
                **values,
            )
        else:
            message = tr("“{name}” withstands a {fault} for {permitted} s, and no device clears it.", **values)
        is_generator = isinstance(survey.study.elements[name], Generator)
        devices = (device,) if device else ()
        yield Finding("generator" if is_generator else "damage", message, devices, name, sample.spot.case(survey.study))


class _Limits:
    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        study, topology = survey.study, survey.topology
        self._zoned = frozenset().union(*(zone.nodes for zone in topology.zones().values()))
        self._generators = [item for item in study.generators if item.i2t_limit_s]
        transformers = all_transformers(study)
        self._damage = {item.id: transformer_damage(study, item) for item in transformers if item.id in topology.depth}
        self._strengths = {line.id: strength for line in study.lines if (strength := conductor_strength(line))}
        self._weakest_above: dict[str, str] = {}
        """For each node, the weakest conductor that all its current from the main sources passes through."""
        for node in sorted(topology.depth, key=topology.depth.__getitem__):
            for _, nearer in topology.towards_source(node):
                above = [self._weakest_above.get(nearer, ""), nearer if topology.is_only_way(node, nearer) else ""]
                lines = [name for name in above if name in self._strengths]
                if lines and not ratings_of(study.elements[nearer]):
                    self._weakest_above[node] = min(lines, key=self._strengths.__getitem__)
                break

    def samples(self) -> list[Sample]:
        """Faults outside every zone count for generators only: a feeder's study often leaves out the substation's."""
        if not (self._generators or self._damage or self._strengths):
            return []
        nodes = self._survey.topology.depth if self._generators else self._zoned
        return [sample for run in self._survey.runs(nodes) for sample in run]

    def under(self, sample: Sample) -> Iterator[tuple[str, float]]:
        """Each piece of equipment that this fault strains, and the time that it permits."""
        for generator in self._generators:
            i2_pu = sample.generator_i2_pu.get(generator.id, 0)
            if i2_pu > continuous_i2_pu(generator) and sample.spot.branch != generator.id:
                yield generator.id, (generator.i2t_limit_s or 0) / i2_pu**2
        node = sample.spot.node
        if node not in self._zoned:
            return
        for name, multiple in sample.transformer_pu.items():
            if name in self._damage and math.isfinite(permitted_s := withstand_s(self._damage[name], multiple)):
                yield name, permitted_s
        for name in {node, self._weakest_above.get(node, "")} & self._strengths.keys():
            if self._strengths[name] <= sample.fault_a * math.sqrt(ADIABATIC_UP_TO_S):
                yield name, (self._strengths[name] / sample.fault_a) ** 2


class _Clearing:
    """When each fault stops straining a piece of equipment, as devices open in the order of their times."""

    def __init__(self, survey: Survey, samples: list[Sample]) -> None:
        self._study, self._topology, self._samples = survey.study, survey.topology, samples
        rows_of: dict[str, list[int]] = defaultdict(list)
        for row, sample in enumerate(samples):
            for name in sample.seen:
                rows_of[name].append(row)
        self._openings: list[list[tuple[float, str]]] = [[] for _ in samples]
        for name, rows in rows_of.items():
            times = self._time_on_fault(self._study.get(Device, name), np.array([samples[k].seen[name] for k in rows]))
            for row, time_s in zip(rows, times.tolist(), strict=True):
                if math.isfinite(time_s):
                    self._openings[row].append((time_s, name))
        self._island = lru_cache(maxsize=256)(self._find_island)

    def _time_on_fault(self, device: Device, seen: Floats) -> Floats:
        """With the breaker's time. A recloser's shots add up, since equipment hardly cools between them."""
        times = device_times(self._study, device, seen, clearing=True)
        if not isinstance(device, Overcurrent):
            return times
        if not isinstance(device, Recloser) or not device.fast_shots:
            return (times + device.breaker_s) * getattr(device, "shots", 1)
        total_s = device.fast_shots * (device_times(self._study, device, seen, fast=True) + device.breaker_s)
        return total_s + device.delayed_shots * (times + device.breaker_s) if device.delayed_shots else total_s

    def _find_island(self, opened: frozenset[str], equipment: str) -> tuple[set[str], bool]:
        """What stays joined to the equipment, and whether that has a source."""
        island, waiting = {equipment}, [equipment]
        while waiting:
            node = waiting.pop()
            for other in self._topology.neighbours[node]:
                if other not in island and opened.isdisjoint(item.id for item in self._topology.between(node, other)):
                    island.add(other)
                    waiting.append(other)
        return island, any(source.id in island for source in (*self._study.grids, *self._study.generators))

    def relief(self, row: int, equipment: str) -> tuple[float, str]:
        """The time, and the device whose opening does it; infinity and "" if none does."""
        opened: frozenset[str] = frozenset()
        for time_s, name in sorted(self._openings[row]):
            opened |= {name}
            island, has_source = self._island(opened, equipment)
            if not has_source or self._samples[row].spot.node not in island:
                return time_s, name
        return math.inf, ""


def generators_in_cases(survey: Survey) -> Iterator[Finding]:
    """The study's own cases add open conductors, simultaneous faults and failed breakers."""
    study = survey.study
    waiting = [generator for generator in study.generators if generator.i2t_limit_s]
    for case in study.cases:
        if not waiting:
            return
        survey.report_progress()
        try:
            steps = operate(study, case).steps
        except StudyError:
            # A case that cannot be solved says so wherever it is run.
            continue
        for generator in waiting[:]:
            duties = [(step.result.generators.get(generator.id), step.end_s - step.start_s) for step in steps]
            heat_s = sum(duty.i2_pu**2 * span_s for duty, span_s in duties if duty)
            final = duties[-1][0]
            values = {"name": generator.id, "case": case.id}
            if final and final.withstand_s and final.i2_pu > continuous_i2_pu(generator):
                message = tr(
                    "In case “{case}”, “{name}” carries an I2 of {i2} pu, permitted for {permitted} s, "
                    "and no device clears it.",
                    i2=figures(final.i2_pu),
                    permitted=figures(final.withstand_s),
                    **values,
                )
            elif heat_s > (generator.i2t_limit_s or 0):
                message = tr(
                    "In case “{case}”, “{name}” takes an I2²t of {heat} s, over its limit of {limit} s.",
                    heat=figures(heat_s),
                    limit=generator.i2t_limit_s,
                    **values,
                )
            else:
                continue
            waiting.remove(generator)
            yield Finding("generator", message, (), generator.id, case)
