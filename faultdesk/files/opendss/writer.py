"""Writes one case as an OpenDSS script, so that anyone can check its answer in the phase domain."""

import cmath
import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from faultdesk import __version__
from faultdesk.files.notes import Exported, NoteList
from faultdesk.files.opendss.script import Script, nodes, phase_nodes, solid_ohm, value_text
from faultdesk.files.opendss.write_lines import LineWriter, Meter
from faultdesk.files.opendss.write_transformers import write_three_windings, write_two_windings, write_units
from faultdesk.i18n import tr
from faultdesk.model.cases import Case, Fault
from faultdesk.model.checks import check_case
from faultdesk.model.element import Element, OnePort
from faultdesk.model.equipment.banks import Regulator, TransformerBank
from faultdesk.model.equipment.branches import Line, Reactor
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.shunts import EarthingTransformer, Load, Shunt
from faultdesk.model.equipment.sources import Generator, Grid, Inverter, Motor
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.phasing import phasing_of
from faultdesk.model.problems import Problem, StudyError, raise_errors
from faultdesk.model.study import Study
from faultdesk.solver.fault_circuit import open_phases_by_terminal
from faultdesk.solver.iec60909 import motor_r_x
from faultdesk.solver.results import CaseResult
from faultdesk.solver.solve import Solver

_ABC = [1, 2, 3]
_STRAY_NF_KM = 0.1


@dataclass(frozen=True)
class OpenDssScript(Exported):
    buses: Mapping[str, str] = field(default_factory=dict)
    """Each bus's name in the script, if anything is connected to it."""
    meters: Mapping[tuple[str, str], Meter] = field(default_factory=dict)
    """Where to read the current from a bus into its equipment."""


def opendss_script(study: Study, case: Case | None = None) -> OpenDssScript:
    return _Writer(study, case or Case(id=tr("No fault"))).write()


def _injected(solved: CaseResult, inverter: Inverter) -> complex:
    """In phase a. The terminal's current also holds that of any fault just inside it."""
    end = (inverter.id, inverter.bus)
    inside = sum(found.amps[0] for found in solved.faults if found.fault.places == end and found.fault.type != "open")
    return complex(inside - solved.amps(*end)[0])


def _admittance_mva(item: Load | Shunt) -> complex:
    if isinstance(item, Load):
        return complex(item.mw, -item.mvar)
    return complex(item.loss_mw, item.mvar if item.kind == "capacitor" else -item.mvar)


