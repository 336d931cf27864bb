"""The inverter sources' share in the classical fault levels."""

import numpy as np

from faultdesk.model.cases import Case
from faultdesk.solver.inverters import Inverters, LowRankResponse
from faultdesk.solver.network import Network
from faultdesk.solver.phasors import Complexes, Floats, Indices
from faultdesk.solver.sparse_inverse import batches
from faultdesk.solver.stamps import POSITIVE


def driving_voltages(
    network: Network, case: Case, nodes: Indices, z1: Complexes, z2: Complexes, z0: Complexes
) -> dict[str, Floats]:
    """For each fault current, the open-circuit voltage at each node with the inverters as that fault leaves them."""
    before = network.source_voltages
    y0 = np.divide(1, z0, out=np.zeros_like(z0), where=~np.isnan(z0))
    drawn_per_volt = {
        "3ph_ka": 1 / z1,
        "ll_ka": 1 / (z1 + z2),
        "slg_ka": y0 / (1 + (z1 + z2) * y0),
        "llg_ka": 1 / (z1 + z2 / (1 + z2 * y0)),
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
