"""What one row of a list of sections says: its conductor, impedances, circuits, state and load."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from faultdesk.files.importing.builder import Builder
from faultdesk.files.tables import section_columns as columns
from faultdesk.files.tables.headings import words_of
from faultdesk.files.tables.numbers import Numbers
from faultdesk.files.tables.quantities import is_nothing
from faultdesk.files.tables.section_columns import IMPEDANCE_KEYS, LOAD_POWER_FACTOR, PER_UNIT, WHOLE_SECTION
from faultdesk.files.tables.table import ParsedTable
from faultdesk.i18n import tr
from faultdesk.model import catalogue
from faultdesk.model.conductors import new_line_values
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study

MOST_CIRCUITS = 12


@dataclass(frozen=True)
class FeederOptions:
    kv: float | None = None
    source_mva: float | None = None
    conductors: Mapping[str, str] = field(default_factory=dict)
    """The catalogue name that the user chose for a name in the table. The name "" stands for an empty cell."""
    onto: Study | None = None
    """A study to add the feeder to. It joins buses of the same name."""
    base_mva: float | None = None
    """Of impedances in per unit."""
    closed: Mapping[str, bool] = field(default_factory=dict)
    """What the user said of a state that is not a known word, by that word in lower case."""
    source_bus: str = ""


def conductor_name(table: ParsedTable, row: int) -> str:
    """Type and size are often two columns."""
    kind, size = (table.text(row, key) * (not is_nothing(table.cell(row, key))) for key in ("conductor", "size"))
    return kind if catalogue.find("conductors", kind) and size in kind else f"{kind} {size}".strip()


def unknown_conductors(table: ParsedTable) -> list[str]:
    """The names that are not in the catalogue, on rows that give no impedance of their own."""
    names = dict.fromkeys(conductor_name(table, row) for row in table.rows if is_nothing(table.cell(row, "x1_ohm_km")))
    return [name for name in names if not catalogue.find("conductors", name)]


def unknown_states(table: ParsedTable) -> list[str]:
    cells = dict.fromkeys((key, table.text(row, key).casefold()) for row in table.rows for key in ("state", "open"))
    return list(dict.fromkeys(text for key, text in cells if _says_closed(text, key) is None))


def _says_closed(text: str, key: str) -> bool | None:
    word = "".join(words_of(text))
    if is_nothing(text) or word in columns.CLOSED_WORDS:
        return True
    if word in columns.OPEN_WORDS or (word == "no" and len(words_of(text)) == 2):
        return False
    word = re.sub(r"^([01])0+$", r"\1", word) if re.fullmatch(r"[01][.,]0+", text) else word
    if word in columns.YES_WORDS | columns.NO_WORDS:
        return (word in columns.YES_WORDS) == (key == "state")
    return None


class SectionRows:
    def __init__(self, table: ParsedTable, numbers: Numbers, options: FeederOptions, builder: Builder) -> None:
        self.table, self.numbers, self.options, self.builder = table, numbers, options, builder

    def refusal(self, code: str, message: str, row: int, key: str) -> StudyError:
        return StudyError(self.table.problem(code, message, row, key))

    def unit(self, row: int, key: str) -> str:
        return self.numbers.units.get(key, {}).get(row, "")

    def is_whole(self, row: int) -> bool:
        """Whether it gives impedances, all for the whole section, so that it can do without a length."""
        return all(self.unit(row, key) in WHOLE_SECTION for key in IMPEDANCE_KEYS[:2]) and all(
            self.unit(row, key) in ("", *WHOLE_SECTION) for key in (*IMPEDANCE_KEYS[2:], "c1_nf_km", "c0_nf_km")
        )

    def line_values(self, row: int, km: float | None, bus: Bus) -> dict[str, Any]:
        """Per km. `km` is the length that whole-section impedances are spread over, or None if that is not known."""
        typed = conductor_name(self.table, row)
        keys = (*IMPEDANCE_KEYS, "c1_nf_km", "c0_nf_km", "ampacity_a")
        given = {key: value for key in keys if (value := self.numbers.get(row, key)) is not None}
        for key in (key for key in IMPEDANCE_KEYS if self.unit(row, key) in WHOLE_SECTION):
            base_ohm = self._base_ohm(row, key, bus) if self.unit(row, key) in PER_UNIT else 1
            given[key] *= base_ohm / (km or 1)
        # The conductor for rows that name none is not forced on one that has its own impedances.
        chosen = self.options.conductors.get(typed, typed) if typed or "x1_ohm_km" not in given else ""
        if km is None:
            # The catalogue's values are per km, so they cannot fill in for a section of unknown length.
            return given | {"conductor": typed * (not catalogue.find("conductors", typed))}
        if not (chosen or given.keys() >= {"r1_ohm_km", "x1_ohm_km"}):
            raise self.refusal("unknown-conductor", tr("Name the conductor."), row, "conductor")
        if (entry := catalogue.find("conductors", chosen)) and not given.keys() >= set(IMPEDANCE_KEYS):
            text = tr("Conductor “{text}” is {entry}.", text=typed, entry=entry.label)
            unnamed = tr("Sections that name no conductor are {entry}.", entry=entry.label)
            self.builder.notes.add("guessed", text if typed else unnamed)
        try:
            return new_line_values(given | {"conductor": chosen[:200]}, self.builder.frequency_hz)
        except StudyError as refusal:
            raise self.refusal("unknown-conductor", refusal.problems[0].message, row, "conductor") from None

    def _base_ohm(self, row: int, key: str, bus: Bus) -> float:
        if self.options.base_mva is None or "kv" in bus.assumed:
            message = tr("Impedances in per unit need their base power and the voltage. Give both.")
            raise self.refusal("no-base", message, row, key)
        self.builder.notes.add(
            "guessed", tr("Per unit is on {mva} MVA and {kv} kV.", mva=self.options.base_mva, kv=bus.kv)
        )
        return bus.kv**2 / self.options.base_mva

    def circuits(self, row: int) -> int:
        if is_nothing(self.table.cell(row, "circuits")):
            return 1
        text = self.table.text(row, "circuits")
        count = re.sub("|".join((*columns.CIRCUIT_WORDS, r"[.,]0+$|[x×\s]")), "", text.casefold())
        number = int(count) if re.fullmatch("[0-9]{1,2}", count) else columns.COUNT_WORDS.get(count, 0)
        if not 1 <= number <= MOST_CIRCUITS:
            message = tr("“{text}” is not a number of circuits. Use 1 to {most}.", text=text[:40], most=MOST_CIRCUITS)
            raise self.refusal("bad-field", message, row, "circuits")
        return number

    def is_closed(self, row: int) -> bool:
        answers = []
        for key in ("state", "open"):
            text = self.table.text(row, key).casefold()
            answers.append(self.options.closed.get(text, _says_closed(text, key)))
            if answers[-1] is None:
                message = tr("Does “{text}” mean open or closed? Say which.", text=self.table.text(row, key)[:40])
                raise self.refusal("unknown-state", message, row, key)
        return all(answers)

    def load_mva(self, row: int) -> tuple[complex, bool]:
        """The load, and whether its power factor is assumed."""
        kva, kvar = self.numbers.get(row, "load") or 0.0, self.numbers.get(row, "reactive_load")
        if kvar is None:
            return kva / 1000 * complex(LOAD_POWER_FACTOR, math.sqrt(1 - LOAD_POWER_FACTOR**2)), True
        if self.unit(row, "load") in ("kVA", "MVA"):
            if abs(kvar) > abs(kva):
                raise self.refusal("bad-field", tr("It is more than the whole load."), row, "reactive_load")
            return complex(math.sqrt((kva - kvar) * (kva + kvar)), kvar) / 1000, False
        return complex(kva * LOAD_POWER_FACTOR, kvar) / 1000, False
