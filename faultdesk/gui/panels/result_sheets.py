"""A case's result as columns: faults, buses, branches, generators and devices."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from faultdesk.diagram.overlays.quantities import Quantities, currents, present_only, voltages
from faultdesk.graphics.display_options import DisplayOptions, fault_title
from faultdesk.gui.forms.fault_fields import place_text
from faultdesk.i18n import msg, tr
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.phase_names import PhaseStyle
from faultdesk.model.phasing import phasing_of
from faultdesk.model.study import Study
from faultdesk.report.blocks import Cell, Column, Marked
from faultdesk.solver.phasors import Complexes, Floats, to_phases
from faultdesk.solver.results import CaseResult, FaultResult, GeneratorDuty

Filled = list[tuple[Column, Any]]
"""Each column with its cells."""

# Below these a size is rounding error beside any real one, and its angle means nothing.
_NEGLIGIBLE = {"A": 1e-5, "kV": 1e-8, "pu": 1e-9}


class ResultSheet(NamedTuple):
    filled: Filled
    ids: Sequence[str] | None = None
    faults: Sequence[int] = ()
    """For the table of faults: the position in the case of each row's fault."""


class FaultSide(NamedTuple):
    position: int
    place: str
    amps: Complexes
    kv: Complexes
    nominal_kv: float
    phases: str


def fault_sides(study: Study, position: int, result: FaultResult) -> list[FaultSide]:
    """Where a fault has two sides, both."""
    fault, phasing = result.fault, phasing_of(study)
    phases = phasing.at_fault(fault)
    sides = [FaultSide(position, place_text(fault), result.amps, result.kv, result.nominal_kv, phases)]
    if result.far_amps is not None and result.far_kv is not None:
        place, kv = tr("{place}, far side", place=place_text(fault)), result.nominal_kv
        if fault.type == "contact":
            place = place_text(fault, far_side=True)
            phases = phasing.of(fault.to_line or fault.to_bus)
            kv = study.get(Bus, fault.to_bus or study.get(Line, fault.to_line).from_bus).kv
        sides.append(FaultSide(position, place, result.far_amps, result.far_kv, kv, phases))
    return sides


def _sizes(values: Complexes, unit: str) -> Floats:
    sizes = np.abs(values)
    return np.where(sizes < _NEGLIGIBLE[unit], 0.0, sizes)


def _polar(quantities: Quantities) -> Filled:
    sizes = _sizes(quantities.values, quantities.unit)
    degrees = np.degrees(np.angle(quantities.values))
    degrees = np.where(sizes > 0, np.where(degrees <= -179.95, degrees + 360, degrees), np.nan)
    filled: Filled = []
    for k, name in enumerate(quantities.names):
        filled += [(Column(name, quantities.unit), sizes[:, k]), (Column(f"∠{name}", "°", 1), degrees[:, k])]
    return filled


def _currents(phase_amps: Complexes, nominal_kv: Floats, options: DisplayOptions, style: PhaseStyle) -> Filled:
    """Each of the three, and then the earth current."""
    phases = currents(phase_amps, nominal_kv, DisplayOptions(per_unit=options.per_unit), style)
    residual = _sizes(np.nansum(phases.values, axis=-1), phases.unit)
    return [*_polar(currents(phase_amps, nominal_kv, options, style)), (Column("3I0", phases.unit), residual)]


def _triples(rows: Sequence[Complexes]) -> Complexes:
    return np.array(rows, dtype=complex).reshape(-1, 3)


def _present(study: Study, values: Complexes, places: Iterable[tuple[str, str]]) -> Complexes:
    """Each row is of one element at one bus."""
    if not (study.unbalanced and len(values)):
        return values
    phasing = phasing_of(study)
    phases = [phasing.of(*place) for place in places]
    masks = {each: present_only(np.ones(3, dtype=complex), each) for each in set(phases)}
    return np.asarray(values * np.array([masks[each] for each in phases]))


def _bus_kv(study: Study, buses: Sequence[str]) -> Floats:
    by_name = {bus.id: bus.kv for bus in study.buses}
    return np.array([by_name[bus] for bus in buses])


