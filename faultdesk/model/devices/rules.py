"""The factors and margins that settings, grading and the coordination check use."""

from typing import Annotated, Literal

from pydantic import Field

from faultdesk.i18n import msg
from faultdesk.model.cases import Method
from faultdesk.model.devices.distance import DistanceRules
from faultdesk.model.devices.unit import UnitRules
from faultdesk.model.devices.utility_rules import StageRule
from faultdesk.model.element import Element
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.fields import About, Flag, NonNegative, Positive, Record, Share

PickupRule = Literal["equipment", "rated", "load"]
PICKUP_RULE_NAMES: dict[PickupRule, str] = {
    "equipment": msg("Transformer or weakest series equipment"),
    "rated": msg("Factor on rated current"),
    "load": msg("Factor on load current"),
}


def is_place(element: Element) -> bool:
    """Whether the check lists it where nothing covers it: a bus, or a branch that is no switch."""
    return isinstance(element, Bus) or (len(element.terminals) > 1 and not isinstance(element, Switch))


class ProtectionRules(Record):
    margin_s: Annotated[
        NonNegative, About("Grading margin", "s", "Between operating times, so it includes the breaker's.", (0.1, 1))
    ] = 0.4
    fastest_s: Annotated[
        NonNegative, About("Fastest time", "s", "No inverse stage is faster than this in its own zone.", (0, 2))
    ] = 0.3
    longest_s: Annotated[
        Positive,
        About("Longest time", "s", "The longest that a bolted fault may last, dead times apart.", (0.5, 10)),
    ] = 5.0
    definite_margin_s: Annotated[
        NonNegative | None,
        About("Definite-time margin", "s", "For a definite-time backup. Empty: the grading margin.", (0.1, 1)),
    ] = None
    fuse_margin_s: Annotated[
        NonNegative | None,
        About("Margin behind a fuse", "s", "After the fuse has cleared. Empty: the grading margin.", (0.05, 1)),
    ] = None
    high_set_fuse_margin_s: Annotated[
        NonNegative,
        About("High-set behind a fuse", "s", "The margin of a stage of 0.1 s or less.", (0, 0.1), advanced=True),
    ] = 0.02
    pickup_rule: Annotated[PickupRule, About("Phase pickup rule", "", "What the phase pickup is worked out from.")] = (
        "equipment"
    )
    transformer_factor: Annotated[
        Positive, About("Transformer factor", "", "Times the transformer's rated current.", (1, 2))
    ] = 1.05
    equipment_factor: Annotated[
        Positive, About("Equipment factor", "", "Times the rating of the weakest CT or conductor.", (0.8, 2))
    ] = 1.2
    rated_factor: Annotated[Positive, About("Rated-current factor", "", "Times the rated current.", (1, 2))] = 1.1
    load_factor: Annotated[Positive, About("Load factor", "", "Times the load current.", (1, 3))] = 1.05
    earth_share: Annotated[
        Share, About("Earth pickup share", "", "Of the smallest earth fault in the zone.", (0.02, 0.8))
    ] = 0.1
    sensitivity: Annotated[
        Positive,
        About("Sensitivity", "", "The smallest fault in a zone over the pickup, at the least.", (1.1, 3)),
    ] = 1.5
    high_set_factor: Annotated[
        Positive, About("High-set factor", "", "Times the largest current that it must not trip for.", (1.1, 2))
    ] = 1.2
    utility_rules: Annotated[
        tuple[StageRule, ...],
        Field(max_length=100),
        About(
            "Utility's rules", "", "They set a grid substation's relays, in place of the rules above.", advanced=True
        ),
    ] = ()
    outages: Annotated[Flag, About("Also outages", "", "Take each transformer and source out in turn.")] = False
    protected_by_others: Annotated[
        tuple[str, ...],
        About(
            "Protected by others",
            "",
            "Buses and equipment whose own faults are cleared by protection outside this study.",
            ref="element",
            advanced=True,
        ),
    ] = ()
    method: Annotated[Method, About("Method", "", "How the fault currents are calculated.")] = "classical"
    minimum: Annotated[Flag, About("Also minimum cases", "", "Cover the weakest supply as well as the strongest.")] = (
        True
    )
    minimum_inverters: Annotated[
        Flag, About("Inverters in the minimum case", "", "Count inverter sources there too.", advanced=True)
    ] = False
    fault_r_ohm: Annotated[
        NonNegative, About("Earth-fault resistance", "Ω", "Also cover earth faults through this resistance.", (0, 200))
    ] = 0.0
    load_flow: Annotated[
        Flag, About("Load currents from the load flow", "", "Otherwise the loads are taken as constant impedances.")
    ] = False
    fuse_share: Annotated[
        Share,
        About(
            "Fuse heating limit",
            "",
            "A fuse that must not blow may use up this share of its melting time.",
            (0.5, 1),
            advanced=True,
        ),
    ] = 0.75
    distance: Annotated[DistanceRules, About("Distance zones", "", "The rules that they are calculated by.")] = Field(
        default_factory=DistanceRules
    )
    unit: Annotated[UnitRules, About("Unit protection", "", "The rules that it is set and checked by.")] = Field(
        default_factory=UnitRules
    )
