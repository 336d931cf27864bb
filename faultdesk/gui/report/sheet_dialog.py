"""Exports or prints the diagram, alone or on a framed sheet."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtPrintSupport import QPrintDialog
from PySide6.QtWidgets import QFormLayout, QWidget

from faultdesk.diagram.overlays.case import case_overlay
from faultdesk.diagram.overlays.overlay import Overlay
from faultdesk.diagram.sheet import SHEETS_MM
from faultdesk.files.diagram_export import export_diagram, export_picture, picture_bytes
from faultdesk.graphics.display_options import DisplayOptions
from faultdesk.graphics.primitives import VectorImage
from faultdesk.gui.canvas.overlays import CASE_KEY
from faultdesk.gui.report.output_dialog import OutputDialog
from faultdesk.gui.report.printing import print_picture, printer_for
from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.cases import Case
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.progress import Progress
from faultdesk.studies.case_run import run

_KINDS = ("pdf", "png", "svg", "dxf")
_PREVIEW_PIXELS = 2200
_ON_SCREEN, _NO_RESULTS, _CASE_PREFIX = "screen", "none", "case "
_PORTRAIT = {"auto": None, "landscape": False, "portrait": True}


@dataclass(frozen=True)
class _Order:
    """All that the worker thread needs."""

    study: Study
    case: Case | None
    solves_case: bool
    others: tuple[Overlay, ...]
    display: DisplayOptions
    sheet: str | None
    portrait: bool | None

    def overlays(self) -> list[Overlay]:
        if self.case and self.solves_case:
            return [case_overlay(self.study, run(self.study, self.case), self.display), *self.others]
        return list(self.others)

    def picture(self, progress: Progress) -> VectorImage:
        return export_picture(self.study, self.overlays(), self.case, self.sheet, self.portrait, progress)


class SheetDialog(OutputDialog):
    def __init__(self, bench: Workbench) -> None:
        options = QWidget()
        super().__init__(bench, tr("Export or print the diagram"), options)
        self.results, self.sheet, self.orientation = ChoiceBox(), ChoiceBox(), ChoiceBox()
        sheets = {name: f"{name} ({long} × {short} mm)" for name, (long, short) in SHEETS_MM.items()}
        self.sheet.set_choices({"": tr("None: the diagram alone"), **sheets}, "A4")
        turns = {"auto": tr("Best fit"), "landscape": tr("Landscape"), "portrait": tr("Portrait")}
        self.orientation.set_choices(turns, "auto")
        form = QFormLayout(options)
        for label, box in (
            (tr("Results"), self.results),
            (tr("Sheet"), self.sheet),
            (tr("Orientation"), self.orientation),
        ):
            form.addRow(label, box)
            box.edited.connect(self.refresh_soon)
        self.sheet.edited.connect(lambda sheet: self.orientation.setEnabled(bool(sheet)))
        for kind in _KINDS:
            self.add_button(f".{kind}", tr("Save {format}…", format=kind.upper()), partial(self._save, kind))
        self.add_button("print", tr("Print…"), self._print)

    def prefer_printing(self, for_printing: bool) -> None:
        self.buttons["print" if for_printing else ".pdf"].setFocus()
        if for_printing and not self.sheet.value():
            self.sheet.set_value("A4")
            self.orientation.setEnabled(True)

    def load_options(self) -> None:
        cases = {_CASE_PREFIX + case.id: tr("Case “{name}”", name=case.id) for case in self.bench.document.study.cases}
        self.results.set_choices(
            {_ON_SCREEN: tr("As on the screen"), _NO_RESULTS: tr("No results"), **cases}, _ON_SCREEN
        )

    def preview_work(self) -> Callable[[Progress], tuple[Sequence[bytes], Sequence[str]]]:
        order = self._order()

        def work(progress: Progress) -> tuple[Sequence[bytes], Sequence[str]]:
            picture = order.picture(progress)
            return [picture_bytes(picture, "png", scale=_PREVIEW_PIXELS / max(picture.width, picture.height))], ()

        return work

    def _order(self) -> _Order:
        document, choice = self.bench.document, self.results.value()
        case = next((case for case in document.study.cases if _CASE_PREFIX + case.id == choice), None)
        solves_case, others = True, []
        if choice == _ON_SCREEN:
            # Faded results are never printed: the case's are solved afresh, and others are left out.
            shown = self.bench.canvas.display.overlays_in_view
            case, solves_case = document.active_case, CASE_KEY in shown
            others = [item.overlay for key, item in shown.items() if key != CASE_KEY and not item.stale]
        sheet, portrait = self.sheet.value() or None, _PORTRAIT[self.orientation.value()]
        return _Order(document.study, case, solves_case, tuple(others), self.bench.display, sheet, portrait)

    def _save(self, kind: str) -> None:
        name, order = self.suggested_name(f" {tr('diagram')}.{kind}"), self._order()
        if path := self.bench.dialogs.save_path(tr("Save the diagram"), name, f"{kind.upper()} (*.{kind})"):

            def work(progress: Progress) -> Sequence[str]:
                overlays = order.overlays()
                export_diagram(
                    order.study, path, overlays, order.case, order.sheet, portrait=order.portrait, progress=progress
                )
                return ()

            self.write(path, work)

    def _print(self) -> None:
        order = self._order()

        def send(picture: VectorImage) -> None:
            printer = printer_for(picture, order.sheet or "A4", order.study.title or tr("One-line diagram"))
            try:
                if QPrintDialog(printer, self).exec():
                    print_picture(picture, printer)
                    self.jobs.say(tr("Sent to the printer."), "ok")
            except StudyError as refusal:
                self.jobs.say(str(refusal), "fault")

        self.run_alone(tr("Drawing the sheet…"), order.picture, send)
