"""Devices that operate without a fault: on load, or on energising transformers."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Fuse, Sectionaliser
from faultdesk.model.element import Device
from faultdesk.protection.devices.limits import all_transformers, inrush
from faultdesk.protection.devices.ratings import ratings_of
from faultdesk.protection.devices.response import element_times, lowest_pickups
from faultdesk.protection.findings import Finding, figures
from faultdesk.protection.load_currents import load_currents
from faultdesk.protection.margins import Survey
from faultdesk.solver.phasors import Floats


def under_load(survey: Survey) -> Iterator[Finding]:
    study = survey.study
    loads_a = load_currents(study)
    for device in survey.topology.devices:
        if isinstance(device, Fuse | Sectionaliser):
            limit_a = device.rating_a if isinstance(device, Fuse) else device.pickup_a
        else:
            limit_a = lowest_pickups(study, device)[0]
        if loads_a[device.id] >= limit_a:
            message = tr(
                "“{device}” carries a load of {load} A but is set or rated for {limit} A. Raise that.",
                device=device.id,
                load=figures(loads_a[device.id]),
                limit=figures(limit_a),
            )
            yield Finding("load", message, (device.id,))


def under_inrush(survey: Survey) -> Iterator[Finding]:
    """A device energises at once all the transformers beyond it on its own voltage level."""
    study, topology = survey.study, survey.topology
    amps: dict[str, Floats] = defaultdict(lambda: np.zeros(2))
    transformers: dict[str, list[str]] = defaultdict(list)
    for transformer in all_transformers(study):
        multiples, seconds = np.array(inrush(transformer)).T
        rated_a = 0.0
        for node, nearer in topology.towards_source(transformer.id):
            if node == transformer.id:
                rated_a = ratings_of(transformer)[nearer].amps
            elif ratings_of(study.elements[node]):
                break
            for device in topology.between(node, nearer):
                if topology.sides(device)[1] == node:
                    amps[device.id] += rated_a * multiples
                    transformers[device.id].append(transformer.id)
    for name, inrush_a in amps.items():
        times = element_times(study, study.get(Device, name), "phase", inrush_a, fast=True)
        if (times <= seconds).any():
            k = int(np.argmax(times <= seconds))
            message = tr(
                "“{device}” operates in {time} s on the inrush of {names}: {amps} A for {lasting} s. "
                "Raise its setting or rating, or use harmonic restraint.",
                device=name,
                time=figures(times[k]),
                names=", ".join(f"“{item}”" for item in transformers[name][:3]) + "…" * (len(transformers[name]) > 3),
                amps=figures(inrush_a[k]),
                lasting=float(seconds[k]),
            )
            yield Finding("inrush", message, (name,), transformers[name][0])
