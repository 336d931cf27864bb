"""Two-winding and three-winding transformers."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from faultdesk.i18n import msg, tr
from faultdesk.model.element import Equipment, NeutralTimeS
from faultdesk.model.equipment.sources import RatedMva
from faultdesk.model.equipment.vector_group import VectorGroup, parse_vector_group
from faultdesk.model.fields import About, Flag, NonNegative, Percent, Positive, Signed, Whole
from faultdesk.model.validation import FieldError

X0_PRESETS: dict[str, float] = {
    msg("Delta-star: X0 = X1"): 1,
    msg("Star-star with a buried delta: X0 = 3 X1"): 3,
    msg("Star-star, no delta, low: X0 = 9 X1"): 9,
    msg("Star-star, no delta, usual: X0 = 10 X1"): 10,
    msg("Star-star, no delta, high: X0 = 14 X1"): 14,
}
"""The utility hand method's `z0_z1`. It goes with `zero_sequence="shunt"`."""

_NEUTRAL_HELP = msg("Between that winding's star point and earth.")
_KV_HELP = msg("Line to line, from the nameplate.")
HvBus = Annotated[str, About("HV bus", "", "The bus on the high-voltage winding.", ref="bus")]
LvBus = Annotated[str, About("LV bus", "", "The bus on the low-voltage winding.", ref="bus")]
HvKv = Annotated[Positive, About("HV rated voltage", "kV", _KV_HELP, (0.1, 1200))]
LvKv = Annotated[Positive, About("LV rated voltage", "kV", _KV_HELP, (0.1, 1200))]
HvNeutralR = Annotated[NonNegative, About("HV neutral resistance", "Ω", _NEUTRAL_HELP)]
HvNeutralX = Annotated[NonNegative, About("HV neutral reactance", "Ω", _NEUTRAL_HELP)]
LvNeutralR = Annotated[NonNegative, About("LV neutral resistance", "Ω", _NEUTRAL_HELP)]
LvNeutralX = Annotated[NonNegative, About("LV neutral reactance", "Ω", _NEUTRAL_HELP)]
TapPosition = Annotated[
    Whole, About("Tap position", "", "Steps from the rated voltage, which is 0.", (-35, 35), advanced=True)
]
TapStepPercent = Annotated[
    Signed, About("Tap step", "%", "Of the tapped winding's rated voltage.", (-15, 15), advanced=True)
]
_RANGE_HELP = msg("In steps from the rated voltage. A differential is checked on both ends of the range.")
TapLowest = Annotated[Whole, About("Lowest tap", "", _RANGE_HELP, (-35, 0), advanced=True)]
TapHighest = Annotated[Whole, About("Highest tap", "", _RANGE_HELP, (0, 35), advanced=True)]
_TAP_SIDE = About("Tapped winding", "", "The winding whose voltage the taps change.", advanced=True)
NoLoadLossKw = Annotated[NonNegative, About("No-load loss", "kW", "Used by the load flow only.", advanced=True)]
NoLoadCurrentPercent = Annotated[
    Percent, About("No-load current", "%", "Used by the load flow only.", (0, 10), advanced=True)
]


def _check_group(notation: str, winding_count: int) -> None:
    try:
        parse_vector_group(notation, winding_count)
    except ValueError as cause:
        raise FieldError("vector_group", str(cause)) from None


def check_resistive_part(field: str, resistive_percent: float | None, whole_percent: float) -> None:
    if resistive_percent is not None and resistive_percent > whole_percent:
        raise FieldError(
            field, tr("The resistive part exceeds the whole impedance, {whole} %. Lower it.", whole=whole_percent)
        )


def check_tap(position: float, step_percent: float, field: str = "tap_position") -> None:
    if abs(position * step_percent) >= 100:
        raise FieldError(field, tr("This tap changes the voltage by 100 % or more. Check the position and step."))


def _check_taps(transformer: "Transformer | ThreeWindingTransformer") -> None:
    for field in ("tap_position", "tap_lowest", "tap_highest"):
        check_tap(getattr(transformer, field), transformer.tap_step_percent, field)
    if transformer.tap_lowest > transformer.tap_highest:
        raise FieldError("tap_lowest", tr("The lower limit is above the upper one. Swap them."))


