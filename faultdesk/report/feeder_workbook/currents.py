"""The workbook's supply, sections, equivalents and fault currents."""

from dataclasses import dataclass, field

from faultdesk.i18n import tr
from faultdesk.model.cases import SHORT_NAMES, FaultType
from faultdesk.model.conductors import conductor_label
from faultdesk.report.feeder_workbook.formulas import Parts, formula_of
from faultdesk.report.feeder_workbook.live_sheet import DASH, LiveSheet
from faultdesk.studies.feeder.fault_working import earth_current_formula, fault_formulas
from faultdesk.studies.feeder.profile import KINDS, Profile, ProfilePoint
from faultdesk.studies.feeder.supply_working import Supply
from faultdesk.studies.maths import Expr, Symbol, sqrt
from faultdesk.studies.maths.expressions import symbols_in


@dataclass
class StationCells:
    point: ProfilePoint
    km: str
    amps: dict[FaultType, str] = field(default_factory=dict)
    llg_earth: tuple[str, float] | None = None
    """The cell and value of a double earth fault's current to earth."""


def write_supply(sheet: LiveSheet, supply: Supply, earth_r: Symbol) -> None:
    """Only the inputs that something depends on, so that no cell looks live and is not."""
    steps, needed = supply.sheet.steps, set[Symbol]()
    if supply.lines_add[0]:
        needed = {supply.kv, *supply.z_ohm[1:]}
    if supply.lines_add[1] and supply.z_ohm[0]:
        needed.add(supply.z_ohm[0])
    for step in reversed(steps):
        if step.result in needed and step.formula:
            needed.update(symbols_in(step.formula))
    sheet.title(tr("Inputs"))
    sheet.symbol_headings()
    for label, symbol in supply.sheet.data:
        if symbol in needed:
            sheet.add_input(label, symbol)
    sheet.add_input(tr("Earth-fault resistance"), earth_r)
    if needed:
        sheet.title(tr("Source and transformer impedances"))
        sheet.symbol_headings()
    for step in steps:
        if step.result in needed or (step.formula and all(item in sheet.cells for item in symbols_in(step.formula))):
            sheet.add_step(step)


class SectionCells:
    """The table of conductor sections, and formulas over it."""

    def __init__(self, sheet: LiveSheet, profile: Profile, is_live: tuple[bool, bool]) -> None:
        self._indices = [section.index for section in profile.path.sections]
        self._rows: list[dict[str, str]] = []
        sheet.title(tr("Sections of the feeder"))
        sheet.headings(
            (tr("Line"), "l (km)", "R1 (Ω/km)", "X1 (Ω/km)", "R0 (Ω/km)", "X0 (Ω/km)", tr("Start (km)"), tr("End (km)"))
        )
        for section in profile.path.sections:
            line = section.line
            conductor = conductor_label(line, profile.path.study.frequency_hz)
            sheet.text(0, f"{line.id} ({conductor})" if conductor else line.id)
            row = {"length": (sheet.input if all(is_live) else sheet.fixed)(1, line.length_km)}
            for column, name in enumerate(("r1", "x1", "r0", "x0"), start=2):
                if (value := getattr(line, f"{name}_ohm_km")) is not None:
                    row[name] = (sheet.input if is_live[name[1] == "0"] else sheet.fixed)(column, value)
            row["start"] = sheet.formula(6, self._rows[-1]["end"] if self._rows else "", section.start_km, 3, True)
            row["end"] = sheet.formula(7, f"{row['start']}+{row['length']}", section.end_km, 3, True)
            self._rows.append(row)
            sheet.row += 1
        self.length = self._rows[-1]["end"]

    def km_before(self, index: int) -> str:
        """Up to a place in the path's ids."""
        return next(
            (row["end"] for k, row in zip(self._indices[::-1], self._rows[::-1], strict=True) if k < index), "0"
        )

    def ohms(self, km: str, name: str) -> str:
        """One of r1, x1, r0 and x0, times the length of each section that lies before `km`."""
        if len(self._rows) == 1:
            return f"{km}*{self._rows[0][name]}"
        start, end, per_km = (f"{self._rows[0][key]}:{self._rows[-1][key]}" for key in ("start", "end", name))
        return f"SUMPRODUCT(({km}>{start})*({km}-{start})-({km}>{end})*({km}-{end}),{per_km})"