class _Writer:
    def __init__(self, study: Study, case: Case) -> None:
        self.solver = Solver(study)
        raise_errors(check_case(study, case))
        self.phasing = phasing_of(study)
        if not study.buses:
            raise StudyError(Problem("empty", tr("The study has no buses. Draw or import a network.")))
        self.study, self.asked = study, case
        self.case = case.changed(method="classical", load_flow=False, loads=case.loads or case.load_flow)
        self.opened = open_phases_by_terminal(self.solver.table, case.faults)
        self.topology = self.solver.network(self.case, self.opened).topology
        self.script, self.notes = Script(), NoteList()
        self.names = {bus.id: self.script.name(bus.id) for bus in study.buses}
        self.ends: dict[tuple[str, str], str] = {}
        self.inverter_amps: dict[str, complex] = {}
        """What each injects in phase a. OpenDSS has no source that follows the same law."""
        self.loose = False
        if self.case.counts_inverters and study.inverters:
            solved = self.solver.solve(self.case)
            self.inverter_amps = {item.id: _injected(solved, item) for item in study.inverters}
        with suppress(StudyError):
            self.loose = any(note.code == "floating-conductor" for note in self.solver.solve(self.case).warnings)
        if self.loose:
            self.script.leak_scale = 1e4
        self.lines = LineWriter(self.script, study, case.faults, _STRAY_NF_KM * self.loose)
        self.meters = self.lines.meters

    def write(self) -> OpenDssScript:
        script, study = self.script, self.study
        self._list_omissions()
        for note in (
            f"FaultDesk {__version__}: {study.title}",
            tr("case “{name}”", name=self.case.id),
            *self.notes.all(),
        ):
            script.comment(str(note))
        script.lines += ["Clear", f"Set DefaultBaseFrequency={study.frequency_hz:.12g}", "New Circuit.faultdesk"]
        script.lines.append("Disable Vsource.source")
        running = [item for item in study.all_elements() if item.terminals and self._takes_part(item)]
        for item in running:
            script.heading(f"{tr(item.noun)} {item.id}")
            self._write_equipment(item, [self._end(item, bus) for bus in item.terminals])
            if isinstance(item, Line) and not script.lines[-1].startswith("New"):
                del script.lines[-2:]
        script.heading(tr(Line.plural))
        couplings = [item for item in study.couplings if self._takes_part(item)]
        lines = [item for item in running if isinstance(item, Line)]
        at_links = dict(self.meters)
        self.lines.write(lines, couplings, self.ends)
        self.meters.update(at_links)
        for number, fault in enumerate(self.case.faults, start=1):
            if fault.type != "open":
                script.heading(f"F{number}: {fault.type} {fault.phases} {' '.join(fault.places)}")
                self._write_fault(f"F{number}", fault)
        self._write_solution()
        buses = {bus: name for bus, name in self.names.items() if name in script.bus_kv}
        return OpenDssScript("\n".join(script.lines) + "\n", self.notes.all(), buses, self.meters)

    def _list_omissions(self) -> None:
        study, add = self.study, self.notes.add
        if self.asked.method != "classical":
            add("left-out", tr("IEC 60909's voltage and correction factors: the script is the classical case."))
        if self.asked.load_flow:
            add("left-out", tr("The load flow: the script starts from the case's pre-fault voltage, with loads."))
        if any(self.inverter_amps.values()):
            fixed = [name for name, amps in self.inverter_amps.items() if amps]
            add("assumed", tr("Inverter sources are fixed at the currents that they settle to in this case."), *fixed)
        if self.loose:
            add("assumed", tr("Lines without capacitance get a little, since a conductor is connected to nothing."))
        if study.devices:
            add("left-out", tr("Protective devices, except that open ones are open."), *(d.id for d in study.devices))
        unknown = [
            line.id for line in study.lines if None in (line.r0_ohm_km, line.x0_ohm_km) and not line.construction
        ]
        unknown += [unit.id for unit in study.transformers if unit.z0_z1 is None]
        if unknown := unknown + [grid.id for grid in study.grids if grid.x0_x1 is None]:
            add("assumed", tr("Missing zero-sequence impedances equal the positive-sequence ones."), *unknown)

    def _takes_part(self, item: Element) -> bool:
        if item.id in self.topology.parts.equipment:
            return False
        if isinstance(item, Inverter):
            return bool(self.inverter_amps.get(item.id))
        if isinstance(item, Motor):
            return not self.case.minimum
        if isinstance(item, Load):
            return self.case.loads and bool(item.mw or item.mvar)
        return bool(item.mvar or item.loss_mw) if isinstance(item, Shunt) else True

    def _point(self, item: OnePort) -> int:
        return int(self.topology.point[self.solver.table.terminal(item.id, item.bus)])

    def _bus(self, bus: str) -> str:
        self.script.bus_kv[self.names[bus]] = self.study.get(Bus, bus).kv
        return self.names[bus]

    def _end(self, item: Element, bus: str) -> str:
        """The OpenDSS bus of one terminal. It is the equipment's own where conductors are open, or to meter a bank."""
        script, kv = self.script, self.study.get(Bus, bus).kv
        is_open = (item.id, bus) in self.topology.parts.ends
        open_phases = "abc" if is_open else self.opened.get(self.solver.table.terminal(item.id, bus), "")
        is_bank = isinstance(item, Transformer | ThreeWindingTransformer | TransformerBank | Regulator) or (
            isinstance(item, Load | Shunt) and item.phases != "abc"
        )
        is_faulted = any((fault.branch, fault.bus) == (item.id, bus) for fault in self.case.faults)
        if open_phases or is_bank or is_faulted:
            own = script.name(item.id, f"at_{bus}")
            script.bus_kv[own] = kv
            if sound := "".join(phase for phase in self.phasing.of(item.id, bus) if phase not in open_phases):
                self.meters[item.id, bus] = script.link(own, self._bus(bus), own, kv, sound), 0
        else:
            own = self._bus(bus)
        self.ends[item.id, bus] = own
        return own

    def _write_equipment(self, item: Element, ends: list[str]) -> None:
        script, name, kv = self.script, self.script.name(item.id), self.script.bus_kv[ends[0]]
        element, phases = "", self.phasing.of(item.id)
        if isinstance(item, Transformer):
            write_two_windings(script, item, ends)
        elif isinstance(item, ThreeWindingTransformer):
            write_three_windings(script, item, ends)
        elif isinstance(item, Switch):
            element = script.link(name, ends[0], ends[1], kv, phases)
        elif isinstance(item, TransformerBank):
            write_units(script, item.id, item.units(), item.mva, ends)
        elif isinstance(item, Regulator):
            write_units(script, item.id, item.units(kv), item.mva, ends)
            if item.common_phase != "none":
                script.link(script.name(item.id, "common"), ends[0], ends[1], kv, item.common_phase)
        elif isinstance(item, Load | Shunt) and phases != "abc":
            self._write_legs(item, ends[0], kv)
        elif isinstance(item, Reactor):
            r0, x0 = (z1 if z0 is None else z0 for z0, z1 in ((item.r0_ohm, item.r_ohm), (item.x0_ohm, item.x_ohm)))
            z1, z0 = (ohm or solid_ohm(kv) + 0j for ohm in (complex(item.r_ohm, item.x_ohm), complex(r0, x0)))
            element = script.series(name, ends[0], ends[1], z1, z0, phases)
        elif isinstance(item, OnePort):
            element = self._write_one_port(item, name, ends[0], kv)
        for position, bus in enumerate(item.terminals if element else ()):
            self.meters.setdefault((item.id, bus), (element, len(phases) * position))

    def _write_legs(self, item: Load | Shunt, bus: str, bus_kv: float) -> None:
        legs = item.legs()
        for leg in legs:
            start, *other = phase_nodes(leg)
            leg_kv = (item.rated_kv(0) or bus_kv) / (1 if other else math.sqrt(3))
            ohm = len(legs) * leg_kv**2 / _admittance_mva(item)
            self.script.impedance(self.script.name(item.id, leg), bus, [start], nodes(bus, other or [0]), ohm)

    def _write_one_port(self, item: OnePort, name: str, bus: str, kv: float) -> str:
        script, point = self.script, self._point(item)
        angle_deg = -30 * int(self.topology.clock[point])
        if isinstance(item, Inverter):
            amps, angle = cmath.polar(self.inverter_amps[item.id])
            return script.new("Isource", name, phases=3, bus1=bus, amps=amps, angle=math.degrees(angle))
        if isinstance(item, EarthingTransformer):
            z0 = complex(item.r0_ohm + 3 * item.neutral_r_ohm, item.x0_ohm + 3 * item.neutral_x_ohm)
            return script.zero_sequence_path(name, bus, z0)
        star = nodes(bus, [0, 0, 0])
        if not getattr(item, "earthed", False):
            script.leak(script.name(item.id, "star"), script.name(item.id, "star"), [1], kv)
            star = nodes(script.name(item.id, "star"), [1, 1, 1])
        if isinstance(item, Load | Shunt):
            return script.impedance(name, bus, _ABC, star, (item.kv or kv) ** 2 / _admittance_mva(item))
        z1, z2, z0 = self._source_ohms(item, kv)
        if not self.topology.live[point]:
            return script.impedance(name, bus, _ABC, star, z1)
        return script.new(
            "Vsource", name, phases=3, bus1=bus, bus2=star, basekv=kv, pu=self.case.prefault_pu, angle=angle_deg,
            Z1=z1, Z2=z2, Z0=z0,
        )  # fmt: skip

    def _source_ohms(self, item: OnePort, kv: float) -> tuple[complex, complex, complex]:
        if isinstance(item, Grid):
            mva = (self.case.minimum and item.min_sc_mva) or item.sc_mva
            angle = complex(item.min_r_x if self.case.minimum and item.min_r_x is not None else item.r_x, 1)
            z1 = kv**2 / mva * angle / abs(angle)
            return z1, z1, z1.imag * (item.x0_x1 or 1) * complex(item.r0_x0, 1)
        if isinstance(item, Generator):
            z1, z2, z0 = (
                complex(item.r_pu, x_pu or item.x1_pu) * item.kv**2 / item.mva
                for x_pu in (None, item.x2_pu, item.x0_pu)
            )
            return z1, z2, z0 + 3 * complex(item.neutral_r_ohm, item.neutral_x_ohm) * item.earthed
        motors, motor = self.solver.table[Motor], self.study.get(Motor, item.id)
        angle = complex(motor_r_x(motors)[motors.positions[item.id]], 1)
        z1 = motor.kv**2 / motor.mva / motor.locked_rotor_pu * angle / abs(angle)
        return z1, z1, z1

    def _place(self, bus: str, line: str, percent: float | None, beyond: bool = False) -> str | None:
        if line in self.topology.parts.equipment:
            return None
        return self._bus(bus) if bus else self.lines.point(line, percent or 0, beyond)

    def _inside(self, fault: Fault) -> str | None:
        if fault.branch in self.topology.parts.equipment:
            return None
        return self.ends.get((fault.branch, fault.bus)) or self._end(self.study.elements[fault.branch], fault.bus)

    def _write_fault(self, name: str, fault: Fault) -> None:
        here, ohm = self._place(fault.bus, fault.line, fault.percent), complex(fault.r_ohm, fault.x_ohm)
        if fault.branch:
            here = self._inside(fault)
        if here is None:
            return
        phases = phase_nodes(fault.phases or "abc")
        if fault.type == "broken":
            for side in ("from", "to") if fault.down == "both" else () if fault.down == "none" else (fault.down,):
                bus = self.lines.point(fault.line, fault.percent or 0, side == "to")
                self._short(f"{name}_{side}", bus, phases, nodes(bus, [0] * len(phases)), ohm)
        elif fault.type == "contact":
            if there := self._place(fault.to_bus, fault.to_line, fault.to_percent):
                self._short(name, here, phases, nodes(there, phase_nodes(fault.to_phases)), ohm)
        elif fault.type == "ll":
            self._short(name, here, phases[:1], nodes(here, phases[1:]), ohm)
        elif fault.type == "3ph":
            self._short(name, here, phases, nodes(self.script.name(name, "star"), [1, 1, 1]), ohm)
        elif fault.type == "llg" and ohm:
            joint = self.script.name(name, "joint")
            self._short(name, here, phases, nodes(joint, [1, 1]), 0j)
            self.script.impedance(joint, joint, [1], nodes(joint, [0]), ohm)
        else:
            self._short(name, here, phases, nodes(here, [0] * len(phases)), ohm)

    def _short(self, name: str, bus: str, phases: list[int], far_nodes: str, ohm: complex) -> None:
        script = self.script
        if ohm.imag:
            # An OpenDSS fault is a pure resistance.
            inner = script.name(name, "x")
            script.impedance(inner, inner, phases, far_nodes, ohm.imag * 1j)
            far_nodes = nodes(inner, phases)
        resistance = max(ohm.real, solid_ohm(script.bus_kv[bus]))
        script.new("Fault", name, phases=len(phases), bus1=nodes(bus, phases), bus2=far_nodes, r=resistance)

    def _write_solution(self) -> None:
        script = self.script
        script.lines.append("")
        for row, bus in enumerate(self.study.buses):
            if (self.loose or not self.topology.live[row]) and self.names[bus.id] in script.bus_kv:
                script.leak(
                    script.name(bus.id, "dead"), self.names[bus.id], phase_nodes(self.phasing.of(bus.id)), bus.kv
                )
        script.lines.append("MakeBusList")
        script.lines += [f"SetkVBase bus={bus} kVLL={value_text(kv)}" for bus, kv in script.bus_kv.items()]
        script.lines += ["Set mode=direct", "Solve"]
        script.heading(tr("To see the results, run:"))
        script.comment("Show Currents Elements")
        script.comment("Show Voltages LN Nodes")
