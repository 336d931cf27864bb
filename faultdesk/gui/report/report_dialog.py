"""Chooses what goes in the report, previews it and writes it."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QCheckBox, QFormLayout, QInputDialog, QVBoxLayout, QWidget

from faultdesk.files.tables.csv_writer import write_csv
from faultdesk.graphics.text_metrics import one_line
from faultdesk.gui.forms.working_options import WorkingOptionsForm
from faultdesk.gui.report.check_list import CheckList
from faultdesk.gui.report.output_dialog import OutputDialog, file_stem
from faultdesk.gui.report.supplied import supplied
from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.plain import plain_label, plain_tip
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import LANGUAGES, language, tr, using_language
from faultdesk.progress import Progress
from faultdesk.report.blocks import Report, Table
from faultdesk.report.cells import plain_rows
from faultdesk.report.compose import compose, section_titles, share_of
from faultdesk.report.context import Context, ReportRequest
from faultdesk.report.export import export_report
from faultdesk.report.outline import outline
from faultdesk.report.pdf.writer import page_images
from faultdesk.report.presets import PRESET_NAMES, PRESET_PURPOSES, fitting_preset, has_chapter
from faultdesk.report.sections.registry import sections

_FORMATS = {".pdf": "PDF", ".docx": "Word", ".xlsx": "Excel"}
_PREVIEW_PPI = 110


class ReportDialog(OutputDialog):
    def __init__(self, bench: Workbench) -> None:
        options = QWidget()
        super().__init__(bench, tr("Report"), options)
        self.preset = ChoiceBox({preset: tr(name) for preset, name in PRESET_NAMES.items()})
        self._purpose = plain_label(muted=True, wrap=True)
        self._preset_is_chosen = False
        self._offered: tuple[str, ...] = ()
        self._of_preset: tuple[str, ...] = ()
        self.working = WorkingOptionsForm(bench.document)
        self.language = ChoiceBox()
        self.language.set_choices(LANGUAGES, language())
        self.sections, self.cases = CheckList(tr("Sections")), CheckList(tr("Cases"))
        self.abridge = QCheckBox(tr("Abridge a long report"))
        self.abridge.setChecked(True)
        advice = tr("Of many cases only the worst are shown in detail, and long tables show only their worst rows.")
        self.abridge.setToolTip(plain_tip(advice))
        form = QFormLayout()
        form.addRow(tr("Kind of report"), self.preset)
        form.addRow(self._purpose)
        form.addRow(tr("Language"), self.language)
        layout = QVBoxLayout(options)
        layout.addLayout(form)
        layout.addWidget(self.working)
        layout.addWidget(self.sections, 3)
        layout.addWidget(self.cases, 2)
        layout.addWidget(self.abridge)
        for signal in (self.language.edited, self.sections.edited, self.cases.edited, self.abridge.toggled):
            signal.connect(self.refresh_soon)
        self.preset.edited.connect(self._choose_preset)
        bench.document.replaced.connect(self._forget)
        for suffix, name in _FORMATS.items():
            self.add_button(suffix, tr("Save {format}…", format=name), partial(self._save, suffix))
        self.add_button(".csv", tr("Table as CSV…"), self._list_tables)

    def request(self) -> ReportRequest:
        document, preset, ticked = self.bench.document, self.preset.value(), self.sections.ticked()
        ticked = self._offered if ticked is None else ticked
        return ReportRequest(
            self.language.value(),
            None if ticked == self._of_preset else ticked,
            self.cases.ticked(),
            self.abridge.isChecked(),
            self.bench.display,
            supplied(document),
            preset=preset,
            file_name=document.path.name if document.path else "",
        )

    def _forget(self) -> None:
        self.cases.forget()
        self._preset_is_chosen, self._offered = False, ()

    def _choose_preset(self) -> None:
        self._preset_is_chosen = True
        self._list_sections(anew=True)
        self.refresh_soon()

    def _list_sections(self, anew: bool) -> None:
        document, preset = self.bench.document, self.preset.value()
        titles = section_titles(Context(document.study, ReportRequest(supplied=supplied(document), preset=preset)))
        self._purpose.setText(tr(PRESET_PURPOSES[preset]))
        if anew:
            self.sections.forget(item.key for item in sections() if not has_chapter(preset, item.key))
        self._of_preset = tuple(key for key in titles if has_chapter(preset, key))
        self._offered = tuple(titles)
        self.sections.set_items(titles)

    def load_options(self) -> None:
        document = self.bench.document
        fitting = fitting_preset(document.study)
        anew = not self._preset_is_chosen and (fitting != self.preset.value() or not self._offered)
        if anew:
            self.preset.set_value(fitting)
        self._list_sections(anew)
        self.cases.set_items({case.id: case.id for case in document.study.cases})

    def preview_work(self) -> Callable[[Progress], tuple[Sequence[bytes], Sequence[str]]]:
        study, request, ppi = (
            self.bench.document.study,
            self.request(),
            _PREVIEW_PPI * min(1.5, self.devicePixelRatioF()),
        )

        def work(progress: Progress) -> tuple[Sequence[bytes], Sequence[str]]:
            report = compose(study, request, share_of(progress, 0, 0.6))
            with using_language(request.language):
                return page_images(report, ppi, share_of(progress, 0.6, 1)), report.warnings

        return work

    def _save(self, suffix: str) -> None:
        filters = f"{_FORMATS[suffix]} (*{suffix})"
        if path := self.bench.dialogs.save_path(tr("Save the report"), self.suggested_name(suffix), filters):
            study, request = self.bench.document.study, self.request()
            self.write(path, lambda progress: export_report(study, path, request, progress).warnings)

    def _list_tables(self) -> None:
        self.run_alone(
            tr("Making the tables…"), partial(compose, self.bench.document.study, self.request()), self._offer
        )

    def _offer(self, report: Report) -> None:
        tables = {
            f"{item.number}. {one_line(item.block.caption)}": item.block
            for item in outline(report)
            if isinstance(item.block, Table) and item.number
        }
        if not tables:
            self.jobs.say(tr("These sections have no tables."), "warning")
        elif self.isVisible():
            chooser = QInputDialog(self)
            chooser.setOption(QInputDialog.InputDialogOption.UseListViewForComboBoxItems)
            chooser.setWindowTitle(tr("Table as CSV"))
            chooser.setLabelText(tr("Choose a table. All its rows are written."))
            chooser.setComboBoxItems(list(tables))
            chooser.setTextValue(next(iter(tables)))
            chooser.setOkButtonText(tr("Save…"))
            chooser.setCancelButtonText(tr("Cancel"))
            chooser.resize(560, 420)
            chooser.accepted.connect(lambda: self._save_table(tables.get(chooser.textValue()), report.language))
            chooser.finished.connect(chooser.deleteLater)
            chooser.open()

    def _save_table(self, table: Table | None, code: str) -> None:
        if table is None:
            return
        if path := self.bench.dialogs.save_path(tr("Table as CSV"), file_stem(table.caption) + ".csv", "CSV (*.csv)"):

            def work(progress: Progress) -> Sequence[str]:
                with using_language(code):
                    write_csv(path, plain_rows(table))
                return ()

            self.write(path, work)