def _faults(study: Study, result: CaseResult, options: DisplayOptions) -> ResultSheet:
    sides = [side for position, fault in enumerate(result.faults) for side in fault_sides(study, position, fault)]
    nominal_kv = np.array([side.nominal_kv for side in sides])
    filled: Filled = [
        (Column("#"), [side.position + 1 for side in sides]),
        (Column(tr("Fault")), [fault_title(result.faults[side.position].fault, study.phase_names) for side in sides]),
        (Column(tr("Place")), [side.place for side in sides]),
        *_currents(
            _triples([present_only(side.amps, side.phases) for side in sides]), nominal_kv, options, study.phase_names
        ),
        *_polar(
            voltages(
                _triples([present_only(side.kv, side.phases) for side in sides]), nominal_kv, options, study.phase_names
            )
        ),
    ]
    return ResultSheet(filled, faults=[side.position for side in sides])


def _buses(study: Study, result: CaseResult, options: DisplayOptions) -> ResultSheet:
    names, rows = list(result.bus_rows), list(result.bus_rows.values())
    nominal_kv = _bus_kv(study, names)
    kv = _present(study, to_phases(result.bus_sequence_kv[rows]), ((name, "") for name in names))
    filled: Filled = [
        (Column(tr("Bus")), names),
        (Column(tr("Nominal"), "kV", exact=True), nominal_kv),
        *_polar(voltages(kv, nominal_kv, options, study.phase_names)),
        (Column(tr("Energised")), result.bus_energised[rows]),
    ]
    return ResultSheet(filled, names)


def _branches(study: Study, result: CaseResult, options: DisplayOptions) -> ResultSheet:
    names, buses = [name for name, _ in result.terminal_rows], [bus for _, bus in result.terminal_rows]
    amps = to_phases(result.terminal_sequence_amps[list(result.terminal_rows.values())])
    filled: Filled = [
        (Column(tr("Into")), names),
        (Column(tr("From bus")), buses),
        *_currents(_present(study, amps, result.terminal_rows), _bus_kv(study, buses), options, study.phase_names),
    ]
    return ResultSheet(filled, names)


def _verdict(duty: GeneratorDuty) -> Cell:
    if duty.over_continuous is None:
        return None
    return Marked(tr("Exceeded"), "fail") if duty.over_continuous else Marked(tr("Within"), "pass")


def _generators(study: Study, result: CaseResult, options: DisplayOptions) -> ResultSheet:
    machines = [generator for generator in study.generators if generator.id in result.generators]
    duties = [result.generators[machine.id] for machine in machines]
    i2_pu = _sizes(np.array([duty.i2_pu for duty in duties], dtype=complex), "pu")
    filled: Filled = [
        (Column(tr("Generator")), [machine.id for machine in machines]),
        (Column("I2", tr("pu, own rating")), i2_pu),
        (Column("I2", "A"), i2_pu * [machine.rated_a for machine in machines]),
        (Column("K", "s", exact=True), [machine.i2t_limit_s for machine in machines]),
        (Column(tr("Permitted time K/I2²"), "s"), [duty.withstand_s for duty in duties]),
        (Column(tr("Continuous limit"), "pu", exact=True), [machine.i2_continuous_pu for machine in machines]),
        (Column(tr("Continuous duty")), [_verdict(duty) for duty in duties]),
    ]
    return ResultSheet(filled, [machine.id for machine in machines])


def _devices(study: Study, result: CaseResult, options: DisplayOptions) -> ResultSheet:
    devices = [device for device in study.devices if (device.branch, device.bus) in result.terminal_rows]
    rows = [result.terminal_rows[device.branch, device.bus] for device in devices]
    buses = [device.bus for device in devices]
    amps = _present(study, to_phases(result.terminal_sequence_amps[rows]), (device.branch_end for device in devices))
    filled: Filled = [
        (Column(tr("Device")), [device.id for device in devices]),
        (Column(tr("Branch")), [device.branch for device in devices]),
        (Column(tr("At bus")), buses),
        (Column(tr("Operating time"), "s", 3), [result.trip_s.get(device.id) for device in devices]),
        *_currents(amps, _bus_kv(study, buses), options, study.phase_names),
    ]
    return ResultSheet(filled, [device.id for device in devices])


SHEETS: dict[str, tuple[str, Callable[[Study, CaseResult, DisplayOptions], ResultSheet]]] = {
    "faults": (msg("Faults"), _faults),
    "buses": (msg("Buses"), _buses),
    "branches": (msg("Branches"), _branches),
    "generators": (msg("Generators"), _generators),
    "devices": (msg("Devices"), _devices),
}
