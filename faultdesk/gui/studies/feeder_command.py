"""Opens the feeder form, which is imported when first wanted."""

from faultdesk.gui.workbench import Workbench


def open_feeder_form(bench: Workbench) -> None:
    from faultdesk.gui.studies.feeder_form import FeederForm

    form = bench.window.findChild(FeederForm) or FeederForm(bench)
    form.show()
    form.raise_()
    form.activateWindow()
