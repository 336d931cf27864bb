"""The study: one frozen value. An edit makes a new one that shares all it did not change."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain
from operator import attrgetter, is_
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import Field

from faultdesk.i18n import tr
from faultdesk.model.cases import Case
from faultdesk.model.devices.bands import FuseFamily
from faultdesk.model.devices.kinds import Fuse, PointCurve, ProtectionRules, Recloser, Relay, Sectionaliser
from faultdesk.model.drawing import Drawing
from faultdesk.model.element import Device, Element, Equipment
from faultdesk.model.equipment.banks import Regulator, TransformerBank
from faultdesk.model.equipment.branches import Coupling, Line, Reactor
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.constructions import LineConstruction
from faultdesk.model.equipment.shunts import EarthingTransformer, Load, Shunt
from faultdesk.model.equipment.sources import Generator, Grid, Inverter, Motor
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.feeder_study import FeederStudy
from faultdesk.model.fields import About, Flag, Positive, Record
from faultdesk.model.phase_names import PhaseStyle
from faultdesk.model.plots import Plot
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.title_block import TitleBlock
from faultdesk.model.working_options import WorkingOptions

MOST_BUSES = 200_000

COSMETIC_SECTIONS = frozenset(
    {"title", "title_block", "working", "plots", "feeder_studies", "drawing", "settings_on_drawing", "colour_by_phase"}
)
"""No result depends on these."""
BESIDE_THE_NETWORK = COSMETIC_SECTIONS | {"cases"}

_CACHED = ("elements", "devices", "unbalanced_by")

E = TypeVar("E", bound=Element)

EQUIPMENT_TYPES: tuple[type[Equipment], ...] = (
    Grid, Generator, Transformer, ThreeWindingTransformer, Line, Reactor, Switch, Coupling,
    Load, Shunt, EarthingTransformer, Motor, Inverter, TransformerBank, Regulator,
)  # fmt: skip
DEVICE_TYPES: tuple[type[Device], ...] = (Relay, Recloser, Fuse, Sectionaliser)
ELEMENT_TYPES: tuple[type[Element], ...] = (Bus, *EQUIPMENT_TYPES, *DEVICE_TYPES)


class Duty(Record):
    """What the fault levels assume about the switchgear and the supply."""

    breaking_time_s: Annotated[
        Positive, About("Breaking time", "s", "From the fault to the first contact parting.", (0.02, 0.5))
    ] = 0.1
    fault_duration_s: Annotated[Positive, About("Fault duration", "s", "For the thermal current.", (0.05, 5))] = 1.0
    lv_tolerance_percent: Annotated[
        Literal[6, 10], About("Low-voltage tolerance", "%", "Chooses the IEC 60909 voltage factors up to 1 kV.")
    ] = 10


class Study(Record):
    title: Annotated[str, About("Title", "", "Shown on the drawing sheet and in reports.")] = ""
    frequency_hz: Annotated[Positive, About("Frequency", "Hz", "Of the power system.", (16, 400))] = 50.0
    phase_names: Annotated[
        PhaseStyle, About("Phase names", "", "On the drawing, in tables and in reports. Files keep a, b and c.")
    ] = "abc"
    settings_on_drawing: Annotated[
        Flag, About("Settings on the drawing", "", "Each device's stages stand under its name.")
    ] = False
    colour_by_phase: Annotated[
        Flag, About("Colour by phase", "", "The drawing's colours tell phases apart, and not voltage levels.")
    ] = False
    title_block: TitleBlock = Field(default_factory=TitleBlock)
    working: WorkingOptions = Field(default_factory=WorkingOptions)
    duty: Duty = Field(default_factory=Duty)
    protection: ProtectionRules = Field(default_factory=ProtectionRules)
    buses: Annotated[tuple[Bus, ...], Field(max_length=MOST_BUSES)] = ()
    grids: tuple[Grid, ...] = ()
    generators: tuple[Generator, ...] = ()
    transformers: tuple[Transformer, ...] = ()
    three_winding_transformers: tuple[ThreeWindingTransformer, ...] = ()
    transformer_banks: tuple[TransformerBank, ...] = ()
    regulators: tuple[Regulator, ...] = ()
    line_constructions: tuple[LineConstruction, ...] = ()
    lines: tuple[Line, ...] = ()
    reactors: tuple[Reactor, ...] = ()
    switches: tuple[Switch, ...] = ()
    couplings: tuple[Coupling, ...] = ()
    loads: tuple[Load, ...] = ()
    shunts: tuple[Shunt, ...] = ()
    earthing_transformers: tuple[EarthingTransformer, ...] = ()
    motors: tuple[Motor, ...] = ()
    inverters: tuple[Inverter, ...] = ()
    relays: tuple[Relay, ...] = ()
    reclosers: tuple[Recloser, ...] = ()
    fuses: tuple[Fuse, ...] = ()
    sectionalisers: tuple[Sectionaliser, ...] = ()
    curves: tuple[PointCurve, ...] = ()
    fuse_families: tuple[FuseFamily, ...] = ()
    cases: tuple[Case, ...] = ()
    plots: tuple[Plot, ...] = ()
    feeder_studies: tuple[FeederStudy, ...] = ()
    drawing: Drawing | None = None

    def of_type(self, element_type: type[E]) -> tuple[E, ...]:
        elements: tuple[E, ...] = getattr(self, element_type.list_name)
        return elements

    def wired(self, equipment_type: type[Equipment]) -> Sequence[Equipment]:
        """Those of a type that have terminals, which leaves out switches at branch ends."""
        if equipment_type is Switch:
            return [switch for switch in self.switches if not switch.branch]
        return self.of_type(equipment_type)

    def all_elements(self) -> Iterator[Element]:
        return chain.from_iterable(self.of_type(element_type) for element_type in ELEMENT_TYPES)

    @cached_property
    def elements(self) -> dict[str, Element]:
        """Buses, equipment and devices by id."""
        return {element.id: element for element in self.all_elements()}

    @cached_property
    def devices(self) -> tuple[Device, ...]:
        return tuple(chain.from_iterable(self.of_type(device_type) for device_type in DEVICE_TYPES))

    @cached_property
    def unbalanced_by(self) -> str:
        """The first equipment that makes the three phases differ, in service or not. Empty if there is none."""
        phased: Iterator[Element] = chain(self.lines, self.loads, self.shunts, self.reactors, self.wired(Switch))
        unlike = (item for item in phased if item.__dict__["phases"] != "abc" or item.__dict__.get("construction"))
        return next((item.id for item in chain(self.transformer_banks, self.regulators, unlike)), "")

    @property
    def unbalanced(self) -> bool:
        """Whether it must be solved phase by phase."""
        return bool(self.unbalanced_by)

    def get(self, element_type: type[E], element_id: str) -> E:
        element = self.elements.get(element_id)
        if not isinstance(element, element_type):
            raise StudyError(Problem("unknown-id", tr("There is no such element. Check the name."), element_id))
        return element

    def case(self, case_id: str) -> Case:
        for case in self.cases:
            if case.id == case_id:
                return case
        names = ", ".join(f"“{case.id}”" for case in self.cases[:20]) or "–"
        raise StudyError(
            Problem("unknown-case", tr("There is no such case. The study has: {names}.", names=names), case=case_id)
        )

    def replace(self, **values: Any) -> Self:
        """A copy with whole lists or sections swapped. Unlike `changed`, untouched lists stay the same objects."""
        copy = self.model_copy(update=values)
        if values.keys() <= BESIDE_THE_NETWORK:
            # Dragging a symbol or a fault must not index a large study again at each frame.
            copy.__dict__.update({name: self.__dict__[name] for name in _CACHED if name in self.__dict__})
        return copy

    def shares_network_with(self, other: "Study") -> bool:
        """Whether the two hold the very same lists of elements and settings, so that one's factors serve the other."""
        return all(map(is_, _network_of(self), _network_of(other)))


_network_of = attrgetter(*(name for name in Study.model_fields if name not in BESIDE_THE_NETWORK))
