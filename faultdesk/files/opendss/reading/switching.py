"""What the script opens, and the faults that it applies."""

from collections.abc import Iterator
from typing import Any

from faultdesk.files.opendss.reading import words
from faultdesk.files.opendss.reading.conversion import NOT_HELD, Conversion
from faultdesk.files.opendss.reading.devices import is_open
from faultdesk.files.opendss.reading.line_objects import DssLine
from faultdesk.files.opendss.reading.objects import DssObject
from faultdesk.files.opendss.reading.wiring import phase_of
from faultdesk.i18n import msg
from faultdesk.model.cases import Fault
from faultdesk.model.element import Device, OnePort
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Switch
from faultdesk.model.equipment.phases import spelled
from faultdesk.model.validation import build

_SOME_PHASES = msg("Conductors that are open one by one are open in the script's case only, and closed elsewhere.")
_ODD_CONDUCTOR = msg("An open neutral was left closed, or one open phase took a whole load or source out of service.")
_IDLE_FAULTS = msg("Faults that are disabled, or on no phase.")
_BOLTED_OHM = 1e-4


def follow_switch_controls(conversion: Conversion) -> None:
    for control in conversion.circuit.objects["swtcontrol"].values():
        item = conversion.circuit.find(control.text("switchedobj"))
        if item and control.enabled and is_open(control):
            terminal = words.whole(control.text("switchedterm", "1"), 1, 10)
            item.opened |= {(terminal, k + 1) for k in range(item.phases)}


def add_switches(conversion: Conversion) -> list[Fault]:
    """After the devices, which serve as switches where they are. Returns the conductors that are open alone."""
    builder, faults = conversion.builder, []
    devices = {item.branch_end: item for item in builder.elements.values() if isinstance(item, Device)}
    done = set()
    for item, ends in ((item, ends) for item, ends in conversion.placed.items() if item in conversion.wiring.ends):
        is_switch = isinstance(item, DssLine) and item.is_switch
        for terminal, (name, bus) in ends.items() if item.opened or is_switch else ():
            element, (at, nodes) = builder.elements[name], conversion.wiring.ends[item][terminal - 1]
            opened = [node for k, node in enumerate(nodes, start=1) if (terminal, k) in item.opened]
            phases = spelled(phase_of(node) for node in opened if conversion.wiring.is_phase(at, node))
            is_whole = set(phases) >= set(element.phases_at(element.terminals.index(bus)))
            closed = not is_whole and (item.enabled or terminal > 1)
            is_partly_out = isinstance(element, OnePort) and phases and not is_whole
            if is_partly_out or (not is_whole and any(conversion.wiring.is_neutral(at, node) for node in opened)):
                conversion.note("to-mend", _ODD_CONDUCTOR, item)
            if isinstance(element, OnePort) or (name, bus) in done:
                continue
            done.add((name, bus))
            if phases and not is_whole:
                faults.append(build(Fault, {"type": "open", "phases": phases, "branch": name, "bus": bus}))
                conversion.note("to-mend", _SOME_PHASES, item)
            if gate := element if isinstance(element, Switch) else devices.get((name, bus)):
                builder.elements[gate.id] = gate if closed else gate.changed(closed=False)
            elif not closed or (is_switch and terminal == 1 and isinstance(element, Line)):
                builder.add(Switch, f"{name} ({terminal})", branch=name, bus=bus, closed=closed, kind="disconnector")
    return faults


def faults_of(conversion: Conversion, item: DssObject) -> Iterator[Fault]:
    wiring, (near, far) = conversion.wiring, conversion.wiring.ends[item]
    pairs = [
        (first, second) for first, second in zip(near.nodes, far.nodes, strict=True) if wiring.is_phase(near.bus, first)
    ]
    if not item.enabled or not pairs:
        conversion.note("left-out", _IDLE_FAULTS, item)
        return
    bus, ohm = conversion.bus(near.bus, pairs[0][0]), complex(item.number("r", _BOLTED_OHM))
    if (reactor := wiring.fault_reactors.get(item)) and (beyond := reactor.ohm(conversion.hz)) is not None:
        ohm += complex(beyond[0, 0])

    def fault(kind: str, phases: str, through: complex, **other: Any) -> Fault:
        values = {"type": kind, "phases": phases, "bus": bus.id, "r_ohm": through.real, "x_ohm": through.imag}
        return build(Fault, values | other)

    phases = spelled(phase_of(first) for first, _ in pairs)
    if "gmatrix" in item.values:
        conversion.note("to-mend", NOT_HELD, item)
    elif all(wiring.is_phase(far.bus, second) for _, second in pairs):
        for first, second in pairs:
            if (other := conversion.bus(far.bus, second)) is not bus:
                yield fault("contact", phase_of(first), ohm, to_bus=other.id, to_phases=phase_of(second))
            elif first != second:
                yield fault("ll", spelled(phase_of(first) + phase_of(second)), ohm)
    elif len({second for _, second in pairs}) > 1:
        conversion.note("to-mend", NOT_HELD, item)
    elif (star := conversion.earthing_ohm(far.bus, pairs[0][1], bus.kv)) is None and len(phases) > 1:
        yield fault("3ph", "", ohm) if len(phases) == 3 else fault("ll", phases, 2 * ohm)
    elif star is not None and len(phases) == 2 and ohm.real <= _BOLTED_OHM and not ohm.imag:
        yield fault("llg", phases, star)
    elif star == 0 and len(phases) == 3:
        yield fault("3phg", "", ohm)
    elif star is not None and (star == 0 or len(phases) == 1):
        yield from (fault("slg", phase, ohm + star) for phase in phases)
    else:
        conversion.note("to-mend", NOT_HELD, item)
