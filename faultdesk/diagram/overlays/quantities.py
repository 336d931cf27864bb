"""Currents and voltages in the form that the display options ask for, for the drawing and tables alike."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from faultdesk.graphics.display_options import DisplayOptions
from faultdesk.model.phase_names import PhaseStyle, phase_name, phase_symbols
from faultdesk.solver.phasors import BASE_MVA, SQRT3, Complexes, base_amps, line_to_line, to_sequences


class Quantities(NamedTuple):
    names: tuple[str, str, str]
    values: Complexes
    """The last axis follows `names`."""
    unit: str


def present_only(values: Complexes, phases: str) -> Complexes:
    """A phase that is not there has no value, which is not a value of zero."""
    return values if phases == "abc" else np.where([phase in phases for phase in "abc"], values, np.nan)


def options_for(phases: str, options: DisplayOptions) -> DisplayOptions:
    """Sequence components need three phases, and a voltage between lines needs two."""
    if phases == "abc":
        return options
    return replace(options, sequence=False, line_to_line=options.line_to_line and len(phases) == 2)


def currents(phase_amps: Complexes, nominal_kv: Any, options: DisplayOptions, style: PhaseStyle) -> Quantities:
    """Takes one triple, or an array of triples with an array of nominal voltages."""
    values = to_sequences(phase_amps) if options.sequence else phase_amps
    names = ("I0", "I1", "I2") if options.sequence else phase_symbols("I", style)
    if options.per_unit:
        base_a = np.asarray(base_amps(nominal_kv)) * (options.base_mva / BASE_MVA)
        return Quantities(names, values / base_a[..., None], "pu")
    return Quantities(names, values, "A")


def voltages(phase_kv: Complexes, nominal_kv: Any, options: DisplayOptions, style: PhaseStyle) -> Quantities:
    """Takes phase-to-earth voltages. A healthy bus reads 1 pu both to earth and between lines."""
    values = line_to_line(phase_kv) if options.line_to_line else phase_kv
    if options.sequence:
        values = to_sequences(values)
        symbol = "V"
        if options.line_to_line:
            # A comma keeps the sequence's digit apart from that of L2.
            symbol += phase_name("ab", style) + "," * (style == "L1L2L3")
        names = (f"{symbol}0", f"{symbol}1", f"{symbol}2")
    else:
        names = phase_symbols("V", style, options.line_to_line)
    if options.per_unit:
        base_kv = np.asarray(nominal_kv)[..., None] / (1 if options.line_to_line else SQRT3)
        return Quantities(names, values / base_kv, "pu")
    return Quantities(names, values, "kV")
