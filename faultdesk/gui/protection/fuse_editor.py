"""A fuse's or low-voltage breaker's family, rating and dials, in the property panel."""

from functools import partial
from typing import Any

from faultdesk.gui.forms.record_form import RecordForm
from faultdesk.gui.protection.device_editor import DeviceEditor
from faultdesk.gui.protection.rows import labelled_rows, row_of, stack_in
from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.plain import plain_label
from faultdesk.gui.widgets.status_label import StatusLabel
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.devices.bands import TripUnit
from faultdesk.model.devices.kinds import Fuse
from faultdesk.model.editing.edits import put
from faultdesk.protection.devices.checks import fuse_problems
from faultdesk.protection.devices.data_grades import data_caveat
from faultdesk.protection.devices.fuses import family_named, fuse_curve_names, fuse_marking, with_curve


class FuseEditor(DeviceEditor[Fuse]):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, Fuse)
        self.curve, self.standard_rating = ChoiceBox(), ChoiceBox()
        self.curve.edited.connect(self._choose_curve)
        self.standard_rating.edited.connect(lambda rating_a: self.change(rating_a=rating_a))
        self.form = RecordForm(Fuse, self.commit, fields=("rating_a", "voltage_kv", "min_breaking_a"))
        self.trip_unit = RecordForm(TripUnit, self._commit_dials)
        self.note = StatusLabel(hides_when_empty=True)
        self._rating_label = plain_label(tr("Rated current"))
        rows = labelled_rows((plain_label(tr("Type")), self.curve), (self._rating_label, self.standard_rating))
        buttons = row_of(self.curves_button, self.library_button, None)
        stack_in(self.body, rows, self.form, self.trip_unit, self.note, buttons, margin=0)

    def show_device(self, device: Fuse) -> None:
        study = self.bench.document.study
        names, family = fuse_curve_names(study), family_named(study, device.curve)
        kind = family.kind if family else ""
        self.curve.set_choices(names | {device.curve: names.get(device.curve, device.curve)}, device.curve)
        ratings = sorted({*(family.ratings_a if family else ()), device.rating_a})
        markings = {rating_a: fuse_marking(study, device.changed(rating_a=rating_a)) for rating_a in ratings}
        self.standard_rating.set_choices(markings, device.rating_a)
        for widget in (self._rating_label, self.standard_rating):
            widget.setVisible(family is not None)
        unused = {"rating_a": family is not None, "min_breaking_a": kind not in ("", "backup")}
        self.form.show_records([device], [name for name in unused if unused[name]])
        self.trip_unit.setVisible(kind == "lsi")
        self.trip_unit.show_records([device.trip_unit or TripUnit()], subject=device.id)
        notes = [problem.message for problem in fuse_problems(study, device)]
        if any(curve.id == device.curve and curve.current == "amperes" for curve in study.curves):
            notes.append(tr("This curve is in amperes, so the rating does not move it."))
        self.note.say(" ".join((*notes, data_caveat(study, device))).strip(), "warning")

    def _choose_curve(self, name: str) -> None:
        fuse = partial(with_curve, fuse=self.device(), name=name)
        self.bench.edit(tr("Change a setting of {name}", name=self.device().id), lambda study: put(study, fuse(study)))

    def _commit_dials(self, values: dict[str, Any]) -> None:
        self.commit({"trip_unit": (self.device().trip_unit or TripUnit()).changed(**values)})
