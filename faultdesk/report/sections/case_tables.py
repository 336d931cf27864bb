"""The result tables of one case."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from faultdesk.diagram.overlays.quantities import Quantities, currents, present_only, voltages
from faultdesk.i18n import tr
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.sources import Generator
from faultdesk.model.phase_names import PHASE_NAMES, phase_name
from faultdesk.model.phasing import phasing_of
from faultdesk.protection.devices.response import first_responses
from faultdesk.report.blocks import Cell, Column, Marked, Table
from faultdesk.report.context import SMALLEST_AMPS, Context
from faultdesk.report.sections.case_words import element_text
from faultdesk.solver.phasors import (
    BASE_MVA,
    SQRT3,
    Complexes,
    Floats,
    base_amps,
    line_to_line,
    to_phases,
    to_sequences,
)
from faultdesk.solver.results import CaseResult

_DECIMALS = {"A": 1, "kV": 3, "pu": 4}
_SMALLEST_PU = 5e-5
_MOST_ROWS = 40
_MOST_ROWS_OF_A_LARGE_STUDY = 20


def polar_cells(values: Complexes, unit: str) -> list[list[Cell]]:
    """Size and angle in turn along the last axis. A size that prints as zero has no angle."""
    sizes, degrees = np.abs(values), np.degrees(np.angle(values))
    degrees = np.where(degrees < -179.95, degrees + 360, degrees)
    degrees[sizes < 0.5 * 10.0 ** -_DECIMALS[unit]] = np.nan
    rows: list[list[Cell]] = np.stack([sizes, degrees], axis=-1).reshape(len(values), 2 * values.shape[-1]).tolist()
    return rows


def polar_columns(names: tuple[str, ...], unit: str) -> list[Column]:
    return [
        column
        for name in names
        for column in (Column(tr("Magnitude"), unit, _DECIMALS[unit], name), Column(tr("Angle"), "°", 1, name))
    ]


def fault_table(context: Context, caption: str, amps: Complexes, kv: Complexes, nominal_kv: float) -> Table:
    style = context.study.phase_names
    names = [tr("Phase {name}", name=phase) for phase in PHASE_NAMES[style]]
    names += [tr("Zero sequence"), tr("Positive sequence"), tr("Negative sequence"), tr("Residual (3·I0, 3·V0)")]
    names += [tr("Line to line {name}", name=phase_name(pair, style)) for pair in ("ab", "bc", "ca")]
    sequence_amps, sequence_kv = to_sequences(amps), to_sequences(kv)
    all_amps = np.concatenate([amps, sequence_amps, [np.nansum(amps)], np.full(3, np.nan)])
    all_kv = np.concatenate([kv, sequence_kv, 3 * sequence_kv[:1], line_to_line(kv)])
    per_unit_amps = np.abs(all_amps) / (base_amps(nominal_kv) * context.base_mva / BASE_MVA)
    per_unit_kv = np.abs(all_kv) / np.array([nominal_kv / SQRT3] * 7 + [nominal_kv] * 3)
    cells = (polar_cells(all_amps[:, None], "A"), per_unit_amps, polar_cells(all_kv[:, None], "kV"), per_unit_kv)
    rows = [[name, i[0], i_pu, i[1], v[0], v_pu, v[1]] for name, i, i_pu, v, v_pu in zip(names, *cells, strict=True)]
    columns = [Column(tr("Quantity"))]
    for name, unit in ((tr("Current"), "A"), (tr("Voltage"), "kV")):
        size, angle = polar_columns((name,), unit)
        columns += [size, Column(tr("Magnitude"), "pu", _DECIMALS["pu"], name), angle]
    note = tr("Per unit on {mva} MVA and {kv} kV.", mva=context.base_mva, kv=nominal_kv)
    return Table(caption, columns, rows, note)


def most_rows(context: Context) -> int:
    if not context.request.abridge:
        return Table.most_rows
    return _MOST_ROWS_OF_A_LARGE_STUDY if context.is_large else _MOST_ROWS


def _order(context: Context, badness: Floats) -> list[int]:
    """The study's own order, unless paper has room for only the worst."""
    is_cut = context.request.on_paper and len(badness) > most_rows(context)
    order: list[int] = (np.argsort(-badness.round(6), kind="stable") if is_cut else np.arange(len(badness))).tolist()
    return order


def _phasor_table(context: Context, keys: list[Column], labels: list[list[Cell]], shown: Quantities) -> Table:
    rows = [[*label, *cells] for label, cells in zip(labels, polar_cells(shown.values, shown.unit), strict=True)]
    return Table("", [*keys, *polar_columns(shown.names, shown.unit)], rows, "", len(keys), most_rows(context))


def _present_rows(context: Context, values: Complexes, places: Sequence[tuple[str, str]]) -> Complexes:
    if not (context.study.unbalanced and places):
        return values
    phasing = phasing_of(context.study)
    return np.array([present_only(row, phasing.of(*place)) for row, place in zip(values, places, strict=True)])


