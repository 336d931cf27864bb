"""Shows a finding's curves."""

from faultdesk.gui.workbench import Workbench
from faultdesk.model.cases import Case
from faultdesk.model.devices.kinds import Quantity


def show_fault_curves(bench: Workbench, devices: tuple[str, ...], case: Case | None, quantity: Quantity) -> None:
    from faultdesk.gui.protection.curves_panel import CurvesPanel

    bench.show_panel("curves", CurvesPanel).show_fault(devices, case, quantity)