class Transformer(Equipment):
    list_name, noun, plural = "transformers", msg("Transformer"), msg("Transformers")
    bus_fields = ("hv_bus", "lv_bus")

    hv_bus: HvBus
    lv_bus: LvBus
    mva: RatedMva
    hv_kv: HvKv
    lv_kv: LvKv
    uk_percent: Annotated[Positive, About("Impedance uk", "%", "On its own rating.", (1, 30))]
    vector_group: Annotated[str, About("Vector group", "", "Such as Dyn11, YNd1, Yzn5, or YNyn0+d for a buried delta.")]
    ur_percent: Annotated[
        NonNegative, About("Resistive part ur", "%", "The load loss over the rated power.", (0, 5))
    ] = 0.0
    z0_z1: Annotated[
        Positive | None, About("Z0/Z1", "", "Empty if unknown: earth faults then need it.", (0.05, 100))
    ] = 1.0
    zero_sequence: Annotated[
        Literal["windings", "shunt"],
        About("Zero-sequence path", "", "From the windings, or the hand method: each earthed star sees Z0 to earth."),
    ] = "windings"
    hv_neutral_r_ohm: HvNeutralR = 0.0
    hv_neutral_x_ohm: HvNeutralX = 0.0
    lv_neutral_r_ohm: LvNeutralR = 0.0
    lv_neutral_x_ohm: LvNeutralX = 0.0
    resistor_time_s: NeutralTimeS = 10.0
    ur0_percent: Annotated[
        NonNegative | None, About("Resistive part of Z0", "%", "Empty: Z0 has the same angle as Z1.", advanced=True)
    ] = None
    tap_side: Annotated[Literal["hv", "lv"], _TAP_SIDE] = "hv"
    tap_position: TapPosition = 0
    tap_step_percent: TapStepPercent = 0.0
    tap_lowest: TapLowest = 0
    tap_highest: TapHighest = 0
    on_load_taps: Annotated[
        Flag, About("On-load tap changer", "", "For a power station unit under IEC 60909.", advanced=True)
    ] = False
    unit_tap_percent: Annotated[
        Signed,
        About(
            "Unit's fixed tap",
            "%",
            "IEC 60909's pT, for a unit without on-load taps: Z is scaled by 1 − pT.",
            (-15, 15),
            advanced=True,
        ),
    ] = 0.0
    shift_deg: Annotated[
        Signed,
        About(
            "Extra phase shift",
            "°",
            "A phase shifter's lag beyond the vector group. It acts through the load flow only.",
            advanced=True,
        ),
    ] = 0.0
    no_load_loss_kw: NoLoadLossKw = 0.0
    no_load_current_percent: NoLoadCurrentPercent = 0.0
    inrush_pu: Annotated[
        Positive, About("Inrush at 0.1 s", "pu", "As a multiple of rated current.", (3, 25), advanced=True)
    ] = 12.0
    frequent_faults: Annotated[
        Flag, About("Frequent through-faults", "", "Adds the mechanical part of the damage curve.", advanced=True)
    ] = True

    @property
    def group(self) -> VectorGroup:
        return parse_vector_group(self.vector_group)

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        _check_group(self.vector_group, 2)
        check_resistive_part("ur_percent", self.ur_percent, self.uk_percent)
        if self.z0_z1 is not None:
            check_resistive_part("ur0_percent", self.ur0_percent, self.uk_percent * self.z0_z1)
        _check_taps(self)
        return self


_PAIR_HELP = msg("On the smaller rating of the two windings.")
_PAIR_ZERO_HELP = msg("On the smaller rating of the two windings. Empty: as in the positive sequence.")
WINDING_PAIRS = ("hv_mv", "hv_lv", "mv_lv")


