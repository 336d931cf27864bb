"""Devices that open one phase at a time, and what their open poles do to a case."""

from collections.abc import Iterable
from typing import NamedTuple

from faultdesk.model.cases import Case, OpenPole
from faultdesk.model.devices.kinds import Fuse, Recloser
from faultdesk.model.element import Element
from faultdesk.model.equipment.phases import spelled
from faultdesk.model.phasing import phasing_of
from faultdesk.model.study import Study
from faultdesk.protection.devices.fuses import opens_three_poles

NO_CURRENT_A = 1.0
"""A fault that draws less through the other phases counts as cleared."""


def opens_one_phase(study: Study, device: Element) -> bool:
    if isinstance(device, Fuse):
        return not opens_three_poles(study, device)
    return isinstance(device, Recloser) and device.single_pole


def poles_of(study: Study, device: Element) -> list[str]:
    """For one that opens phase by phase. On a single-phase branch its one pole is the whole device."""
    phases = phasing_of(study).of(device.id)
    return list(phases) if len(phases) > 1 else [""]


class Opened(NamedTuple):
    whole: frozenset[str] = frozenset()
    partly: frozenset[tuple[str, str]] = frozenset()
    """Each device that has only some phases open, with those phases."""

    @classmethod
    def of(cls, study: Study, poles: Iterable[tuple[Element, str]]) -> "Opened":
        phases: dict[str, str] = {}
        for device, pole in poles:
            phases[device.id] = phases.get(device.id, "") + pole
        partly = {
            name: spelled(open_)
            for name, open_ in phases.items()
            if open_ and len(open_) < len(phasing_of(study).of(name))
        }
        return cls(frozenset(phases.keys() - partly.keys()), frozenset(partly.items()))

    @property
    def names(self) -> frozenset[str]:
        return self.whole | {name for name, _ in self.partly}

    def applied_to(self, study: Study, case: Case) -> Case:
        """The open phases follow the case's own faults."""
        ends = ((study.elements[name].branch_end, phases) for name, phases in sorted(self.partly))
        openings = (
            OpenPole(type="open", phases=phase, branch=branch, bus=bus)
            for (branch, bus), phases in ends
            for phase in phases
        )
        switching = case.switching | dict.fromkeys(self.whole, False)
        return case.model_copy(update={"switching": switching, "faults": (*case.faults, *openings)})
