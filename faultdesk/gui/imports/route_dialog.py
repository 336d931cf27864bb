"""The preview of a map's routes: the list of sections that they give, beside the map."""

import math
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QWidget

from faultdesk.files.convert import ImportOptions, import_map
from faultdesk.files.notes import Imported
from faultdesk.files.routes.features import MapFeatures
from faultdesk.files.routes.sections import MOST_JOIN_M, USUAL_JOIN_M, MapSections, RouteOptions, map_sections
from faultdesk.files.tables.section_rows import FeederOptions
from faultdesk.files.tables.table import Choices, ParsedTable
from faultdesk.gui.imports.route_map import RouteMap
from faultdesk.gui.imports.section_dialog import ImportWork, SectionDialog
from faultdesk.gui.imports.table_dialog import labelled_row
from faultdesk.gui.widgets.choice_box import ChoiceBox
from faultdesk.gui.widgets.number_field import NumberField
from faultdesk.i18n import tr
from faultdesk.model.study import Study


class RouteDialog(SectionDialog):
    grid_width = 600

    def __init__(self, parent: QWidget | None, name: str, found: MapFeatures, sections: MapSections, study: Study):
        """`sections` are those of the usual options, made beforehand so that a large map does not hold the window."""
        self._found, self._sections = found, sections
        self._routes = RouteOptions()
        self._made_for = self._routes, "", True
        self.map = RouteMap()
        super().__init__(parent, name, [sections.sheet], None, study)
        self.join_field = NumberField("m", USUAL_JOIN_M, low=0, high=MOST_JOIN_M)
        self.join_field.setFixedWidth(100)
        folders = {(line.folder,): line.folder or "–" for line in found.lines}
        self.folder_box = ChoiceBox({(): tr("All")} | folders)
        self.points_box = QCheckBox(tr("Named points become buses"))
        self.points_box.setChecked(True)
        fields: list[tuple[str, QWidget]] = [(tr("Join ends within"), self.join_field)]
        row = labelled_row(fields + [(tr("Folder"), self.folder_box)] * (len(folders) > 1))
        if found.points:
            row.insertWidget(row.count() - 1, self.points_box)
        self.reading_row.hide()
        self.extras.insertLayout(0, row)
        self.views.insertWidget(0, self.map)
        self.views.setSizes([460, 700])
        self.resize(1180, 660)
        for signal in (self.join_field.edited, self.folder_box.edited, self.points_box.toggled):
            signal.connect(self._take_routes)
        self.map.bus_clicked.connect(self._put_source)

    def options(self) -> ImportOptions:
        return replace(super().options(), routes=self._routes)

    def work(self) -> ImportWork:
        return partial(import_map, self._found)

    def find_table(self) -> ParsedTable:
        return self._sections.table(self.choices)

    def guessed_unit(self, key: str) -> str | None:
        return "km" if key == "length" else super().guessed_unit(key)

    def read_part(self, part: ParsedTable, feeder: FeederOptions) -> Imported:
        return self._sections.read(part, feeder)

    def read_again(self) -> None:
        feeder = self.feeder_options()
        if (wanted := (self._routes, feeder.source_bus, bool(feeder.onto))) != self._made_for:
            self._sections, self._made_for = map_sections(self._found, self._routes, feeder), wanted
        self.map.show_sections(self._sections)

    def _take_routes(self) -> None:
        before = self._routes
        self._routes = RouteOptions(self.join_field.value() or 0, self.folder_box.value(), self.points_box.isChecked())
        if self._routes.folders != before.folders:
            # Other lines have other attributes.
            self.choices = Choices()
        chosen = self._sections.places.get(self.source_box.value())
        self.source_box.set_value("")
        self.refresh()
        if chosen:
            # Buses are numbered anew, so the source keeps its place and not its name.
            places = self._sections.places
            self._put_source(min(places, key=lambda bus: math.dist(places[bus], chosen)))

    def _put_source(self, bus: str) -> None:
        self.source_box.set_choices({"": tr("Automatic"), bus: bus}, bus)
        self.refresh()
