"""Lines, series reactors and the coupling between parallel lines."""

from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from faultdesk.i18n import msg, tr
from faultdesk.model.element import Equipment, FromBusId, ToBusId
from faultdesk.model.equipment.phases import Phases
from faultdesk.model.fields import About, NonNegative, Positive, Signed
from faultdesk.model.route import Route
from faultdesk.model.validation import FieldError

AmpacityA = Annotated[Positive | None, About("Ampacity", "A", "The current that it can always carry.", (5, 10_000))]


class Line(Equipment):
    list_name, noun, plural = "lines", msg("Line"), msg("Lines")
    bus_fields = ("from_bus", "to_bus")

    from_bus: FromBusId
    to_bus: ToBusId
    length_km: Annotated[NonNegative, About("Length", "km", "A line of zero length is a solid link.", (0, 800))]
    r1_ohm_km: Annotated[NonNegative, About("R1", "Ω/km", "Positive-sequence resistance.", (0, 25))]
    x1_ohm_km: Annotated[NonNegative, About("X1", "Ω/km", "Positive-sequence reactance.", (0, 3))]
    r0_ohm_km: Annotated[
        NonNegative | None, About("R0", "Ω/km", "Zero-sequence resistance. Earth faults need it.", (0, 100))
    ] = None
    x0_ohm_km: Annotated[
        NonNegative | None, About("X0", "Ω/km", "Zero-sequence reactance. Earth faults need it.", (0, 10))
    ] = None
    c1_nf_km: Annotated[NonNegative, About("C1", "nF/km", "Positive-sequence capacitance.", (0, 2000))] = 0.0
    c0_nf_km: Annotated[NonNegative, About("C0", "nF/km", "Capacitance from each phase to earth.", (0, 2000))] = 0.0
    phases: Phases = "abc"
    construction: Annotated[
        str, About("Construction", "", "A pole or an impedance matrix, which is then used in place of R, X and C.")
    ] = ""
    phase_order: Annotated[
        str, About("Phase order", "", "The phase on each position of its construction. Empty: a, b, c.", advanced=True)
    ] = ""
    conductor: Annotated[str, About("Conductor", "", "A catalogue name brings its values.")] = ""
    ampacity_a: AmpacityA = None
    area_mm2: Annotated[
        Positive | None, About("Cross-section", "mm²", "For the damage curve.", (1, 3000), advanced=True)
    ] = None
    damage_k: Annotated[
        Positive | None,
        About("Damage constant k", "A√s/mm²", "The conductor lasts (k S / I)² seconds.", (40, 250), advanced=True),
    ] = None
    end_temperature_c: Annotated[
        NonNegative,
        About("End temperature", "°C", "Sets the resistance in IEC 60909 minimum cases.", (20, 300), advanced=True),
    ] = 80.0
    route_lon_lat: Annotated[
        Route,
        About("Route", "", "Its points on the map from its start, each [longitude, latitude] in WGS 84 degrees."),
    ] = ()

    @model_validator(mode="before")
    @classmethod
    def _construction_needs_no_values(cls, given: Any) -> Any:
        has_construction = isinstance(given, dict) and given.get("construction")
        return {"r1_ohm_km": 0.0, "x1_ohm_km": 0.0} | given if has_construction else given

    @model_validator(mode="after")
    def _order_fits_phases(self) -> Self:
        if self.phase_order and sorted(self.phase_order) != sorted(self.phases):
            raise FieldError("phase_order", tr("Name each of the line's phases once, or leave this empty."))
        return self


class Reactor(Equipment):
    """A series impedance between two buses of one voltage level."""

    list_name, noun, plural = "reactors", msg("Series reactor"), msg("Series reactors")
    bus_fields = ("from_bus", "to_bus")

    from_bus: FromBusId
    to_bus: ToBusId
    x_ohm: Annotated[Signed, About("Reactance", "Ω", "In each phase. Negative for a series capacitor.", (0, 1000))]
    r_ohm: Annotated[
        Signed, About("Resistance", "Ω", "In each phase. Negative only in network equivalents.", (0, 1000))
    ] = 0.0
    x0_ohm: Annotated[Signed | None, About("X0", "Ω", "Empty: the same as the reactance.", advanced=True)] = None
    r0_ohm: Annotated[Signed | None, About("R0", "Ω", "Empty: the same as the resistance.", advanced=True)] = None
    ampacity_a: AmpacityA = None
    phases: Phases = "abc"


class Coupling(Equipment):
    """Zero-sequence mutual impedance, spread evenly along the whole of two lines."""

    list_name, noun, plural = "couplings", msg("Mutual coupling"), msg("Mutual couplings")

    line_a: Annotated[str, About("First line", "", "One of the two parallel lines.", ref="line")]
    line_b: Annotated[str, About("Second line", "", "One of the two parallel lines.", ref="line")]
    x0m_ohm_km: Annotated[NonNegative, About("Mutual X0", "Ω/km", "Per km of the shorter line.", (0, 3))]
    r0m_ohm_km: Annotated[NonNegative, About("Mutual R0", "Ω/km", "Per km of the shorter line.", (0, 1))] = 0.0
    direction: Annotated[
        Literal["auto", "same", "opposite"],
        About(
            "Direction", "", "Whether both lines start at the same end of the route. Auto reads it from a shared bus."
        ),
    ] = "auto"
