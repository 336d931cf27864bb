"""Derives the impedances and open-circuit voltages at the faults from Zbus of the network before them.

A gap is a voltage V in series with its branch of impedance z. To the rest of the network that is a current V/z into
the bus at the gap and out of the bus at the far end, so Zbus of the unbroken network gives all that follows from it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from faultdesk.i18n import tr
from faultdesk.model.cases import Case, Fault
from faultdesk.model.problems import StudyError
from faultdesk.solver.phasors import Complexes, to_sequences
from faultdesk.solver.solve import Solver
from faultdesk.studies.maths import Expr, Number, Symbol, column, matrix
from faultdesk.studies.worked.blocks import Remark, Working
from faultdesk.studies.worked.bus_matrices import BusMatrix
from faultdesk.studies.worked.impedance_network import ImpedanceNetwork
from faultdesk.studies.worked.scales import Bases

_ZERO_PU = 1e-9


@dataclass(frozen=True)
class _Port:
    """A bus, a gap at `near` in the branch to `far`, or the point `share` of the way from `near` to `far`."""

    near: str
    far: str = ""
    branch: str = ""
    share: float | None = None

    @property
    def is_gap(self) -> bool:
        return bool(self.branch) and self.share is None


class PortDerivation:
    """Each method writes its steps only if they arrive at the value that the solver has."""

    def __init__(
        self,
        solver: Solver,
        case: Case,
        faults: Sequence[Fault],
        network: ImpedanceNetwork,
        buses: Sequence[BusMatrix],
        turn: complex,
    ) -> None:
        self.solver, self.case, self.faults, self.network, self.buses = solver, case, faults, network, buses
        self.ports = [self._port(fault) for fault in faults]
        self._gaps = [place for place, port in enumerate(self.ports) if port.is_gap]
        self._turn = turn
        self._positive: Symbol | None = None
        self._shares: dict[int, Symbol] = {}

    def _port(self, fault: Fault) -> _Port:
        if fault.line:
            near, far = self.solver.study.elements[fault.line].terminals
            return _Port(near, far, fault.line, (fault.percent or 0) / 100)
        if fault.type != "open":
            return _Port(fault.bus)
        ends = self.solver.study.elements[fault.branch].terminals
        return _Port(fault.bus, next((bus for bus in ends if bus != fault.bus), fault.bus), fault.branch)

    def impedances(self, sheet: Working, label: str, sequence: int, solved: Complexes) -> Symbol | None:
        """A matrix for two faults, and a number for one."""
        steps = Working()
        try:
            formula = self._formula(steps, sequence)
            if not np.allclose(formula.evaluate(), solved, rtol=1e-6, atol=_ZERO_PU):
                return None
        except (LookupError, ZeroDivisionError, np.linalg.LinAlgError):
            # A bus or a branch is not in this sequence's network, or no current can cross the gap.
            return None
        self._introduce(sheet)
        sub = f"({sequence})" if len(self.ports) == 2 else str(sequence)
        if steps.blocks:
            sheet.remark(label + ":")
            sheet.blocks += steps.blocks
        is_plain = not steps.blocks or len(self.ports) == 1
        result = sheet.step("" if steps.blocks else label, "Z", sub, formula, "pu", substituted=is_plain)
        self._positive = result if sequence == 1 else self._positive
        return result

    def _introduce(self, sheet: Working) -> None:
        sheet.add_once(Remark(tr("Z with two buses in its subscript is that entry of this sequence's Zbus.")))
        if self._gaps:
            text = tr(
                "A gap in a branch of impedance z, from bus m to bus n, is a voltage V in series with the branch. To "
                "the unbroken network this is a current V/z into m and out of n, which raises the voltage from m to n "
                "by Zth·V/z. The branch's current therefore changes by (Zth·V/z − V)/z. So the gap has the admittance "
                "(z − Zth)/z², and the impedance z²/(z − Zth)."
            )
            sheet.add_once(Remark(text))
        if len(self._gaps) == 1 and len(self.ports) == 2:
            text = tr(
                "The same currents raise the voltage at the other fault by d·V, and a current drawn there takes the "
                "share d out of the branch. With the gap open, the mutual impedance is therefore d times the gap's, "
                "and the other fault's own impedance grows by d² times it."
            )
            sheet.add_once(Remark(text))
        if len(self._gaps) == 2:
            text = tr(
                "One gap's currents also put a voltage Zm·V/z across the other branch, which gives the mutual "
                "admittance. The inverse of the admittance matrix is Z."
            )
            sheet.add_once(Remark(text))
        if any(port.share is not None for port in self.ports):
            text = tr(
                "A current drawn at the share q of a line of impedance z acts on the network as 1 − q of it drawn at "
                "the line's start and q at its end. Within the line it also meets q(1 − q)z."
            )
            sheet.add_once(Remark(text))

    def _formula(self, sheet: Working, sequence: int) -> Expr:
        if len(self._gaps) == 2:
            return self._two_gaps(sheet, sequence)
        if len(self.ports) == 1:
            return (
                self._gap(sheet, 0, sequence) if self._gaps else self._between(self.ports[0], self.ports[0], sequence)
            )
        entries: dict[tuple[int, int], Expr] = {}
        if self._gaps:
            entries = self._gap_and_fault(sheet, sequence)
        else:
            for j, k in ((0, 0), (0, 1), (1, 1)):
                entries[j, k] = self._between(self.ports[j], self.ports[k], sequence)
                if not isinstance(entries[j, k], Symbol):
                    entries[j, k] = self._entry(sheet, "", j, k, sequence, entries[j, k])
        return matrix((entries[0, 0], entries[0, 1]), (entries[0, 1], entries[1, 1]))

    @staticmethod
    def _entry(sheet: Working, label: str, row: int, col: int, sequence: int, formula: Expr, name: str = "Z") -> Symbol:
        return sheet.step(label, name, f"{min(row, col) + 1}{max(row, col) + 1}({sequence})", formula, "pu")

    def _zbus(self, first: str, second: str, sequence: int) -> Symbol:
        return Symbol("Z", f"[{first}, {second}]", self.buses[sequence].impedance(first, second), "pu", figures=5)

    def _branch(self, port: _Port, sequence: int) -> Expr:
        return {arm.element: arm.z for arm in self.network.arms[sequence] if arm.end}[port.branch]

    def _between(self, first: _Port, second: _Port, sequence: int) -> Expr:
        """The transfer impedance of two short circuits, or one's own, in the unbroken network."""
        if first.share is None and second.share is None:
            return self._zbus(first.near, second.near, sequence)
        if first.share is None:
            return self._between(second, first, sequence)
        p = Symbol("q", "", first.share)
        if first is not second:
            ends = [self._between(_Port(bus), second, sequence) for bus in (first.near, first.far)]
            through = (1 - p) * ends[0] + p * ends[1]
            if first.branch != second.branch or second.share is None:
                return through
            nearer, further = (Symbol("q", "", share) for share in sorted((first.share, second.share)))
            return through + nearer * (1 - further) * self._branch(first, sequence)
        mm, nn = (self._zbus(bus, bus, sequence) for bus in (first.near, first.far))
        within = 2 * self._zbus(first.near, first.far, sequence) + self._branch(first, sequence)
        return (1 - p) ** 2 * mm + p**2 * nn + p * (1 - p) * within

    def _across(self, sheet: Working, place: int, sequence: int) -> Symbol:
        m, n = self.ports[place].near, self.ports[place].far
        formula = self._zbus(m, m, sequence) + self._zbus(n, n, sequence) - 2 * self._zbus(m, n, sequence)
        label = tr("Impedance between the ends of “{name}”, unbroken", name=self.ports[place].branch)
        return sheet.step(label, "Z", "th" + str(place + 1) * (len(self._gaps) == 2), formula, "pu")

    def _gap(self, sheet: Working, place: int, sequence: int) -> Expr:
        z = self._branch(self.ports[place], sequence)
        return z**2 / (z - self._across(sheet, place, sequence))

    def _gap_and_fault(self, sheet: Working, sequence: int) -> dict[tuple[int, int], Expr]:
        (g,) = self._gaps
        k, gap, fault = 1 - g, self.ports[g], self.ports[1 - g]
        own = self._entry(sheet, tr("Across the gap"), g, g, sequence, self._gap(sheet, g, sequence))
        near, far = (self._between(_Port(bus), fault, sequence) for bus in (gap.near, gap.far))
        formula = (near - far) / self._branch(gap, sequence)
        if fault.branch == gap.branch and fault.share is not None:
            # A fault within the broken line also draws its current along part of that line.
            formula -= Number(1 - fault.share if fault.near == gap.near else fault.share)
        share = self._shares[sequence] = sheet.step(tr("The branch's share, and the other entries"), "d", "", formula)
        mutual = self._entry(sheet, "", 0, 1, sequence, share * own)
        other = self._entry(sheet, "", k, k, sequence, self._between(fault, fault, sequence) + share**2 * own)
        return {(g, g): own, (0, 1): mutual, (k, k): other}

    def _two_gaps(self, sheet: Working, sequence: int) -> Expr:
        first, second = self.ports
        z = [self._branch(port, sequence) for port in self.ports]
        across = [self._across(sheet, place, sequence) for place in (0, 1)]
        mm, mn, nm, nn = (
            self._zbus(a, b, sequence) for a in (first.near, first.far) for b in (second.near, second.far)
        )
        coupling = sheet.step(tr("Between the two branches"), "Z", "m", mm - mn - nm + nn, "pu")
        labels = (tr("Admittances of the gaps"), "")
        own = [self._entry(sheet, labels[k], k, k, sequence, (z[k] - across[k]) / z[k] ** 2, "y") for k in (0, 1)]
        mutual = self._entry(sheet, "", 0, 1, sequence, -(coupling / (z[0] * z[1])), "y")
        return matrix((own[0], mutual), (mutual, own[1])) ** -1

    def open_circuit(self, sheet: Working, bases: Sequence[Bases], solved: Complexes) -> Symbol | None:
        """From the state before the faults. Call `impedances` first. None without a gap."""
        if not self._gaps or self._positive is None:
            return None
        try:
            before = self.solver.solve(self.case.changed(faults=()))
        except StudyError:
            return None
        steps, given = Working(), []
        for place, port in enumerate(self.ports):
            sub = "pre" + f",{place + 1}" * (len(self.ports) == 2)
            if port.is_gap:
                value = to_sequences(before.amps(port.branch, port.near))[1] / bases[place].amps.value
                name, label = "I", tr("Current in “{name}” before the fault", name=port.branch)
            else:
                near, far = (to_sequences(before.bus_kv(bus))[1] for bus in (port.near, port.far or port.near))
                value = (near + (port.share or 0) * (far - near)) / bases[place].phase_kv.value
                name, label = "V", tr("Voltage at the other fault's place before the fault")
            value = complex(value * self._turn) if abs(value) > _ZERO_PU else 0j
            given.append(steps.given(label, Symbol(name, sub, value, "pu", "polar", 5)))
        formula = self._voltages(self._positive, given)
        if not np.allclose(np.ravel(formula.evaluate()), solved, rtol=1e-6, atol=_ZERO_PU):
            return None
        sheet.blocks += steps.blocks
        label = tr("Open-circuit voltages: a gap takes the voltage that stops its branch's current")
        return sheet.step(label, "V", "z" if len(self.ports) == 2 else "F", formula, "pu", "polar")

    def _voltages(self, z: Symbol, before: Sequence[Symbol]) -> Expr:
        if len(self.ports) == 1:
            return z * before[0]
        if len(self._gaps) == 2:
            return z * column(*before)
        (g,) = self._gaps
        own = Symbol("Z", f"{g + 1}{g + 1}(1)", complex(z.value[g, g]), "pu", figures=5)
        voltages = [own * before[g], before[1 - g] + self._shares[1] * own * before[g]]
        return column(*(voltages[::-1] if g else voltages))
