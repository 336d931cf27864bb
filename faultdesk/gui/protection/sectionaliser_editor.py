"""What a sectionaliser's settings must fit, in the property panel."""

from functools import partial

from faultdesk.gui.protection.device_editor import DeviceEditor
from faultdesk.gui.protection.rows import row_of, stack_in
from faultdesk.gui.widgets.plain import tool_button
from faultdesk.gui.widgets.status_label import StatusLabel
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Overcurrent, Sectionaliser
from faultdesk.protection.devices.zones import devices_to_source


class SectionaliserEditor(DeviceEditor[Sectionaliser]):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, Sectionaliser)
        self.note = StatusLabel()
        replay = tool_button("mdi6.timeline-clock", tr("Sequence"), partial(bench.show_dock, "sequence"), beside=True)
        stack_in(self.body, self.note, row_of(self.curves_button, replay, None), margin=0)

    def show_device(self, device: Sectionaliser) -> None:
        study = self.bench.document.study
        behind = (study.elements[name] for name in devices_to_source(study, device.id))
        recloser = next((item for item in behind if isinstance(item, Overcurrent) and item.shots > 1), None)
        if recloser is None:
            self.note.say(tr("It cannot break fault current, and needs a recloser on its source side."), "warning")
        else:
            text = tr(
                "“{recloser}” locks out after {shots} trips, so this must open after fewer counts.",
                recloser=recloser.id,
                shots=recloser.shots,
            )
            self.note.say(text, "muted" if device.counts < recloser.shots else "warning")
