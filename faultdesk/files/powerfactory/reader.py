"""Reads a PowerFactory DGS export."""

from collections.abc import Callable
from functools import partial

from faultdesk.files.importing.builder import Builder
from faultdesk.files.importing.equipment import Span
from faultdesk.files.notes import Imported
from faultdesk.files.powerfactory import branches, one_ports, transformers
from faultdesk.files.powerfactory.tables import DgsFile, DgsObject
from faultdesk.files.powerfactory.wiring import CubicleEnd, CubicleWiring
from faultdesk.i18n import msg, tr, tr_count
from faultdesk.model.element import Equipment
from faultdesk.model.equipment.buses import Switch
from faultdesk.progress import Progress, no_progress

_SWITCHES = ("elmcoup", "relfuse")
_TYPED = ("elmlne", "elmtr2", "elmtr3", "elmsym", "elmasm")
# Folders, and what is read along with something else.
_NO_EQUIPMENT = (
    "elmnet", "elmterm", "elmsubstat", "elmtrfstat", "elmsite", "elmzone", "elmarea", "elmfeeder", "elmbranch",
    "elmbay", "elmlnesec", "elmtow", "stacubic", "staswitch",
)  # fmt: skip
# An export holds only the columns that its definition lists. Without these, results can be wrong unseen.
_STATE_COLUMNS = {
    "elmlne": ("outserv", "nlnum"),
    "elmtr2": ("outserv", "ntnum", "nntap"),
    "elmtr3": ("outserv", "nt3nm"),
    "elmsym": ("outserv", "ngnum"),
    "elmasm": ("outserv", "ngnum"),
    "elmxnet": ("outserv",),
    "elmlod": ("outserv",),
    "elmcoup": ("on_off",),
    "staswitch": ("on_off",),
}


def read_dgs(text: str, progress: Progress = no_progress) -> Imported:
    return _Reader(DgsFile(text)).read(progress)


class _Reader:
    def __init__(self, file: DgsFile) -> None:
        self._file = file
        grids = file.of("elmnet")
        frequencies = [hertz for grid in grids if (hertz := grid.maybe("frnom"))]
        self._builder = builder = Builder(next(iter(frequencies), 50.0), grids[0].name if len(grids) == 1 else "")
        if not frequencies:
            builder.note("assumed", msg("The frequency is 50 Hz."))
        elif len(set(frequencies)) > 1:
            builder.note("to-mend", msg("The file's grids have different frequencies. The first was used for all."))
        self._wiring = CubicleWiring(file, builder)
        self._lines = branches.LineReader(file, builder)
        self._branch_readers: dict[str, Callable[[DgsObject, Span], Equipment | None]] = {
            "elmlne": self._lines.read,
            "elmtr2": partial(transformers.read_two_windings, builder, file),
            "elmsind": partial(branches.read_series_reactor, builder),
            "elmscap": partial(branches.read_series_capacitor, builder),
            "elmzpu": partial(branches.read_impedance, builder),
        }

    def read(self, progress: Progress) -> Imported:
        kinds = [*self._branch_readers, "elmtr3", *_SWITCHES, *one_ports.READERS]
        items = [item for kind in kinds for item in self._file.of(kind)]
        for done, item in enumerate(items):
            if done % 1000 == 0:
                progress(done / len(items))
            with self._builder.reading(item.where):
                self._read_item(item)
        self._lines.add_couplings()
        self._list_missing_columns()
        self._list_unread(kinds)
        return self._builder.finish()

    def _read_item(self, item: DgsObject) -> None:
        builder, file, in_service = self._builder, self._file, not item.flag("outserv")
        ends = self._wiring.connections(
            item, 1 if item.kind in one_ports.READERS else 3 if item.kind == "elmtr3" else 2
        )
        if ends is None:
            is_fuse = item.kind == "relfuse"
            reason = msg("Fuses in cubicles.") if is_fuse else msg("Equipment that is not connected at every end.")
            builder.note("left-out", reason, item.name)
            return
        buses, is_closed = [end.bus for end in ends], all(end.closed for end in ends)
        if not in_service and "typ_id" in item.values and not item.text("typ_id") and item.kind in _TYPED:
            builder.note("left-out", msg("Equipment that is out of service and has no type."), item.name)
        elif item.kind in one_ports.READERS:
            one_ports.READERS[item.kind](builder, file, item, buses[0], in_service and is_closed)
        elif item.kind in _SWITCHES:
            branches.read_switch(builder, item, Span(item.name, buses[0], buses[1], in_service and is_closed))
        elif item.kind == "elmtr3":
            self._open_ends(transformers.read_three_windings(builder, file, item, buses, in_service), ends)
        elif made := self._branch_readers[item.kind](item, Span(item.name, buses[0], buses[1], in_service)):
            self._open_ends(made, ends)

    def _open_ends(self, made: Equipment, ends: list[CubicleEnd]) -> None:
        """Only open cubicle switches are kept, since nearly every cubicle has a closed one."""
        for bus in (end.bus.id for end in ends if not end.closed):
            # A transformer that was given an inner bus is switched there.
            at = bus if bus in made.terminals else made.terminals[-1]
            self._builder.add(Switch, f"{made.id} @ {bus}", bus=at, branch=made.id, closed=False)

    def _list_missing_columns(self) -> None:
        missing = [
            f"{first.table}.{column}"
            for kind, columns in _STATE_COLUMNS.items()
            for first in self._file.of(kind)[:1]
            for column in columns
            if column not in first.values
        ]
        missing += ["StaSwitch.on_off"] * (not self._file.of("staswitch"))
        if missing:
            text = tr(
                "The export lacks these columns, so the equipment is taken as in service, closed, single and on its"
                " neutral tap: {columns}.",
                columns=", ".join(missing),
            )
            self._builder.notes.add("assumed", text)

    def _list_unread(self, read: list[str]) -> None:
        for kind, items in self._file.by_kind.items():
            if kind.startswith(("elm", "sta", "rel", "cha")) and kind not in (*read, *_NO_EQUIPMENT):
                text = tr_count(
                    "Table {table}, with {count} row.",
                    "Table {table}, with {count} rows.",
                    table=items[0].table,
                    count=len(items),
                )
                self._builder.notes.add("left-out", text)
                wired = [item.name for item in items if kind.startswith("elm") and self._wiring.connections(item, 1)]
                if wired:
                    reason = msg("Connected equipment of a class that is not read. Results near it may be wrong.")
                    self._builder.note("to-mend", reason, *wired)
