"""Commands that open a protection panel. Each panel is imported when first wanted."""

from faultdesk.gui.workbench import Workbench


def show_curves(bench: Workbench, plot_name: str | None = None) -> None:
    """A saved plot, or else the curves of the selected device or fault."""
    from faultdesk.gui.protection.curves_panel import CurvesPanel

    bench.show_panel("curves", CurvesPanel).open_plot(plot_name)


def toggle_breaker(bench: Workbench, device_id: str) -> None:
    from faultdesk.gui.protection.sequence_panel import SequencePanel

    bench.show_panel("sequence", SequencePanel).toggle_breaker(device_id)
