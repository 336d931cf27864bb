"""What solving one case leaves, whether on the sequence networks or phase by phase."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from faultdesk.model.cases import Case, Fault
from faultdesk.solver.fault_circuit import FaultCircuit, PlacedFault
from faultdesk.solver.inverters import Inverters
from faultdesk.solver.phasors import Complexes, Indices, Mask
from faultdesk.solver.stamps import Basis
from faultdesk.solver.topology import OperatingPoint, Topology


class FaultedState(ABC):
    """Voltages and terminal currents are per-unit sequence quantities, without the vector groups' phase shifts."""

    point_voltages: Complexes
    terminal_currents: Complexes
    site_voltages: Complexes
    loop_currents: Complexes

    def __init__(
        self, topology: Topology, basis: Basis, case: Case, opened: dict[int, str], flow: OperatingPoint | None
    ) -> None:
        self.topology, self.basis, self.case = topology, basis, case
        self.circuit = FaultCircuit(topology, case.faults, opened)
        self.site_points: Indices = np.array([site.point for site in self.circuit.sites], dtype=np.intp)
        self.inverters = Inverters.of(topology, case, flow)
        self.source_pu = 1.0 if case.load_flow else case.prefault_pu

    @cached_property
    def energised(self) -> Mask:
        """For each point: live, or touched by a live circuit."""
        island, live = self.topology.island, self.topology.live
        contacts = [
            self.site_points[[placed.site, placed.far_site]]
            for fault, placed in zip(self.case.faults, self.circuit.placed, strict=True)
            if fault.type == "contact" and placed.site is not None and placed.far_site is not None
        ]
        for points in contacts * len(contacts):
            if live[points].any():
                live = live | np.isin(island, island[points])
        return live

    def fault_currents(self, fault: Fault, placed: PlacedFault, site: int) -> Complexes:
        """The phase currents that a fault takes at one of its sites."""
        loops = placed.loops or slice(0, 0)
        return np.asarray(self.circuit.incidence[site, :, loops] @ self.loop_currents[loops])

    @abstractmethod
    def solve(self) -> None:
        """Fill in the voltages and currents."""

    @abstractmethod
    def loose(self, points: Indices) -> Mask:
        """For each point, whether it is energised and has a conductor that is connected to nothing."""

    @property
    @abstractmethod
    def looped_link(self) -> int | None:
        """A terminal of a solid link in a group of links that holds a loop."""
