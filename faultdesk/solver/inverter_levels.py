"""The inverter sources' share in the classical fault levels."""

import numpy as np

from faultdesk.model.cases import SHORT_NAMES, Case
from faultdesk.solver.inverters import Inverters, LowRankResponse
from faultdesk.solver.network import Network
from faultdesk.solver.phasors import Complexes, Floats, Indices
from faultdesk.solver.single_fault import currents_per_volt
from faultdesk.solver.sparse_inverse import batches
from faultdesk.solver.stamps import POSITIVE


def driving_voltages(
    network: Network, case: Case, nodes: Indices, z1: Complexes, z2: Complexes, z0: Complexes
) -> dict[str, Floats]:
    """For each fault current, the open-circuit voltage at each node with the inverters as that fault leaves them."""
    before = network.source_voltages
    earthed = ~np.isnan(z0)
    impedance = np.column_stack([np.where(earthed, z0, 1), z1, z2])
    drawn_per_volt = {
        f"{kind}_ka": currents_per_volt(kind, impedance, earthed, 0.0)[:, POSITIVE] for kind in SHORT_NAMES
    }
    voltages = {name: before[nodes].copy() for name in drawn_per_volt}
    if len(inverters := Inverters.of(network.topology, case, None)):
        own = network[POSITIVE].terminal_node[inverters.terminals]
        columns = network[POSITIVE].impedance_columns(own)
        for some in batches(len(nodes), 8 * len(own)):
            transfer = columns[nodes[some]]
            for name, admittance in drawn_per_volt.items():
                fall = transfer * admittance[some, None]
                response = LowRankResponse(columns[own], -fall[:, :, None], transfer[:, None, :])
                injected = inverters.settle(before[own] - fall * before[nodes[some], None], response)
                voltages[name][some] += (transfer * injected).sum(axis=1)
    return {name: np.abs(values) for name, values in (voltages | {"llg_earth_ka": voltages["llg_ka"]}).items()}
