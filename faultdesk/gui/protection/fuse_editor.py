"""A fuse's curve and rating, in the property panel."""

import math
from functools import partial

from PySide6.QtWidgets import QGridLayout

from faultdesk.gui.forms.record_form import RecordForm
from faultdesk.gui.protection.device_editor import DeviceEditor
from faultdesk.gui.protection.rows import row_of, stack_in
from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.plain import plain_label, tool_button
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import number, tr
from faultdesk.model.devices.kinds import Fuse
from faultdesk.protection.devices.fuses import GG, fuse_curve_names, gg_ratings


class FuseEditor(DeviceEditor[Fuse]):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, Fuse)
        self.curve, self.standard_rating = ChoiceBox(), ChoiceBox()
        self.curve.edited.connect(self._choose_curve)
        self.standard_rating.edited.connect(lambda rating_a: self.change(rating_a=rating_a))
        self.any_rating = RecordForm(Fuse, self.commit, fields=("rating_a",))
        self.note = plain_label(wrap=True, muted=True)
        self._rating_label = plain_label(tr("Rated current"))
        self._rows = QGridLayout()
        for row, pair in enumerate(
            ((plain_label(tr("Curve")), self.curve), (self._rating_label, self.standard_rating))
        ):
            for column, widget in enumerate(pair):
                self._rows.addWidget(widget, row, column)
        # As in the form above it.
        self._rows.setColumnStretch(0, 9)
        self._rows.setColumnStretch(1, 11)
        makers = tool_button(
            "mdi6.vector-polyline", tr("Makers' curves"), partial(bench.show_dock, "makers-curves"), beside=True
        )
        stack_in(self.body, self._rows, self.any_rating, self.note, row_of(self.curves_button, makers, None), margin=0)

    def show_device(self, device: Fuse) -> None:
        study = self.bench.document.study
        names = fuse_curve_names(study)
        self.curve.set_choices(names | {device.curve: names.get(device.curve, device.curve)}, device.curve)
        ratings = sorted({*gg_ratings(), device.rating_a})
        self.standard_rating.set_choices({rating: f"{number(rating)} A" for rating in ratings}, device.rating_a)
        for widget in (self._rating_label, self.standard_rating):
            widget.setVisible(device.curve == GG)
        self.any_rating.setVisible(device.curve != GG)
        self.any_rating.show_records([device])
        if device.curve == GG:
            self.note.setText(tr("The band is the standard's limits. For a K or T link, add its maker's curve."))
        elif any(curve.id == device.curve and curve.current == "amperes" for curve in study.curves):
            self.note.setText(tr("This curve is in amperes, so the rating does not move it."))
        else:
            self.note.clear()

    def _choose_curve(self, name: str) -> None:
        rating_a = self.device().rating_a
        if name == GG:
            rating_a = min(gg_ratings(), key=lambda standard_a: abs(math.log(standard_a / rating_a)))
        self.change(curve=name, rating_a=rating_a)
