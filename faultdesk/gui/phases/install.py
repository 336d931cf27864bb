"""The commands for phases and line constructions."""

from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr


def install(bench: Workbench) -> None:
    document, text = bench.document, tr("Colour by phase")

    def switch() -> None:
        bench.edit(text, lambda study: study.replace(colour_by_phase=not study.colour_by_phase))

    action = bench.add_action("view", text, switch, "Ctrl+J, H", checked=document.study.colour_by_phase)
    for signal in (document.changed, document.replaced):
        signal.connect(lambda *_: action.setChecked(document.study.colour_by_phase))
