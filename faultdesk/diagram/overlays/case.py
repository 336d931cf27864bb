"""A case's results as an overlay."""

import cmath

from faultdesk.diagram.overlays.flow_direction import flow_of
from faultdesk.diagram.overlays.overlay import Lazy, Overlay, Tag
from faultdesk.diagram.overlays.quantities import Quantities, currents, options_for, present_only, voltages
from faultdesk.graphics.display_options import (
    LABEL_KINDS,
    DisplayOptions,
    format_angle,
    format_seconds,
    format_size,
    method_text,
)
from faultdesk.i18n import tr
from faultdesk.model.editing.fault_edits import misses_its_loads
from faultdesk.model.element import Device
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.phasing import phasing_of
from faultdesk.model.study import Study
from faultdesk.solver.phasors import SEQUENCE_TO_PHASE, Complexes
from faultdesk.solver.results import CaseResult, FaultResult, GeneratorDuty

_SMALLEST_AMPS = 0.005
_CHARGING_AMPS, _CHARGING_SHARE = 1.0, 1e-3


def case_overlay(study: Study, result: CaseResult, options: DisplayOptions = DisplayOptions()) -> Overlay:  # noqa: B008
    """Only the faults are worked out now. The rest is worked out for what comes into view."""
    tags = _Tags(study, result, options)
    return Overlay(
        elements=Lazy(study.elements, tags.on_element),
        ends=Lazy(result.terminal_rows, tags.at_end),
        fault_tags=[tags.at_fault(fault) for fault in result.faults],
        case=result.case,
        caption=(result.case.id, method_text(result), _units_text(options), *_remarks(result, options)),
    )


def _units_text(options: DisplayOptions) -> str:
    parts = [tr("Voltages line to line") if options.line_to_line else tr("Voltages phase to earth")]
    if options.sequence:
        parts.append(tr("sequence components"))
    if options.per_unit:
        parts.append(tr("per unit on {mva} MVA", mva=options.base_mva))
    return ", ".join(parts)


def _remarks(result: CaseResult, options: DisplayOptions) -> list[str]:
    remarks = [tr("{count} simultaneous faults", count=len(result.faults))] if result.faults[1:] else []
    if hidden := [tr(name).lower() for kind, name in LABEL_KINDS.items() if not getattr(options, kind)]:
        remarks.append(tr("Hidden: {kinds}", kinds=", ".join(hidden)))
    return remarks


