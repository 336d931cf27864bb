"""The Thevenin equivalent as a hand calculation sees it: one port for each fault."""

from dataclasses import dataclass

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.problems import Problem, StudyError
from faultdesk.solver.faulted_network import FaultedNetwork
from faultdesk.solver.phasors import BASE_MVA, Complexes, Floats, Mask
from faultdesk.solver.stamps import POSITIVE, ZERO


@dataclass(frozen=True)
class PortEquivalent:
    """V = open circuit - Z I, at true angles. I flows into a short circuit, or across a gap from bus to branch.

    Every gap is open in all three phases.
    """

    z_pu: Complexes
    """Shape (sequences, ports, ports), on 100 MVA."""
    open_circuit_pu: Complexes
    nominal_kv: Floats
    floating: Mask
    """Shape (sequences, ports): no current can flow at that port alone, and its entries in Z mean nothing."""
    zero_sequence_known: bool
    """False where data is missing. Z0 then means nothing."""

    @property
    def z_ohm(self) -> Complexes:
        return self.z_pu * np.outer(self.nominal_kv, self.nominal_kv) / BASE_MVA


def port_equivalent(faulted: FaultedNetwork) -> PortEquivalent:
    circuit = faulted.circuit
    ports = np.zeros((len(circuit.sites), len(circuit.faults)))
    nominal_kv = np.zeros(len(circuit.faults))
    for column, (fault, placed) in enumerate(zip(circuit.faults, circuit.placed, strict=True)):
        if placed.site is None or placed.loops is None or fault.type in ("contact", "broken"):
            message = tr("This fault has no single Thevenin port.")
            raise StudyError(Problem("no-port", message, fault.places[0], case=faulted.case.id))
        nominal_kv[column] = circuit.nominal_kv(placed.site)
        ports[placed.site, column] = 1
        if placed.far_site is not None:
            ports[placed.far_site, column] = -1
    turned = ports * faulted.topology.turns(faulted.site_points).T[:, :, None].conj()
    reductions = [faulted.reduction(sequence) for sequence in range(3)]
    lacking = faulted.network[ZERO].lacking
    return PortEquivalent(
        np.array([into.conj().T @ r.impedance @ into for into, r in zip(turned, reductions, strict=True)]),
        turned[POSITIVE].conj().T @ faulted.open_circuit,
        nominal_kv,
        np.array([(np.abs(ports.T @ reduction.floating) > 1e-7).any(axis=1) for reduction in reductions]),
        zero_sequence_known=lacking.keys().isdisjoint(reductions[ZERO].site_parts.tolist()),
    )
