"""Follows the commands that define a circuit. No other command is ever run."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from faultdesk.files.importing.row import refusal
from faultdesk.files.notes import NoteList
from faultdesk.files.opendss.reading import names, words
from faultdesk.files.opendss.reading.geometry import LineGeometry, WireData
from faultdesk.files.opendss.reading.line_objects import DssLine, LineCode
from faultdesk.files.opendss.reading.objects import MOST_CONDUCTORS, DssCircuit, DssObject
from faultdesk.files.opendss.reading.one_port_objects import (
    DssCapacitor,
    DssLoad,
    DssReactor,
    Starred,
    TwoEnded,
    VoltageSource,
)
from faultdesk.files.opendss.reading.script_files import MOST_DEPTH, ScriptFiles
from faultdesk.files.opendss.reading.transformer_objects import DssTransformer, RegulatorControl
from faultdesk.files.opendss.reading.words import Parameter
from faultdesk.i18n import tr
from faultdesk.model.problems import StudyError

_MODELS: dict[str, type[DssObject]] = {
    "vsource": VoltageSource, "line": DssLine, "linecode": LineCode, "linegeometry": LineGeometry,
    "wiredata": WireData, "cndata": WireData, "tsdata": WireData, "transformer": DssTransformer,
    "xfmrcode": DssTransformer, "autotrans": DssTransformer, "regcontrol": RegulatorControl, "load": DssLoad,
    "capacitor": DssCapacitor, "reactor": DssReactor, "generator": Starred, "pvsystem": Starred, "storage": Starred,
    "indmach012": Starred, "fault": TwoEnded,
}  # fmt: skip
_SHARED_FACTORS = {"allocationfactors": "allocationfactor", "cfactors": "cfactor"}
_VARIABLE = re.compile(r"@[^.^\s,|]+")
# Patterns that can take endless time need a repeated group, or many repeats or choices.
_SLOW_PATTERN = re.compile(r"\)[*+{?]|(?:[*+{?][^*+{?]*){4}|(?:\([^(]*){5}")
_COORDINATES = re.compile(r".*bus_?(coord|xy).*\.(dss|dat|csv|txt)", re.IGNORECASE)
_LONGEST_NAME = 200


@contextmanager
def blaming(where: str) -> Iterator[None]:
    """Whatever is wrong inside, and has no place yet, is reported at `where`."""
    try:
        yield
    except StudyError as cause:
        if cause.problems[0].code == "script":
            raise
        problems = (replace(p, code="script", message=f"{where}: {p}", element="", field="") for p in cause.problems)
        raise StudyError(problems) from None
    except (ArithmeticError, ValueError, IndexError):
        message = tr("{place}: a value is zero, missing or out of range. Correct it.", place=where)
        raise refusal(message, "script") from None


class Interpreter:
    def __init__(self, path: Path, encoding: str | None, on_line: Callable[[], None]) -> None:
        self.notes = NoteList()
        """About the script as a whole. Each circuit has its own."""
        self.circuit = DssCircuit()
        self._cleared: DssCircuit | None = None
        self._files, self._on_line = ScriptFiles(path.parent, encoding, self.notes), on_line
        self._open_files: list[Path] = []
        self._variables: dict[str, str] = {}
        self._active: DssObject | None = None
        self._kind = self._where = ""
        self._read(path)
        if not self.circuit.name and self._cleared:
            self.circuit = self._cleared
        if not self.circuit.coordinates:
            self._read_coordinates_beside(path)

    def _read(self, path: Path) -> None:
        if len(self._open_files) >= MOST_DEPTH or path.resolve() in self._open_files:
            message = tr("The redirects go round in a circle, or more than {count} deep.", count=MOST_DEPTH)
            raise refusal(message)
        self._open_files.append(path.resolve())
        self._files.folder = path.parent
        for line_number, line in self._files.lines(path):
            self._where = tr("“{name}”, line {line}", name=path.name, line=line_number)
            self._on_line()
            with blaming(self._where):
                given = words.parameters("~ " + line[1:] if line[0] == "~" else line)
                if given:
                    self._obey([(key, self._filled(text)) for key, text in given] if "@" in line else given)
        self._open_files.pop()

    def _filled(self, text: str) -> str:
        def value_of(found: re.Match[str]) -> str:
            value = self._variables.get(found[0].lower(), found[0])
            self._files.spend(len(value))
            return value

        return _VARIABLE.sub(value_of, text)

    def _obey(self, given: list[Parameter]) -> None:
        (key, word), rest = given[0], given[1:]
        if key:
            label, _, name = key.rpartition(".")
            self._edit(self._select(label) if label else self._active, [(name, word), *rest])
            return
        command, first = words.full_name(word.lower(), names.COMMANDS), rest[0][1] if rest else ""
        if command == "new":
            self._edit(self._new(first), rest[1:])
        elif command in ("edit", "select"):
            self._edit(self._select(first), rest[1:] if command == "edit" else [])
        elif command in ("more", "m", "~"):
            self._edit(self._active, rest)
        elif command == "batchedit":
            self._edit_many(first, rest[1:])
        elif command in ("enable", "disable"):
            self._edit_many(first, [("enabled", str(command == "enable"))], by_pattern=False)
        elif command in ("open", "close"):
            self._switch(self._select(first), [text for _, text in rest[1:]], command == "open")
        elif command in ("redirect", "compile"):
            self._redirect(first, command == "compile")
        else:
            self._obey_setting(command, first, rest)

    def _obey_setting(self, command: str, first: str, rest: list[Parameter]) -> None:
        if command in ("set", "solve"):
            self._set_options(rest)
        elif command in ("buscoords", "latlongcoords"):
            self._read_coordinates(first, command == "latlongcoords")
        elif command == "setbusxy":
            self._place(rest, False)
        elif command == "setkvbase" and len(rest) > 1:
            to_earth = rest[1][0] == "kvln"
            self.circuit.bus_kv[first.lower()] = words.number(rest[1][1]) * (3**0.5 if to_earth else 1)
        elif command in ("clear", "clearall"):
            self._clear()
        elif command == "var":
            self._variables.update(rest)
        elif command == "cd":
            self._files.enter(first)
        elif command in names.REBUILDING_COMMANDS:
            text = tr("These commands change the circuit in OpenDSS, but were not run. Save it there, and import that.")
            self.circuit.notes.add("to-mend", text, command)
        elif not command:
            self.notes.add("to-mend", tr("Lines that are no OpenDSS command were passed over."), self._where)
        elif command not in ("calcvoltagebases", "makebuslist"):
            self.notes.add("left-out", tr("Commands, which are never run."), command)

    def _clear(self) -> None:
        self._cleared = self.circuit if self.circuit.name else self._cleared
        kept = {key: text for key, text in self.circuit.options.items() if key == "defaultbasefrequency"}
        self.circuit, self._active = DssCircuit(), None
        self.circuit.options = kept | ({"basefrequency": kept["defaultbasefrequency"]} if kept else {})

    def _parted(self, label: str) -> tuple[str, str]:
        """Without a class, it is the one named last."""
        kind, dot, name = label.partition(".")
        self._kind = kind.lower() if dot else self._kind
        if len(label) > _LONGEST_NAME:
            raise words.bad_value(label)
        return self._kind, name if dot else label

    def _new(self, label: str) -> DssObject | None:
        kind, name = self._parted(label)
        if not name:
            return self._select(label)
        if kind == "circuit":
            if self.circuit.name:
                self._clear()
            if self._cleared:
                self.notes.add("left-out", tr("The script's earlier circuits: this is its last."), self._cleared.name)
            self.circuit.name = name
            self._edit(self._new("vsource.Source"), [("bus1", "SourceBus")])
        elif name.lower() in self.circuit.objects[kind]:
            self._active = self.circuit.objects[kind][name.lower()]
            if kind not in names.HARMLESS_CLASSES:
                text = tr("Names that are defined twice were read as one object, with the later values.")
                self.circuit.notes.add("to-mend", text, self._active.label)
        else:
            self._active = _MODELS.get(kind, DssObject)(self.circuit, kind, name, self._where)
            self.circuit.objects[kind][name.lower()] = self._active
        return self._active

    def _select(self, label: str) -> DssObject | None:
        kind, name = self._parted(label)
        self._active = self.circuit.objects[kind].get(name.lower())
        if self._active is None and kind != "circuit" and kind not in names.HARMLESS_CLASSES:
            text = tr("Lines that name something undefined were passed over.")
            self.circuit.notes.add("to-mend", text, self._where)
        return self._active

    def _edit(self, item: DssObject | None, given: Sequence[Parameter]) -> None:
        if item is None:
            return
        if item.kind not in names.PROPERTIES:
            item.values.update(pair for pair in given if pair[0] == "enabled")
            return
        known, key = names.PROPERTIES[item.kind], ""
        for written, text in given:
            if not text:
                note = tr("As in OpenDSS, an empty value ended the line. Check what follows it.")
                self.circuit.notes.add("to-mend", note, self._where)
                break
            following = known[known.index(key) + 1 :] if key and not written else known
            if key := words.full_name(written, known) if written else next(iter(following), ""):
                item.set(key, text)
            else:
                note = tr("The unknown property “{name}” was passed over.", name=(written or text)[:40])
                self.circuit.notes.add("to-mend", note, item.label)
                key = known[-1]
        item.end_line()

    def _edit_many(self, label: str, given: Sequence[Parameter], by_pattern: bool = True) -> None:
        kind, pattern = self._parted(label)
        if not by_pattern and pattern != "*":
            self._edit(self._select(label), given)
            return
        try:
            matcher = re.compile("" if pattern == "*" else pattern, re.IGNORECASE)
        except re.error:
            raise words.bad_value(pattern) from None
        if _SLOW_PATTERN.search(pattern):
            raise refusal(tr("The pattern “{text}” is too involved. Use a simpler one.", text=pattern[:40]))
        chosen = self.circuit.objects[kind].values()
        self._files.spend(len(chosen) * sum(len(key) + len(text) + 2 for key, text in [("", label), *given]))
        for item in chosen:
            self._on_line()
            if matcher.search(item.name):
                self._edit(item, given)

    def _switch(self, item: DssObject | None, place: list[str], opens: bool) -> None:
        terminal, conductor = (words.whole(text, 0, MOST_CONDUCTORS) for text in [*place, "0", "0"][:2])
        if item:
            terminal = terminal or 1
            changed = {(terminal, k) for k in ([conductor] if conductor else range(1, item.phases + 1))}
            item.opened = item.opened | changed if opens else item.opened - changed

    def _redirect(self, name: str, stays: bool) -> None:
        path, folder = self._files.file(name), self._files.folder
        if path is None:
            raise refusal(tr("The file “{name}” is missing. Put it where the script names it.", name=name[:200]))
        self._read(path)
        self._files.folder = path.parent if stays else folder

    def _set_options(self, given: list[Parameter]) -> None:
        for written, text in given:
            key = words.full_name(written, names.OPTIONS)
            self.circuit.options[key] = text
            if key in ("defaultbasefrequency", "basefrequency", "loadmult", "genmult", "year"):
                words.number(text)
            if key == "voltagebases":
                words.numbers(text)
            elif key == "defaultbasefrequency":
                self.circuit.options["basefrequency"] = text
            elif key == "datapath":
                self._files.enter(text)
            elif key in ("class", "type"):
                self._kind = text.lower()
            elif key in ("object", "element"):
                self._select(text)
            elif key in _SHARED_FACTORS:
                stated_by = "kwh" if key == "cfactors" else "xfkva"
                self._files.spend(len(self.circuit.objects["load"]) * len(key))
                for load in self.circuit.all("load", DssLoad):
                    if load.stated_by == stated_by:
                        self._edit(load, [(_SHARED_FACTORS[key], text)])

    def _read_coordinates(self, name: str, latitude_first: bool) -> None:
        if path := self._files.file(name):
            for _, line in self._files.lines(path):
                self._place(words.parameters(line.replace(";", " ")), latitude_first)
        else:
            self.notes.add("left-out", tr("Coordinates, whose file is missing."), name[:200])

    def _read_coordinates_beside(self, master: Path) -> None:
        """Many feeders name their coordinates only in a second script, which runs the master file."""
        self._files.folder = master.parent
        try:
            names_found = [path.name for path in master.parent.iterdir() if _COORDINATES.fullmatch(path.name)]
            if len(names_found) == 1:
                self._read_coordinates(names_found[0], latitude_first=False)
        except (OSError, StudyError):
            return
        if len(self.circuit.coordinates.keys() & self.circuit.bus_names.keys()) > len(self.circuit.bus_names) / 4:
            self.notes.add("guessed", tr("Coordinates come from “{name}”, beside the script.", name=names_found[0]))
        else:
            self.circuit.coordinates.clear()

    def _place(self, given: list[Parameter], latitude_first: bool) -> None:
        values = {key or usual: text for usual, (key, text) in zip(("bus", "x", "y"), given, strict=False)}
        try:
            x, y = words.number(values["x"]), words.number(values["y"])
            self.circuit.coordinates[values["bus"].lower()] = (y, x) if latitude_first else (x, y)
        except (StudyError, KeyError):
            # Such files often have a row of headings. A bus without a place is laid out beside its neighbours.
            return
