"""Two simultaneous faults by the two-port method.

At a series-type port the three networks carry one current, and at a parallel-type port they share one voltage. Each
network is written so that those shared values are its inputs (as Z, Y or H), and the three matrices then add.
"""

from collections.abc import Sequence

import numpy as np

from faultdesk.i18n import msg, tr
from faultdesk.model.cases import Fault
from faultdesk.model.phase_names import PHASE_NAMES
from faultdesk.solver.phasors import Complexes
from faultdesk.solver.thevenin import PortEquivalent
from faultdesk.studies.maths import Expr, Number, Symbol, column, matrix, total
from faultdesk.studies.worked.blocks import BALANCED, WITHOUT_ZERO, NetworkConnection, Remark, Working
from faultdesk.studies.worked.port_matrices import PortDerivation
from faultdesk.studies.worked.ports import (
    SEQUENCE_NAMES,
    NoWorking,
    PortValues,
    describe,
    fault_impedance,
    joining_of,
    odd_phase,
    phase_values,
    turn,
)
from faultdesk.studies.worked.scales import Bases

_ORDER = (1, 2, 0)
_PORTS = (0, 1)
_SINGULAR, _ROUNDING = 1e9, 1e-13
_PORT_TEXTS = {
    "series": msg("Port {port}: {fault}. It joins the three sequence networks in series."),
    "parallel": msg("Port {port}: {fault}. It joins the three sequence networks in parallel."),
    "parallel-without-zero": msg("Port {port}: {fault}. It joins the positive and negative sequences in parallel."),
}
_BALANCED_PORT = msg("Port {port}: {fault}. It is a parallel port whose shared voltage is zero.")


def work_two_faults(
    sheet: Working, derivation: PortDerivation, solved: PortEquivalent, bases: Sequence[Bases], one_loop: bool
) -> list[PortValues]:
    """The faults come in the order of `port_rank`. `one_loop`: two earth faults on one unearthed network."""
    faults = derivation.faults
    method = _TwoPort(sheet, faults, solved, bases, one_loop)
    method.show_networks(derivation)
    method.show_shifters()
    currents = method.sequence_currents(method.shared_values())
    voltages = method.sequence_voltages(currents)
    values = []
    for port, fault in enumerate(faults):
        sheet.heading(tr("Phase values at port {port}", port=port + 1))
        at_port = [[_entry(vector[s], port) for s in range(3)] for vector in (currents, voltages)]
        values.append(phase_values(sheet, fault, at_port[0], at_port[1], bases[port]))
    return values


def port_rank(fault: Fault) -> int:
    """Series-type faults come first and balanced ones last."""
    joining = joining_of(fault)
    return 0 if joining == "series" else 2 if joining in BALANCED else 1


def port_bases(sheet: Working, solved: PortEquivalent, base_mva: float) -> list[Bases]:
    levels = {kv: Bases(sheet, base_mva, kv) for kv in dict.fromkeys(solved.nominal_kv.tolist())}
    return [levels[kv] for kv in solved.nominal_kv.tolist()]


def _entry(whole: Symbol, row: int, col: int | None = None) -> Symbol:
    """One element of a matrix or column, as a symbol."""
    place = f"{row + 1}" if col is None else f"{row + 1}{col + 1}"
    return Symbol(whole.name, place + whole.sub, complex(whole.value[row, col or 0]), "pu", whole.form, 5)


def _require_inverse(values: Complexes, scale: float = 0.0) -> None:
    sizes = np.linalg.svd(values, compute_uv=False)
    if sizes[-1] * _SINGULAR <= max(sizes[0], scale):
        raise NoWorking(tr("The two faults are not independent ports, so the two-port matrix has no inverse."))


