"""What unit protection and CTs carry for a fault at each bus and beside each CT, on the present and extreme taps."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.cases import FAULT_PHASES, Case, FaultType
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.sources import Generator, Grid
from faultdesk.model.phasing import phasing_of
from faultdesk.model.study import Study
from faultdesk.progress import no_progress
from faultdesk.protection.devices.elements import device_meter
from faultdesk.protection.devices.limits import AnyTransformer, all_transformers
from faultdesk.protection.devices.measuring import Meter
from faultdesk.protection.devices.same_currents import same_currents
from faultdesk.protection.sweep.states import SwitchingState, conditions_in, switching_states
from faultdesk.protection.sweep.sweep import Sweep, SwitchedNetwork, switched_networks
from faultdesk.protection.sweep.trials import Places, Trials
from faultdesk.protection.unit.functions import UnitFunction, all_unit_functions
from faultdesk.protection.unit.restricted_earth import RestrictedEarthUnit
from faultdesk.solver.batch.faults import FaultKind, FaultSet
from faultdesk.solver.phasors import Complexes, Floats, Indices, Mask
from faultdesk.solver.solve import Solver

_TYPES: tuple[FaultType, ...] = ("3ph", "ll", "slg", "llg")
_LEAST_A = 0.01
# IEC 60909 knows no taps, so those faults are solved classically, from its usual voltage.
_IEC_VOLTAGE_PU = 1.1


class WorstFault(NamedTuple):
    value: float
    where: str
    case: Case
    amps: Complexes
    """Shape (1, meters, sequences)."""


@dataclass(frozen=True)
class _Batch:
    sweep: Sweep
    trials: Trials
    tap: str
    """The field of the extreme that every transformer is on, or "" for the present taps."""

    def words(self, row: int, transformer: AnyTransformer | None) -> str:
        words = self.sweep.words(self.trials.places, row)
        if not self.tap:
            return words
        if transformer and has_tap_range(transformer):
            return words + ", " + tr("on tap {position}", position=f"{getattr(transformer, self.tap):+d}")
        return words + ", " + (tr("on the lowest taps") if self.tap == "tap_lowest" else tr("on the highest taps"))


@dataclass(frozen=True)
class SeenFaults:
    """Some of the faults, as one set of meters sees them."""

    parts: Sequence[tuple[_Batch, Indices]]
    amps: Complexes
    """Shape (faults, meters, sequences)."""
    transformer: AnyTransformer | None

    def worst(self, values: Floats, largest: bool = True) -> WorstFault | None:
        """`values` has one for each fault. Of equals, the first is named."""
        if not len(values):
            return None
        value = float(values.max() if largest else values.min())
        position = row = int(np.argmax(np.abs(values - value) <= 1e-9 * abs(value)))
        for batch, rows in self.parts:
            if row < len(rows):
                where, case = batch.words(rows[row], self.transformer), batch.sweep.case(batch.trials.places, rows[row])
                return WorstFault(value, where, case, self.amps[[position]])
            row -= len(rows)
        return None


class ThroughFaults:
    def __init__(self, study: Study, meters: Sequence[Meter], states: Sequence[SwitchingState], taps: bool) -> None:
        self._batches: list[_Batch] = []
        self._outside: dict[object, SeenFaults] = {}
        tapped = [item for item in all_transformers(study) if taps and has_tap_range(item)]
        networks = list(switched_networks(study, states, lambda *_: None))
        for tap in ("", "tap_lowest", "tap_highest")[: 3 if tapped else 1]:
            # Transformers in parallel follow each other's taps.
            moved = [item.changed(tap_position=getattr(item, tap)) for item in tapped if tap]
            solver = Solver(put(study, *moved), networks[0].solver) if moved else networks[0].solver
            for network in (item.solved_by(solver) for item in networks):
                places = _places(network, meters)
                for conditions in conditions_in(study, network.state)[: 1 if tap else 2]:
                    if tap and conditions.method != "classical":
                        conditions = conditions.changed(method="classical", prefault_pu=_IEC_VOLTAGE_PU)
                    sweep = Sweep(network, conditions, dict.fromkeys(meters, (_LEAST_A, False)), no_progress)
                    self._batches.append(_Batch(sweep, sweep.trials(places), tap))

    def _seen(
        self, meters: Sequence[Meter], chosen: Callable[[_Batch], Mask], transformer: AnyTransformer | None = None
    ) -> SeenFaults:
        parts, amps = [], [np.zeros((0, len(meters), 3), dtype=complex)]
        for batch in self._batches:
            rows, seen = batch.trials.readings.seen_by(meters)
            kept = chosen(batch)[rows]
            parts.append((batch, rows[kept]))
            amps.append(seen.amps[kept])
        return SeenFaults(parts, np.concatenate(amps), transformer)

    def at(self, meter: Meter) -> SeenFaults:
        """Every fault that it sees."""
        return self._seen([meter], lambda batch: np.ones(len(batch.trials), dtype=bool))

    def outside(self, unit: UnitFunction) -> SeenFaults:
        if (key := (*unit.meters, unit.nodes, unit.part)) not in self._outside:
            self._outside[key] = self._seen(
                _meters(unit), lambda batch: ~_is_inside(unit, batch), unit.zone.transformer
            )
        return self._outside[key]

    def inside(self, unit: UnitFunction, *types: FaultType) -> SeenFaults:
        def chosen(batch: _Batch) -> Mask:
            return _is_inside(unit, batch) & batch.trials.places.of_type(*types or _TYPES) & (not batch.tap)

        return self._seen(_meters(unit), chosen)


def has_tap_range(transformer: AnyTransformer) -> bool:
    return bool(transformer.tap_step_percent) and transformer.tap_lowest < transformer.tap_highest


_recent: list[tuple[Study, object, ThroughFaults]] = []


def through_faults(study: Study) -> ThroughFaults:
    """It outlasts a change of settings. Raises `StudyError` where the network cannot be solved."""
    for known, _, faults in _recent[:]:
        if known is study:
            return faults
    units, states, rules = all_unit_functions(study), switching_states(study), study.protection
    meters = [meter for unit in units for meter in _meters(unit)]
    meters = list(dict.fromkeys([*meters, *(device_meter(relay) for relay in study.relays if relay.ct)]))
    switchings = tuple((state.case, *state.switching.items()) for state in states)
    key = (*meters, switchings, rules.method, rules.minimum, rules.minimum_inverters, bool(units))
    kept = (faults for known, known_key, faults in _recent[:] if known_key == key and same_currents(known, study))
    faults = next(kept, None) or ThroughFaults(study, meters, states, taps=bool(units))
    _recent[:] = [(study, key, faults)]
    return faults


def _meters(unit: UnitFunction) -> list[Meter]:
    return [Meter(*meter) for meter in unit.meters]


def _is_inside(unit: UnitFunction, batch: _Batch) -> Mask:
    places, table = batch.trials.places, batch.sweep.network.solver.table
    inside = np.isin(places.names, list(unit.nodes))
    if isinstance(unit, RestrictedEarthUnit):
        name = unit.zone.transformer.id
        inside &= (places.names != name) | (places.faults.terminal == table.terminal_rows[name, unit.bus])
    return inside


def _place_rows(network: SwitchedNetwork, meters: Sequence[Meter]) -> Iterator[tuple[str, int, float, int, int]]:
    table, study, live = network.solver.table, network.study, network.sections.section
    yield from ((bus.id, -1, 0.0, -1, table.bus_rows[bus.id]) for bus in study.buses if bus.id in live)
    for branch, bus in dict.fromkeys(meter[:2] for meter in meters if meter.branch in live):
        item = study.elements[branch]
        if isinstance(item, Line):
            yield branch, table[Line].positions[branch], float(bus == item.to_bus), -1, -1
        elif not isinstance(item, Grid | Generator):
            yield branch, -1, 0.0, table.terminal_rows[branch, bus], -1


def _places(network: SwitchedNetwork, meters: Sequence[Meter]) -> Places:
    rows = list(_place_rows(network, meters)) * len(_TYPES)
    names = np.array([row[0] for row in rows], dtype=object)
    line, share, terminal, bus = np.array([row[1:] for row in rows]).reshape(-1, 4).T
    kinds = tuple(FaultKind(kind, FAULT_PHASES[kind][0]) for kind in _TYPES)
    kind = np.arange(len(kinds)).repeat(len(rows) // len(kinds))
    faults = FaultSet(kinds, kind, line.astype(np.intp), share, terminal.astype(np.intp), bus.astype(np.intp))
    section = np.array([network.sections.section[name] for name in names], dtype=np.intp)
    places = Places(faults, names, section, np.zeros(len(rows), dtype=bool))
    if not network.study.unbalanced:
        return places
    present = map(phasing_of(network.study).of, names)
    possible = [set(kinds[k].phases or "abc").issubset(phases) for k, phases in zip(kind, present, strict=True)]
    return places.take(np.array(possible, dtype=bool))
