"""Brings a file or the clipboard into the window: read off the GUI thread, then one undo step."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from faultdesk.files.convert import ImportOptions, import_file, import_sheets
from faultdesk.files.importing.joining import joined
from faultdesk.files.notes import Imported, contents
from faultdesk.files.routes.features import MapFeatures
from faultdesk.files.routes.reader import is_map_file, read_map
from faultdesk.files.routes.sections import MapSections, RouteOptions, map_sections
from faultdesk.files.suffixes import IMPORT_SUFFIXES, MAP_SUFFIXES, TABLE_SUFFIXES
from faultdesk.files.tables.section_rows import FeederOptions
from faultdesk.files.tables.sheets import CellGrid, read_sheets, sheet_from_text
from faultdesk.files.tables.table import Choices
from faultdesk.files.tables.workbook_in import is_study_workbook
from faultdesk.gui.canvas.preparing import Prepared, prepare
from faultdesk.gui.imports.notes_panel import show_notes
from faultdesk.gui.imports.route_dialog import RouteDialog
from faultdesk.gui.imports.section_dialog import ImportWork, SectionDialog
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model import catalogue
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.progress import Progress

_DOCK_SETTLES_MS = 100


def patterns(suffixes: Sequence[str]) -> str:
    return "(" + " ".join(f"*{suffix} *{suffix.upper()}" for suffix in suffixes) + ")"


class Importer:
    def __init__(self, bench: Workbench) -> None:
        self.bench, self.name = bench, ""

    def choose_file(self) -> None:
        kinds = {
            tr("All that FaultDesk reads"): IMPORT_SUFFIXES,
            tr("Spreadsheets"): TABLE_SUFFIXES,
            tr("Routes on a map"): (*MAP_SUFFIXES, ".json"),
            "OpenDSS": (".dss",),
            "pandapower": (".json",),
            "MATPOWER": (".m",),
            "PSS/E": (".raw",),
            "PowerFactory DGS": (".dgs", ".json"),
        }
        filters = ";;".join(f"{name} {patterns(suffixes)}" for name, suffixes in kinds.items())
        if path := self.bench.dialogs.open_path(tr("Import"), filters):
            self.import_path(path)

    def import_path(self, path: Path) -> None:
        self.name = path.name
        if path.suffix.lower() in TABLE_SUFFIXES:
            self.bench.run_task(self._label(), lambda _: read_sheets(path), lambda sheets: self._take(sheets, path))
        elif is_map_file(path):
            self._read_map(path)
        else:
            self._run(lambda progress: import_file(path, progress=progress))

    def paste(self) -> None:
        self.name, text = tr("Clipboard"), QApplication.clipboard().text()
        if not text.strip():
            raise StudyError(Problem("empty", tr("The clipboard holds no text. Copy the cells with their headings.")))
        self._take([sheet_from_text(text)], None)

    def _label(self) -> str:
        return tr("Importing {name}", name=self.name)

    def _take(self, sheets: list[CellGrid], path: Path | None) -> None:
        if is_study_workbook(sheets):
            self._read_workbook(sheets, None)
            return
        catalogue.reload()
        self._preview(SectionDialog(self.bench.window, self.name, sheets, path, self.bench.document.study))

    def _read_map(self, path: Path) -> None:
        study = self.bench.document.study

        def read(_: Progress) -> tuple[MapFeatures, MapSections]:
            found = read_map(path)
            return found, map_sections(found, RouteOptions(), FeederOptions(onto=study))

        def preview(result: tuple[MapFeatures, MapSections]) -> None:
            catalogue.reload()
            self._preview(RouteDialog(self.bench.window, self.name, *result, self.bench.document.study))

        self.bench.run_task(self._label(), read, preview)

    def _preview(self, dialog: SectionDialog) -> None:
        dialog.accepted.connect(lambda: self._read_sections(dialog.work(), dialog.options()))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _read_workbook(self, sheets: list[CellGrid], decimal: str | None) -> None:
        def refused(error: StudyError) -> None:
            if any(problem.code != "ambiguous-number" for problem in error.problems):
                self.bench.show_error(error)
                return
            answers = {".": tr("Point: 1.250 is 1.25"), ",": tr("Comma: 1.250 is 1250")}
            if sign := self.bench.dialogs.ask(str(error.problems[0]), answers):
                self._read_workbook(sheets, sign)

        options = ImportOptions(choices=Choices(decimal=decimal))
        self.bench.run_task(self._label(), lambda step: import_sheets(sheets, options, step), self._place, refused)

    def _read_sections(self, work: ImportWork, options: ImportOptions) -> None:
        onto = options.feeder.onto

        def again() -> None:
            feeder = replace(options.feeder, onto=onto and self.bench.document.study)
            self._read_sections(work, replace(options, feeder=feeder))

        def done(imported: Imported) -> None:
            self._apply(imported, onto or self.bench.document.study, again)

        self.bench.run_task(self._label(), partial(work, options), done)

    def _run(self, work: Callable[[Progress], Imported]) -> None:
        self.bench.run_task(self._label(), work, self._place)

    def _place(self, imported: Imported) -> None:
        bench, again = self.bench, partial(self._place, imported)
        if bench.document.study.replace(drawing=None) == Study():
            self._apply(imported, bench.document.study, again)
            return
        answers = {"new": tr("Open as a new study"), "add": tr("Add to this study"), "replace": tr("Replace its data")}
        answer = bench.dialogs.ask(tr("A study is open. Where should “{name}” go?", name=self.name), answers)
        if answer == "add":
            self._apply(joined(bench.document.study, imported), bench.document.study, again)
        elif answer == "replace":
            self._apply(imported, bench.document.study, again)
        elif answer == "new":
            bench.run_task(self._label(), lambda step: prepare(imported.study, step), partial(self._open, imported))

    def _open(self, imported: Imported, prepared: Prepared) -> None:
        if self.bench.open_study(prepared, Path(self.name).stem):
            self._report(imported)

    def _apply(self, imported: Imported, over: Study, again: Callable[[], None]) -> None:
        """`again` starts afresh if the study is no longer `over`, since an edit made meanwhile must not be lost."""

        def done(prepared: Prepared) -> None:
            if self.bench.document.study is over:
                self.bench.apply_prepared(tr("Import {name}", name=self.name), prepared)
                self._report(imported)
            else:
                again()

        self.bench.run_task(self._label(), partial(prepare, imported.study), done)

    def _report(self, imported: Imported) -> None:
        heading = tr(
            "Imported {name}. The study now has: {contents}", name=self.name, contents=contents(imported.study)
        )
        show_notes(self.bench, heading, imported.notes)
        # The canvas has its final size only once the notes panel has taken its room.
        QTimer.singleShot(_DOCK_SETTLES_MS, self.bench.canvas, self.bench.canvas.zoom_to_fit)