def write_stations(
    sheet: LiveSheet, profile: Profile, supply: Supply, sections: SectionCells, earth_r: Symbol
) -> list[StationCells]:
    sheet.title(tr("Fault currents along the feeder"))
    impedances = [f"{part}{sequence} (Ω)" for sequence in (1, 2, 0) for part in "RX"]
    currents = [f"{SHORT_NAMES[kind]} (A)" for kind in KINDS]
    sheet.headings((tr("Just beyond"), "%", "km", "V (V)", *impedances, *currents, "LLG 3·I0 (A)"))
    stations = []
    for point in profile.points:
        station = StationCells(point, _write_place(sheet, profile, point, sections, all(supply.lines_add)))
        if supply.lines_add[0]:
            volts = sheet.formula(3, f"1000*{sheet.cells[supply.kv].real}", 1000 * point.kv, 1)
        else:
            volts = sheet.fixed(3, 1000 * point.kv)
        z1, z2, z0 = (
            _write_impedance(sheet, station, supply, sections, sequence, 4 + 2 * count)
            for count, sequence in enumerate((1, 2, 0))
        )
        assert z1 is not None and z2 is not None
        line_v = sheet.stand_in(Parts(volts))
        formulas = fault_formulas(line_v, line_v / sqrt(3), z1, z2, z0, earth_r)
        for column, kind in enumerate(KINDS, start=10):
            if kind in point.amps:
                station.amps[kind] = sheet.formula(
                    column, formula_of(formulas[kind], sheet.cells).real, point.amps[kind], 1
                )
            else:
                sheet.text(column, DASH)
        if z0 is not None:
            text = formula_of(earth_current_formula(line_v, z1, z2, z0, earth_r), sheet.cells).real
            station.llg_earth = sheet.formula(14, text, point.llg_earth_a, 1), point.llg_earth_a
        stations.append(station)
        sheet.row += 1
    return stations


def _write_place(sheet: LiveSheet, profile: Profile, point: ProfilePoint, sections: SectionCells, is_live: bool) -> str:
    """Returns the cell of its distance. A device stays at its section's end, and a step at its share of the length."""
    place, percent = point.place, profile.path.percent(point.place)
    sheet.text(0, ", ".join(place.devices) or ("" if place.is_step else place.element))
    if place.is_step and not place.devices and 0 < place.km < profile.path.length_km * (1 - 1e-9):
        share = (sheet.input if is_live else sheet.fixed)(1, round(percent, 10))
        return sheet.formula(2, f"{share}/100*{sections.length}", place.km, 3)
    km = sheet.formula(2, sections.km_before(place.index), place.km, 3)
    sheet.formula(1, f"100*{km}/{sections.length}", percent, 1)
    return km


def _write_impedance(
    sheet: LiveSheet, station: StationCells, supply: Supply, sections: SectionCells, sequence: int, column: int
) -> Expr | None:
    z, busbar = station.point.z_ohm[sequence], supply.z_ohm[sequence]
    if z is None:
        sheet.text(column, DASH)
        sheet.text(column + 1, DASH)
        return None
    if busbar is None or not supply.lines_add[sequence == 0]:
        return sheet.stand_in(Parts(sheet.fixed(column, z.real), sheet.fixed(column + 1, z.imag)))
    cells = []
    for offset, (letter, start, value) in enumerate(zip("rx", sheet.cells[busbar], (z.real, z.imag), strict=True)):
        line = sections.ohms(station.km, f"{letter}{min(sequence, 1)}")
        cells.append(sheet.formula(column + offset, f"{start or 0}+{line}", value))
    return sheet.stand_in(Parts(*cells))