class ThreeWindingTransformer(Equipment):
    list_name = "three_winding_transformers"
    noun, plural = msg("Three-winding transformer"), msg("Three-winding transformers")
    bus_fields = ("hv_bus", "mv_bus", "lv_bus")

    hv_bus: HvBus
    mv_bus: Annotated[str, About("MV bus", "", "The bus on the middle winding.", ref="bus")]
    lv_bus: Annotated[str, About("Tertiary bus", "", "The bus on the low-voltage winding.", ref="bus")]
    hv_mva: Annotated[Positive, About("HV rated power", "MVA", "From the nameplate.", (0.01, 2000))]
    mv_mva: Annotated[Positive, About("MV rated power", "MVA", "From the nameplate.", (0.01, 2000))]
    lv_mva: Annotated[Positive, About("Tertiary rated power", "MVA", "From the nameplate.", (0.01, 2000))]
    hv_kv: HvKv
    mv_kv: Annotated[Positive, About("MV rated voltage", "kV", _KV_HELP, (0.1, 1200))]
    lv_kv: Annotated[Positive, About("Tertiary rated voltage", "kV", _KV_HELP, (0.1, 1200))]
    uk_hv_mv_percent: Annotated[Positive, About("uk HV-MV", "%", _PAIR_HELP, (1, 40))]
    uk_hv_lv_percent: Annotated[Positive, About("uk HV-LV", "%", _PAIR_HELP, (1, 40))]
    uk_mv_lv_percent: Annotated[Positive, About("uk MV-LV", "%", _PAIR_HELP, (1, 40))]
    vector_group: Annotated[
        str, About("Vector group", "", "Such as YNyn0d1. Both clock numbers are against the HV winding.")
    ]
    ur_hv_mv_percent: Annotated[NonNegative, About("ur HV-MV", "%", _PAIR_HELP, (0, 5))] = 0.0
    ur_hv_lv_percent: Annotated[NonNegative, About("ur HV-LV", "%", _PAIR_HELP, (0, 5))] = 0.0
    ur_mv_lv_percent: Annotated[NonNegative, About("ur MV-LV", "%", _PAIR_HELP, (0, 5))] = 0.0
    uk0_hv_mv_percent: Annotated[Positive | None, About("uk0 HV-MV", "%", _PAIR_ZERO_HELP, advanced=True)] = None
    uk0_hv_lv_percent: Annotated[Positive | None, About("uk0 HV-LV", "%", _PAIR_ZERO_HELP, advanced=True)] = None
    uk0_mv_lv_percent: Annotated[Positive | None, About("uk0 MV-LV", "%", _PAIR_ZERO_HELP, advanced=True)] = None
    ur0_hv_mv_percent: Annotated[NonNegative | None, About("ur0 HV-MV", "%", _PAIR_ZERO_HELP, advanced=True)] = None
    ur0_hv_lv_percent: Annotated[NonNegative | None, About("ur0 HV-LV", "%", _PAIR_ZERO_HELP, advanced=True)] = None
    ur0_mv_lv_percent: Annotated[NonNegative | None, About("ur0 MV-LV", "%", _PAIR_ZERO_HELP, advanced=True)] = None
    hv_neutral_r_ohm: HvNeutralR = 0.0
    hv_neutral_x_ohm: HvNeutralX = 0.0
    mv_neutral_r_ohm: Annotated[NonNegative, About("MV neutral resistance", "Ω", _NEUTRAL_HELP)] = 0.0
    mv_neutral_x_ohm: Annotated[NonNegative, About("MV neutral reactance", "Ω", _NEUTRAL_HELP)] = 0.0
    lv_neutral_r_ohm: Annotated[NonNegative, About("Tertiary neutral resistance", "Ω", _NEUTRAL_HELP)] = 0.0
    lv_neutral_x_ohm: Annotated[NonNegative, About("Tertiary neutral reactance", "Ω", _NEUTRAL_HELP)] = 0.0
    resistor_time_s: NeutralTimeS = 10.0
    tap_side: Annotated[Literal["hv", "mv", "lv"], _TAP_SIDE] = "hv"
    tap_position: TapPosition = 0
    tap_step_percent: TapStepPercent = 0.0
    tap_lowest: TapLowest = 0
    tap_highest: TapHighest = 0
    no_load_loss_kw: NoLoadLossKw = 0.0
    no_load_current_percent: NoLoadCurrentPercent = 0.0

    @property
    def group(self) -> VectorGroup:
        return parse_vector_group(self.vector_group, 3)

    def pair_percent(self, pair: str, zero_sequence: bool = False) -> tuple[float, float]:
        """The impedance of a winding pair and its resistive part."""
        whole, resistive = getattr(self, f"uk_{pair}_percent"), getattr(self, f"ur_{pair}_percent")
        if not zero_sequence:
            return whole, resistive
        whole0, resistive0 = getattr(self, f"uk0_{pair}_percent") or whole, getattr(self, f"ur0_{pair}_percent")
        return whole0, resistive * whole0 / whole if resistive0 is None else resistive0

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        _check_group(self.vector_group, 3)
        for pair in WINDING_PAIRS:
            for prefix, zero_sequence in (("ur", False), ("ur0", True)):
                whole, resistive = self.pair_percent(pair, zero_sequence)
                check_resistive_part(f"{prefix}_{pair}_percent", resistive, whole)
        _check_taps(self)
        return self
