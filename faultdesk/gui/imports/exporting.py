"""Writes the open study in other programs' formats."""

from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from faultdesk.files.convert import export_file
from faultdesk.files.notes import ImportNote
from faultdesk.files.user_catalogue import prepare_user_folder
from faultdesk.gui.imports.notes_panel import show_notes
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model import catalogue
from faultdesk.model.study import Study


class Exporter:
    def __init__(self, bench: Workbench) -> None:
        self.bench, self.document = bench, bench.document

    def template(self) -> None:
        self._export(tr("Workbook"), ".xlsx", Study(), tr("FaultDesk template"))

    def workbook(self) -> None:
        self._export(tr("Workbook"), ".xlsx", self.document.study)

    def pandapower(self) -> None:
        self._export("pandapower", ".json", self.document.study)

    def opendss(self) -> None:
        self._export("OpenDSS", ".dss", self.document.study)

    def show_catalogue_folder(self) -> None:
        folder = prepare_user_folder()
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(folder)))
        text = tr("Your catalogues are the JSON files in {folder}. Reload them after a change.", folder=folder)
        self.bench.notify(text, {tr("Reload"): self._reload_catalogues})

    def _reload_catalogues(self) -> None:
        catalogue.reload()
        if problems := catalogue.problems():
            self.bench.show_error("\n".join(map(str, problems[:5])))
        else:
            self.bench.show_status(tr("The catalogues were reloaded."))

    def _export(self, kind: str, suffix: str, study: Study, stem: str = "") -> None:
        stem = stem or (self.document.path.stem if self.document.path else study.title or tr("Study"))
        case = self.document.active_case
        if path := self.bench.dialogs.save_path(tr("Export"), stem + suffix, f"{kind} (*{suffix})"):
            self.bench.run_task(
                tr("Writing {name}", name=path.name),
                lambda _: export_file(study, path, case),
                lambda notes: self._report(path, notes),
            )

    def _report(self, path: Path, notes: tuple[ImportNote, ...]) -> None:
        written = tr("Wrote {name}.", name=path.name)
        self.bench.show_status(written)
        if notes:
            show_notes(self.bench, written, notes)
