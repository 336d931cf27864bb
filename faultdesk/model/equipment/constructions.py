"""How a line is built: its phase impedance matrix, or the wires on its pole."""

import json
import math
from functools import cache
from itertools import combinations
from typing import Annotated, Self

from pydantic import Field, model_validator

from faultdesk.i18n import tr
from faultdesk.model.fields import About, Flag, Name, NonNegative, Positive, Record, Signed
from faultdesk.model.validation import FieldError, build
from faultdesk.resource_files import resource_path

Matrix = tuple[tuple[Signed, ...], ...]
_MOST_WIRES = 12


class PoleWire(Record):
    x_m: Annotated[Signed, About("Offset", "m", "Sideways from the pole.", (-30, 30))]
    height_m: Annotated[Positive, About("Height", "m", "Above the ground, on average along the span.", (2, 100))]
    r_ohm_km: Annotated[NonNegative, About("Resistance", "Ω/km", "Of this wire alone.", (0.01, 25))]
    gmr_mm: Annotated[Positive, About("GMR", "mm", "Geometric mean radius.", (0.1, 300))]
    diameter_mm: Annotated[Positive, About("Diameter", "mm", "Over the metal, for the capacitance.", (1, 600))]
    neutral: Annotated[Flag, About("Neutral", "", "A neutral or earth wire, earthed all along the line.")] = False
    conductor: Annotated[str, About("Conductor", "", "Its name only: the values here are the ones used.")] = ""


class LineConstruction(Record):
    """Its phase wires, or the rows of its matrices, are its positions: one to three."""

    id: Annotated[Name, About("Name", "", "Unique among the line constructions.")]
    r_ohm_km: Annotated[Matrix, About("Resistance matrix", "Ω/km", "By rows, with any neutral reduced away.")] = ()
    x_ohm_km: Annotated[Matrix, About("Reactance matrix", "Ω/km", "By rows, at the study's frequency.")] = ()
    c_nf_km: Annotated[
        Matrix, About("Capacitance matrix", "nF/km", "By rows. Off the diagonal it is negative. Empty: none.")
    ] = ()
    wires: Annotated[tuple[PoleWire, ...], Field(max_length=_MOST_WIRES)] = ()
    earth_ohm_m: Annotated[Positive, About("Earth resistivity", "Ω·m", "For the wires on a pole.", (1, 10_000))] = 100.0

    @property
    def positions(self) -> int:
        return len(self.r_ohm_km) or sum(not wire.neutral for wire in self.wires)

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if bool(self.wires) == bool(self.r_ohm_km or self.x_ohm_km or self.c_nf_km) or not 1 <= self.positions <= 3:
            raise FieldError("wires", tr("Give either the matrices or the wires, for one, two or three phases."))
        for field in () if self.wires else ("r_ohm_km", "x_ohm_km", *["c_nf_km"] * bool(self.c_nf_km)):
            self._check_matrix(field)
        for first, second in combinations(self.wires, 2):
            apart_mm = 1000 * math.hypot(first.x_m - second.x_m, first.height_m - second.height_m)
            if apart_mm <= (first.diameter_mm + second.diameter_mm) / 2:
                raise FieldError("wires", tr("Two wires touch. Move one."))
        if any(not 1.999 * wire.gmr_mm <= wire.diameter_mm < 2000 * wire.height_m for wire in self.wires):
            raise FieldError(
                "wires", tr("A wire's radius must be above its GMR and below its height. Check the units.")
            )
        return self

    def _check_matrix(self, field: str) -> None:
        rows, size = getattr(self, field), self.positions
        is_square = len(rows) == size and all(len(row) == size for row in rows)
        if not is_square or any(not math.isclose(rows[i][j], rows[j][i]) for i, j in combinations(range(size), 2)):
            raise FieldError(field, tr("Give a symmetric matrix of {size} rows and {size} columns.", size=size))
        if any(rows[k][k] < 0 for k in range(size)):
            raise FieldError(field, tr("The values on the diagonal cannot be negative."))


@cache
def usual_constructions() -> tuple[LineConstruction, ...]:
    """Typical poles to start from. A study holds its own copy of each that it uses."""
    text = resource_path("lines", "constructions.json").read_text(encoding="utf-8")
    return tuple(build(LineConstruction, entry) for entry in json.loads(text))
