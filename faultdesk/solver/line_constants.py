"""A line's phase matrices for each km, from its construction."""

import numpy as np

from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.constructions import LineConstruction
from faultdesk.solver.phasors import Complexes, Floats

_MU0_H_KM = 4e-4 * np.pi
_EPSILON0_NF_KM = 8.8541878
# Carson's equivalent earth return lies this many metres down, times the root of resistivity over frequency.
_EARTH_RETURN_M = 658.5


def _positions_of(line: Line, construction: LineConstruction) -> tuple[tuple[int, ...], str]:
    """The construction's positions that the line uses, and the phase on each."""
    order = line.phase_order or "".join(sorted(line.phases))
    if construction.positions == 3 and not line.phase_order:
        return tuple("abc".index(phase) for phase in order), order
    return tuple(range(len(order))), order


def phase_matrices(
    construction: LineConstruction, frequency_hz: float, positions: tuple[int, ...] | None = None
) -> tuple[Complexes, Floats]:
    """Ω/km and nF/km between the chosen positions, or all of them. Neutrals are reduced away."""
    chosen = list(range(construction.positions) if positions is None else positions)
    if not construction.wires:
        ohm = np.array(construction.r_ohm_km) + 1j * np.array(construction.x_ohm_km)
        nanofarad = np.array(construction.c_nf_km or np.zeros(ohm.shape), dtype=float)
        return ohm[np.ix_(chosen, chosen)], nanofarad[np.ix_(chosen, chosen)]
    live = [wire for wire in construction.wires if not wire.neutral]
    wires = [*(live[k] for k in chosen), *(wire for wire in construction.wires if wire.neutral)]
    places = np.array([complex(wire.x_m, wire.height_m) for wire in wires])
    apart_m, to_images_m = np.abs(places[:, None] - places), np.abs(places[:, None] - places.conj())
    depth_m, omega = _EARTH_RETURN_M * np.sqrt(construction.earth_ohm_m / frequency_hz), 2 * np.pi * frequency_hz
    # Carson's equations to their first terms, which is ample at power frequency.
    flux = np.log(depth_m / (apart_m + np.diag([wire.gmr_mm / 1000 for wire in wires])))
    ohm = np.diag([wire.r_ohm_km for wire in wires]) + omega * _MU0_H_KM * (1 / 8 + 1j * flux / (2 * np.pi))
    potential = np.log(to_images_m / (apart_m + np.diag([wire.diameter_mm / 2000 for wire in wires])))
    kept = slice(len(chosen))
    reduced = np.linalg.inv(np.linalg.inv(ohm)[kept, kept])
    nanofarad = 2 * np.pi * _EPSILON0_NF_KM * np.linalg.inv(potential)[kept, kept]
    return np.asarray(reduced + reduced.T, dtype=complex) / 2, (nanofarad + nanofarad.T) / 2


def construction_matrices(line: Line, construction: LineConstruction, frequency_hz: float) -> tuple[Complexes, Floats]:
    """Ω/km and nF/km between a line's phases a, b and c, with zeros for those that it has not."""
    positions, order = _positions_of(line, construction)
    ohm, nanofarad, phases = np.zeros((3, 3), dtype=complex), np.zeros((3, 3)), ["abc".index(p) for p in order]
    ohm[np.ix_(phases, phases)], nanofarad[np.ix_(phases, phases)] = phase_matrices(
        construction, frequency_hz, positions
    )
    return ohm, nanofarad


def sequence_values(construction: LineConstruction, frequency_hz: float) -> dict[str, float]:
    """A line's sequence fields as if the construction were transposed. They are shown, but not solved with."""
    sequences = []
    for matrix in phase_matrices(construction, frequency_hz):
        size, own = len(matrix), matrix.diagonal().mean()
        mutual = (matrix.sum() - size * own) / max(size * (size - 1), 1)
        sequences.append((complex(own - mutual), complex(own + 2 * mutual)))
    (z1, z0), (c1, c0) = sequences
    values = {"r1_ohm_km": z1.real, "x1_ohm_km": z1.imag, "r0_ohm_km": z0.real, "x0_ohm_km": z0.imag}
    values |= {"c1_nf_km": c1.real, "c0_nf_km": c0.real}
    return {name: float(f"{max(value, 0):.5g}") for name, value in values.items()}