class _TwoPort:
    def __init__(
        self, sheet: Working, faults: Sequence[Fault], solved: PortEquivalent, bases: Sequence[Bases], one_loop: bool
    ) -> None:
        self.sheet, self.faults, self.solved, self.bases, self.one_loop = sheet, faults, solved, bases, one_loop
        self.joinings = tuple(map(joining_of, faults))
        self.series_count = self.joinings.count("series")
        self.letter = "YHZ"[self.series_count]
        self.z: dict[int, Symbol] = {}
        self.forms: dict[int, Symbol] = {}
        self.n: dict[tuple[int, int], Symbol] = {}
        self.zf: list[Symbol | None] = []
        voltages = np.where(np.abs(solved.open_circuit_pu) > _ROUNDING, solved.open_circuit_pu, 0)
        self.open_circuit = Symbol("V", "z", voltages.reshape(2, 1), "pu", "polar", 5)
        self.source = self.open_circuit

    def show_networks(self, derivation: PortDerivation) -> None:
        sheet = self.sheet
        sheet.heading(tr("Each sequence network as a two-port"))
        for port, fault in enumerate(self.faults):
            sheet.remark(
                tr(
                    _PORT_TEXTS.get(self.joinings[port], _BALANCED_PORT),
                    port=port + 1,
                    fault=describe(fault, sheet.phase_names),
                )
            )
        self.zf = [fault_impedance(sheet, self.faults[p], self.bases[p], f"f{p + 1}") for p in _PORTS]
        caption = (tr("Parallel-parallel connection"), tr("Series-parallel connection"), tr("Series-series connection"))
        sheet.add_once(
            NetworkConnection(caption[self.series_count], self.joinings, tuple(z is not None for z in self.zf))
        )
        law = tr(
            "With the currents flowing out of the network into the faults, each sequence obeys V = Vz − Z I, and "
            "only the positive sequence has a source. Any gap is open in all three phases. A subscript in round "
            "brackets is the sequence."
        )
        sheet.add_once(Remark(law))
        for sequence in _ORDER:
            self.z[sequence] = self._write_impedances(derivation, sequence)
        if self.one_loop:
            sheet.remark(
                tr(
                    "The network is unearthed, so zero-sequence current can only circulate between the two faults. "
                    "Z(0) is measured from port 1, whose V0 the faults fix."
                )
            )
        if not derivation.open_circuit(sheet, self.bases, self.open_circuit.value[:, 0]):
            sheet.given(tr("Open-circuit voltages"), self.open_circuit)

    def _write_impedances(self, derivation: PortDerivation, sequence: int) -> Symbol:
        label, values = tr(SEQUENCE_NAMES[sequence]), self._impedances(sequence)
        solved = Symbol("Z", f"({sequence})", values, "pu", figures=5)
        is_used = sequence or self.one_loop or not self._zero_unused
        if sequence == 2 and np.allclose(values, self.z[1].value, rtol=1e-9, atol=0):
            self.sheet.step(label, "Z", "(2)", self.z[1], "pu")
        elif is_used and not derivation.impedances(self.sheet, label, sequence, values):
            self.sheet.given(tr("{sequence}, from the solution of the whole network", sequence=label), solved)
        return solved

    @property
    def _zero_unused(self) -> bool:
        return all(joining in WITHOUT_ZERO for joining in self.joinings)

    def _impedances(self, sequence: int) -> Complexes:
        values: Complexes = self.solved.z_pu[sequence]
        if sequence == 0 and self.one_loop:
            return np.array([[0, 0], [0, values[0, 0] - values[0, 1] - values[1, 0] + values[1, 1]]])
        reached = ~self.solved.floating[sequence]
        return np.where(np.outer(reached, reached) & (np.abs(values) > _ROUNDING * np.abs(values).max()), values, 0)

    def show_shifters(self) -> None:
        self.sheet.heading(tr("Phase-shifter ratios"))
        for port, fault in enumerate(self.faults):
            phase = odd_phase(fault)
            label = tr(
                "Port {port} is referred to its odd phase, {phase}, by n for sequences 0, 1 and 2 (a = 1∠120°)",
                port=port + 1,
                phase=PHASE_NAMES[self.sheet.phase_names][phase],
            )
            ratios = self.sheet.step(
                label, "n", f"{port + 1}", column(*(turn(phase, s) for s in range(3))), "", "polar"
            )
            for sequence in range(3):
                ratio = complex(ratios.value[sequence, 0])
                self.n[port, sequence] = Symbol("n", f"{port + 1}({sequence})", ratio, "", "polar")

    def shared_values(self) -> list[Symbol]:
        """The current at each series port and the voltage at each parallel port, behind the phase shifters."""
        sheet = self.sheet
        sheet.heading(tr("The combined matrix"))
        for sequence in _ORDER:
            self.forms[sequence] = self._form(sequence)
        self._convert_source()
        label = tr("The three networks add through the phase shifters")
        entries = [[self._combined(j, k, "" if j or k else label) for k in _PORTS] for j in _PORTS]
        combined = sheet.step("", self.letter, "", matrix(*map(tuple, entries)), "pu", substituted=False)
        driving = column(*(self.n[port, 1] * _entry(self.source, port) for port in _PORTS))
        drive = sheet.step(
            tr("The sources behind the phase shifters"), self.source.name + "′", "z", driving, "pu", "polar"
        )

        sheet.heading(tr("Port currents and voltages"))
        if self.one_loop:
            loop = entries[0][0] - entries[0][1] - entries[1][0] + entries[1][1]
            label = tr("One current enters the earth at port 1 and leaves it at port 2")
            first = sheet.step(label, "I′", "1", (_entry(drive, 0) - _entry(drive, 1)) / loop, "pu", "polar")
            return [first, sheet.step("", "I′", "2", -first, "pu", "polar")]
        names = ["I′" if joining == "series" else "V′" for joining in self.joinings]
        if self.joinings[1] in BALANCED:
            unknown = Number(0) if self.joinings[0] in BALANCED else _entry(drive, 0) / entries[0][0]
            second = sheet.given(tr("The three-phase fault leaves one unknown at most"), Symbol("V′", "2", 0.0, "pu"))
            return [sheet.step("", names[0], "1", unknown, "pu", "polar"), second]
        _require_inverse(combined.value)
        label = (
            tr("The voltage that the three networks share at each port"),
            tr("The shared current at port 1 and the shared voltage at port 2"),
            tr("The current that the three networks share at each port"),
        )[self.series_count]
        shared = sheet.step(label, ("V′", "X′", "I′")[self.series_count], "", combined**-1 * drive, "pu", "polar")
        return [Symbol(names[p], f"{p + 1}", complex(shared.value[p, 0]), "pu", "polar", 5) for p in _PORTS]

    def _form(self, sequence: int) -> Symbol:
        """The network's matrix with the shared values as its inputs."""
        z, sub = self.z[sequence], f"({sequence})"
        if self.series_count == 2:
            return z
        added = [self._in_branch(port, sequence) for port in _PORTS]
        if any(added):
            label = tr("The fault impedance joins the branch of sequence {sequence}", sequence=sequence)
            z = self.sheet.step(label, "Z′", sub, z + matrix((added[0] or 0, 0), (0, added[1] or 0)), "pu")
        (z11, z12), (z21, z22) = ([_entry(z, j, k) for k in _PORTS] for j in _PORTS)
        joined = [sequence != 0 or joining not in WITHOUT_ZERO for joining in self.joinings]
        inverted = [port for port in _PORTS if joined[port] and self.joinings[port] != "series"]
        if inverted:
            _require_inverse(z.value[np.ix_(inverted, inverted)], float(np.abs(z.value).max()))
        formula: Expr
        if self.series_count == 1:
            label = tr("Hybrid matrix of sequence {sequence}", sequence=sequence)
            whole = matrix((z11 - z12 * z21 / z22, -(z12 / z22)), (z21 / z22, 1 / z22))
            formula = whole if joined[1] else matrix((z11, 0), (0, 0))
        else:
            label = tr("Admittance matrix of sequence {sequence}", sequence=sequence)
            formula = (
                z**-1 if all(joined) else matrix((1 / z11 if joined[0] else 0, 0), (0, 1 / z22 if joined[1] else 0))
            )
        if not all(joined):
            label = tr("{matrix}: a fault clear of earth leaves its port open", matrix=label)
        return self.sheet.step(
            label, self.letter, sub, formula, "pu", substituted=not all(joined) or not self.series_count
        )

    def _in_branch(self, port: int, sequence: int) -> Expr | None:
        zf, kind = self.zf[port], (self.joinings[port], sequence)
        if zf is None:
            return None
        if kind == ("parallel", 0):
            return 3 * zf
        return zf if kind[0] in BALANCED or kind == ("parallel-without-zero", 2) else None

    def _convert_source(self) -> None:
        if self.series_count == 0:
            label = tr("Short-circuit currents of the positive sequence")
            self.source = self.sheet.step(label, "I", "z", self.forms[1] * self.open_circuit, "pu", "polar")
        elif self.series_count == 1:
            first, second, h = _entry(self.open_circuit, 0), _entry(self.open_circuit, 1), self.forms[1]
            formula = column(first + _entry(h, 0, 1) * second, _entry(h, 1, 1) * second)
            label = tr("With port 1 open and port 2 shorted: the voltage at port 1 and the current at port 2")
            self.source = self.sheet.step(label, "S", "z", formula, "pu", "polar")

    def _combined(self, row: int, col: int, label: str) -> Symbol:
        terms: list[Expr] = []
        for sequence in range(3):
            entry = _entry(self.forms[sequence], row, col)
            shifted = row != col and sequence != 0
            terms.append(self.n[row, sequence] / self.n[col, sequence] * entry if shifted else entry)
        if row == col and self.joinings[row] == "series" and (zf := self.zf[row]):
            terms.append(3 * zf)
        return self.sheet.step(label, self.letter, f"{row + 1}{col + 1}", total(*terms), "pu")

    def sequence_currents(self, shared: list[Symbol]) -> dict[int, Symbol]:
        currents = {}
        for sequence in _ORDER:
            inputs = column(*(shared[p] / self.n[p, sequence] if sequence else shared[p] for p in _PORTS))
            label = tr("Currents of sequence {sequence} at ports 1 and 2", sequence=sequence)
            formula: Expr = inputs
            if self.series_count == 0:
                drawn = self.forms[sequence] * inputs
                formula = self.source - drawn if sequence == 1 else -drawn
            elif self.series_count == 1:
                (current,), (voltage,) = inputs.rows
                h21, h22 = (_entry(self.forms[sequence], 1, k) for k in _PORTS)
                start = _entry(self.source, 1) - h21 * current if sequence == 1 else -(h21 * current)
                formula = column(current, start - h22 * voltage)
            narrow = self.series_count == 2
            currents[sequence] = self.sheet.step(
                label, "I", f"({sequence})", formula, "pu", "polar", substituted=narrow
            )
        return currents

    def sequence_voltages(self, currents: dict[int, Symbol]) -> dict[int, Symbol]:
        voltages: dict[int, Symbol] = {}
        for sequence in _ORDER:
            drop = self.z[sequence] * currents[sequence]
            formula = self.open_circuit - drop if sequence == 1 else -drop
            if sequence == 0 and self._zero_unused:
                formula = column(Number(0), Number(0))
            elif sequence == 0 and self.one_loop:
                rest = -total(*(self.n[0, s] * _entry(voltages[s], 0) for s in (1, 2)))
                fixed = rest if self.zf[0] is None else rest + 3 * self.zf[0] * _entry(currents[0], 0)
                shift = self.sheet.step(tr("The fault at port 1 fixes V0 there"), "V", "N", fixed, "pu", "polar")
                formula = column(shift, shift) - drop
            label = tr("Voltages of sequence {sequence} at ports 1 and 2", sequence=sequence)
            voltages[sequence] = self.sheet.step(label, "V", f"({sequence})", formula, "pu", "polar")
        return voltages