class _Tags:
    def __init__(self, study: Study, result: CaseResult, options: DisplayOptions) -> None:
        self._study, self._result, self._options = study, result, options
        self._phasing = phasing_of(study)
        self._least_amps = _SMALLEST_AMPS
        if study.line_constructions:
            # Every pole has capacitance, and its trickle would bury the fault's path in labels.
            largest = max((float(abs(fault.amps).max()) for fault in result.faults), default=0.0)
            self._least_amps = max(_SMALLEST_AMPS, min(_CHARGING_AMPS, _CHARGING_SHARE * largest))

    def _amps(self, end: tuple[str, str]) -> Complexes | None:
        """None if too small to show. Rounding error is left in, since it never reaches the figures shown."""
        amps: Complexes = self._result.terminal_sequence_amps[self._result.terminal_rows[end]].dot(SEQUENCE_TO_PHASE)
        return amps if max(map(abs, amps.tolist())) >= self._least_amps else None

    def _currents(self, amps: Complexes, kv: float, phases: str) -> Quantities:
        return currents(present_only(amps, phases), kv, options_for(phases, self._options), self._study.phase_names)

    def _lines(self, quantities: Quantities, keep_zeros: bool, sign: int = 1) -> tuple[str, ...]:
        """One line where the three phases are balanced. A phase that the place lacks is left out."""
        names, unit, options = quantities.names, quantities.unit, self._options
        values: list[complex] = quantities.values.tolist()
        if len(present := [k for k in range(3) if not cmath.isnan(values[k])]) < 3:
            shown = [k for k in present if keep_zeros or format_size(abs(values[k]), unit) != "0"]
            return tuple(self._line(names[k], sign * values[k], unit) for k in shown) or (f"0 {unit}",)
        sizes = [format_size(abs(value), unit) for value in values]
        # A bus's voltage is named, or it would pass for the nominal one beside it.
        common_name = "" if names[0][0] == "I" else "Vll " if options.line_to_line else "Vph "
        shown = [0, 1, 2] if keep_zeros and not options.sequence else [k for k in range(3) if sizes[k] != "0"]
        if sizes[0] == sizes[1] == sizes[2]:
            balanced = not options.sequence and abs(sum(values)) <= 1e-3 * abs(values[0])
            if sizes[0] == "0" or (balanced and not options.angles):
                return (f"{common_name}{sizes[0]} {unit}",)
            shown = [0] if balanced else shown
        return tuple([self._line(names[k], sign * values[k], unit) for k in shown])

    def _line(self, name: str, value: complex, unit: str) -> str:
        size = format_size(abs(value), unit)
        angle = f"  {format_angle(value)}°" if self._options.angles and size != "0" else ""
        return f"{name} {size} {unit}{angle}"

    def at_end(self, end: tuple[str, str]) -> Tag | None:
        amps, bus = self._amps(end), self._study.elements.get(end[1])
        if amps is None or not isinstance(bus, Bus):
            return None
        if self._least_amps > _SMALLEST_AMPS and not self._options.sequence:
            amps = amps * (abs(amps) >= self._least_amps)
        flow = flow_of(self._study, self._result, *end)
        if not self._options.branch_currents:
            return Tag((), flow=flow)
        # Angles are those of the current in the arrow's direction.
        lines = self._lines(self._currents(amps, bus.kv, self._phasing.of(*end)), keep_zeros=False, sign=flow)
        return None if lines[0].startswith("0 ") else Tag(lines, flow=flow)

    def _carries_current(self, device: Device) -> bool:
        end = device.branch, device.bus
        return end in self._result.terminal_rows and self._amps(end) is not None

    def at_fault(self, fault: FaultResult) -> Tag:
        if not fault.energised:
            return Tag((tr("not energised"),), "muted")
        if not self._options.fault_currents:
            return Tag(())
        amps, is_gap, heading = fault.amps, fault.fault.type in ("open", "broken"), []
        if fault.fault.down != "none" and fault.far_amps is not None:
            # What arrives from both sides and does not pass on goes into the earth.
            amps, is_gap, heading = amps + fault.far_amps, False, [tr("into the earth:")]
        shown = self._currents(amps, fault.nominal_kv, self._phasing.at_fault(fault.fault))
        lines = [*heading, *self._lines(shown, keep_zeros=is_gap)]
        if misses_its_loads(self._study, self._result.case, fault.fault):
            lines.append(tr("loads not counted"))
        return Tag(tuple(lines), "fault", bold=True)

    def on_element(self, name: str) -> Tag | None:
        result, element = self._result, self._study.elements[name]
        if isinstance(element, Bus) and name in result.bus_rows:
            if not result.energised(name):
                return Tag((tr("not energised"),), "muted")
            if not self._options.bus_voltages:
                return None
            kv = result.bus_sequence_kv[result.bus_rows[name]].dot(SEQUENCE_TO_PHASE)
            phases, style = self._phasing.of(name), self._study.phase_names
            shown = voltages(present_only(kv, phases), element.kv, options_for(phases, self._options), style)
            return Tag(self._lines(shown, keep_zeros=True), "voltage")
        if name in result.generators and self._options.generator_duty:
            return _duty_tag(result.generators[name])
        if isinstance(element, Device) and name in result.trip_s and result.faults and self._options.device_times:
            time_s = result.trip_s[name]
            if time_s is None and not self._carries_current(element):
                return None
            return (
                Tag((tr("no trip"),), "muted") if time_s is None else Tag((format_seconds(time_s),), "trip", bold=True)
            )
        return None


def _duty_tag(duty: GeneratorDuty) -> Tag | None:
    if (size := format_size(duty.i2_pu, "pu")) == "0":
        return None
    lines = [tr("I2 {size} pu of rating", size=size)]
    if duty.over_continuous is False:
        lines.append(tr("permitted continuously"))
    elif duty.withstand_s is not None:
        lines.append(tr("permitted {time}", time=format_seconds(duty.withstand_s)))
    return Tag(tuple(lines), "trip", mark="warning" if duty.over_continuous else "")
