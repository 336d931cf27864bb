"""The Thevenin equivalent at one fault that more than one path feeds, or at a gap."""

from collections.abc import Sequence

from faultdesk.i18n import tr
from faultdesk.model.cases import Fault
from faultdesk.studies.maths import Step, Symbol
from faultdesk.studies.worked.blocks import Working
from faultdesk.studies.worked.impedance_network import Arm, ImpedanceNetwork
from faultdesk.studies.worked.reduction import reduce_network, split_at
from faultdesk.studies.worked.route import is_same


def reduced_by_hand(
    sheet: Working, network: ImpedanceNetwork, fault: Fault, label: str, sequence: int, solved: complex
) -> Symbol | None:
    """Writes nothing unless the reduction arrives at `solved`."""
    if fault.branch or not network.is_whole:
        return None
    arms, port = _with_port(network, network.arms[sequence], fault)
    steps = Working()
    try:
        formula = reduce_network(steps, arms, port, sequence)
    except ZeroDivisionError:
        return None
    if formula is None or not is_same(formula.evaluate(), solved):
        return None
    if not steps.blocks:
        return sheet.step(label, "Z", str(sequence), formula, "pu")
    *earlier, last = steps.blocks
    sheet.remark(label + ":")
    sheet.blocks += earlier
    if isinstance(last, Step) and last.result is formula and last.formula:
        return sheet.step(last.label, "Z", str(sequence), last.formula, "pu")
    sheet.blocks.append(last)
    return sheet.step("", "Z", str(sequence), formula, "pu")


def _with_port(network: ImpedanceNetwork, arms: Sequence[Arm], fault: Fault) -> tuple[Sequence[Arm], str]:
    line = next((arm for arm in arms if fault.line and arm.element == fault.line), None)
    if line is None:
        return arms, network.node(fault.bus or fault.line)
    share = (fault.percent or 0) / 100
    if share in (0, 1):
        return arms, line.end if share else line.start
    node = tr("{percent} % of {line}", line=fault.line, percent=fault.percent)
    return split_at(arms, fault.line, share, node), node