def bus_table(context: Context, result: CaseResult) -> Table:
    buses = [bus for bus in context.study.buses if result.energised(bus.id)]
    nominal_kv = np.array([bus.kv for bus in buses])
    phase_kv = to_phases(result.bus_sequence_kv[[result.bus_rows[bus.id] for bus in buses]])
    order = _order(context, np.abs(np.abs(phase_kv) * SQRT3 / nominal_kv[:, None] - 1).max(axis=1))
    phase_kv = _present_rows(context, phase_kv, [(bus.id, "") for bus in buses])
    shown = voltages(phase_kv[order], nominal_kv[order], context.display, context.study.phase_names)
    keys = [Column(tr("Bus")), Column(tr("Nominal"), "kV", exact=True)]
    table = _phasor_table(context, keys, [[buses[k].id, buses[k].kv] for k in order], shown)
    notes = [tr("The voltages furthest from nominal come first.")] * (order != sorted(order))
    if dead := [bus.id for bus in context.study.buses if not result.energised(bus.id)]:
        notes.append(tr("Not energised: {names}.", names=", ".join(dead[:12]) + ", …" * (len(dead) > 12)))
    return replace(table, caption=tr("Bus voltages"), note=" ".join(notes))


def current_table(context: Context, result: CaseResult) -> Table:
    study = context.study
    position = {name: index for index, name in enumerate(study.elements)}
    phase_amps = to_phases(result.terminal_sequence_amps)
    largest = np.abs(phase_amps).max(axis=1)
    ends = [end for end, row in result.terminal_rows.items() if largest[row] >= SMALLEST_AMPS]
    ends.sort(key=lambda end: (position[end[0]], result.terminal_rows[end]))
    rows = [result.terminal_rows[end] for end in ends]
    order = _order(context, largest[rows])
    nominal_kv = np.array([study.get(Bus, ends[k][1]).kv for k in order])
    amps = phase_amps[rows] if context.display.sequence else _present_rows(context, phase_amps[rows], ends)
    shown = currents(amps[order], nominal_kv, context.display, context.study.phase_names)
    keys = [Column(tr("Equipment")), Column(tr("From bus"))]
    table = _phasor_table(context, keys, [list(ends[k]) for k in order], shown)
    notes = [tr("The largest currents come first.")] * (order != sorted(order))
    notes += [tr("Ends that carry no current are left out.")] * (len(ends) < len(largest))
    return replace(table, caption=tr("Currents in the equipment"), note=" ".join(notes))


def generator_table(context: Context, result: CaseResult) -> Table:
    columns = [
        Column(tr("Generator")),
        Column("I2", "pu", 4),
        Column("I2", "A", 1),
        Column(tr("Limit K"), "s", exact=True),
        Column(tr("Permitted time"), "s"),
        Column(tr("Over the continuous limit"), right=True),
    ]
    rows: list[list[Cell]] = []
    for name, duty in result.generators.items():
        generator = context.study.get(Generator, name)
        is_over: Cell = Marked(True, "caution") if duty.over_continuous else duty.over_continuous
        rows.append(
            [name, duty.i2_pu, duty.i2_pu * generator.rated_a, generator.i2t_limit_s, duty.withstand_s, is_over]
        )
    generators = context.study.generators
    if not any(generator.i2_continuous_pu for generator in generators):
        count = 5 if any(generator.i2t_limit_s for generator in generators) else 3
        columns, rows = columns[:count], [row[:count] for row in rows]
    if all(duty.i2_pu < _SMALLEST_PU for duty in result.generators.values()):
        rows = []
    note = tr("I2 is on each machine's own rating.")
    return Table(tr("Negative-sequence duty of the generators"), columns, rows, note, most_rows=most_rows(context))


def device_table(context: Context, result: CaseResult) -> Table:
    """Those that operate, fastest first, then those that see a current and do not."""
    rows: list[list[Cell]] = []
    fastest = {
        item.element.owner: element_text(item.element) for item in reversed(first_responses(context.study, result))
    }
    for device in sorted(context.study.devices, key=lambda device: _time_or_never(result, device.id)):
        amps, time_s = result.amps(device.branch, device.bus), result.trip_s.get(device.id)
        if np.abs(amps).max() >= SMALLEST_AMPS:
            time: Cell = tr("does not operate") if time_s is None else time_s
            rows.append(
                [
                    device.id,
                    tr(device.noun),
                    float(np.abs(amps).max()),
                    float(abs(amps.sum())),
                    fastest.get(device.id),
                    time,
                ]
            )
    columns = [
        Column(tr("Device")),
        Column(tr("Type")),
        Column(tr("Largest phase current"), "A", 1),
        Column("3·I0", "A", 1),
        Column(tr("Fastest element")),
        Column(tr("Operating time"), "s", 3, right=True),
    ]
    note = tr("Devices that carry no current are left out.") * (len(rows) < len(context.study.devices))
    return Table(tr("Operating times of the devices"), columns, rows, note, most_rows=most_rows(context))


def _time_or_never(result: CaseResult, device: str) -> float:
    time_s = result.trip_s.get(device)
    return np.inf if time_s is None else time_s
