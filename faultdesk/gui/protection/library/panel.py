"""The device library: relay models, fuse families and curves, to look at, use, change and share."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QLineEdit, QMenu, QSplitter, QWidget

from faultdesk.files import device_library
from faultdesk.files.suffixes import TABLE_SUFFIXES
from faultdesk.gui.forms.field_text import some_names
from faultdesk.gui.imports.curve_dialog import ask_curve_points
from faultdesk.gui.protection.library.entry_view import EntryView, current_kind
from faultdesk.gui.protection.library.shelves import Shelved, Shelves
from faultdesk.gui.protection.rows import menu_button, row_of, stack_in
from faultdesk.gui.widgets.plain import tool_button
from faultdesk.gui.widgets.refresher import Refresher
from faultdesk.gui.widgets.status_label import StatusLabel
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.devices.bands import FuseFamily
from faultdesk.model.devices.grades import DOUBTFUL, GRADE_NAMES
from faultdesk.model.devices.models import DeviceModel
from faultdesk.model.devices.stages import PointCurve
from faultdesk.model.editing.edits import fresh_name
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.validation import build
from faultdesk.protection.devices import library, point_curves
from faultdesk.protection.devices.curves import CURVE_NAMES
from faultdesk.protection.devices.library import Entry

_NAMING_FIELDS = {"id", "label", "note", "grade"}


class LibraryPanel(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._document = bench, bench.document
        self._wanted: Shelved | None = None
        self._notes: tuple[Entry | None, str] = (None, "")
        self.shelves, self.status, self.view = Shelves(), StatusLabel(), EntryView(bench, self._commit)
        search = QLineEdit(placeholderText=tr("Find"), clearButtonEnabled=True)
        search.textChanged.connect(self.shelves.narrow)
        self.add_button = menu_button("mdi6.plus", tr("Add"), self._fill_add_menu)
        self.keep_button = tool_button("mdi6.bookshelf", tr("Keep in my library"), self._attempt(self.keep), True)
        export = tool_button("mdi6.export-variant", tr("Export, to share it"), self._attempt(self.export))
        self.delete_button = tool_button("mdi6.delete-outline", tr("Delete"), self._attempt(self.delete))
        left, right, both = QWidget(), QWidget(), QSplitter()
        stack_in(left, search, self.shelves, grows=self.shelves, margin=0)
        buttons = row_of(self.add_button, self.keep_button, None, export, self.delete_button)
        stack_in(right, buttons, self.view, self.status, grows=self.view, margin=0)
        both.addWidget(left)
        both.addWidget(right)
        both.setSizes([230, 470])
        stack_in(self, both, grows=both)
        self.shelves.chosen.connect(self._follow_choice)
        self.refresher = Refresher(self, self._refresh, self._document.changed, self._document.replaced)

    @property
    def chosen(self) -> Shelved:
        assert self._wanted
        return self._wanted

    def choose(self, wanted: Shelved) -> None:
        self._wanted = wanted
        self._refresh()

    def from_file(self, replace: bool = False) -> None:
        patterns = " ".join(f"*{suffix}" for suffix in sorted(TABLE_SUFFIXES))
        if path := self._bench.dialogs.open_path(tr("Open a maker's curve"), f"{tr('Tables')} ({patterns})"):
            self._take_curve(path, replace)

    def from_clipboard(self, replace: bool = False) -> None:
        self._take_curve(None, replace)

    def duplicate(self) -> None:
        entry = self.chosen.entry
        unlabelled = {} if isinstance(entry, DeviceModel) else {"label": ""}
        self._keep(entry.changed(id=self._fresh_name(entry.id + " (1)"), **unlabelled))

    def keep(self) -> None:
        entry = self.chosen.entry
        if self._may_replace([entry]):
            self._keep(entry)

    def take_from_library(self) -> None:
        """Only this ever brings a library's newer values into a study."""
        old = self.chosen.entry
        if new := _namesake(library.offered(), old):
            self._change_in_study(old, new)

    def import_file(self) -> None:
        if path := self._bench.dialogs.open_path(tr("Import library entries"), "JSON (*.json)"):
            found = library.read_library(path)
            if found.problems or not found.entries:
                raise StudyError(found.problems or Problem("library", tr("The file holds no library entries.")))
            for entry in found.entries if self._may_replace(found.entries) else ():
                self._keep(entry)

    def export(self) -> None:
        entry = self.chosen.entry
        if path := self._bench.dialogs.save_path(tr("Export, to share it"), f"{entry.id}.json", "JSON (*.json)"):
            device_library.write_entries([entry], path)
            self._bench.show_status(tr("Exported {name}.", name=path.name))

    def delete(self) -> None:
        shelf, entry = self.chosen
        question = tr("Delete “{name}” from your library? Studies keep their own copies.", name=entry.id)
        if shelf == "study":
            study = point_curves.remove_curve(self._document.study, entry.id)
            self._document.apply(tr("Delete the curve {name}", name=entry.id), study)
        elif shelf == "own" and self._bench.dialogs.ask(question, {"delete": tr("Delete")}):
            device_library.forget(entry)
            self._refresh()

    def _attempt(self, handler: Callable[[], object]) -> Callable[[], object]:
        return partial(self._bench.attempt, handler)

    def _may_replace(self, entries: list[Entry]) -> bool:
        names = [entry.id for entry in entries if _namesake(library.own(), entry) not in (None, entry)]
        question = tr("“{name}” already exists. Replace it?", name=some_names(names))
        return not names or bool(self._bench.dialogs.ask(question, {"replace": tr("Replace")}))

    def _keep(self, entry: Entry) -> None:
        if not isinstance(entry, DeviceModel) and (problem := point_curves.name_problem(entry.id)):
            raise StudyError(problem)
        device_library.keep(entry)
        self.choose(Shelved("own", entry))

    def _fresh_name(self, like: str) -> str:
        entries = (*library.offered().entries, *point_curves.entries_in(self._document.study))
        return fresh_name({*CURVE_NAMES, *(entry.id for entry in entries)}, like)

    def _take_curve(self, path: Path | None, replace: bool) -> None:
        if (found := ask_curve_points(self._bench.window, path)) is None:
            return
        current = current_kind(found.points[0][0])
        values: dict[str, Any] = {"points": found.points, "clearing_points": found.clearing_points, "current": current}
        if replace:
            self._commit(values | {"grade": "own"})
        else:
            name = self._fresh_name(path.stem if path else tr("Curve {number}", number=1))
            curve = build(PointCurve, values | {"id": name})
            study = point_curves.put_curve(self._document.study, curve)
            self._document.apply(tr("Add the curve {name}", name=curve.id), study)
            self._wanted = Shelved("study", curve)
        taken_as = tr("The currents were taken as primary amperes. Check that under Properties.")
        if current == "multiple":
            taken_as = tr("The currents were taken as multiples of the pickup or rating. Check that under Properties.")
        self._notes = self.chosen.entry, " ".join((taken_as, *found.notes))
        self._refresh()

    def _fill_add_menu(self, menu: QMenu) -> None:
        shelf, entry = self.chosen
        actions: dict[str, Callable[[], object]] = {
            tr("A curve from a CSV file or a spreadsheet…"): self.from_file,
            tr("A curve from the clipboard…"): self.from_clipboard,
            tr("A copy of this entry, to change"): self.duplicate,
            tr("Entries from a library file…"): self.import_file,
        }
        if isinstance(entry, PointCurve):
            actions[tr("New points for this curve, from a file…")] = partial(self.from_file, True)
            actions[tr("New points for this curve, from the clipboard…")] = partial(self.from_clipboard, True)
        if shelf == "study" and _namesake(library.offered(), entry) not in (None, entry):
            actions[tr("The library's values for this entry")] = self.take_from_library
        for text, handler in actions.items():
            menu.addAction(text, self._attempt(handler))

    def _commit(self, values: dict[str, Any]) -> None:
        shelf, old = self.chosen
        if old.grade in ("confirmed", "single") and values.keys() - _NAMING_FIELDS:
            values = {"grade": "own"} | values
        if isinstance(old, DeviceModel):
            values = {"recalled": tuple(name for name in old.recalled if name not in values)} | values
        new = old.changed(**values)
        if shelf == "study":
            self._change_in_study(old, new)
        elif new != old and ((shelf, new.id) == ("own", old.id) or self._may_replace([new])):
            self._keep(new)
            if shelf == "own" and new.id != old.id:
                device_library.forget(old)
                self._refresh()

    def _change_in_study(self, old: Entry, new: Entry) -> None:
        study = point_curves.replace_entry(self._document.study, old, new)
        self._document.apply(tr("Change {field}", field=old.id), study)
        self.choose(Shelved("study", new))

    def _follow_choice(self) -> None:
        if current := self.shelves.current:
            self.choose(current)

    def _refresh(self) -> None:
        self._bench.set_problems("library", library.own().problems)
        self.shelves.fill(self._document.study, self._wanted)
        self._wanted = self.shelves.current
        shelf, entry = self.chosen
        self.view.show_entry(entry, shelf)
        self.keep_button.setEnabled(shelf == "study")
        self.delete_button.setEnabled(shelf == "own" or (shelf == "study" and not isinstance(entry, DeviceModel)))
        if self._notes[0] == entry:
            self.status.say(self._notes[1], "warning")
        else:
            self.status.say(self._description(), "warning" if entry.grade in DOUBTFUL else "muted")

    def _description(self) -> str:
        shelf, entry = self.chosen
        parts = [tr("Data: {grade}.", grade=tr(GRADE_NAMES[entry.grade])), tr(entry.note)]
        if isinstance(entry, DeviceModel) and entry.recalled:
            names = (self.view.forms[DeviceModel].rows[name].spec.about.label for name in entry.recalled)
            parts.append(tr("Recalled values") + f": {', '.join(map(tr, names))}.")
        if shelf == "shipped":
            parts.append(tr("A change to it is kept in your library, and alters no study."))
        elif shelf == "own":
            parts.append(tr("A study takes a copy when a device is given it."))
        elif users := [device.id for device in point_curves.entry_users(self._document.study, entry)]:
            parts.append(tr("Used by: {names}.", names=some_names(users)))
        else:
            parts.append(tr("Not used yet. Choose it as the curve of a stage or a fuse."))
        return " ".join(filter(None, parts))


def _namesake(held: library.Library, entry: Entry) -> PointCurve | FuseFamily | DeviceModel | None:
    found: Entry | None = getattr(held, library.list_name(entry)).get(entry.id)
    return found
