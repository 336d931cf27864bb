"""Adds the analysis panels to the window. Each is imported when first opened."""

from functools import partial
from pathlib import Path

from faultdesk.gui.studies import factories
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr


def install(bench: Workbench) -> None:
    levels, flow = partial(factories.levels_panel, bench), partial(factories.load_flow_panel, bench)
    location, screening = partial(factories.location_panel, bench), partial(factories.screening_panel, bench)
    bench.add_dock(
        "levels", tr("Fault levels"), levels, menu="solve", shortcut="Alt+7", icon="mdi6.gauge", toolbar=True
    )
    bench.add_dock("load-flow", tr("Load flow"), flow, menu="solve", shortcut="Alt+8", icon="mdi6.transfer-right")
    bench.add_dock(
        "location",
        tr("Fault location"),
        location,
        "wide",
        menu="studies",
        shortcut="Alt+9",
        icon="mdi6.map-marker-alert",
    )
    bench.add_dock(
        "screening", tr("Double faults"), screening, "wide", menu="studies", shortcut="Alt+0", icon="mdi6.grid"
    )
    arc_flash = partial(bench.add_dock, "arc-flash", tr("Arc flash"), partial(factories.arc_flash_panel, bench), "wide")
    arc_flash(menu="studies", shortcut="Ctrl+Shift+H", icon="mdi6.flash-alert-outline", size=860)

    def open_record(path: Path) -> None:
        from faultdesk.gui.studies.location_panel import LocationPanel

        bench.show_panel("location", LocationPanel).open_record(path)

    bench.add_file_handler((".cfg", ".cff"), open_record)
