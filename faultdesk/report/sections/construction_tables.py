"""The line constructions that a study's lines use: wires on a pole, or impedance matrices."""

from collections.abc import Iterator

from faultdesk.i18n import tr
from faultdesk.model.equipment.constructions import LineConstruction, PoleWire
from faultdesk.model.fields import field_specs
from faultdesk.model.study import Study
from faultdesk.report.blocks import Cell, Column, Table

_POSITIONS = 3
_MATRICES = {"r_ohm_km": ("R", "Ω/km"), "x_ohm_km": ("X", "Ω/km"), "c_nf_km": ("C", "nF/km")}


def construction_tables(study: Study) -> Iterator[Table]:
    names = {line.construction for line in study.lines}
    used = [item for item in study.line_constructions if item.id in names]
    if on_poles := [item for item in used if item.wires]:
        yield _wires(on_poles)
    if given := [item for item in used if not item.wires]:
        yield _matrices(given)


def _wires(constructions: list[LineConstruction]) -> Table:
    specs = [*field_specs(PoleWire).values()]
    earth = field_specs(LineConstruction)["earth_ohm_m"]
    columns = [Column(tr(spec.about.label), spec.about.unit, exact=True) for spec in (*specs, earth)]
    rows: list[list[Cell]] = [
        [item.id, *(getattr(wire, spec.name) for spec in specs), item.earth_ohm_m]
        for item in constructions
        for wire in item.wires
    ]
    return Table(tr("Line constructions given by their wires"), [Column(tr("Construction")), *columns], rows)


def _matrices(constructions: list[LineConstruction]) -> Table:
    fields = [field for field in _MATRICES if any(getattr(item, field) for item in constructions)]
    columns = [Column(tr("Construction")), Column(tr("Row"))]
    for name, unit in (_MATRICES[field] for field in fields):
        columns += [Column(str(k + 1), group=f"{name} ({unit})") for k in range(_POSITIONS)]
    rows: list[list[Cell]] = []
    for item in constructions:
        for row in range(item.positions):
            own = (getattr(item, field)[row] if getattr(item, field) else () for field in fields)
            padded = ([*values, *[None] * _POSITIONS][:_POSITIONS] for values in own)
            rows.append([item.id, row + 1, *(cell for cells in padded for cell in cells)])
    return Table(tr("Line constructions given by their matrices"), columns, rows, key_columns=2)
