"""Puts the feeder form, the feeder study and the worked calculations in the window."""

from functools import partial

from PySide6.QtWidgets import QMenu

from faultdesk.gui.canvas.target import Target
from faultdesk.gui.studies import factories
from faultdesk.gui.studies.feeder_command import open_feeder_form
from faultdesk.gui.theme import icon
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus

FEEDER_ICON = "mdi6.chart-timeline-variant"


def install(bench: Workbench) -> None:
    def offer_feeder_study(menu: QMenu, target: Target) -> None:
        if isinstance(bench.document.study.elements.get(target.element_id), Bus | Line):
            selection = bench.document.selection
            chosen = selection if target.element_id in selection else (target.element_id,)
            menu.addAction(icon(FEEDER_ICON), tr("Feeder study to here"), lambda: study_path(bench, chosen))

    bench.add_action(
        "studies",
        tr("New feeder from a form…"),
        lambda: open_feeder_form(bench),
        "Ctrl+Shift+F",
        "mdi6.form-select",
        toolbar=True,
    )
    bench.add_dock(
        "feeder",
        tr("Feeder study"),
        partial(factories.feeder_panel, bench),
        "wide",
        menu="studies",
        shortcut="Alt+5",
        icon=FEEDER_ICON,
        size=780,
    )
    bench.add_dock(
        "working",
        tr("Worked calculations"),
        partial(factories.working_panel, bench),
        "wide",
        menu="studies",
        shortcut="Alt+6",
        icon="mdi6.square-root",
        toolbar=True,
    )
    bench.add_context_entries(offer_feeder_study)


def study_path(bench: Workbench, elements: tuple[str, ...]) -> None:
    from faultdesk.gui.studies.feeder_panel import FeederPanel

    bench.show_panel("feeder", FeederPanel).chooser.add_through(elements)
