"""Equipment that feeds a fault."""

import math
from typing import Annotated, Literal, Self

from pydantic import model_validator

from faultdesk.i18n import msg, tr
from faultdesk.model.element import NeutralR, NeutralTimeS, NeutralX, OnePort
from faultdesk.model.fields import About, Count, Flag, NonNegative, Percent, Positive, Share, Signed
from faultdesk.model.validation import FieldError

RatedMva = Annotated[Positive, About("Rated power", "MVA", "From the nameplate.", (0.001, 2000))]
RatedKv = Annotated[Positive, About("Rated voltage", "kV", "Line to line, from the nameplate.", (0.1, 1200))]
Earthed = Annotated[Flag, About("Earthed", "", "Whether the star point is connected to earth.")]
SetVoltagePu = Annotated[
    Positive,
    About("Voltage set-point", "pu", "The bus voltage that it holds in the load flow.", (0.85, 1.15), advanced=True),
]
OutputMw = Annotated[Signed, About("Active output", "MW", "In the load flow.", advanced=True)]
OutputMvar = Annotated[
    Signed, About("Reactive output", "Mvar", "In the load flow, unless it holds a voltage.", advanced=True)
]

GENERATOR_PRESETS: dict[str, tuple[float, float | None]] = {
    msg("Salient pole with damper winding"): (40, 0.10),
    msg("Salient pole without damper winding"): (40, 0.05),
    msg("Synchronous condenser"): (30, None),
    msg("Cylindrical rotor, indirectly cooled"): (30, 0.10),
    msg("Cylindrical rotor, typical 20 s"): (20, None),
    msg("Cylindrical rotor, directly cooled, to 800 MVA"): (10, 0.08),
}
"""Machine type: `i2t_limit_s` and `i2_continuous_pu`."""


def mva_from_ka(kv: float, ka: float) -> float:
    return math.sqrt(3) * kv * ka


def ka_from_mva(kv: float, mva: float) -> float:
    return mva / (math.sqrt(3) * kv)


class Grid(OnePort):
    list_name, noun, plural = "grids", msg("Grid infeed"), msg("Grid infeeds")

    sc_mva: Annotated[Positive, About("Short-circuit power", "MVA", "Three-phase: √3 × kV × kA.", (1, 100_000))]
    r_x: Annotated[NonNegative, About("R/X", "", "Of the positive-sequence impedance.", (0, 2))] = 0.0
    x0_x1: Annotated[Positive | None, About("X0/X1", "", "Empty if unknown: earth faults then need it.", (0.1, 50))] = (
        1.0
    )
    r0_x0: Annotated[NonNegative, About("R0/X0", "", "Of the zero-sequence impedance.")] = 0.0
    earthed: Earthed = True
    min_sc_mva: Annotated[
        Positive | None,
        About(
            "Minimum short-circuit power", "MVA", "For minimum cases. Empty: the same as the maximum.", advanced=True
        ),
    ] = None
    min_r_x: Annotated[NonNegative | None, About("Minimum-case R/X", "", "Empty: the same as R/X.", advanced=True)] = (
        None
    )
    voltage_pu: SetVoltagePu = 1.0
    voltage_at: Annotated[
        Literal["bus", "source"],
        About("Voltage held at", "", "In the load flow: at its bus, or behind its impedance.", advanced=True),
    ] = "bus"
    angle_deg: Annotated[
        Signed, About("Voltage angle", "°", "In the load flow, on top of the vector groups' shift.", advanced=True)
    ] = 0.0


class Generator(OnePort):
    list_name, noun, plural = "generators", msg("Generator"), msg("Generators")

    mva: RatedMva
    kv: RatedKv
    x1_pu: Annotated[Positive, About("X1 (subtransient)", "pu", "On the machine's own rating.", (0.03, 0.6))]
    x2_pu: Annotated[Positive | None, About("X2", "pu", "On the machine's own rating. Empty: X1.", (0.03, 0.6))] = None
    x0_pu: Annotated[Positive | None, About("X0", "pu", "On the machine's own rating. Empty: X1.", (0.005, 0.6))] = None
    r_pu: Annotated[
        NonNegative, About("Resistance", "pu", "In every sequence, on the machine's own rating.", (0, 0.1))
    ] = 0.0
    earthed: Earthed = True
    neutral_r_ohm: NeutralR = 0.0
    neutral_x_ohm: NeutralX = 0.0
    resistor_time_s: NeutralTimeS = 10.0
    i2t_limit_s: Annotated[Positive | None, About("I2²t limit K", "s", "The permitted time is K / I2².", (2, 60))] = (
        None
    )
    i2_continuous_pu: Annotated[
        Positive | None,
        About("Continuous I2 limit", "pu", "The negative-sequence current that it can always carry.", (0.02, 0.3)),
    ] = None
    power_factor: Annotated[
        Share, About("Rated power factor", "", "For the IEC 60909 correction.", (0.6, 1), advanced=True)
    ] = 0.85
    voltage_range_percent: Annotated[
        Percent,
        About("Voltage above rating", "%", "IEC 60909's pG: how far above its rating it always runs.", advanced=True),
    ] = 0.0
    unit_transformer: Annotated[
        str,
        About(
            "Unit transformer",
            "",
            "Makes the pair a power station unit under IEC 60909.",
            ref="transformer",
            advanced=True,
        ),
    ] = ""
    control: Annotated[
        Literal["voltage", "power", "slack"],
        About(
            "Control",
            "",
            "In the load flow it holds its voltage, holds its output, or balances the island.",
            advanced=True,
        ),
    ] = "voltage"
    mw: OutputMw = 0.0
    mvar: OutputMvar = 0.0
    voltage_pu: SetVoltagePu = 1.0
    min_mvar: Annotated[Signed | None, About("Lowest reactive output", "Mvar", "Empty: no limit.", advanced=True)] = (
        None
    )
    max_mvar: Annotated[Signed | None, About("Highest reactive output", "Mvar", "Empty: no limit.", advanced=True)] = (
        None
    )

    @property
    def rated_a(self) -> float:
        return 1000 * ka_from_mva(self.kv, self.mva)

    @model_validator(mode="after")
    def _limits_are_ordered(self) -> Self:
        if self.min_mvar is not None and self.max_mvar is not None and self.min_mvar > self.max_mvar:
            raise FieldError("min_mvar", tr("The lower limit is above the upper one. Swap them."))
        return self


class Motor(OnePort):
    """An induction motor. It feeds a fault, but energises nothing by itself."""

    list_name, noun, plural = "motors", msg("Motor"), msg("Motors")

    mw: Annotated[Positive, About("Rated shaft power", "MW", "From the nameplate.", (0.0005, 60))]
    kv: RatedKv
    power_factor: Annotated[Share, About("Rated power factor", "", "From the nameplate.", (0.5, 1))] = 0.85
    efficiency_percent: Annotated[Percent, About("Efficiency", "%", "At rated load.", (60, 100))] = 95.0
    locked_rotor_pu: Annotated[
        Positive, About("Locked-rotor current", "pu", "As a multiple of rated current.", (2, 10))
    ] = 5.0
    start_s: Annotated[
        Positive | None, About("Starting time", "s", "How long it draws its locked-rotor current.", (0.2, 60))
    ] = None
    r_x: Annotated[NonNegative | None, About("R/X", "", "Empty: the IEC 60909 value for its size.", (0.02, 1))] = None
    pole_pairs: Annotated[Count, About("Pole pairs", "", "For the decay of its current.", advanced=True)] = 1
    count: Annotated[Count, About("Number of motors", "", "Identical motors in parallel.", advanced=True)] = 1
    load_percent: Annotated[NonNegative, About("Loading", "%", "In the load flow.", (0, 130), advanced=True)] = 100.0

    @property
    def mva(self) -> float:
        """The rated input of the whole group."""
        return self.count * self.mw / (self.power_factor * self.efficiency_percent / 100)

    @model_validator(mode="after")
    def _has_efficiency(self) -> Self:
        if self.efficiency_percent < 1:
            raise FieldError("efficiency_percent", tr("Give the efficiency in percent, such as 95."))
        return self


class Inverter(OnePort):
    """A limited positive-sequence current source. It energises nothing by itself."""

    list_name, noun, plural = "inverters", msg("Inverter source"), msg("Inverter sources")

    mva: RatedMva
    current_limit_pu: Annotated[
        NonNegative, About("Current limit", "pu", "Its largest current, as a multiple of rated current.", (0, 2.5))
    ] = 1.2
    k_factor: Annotated[
        NonNegative,
        About("k factor", "", "Extra reactive current, in pu, for each pu of voltage dip past the dead band.", (0, 10)),
    ] = 2.0
    dead_band_pu: Annotated[
        NonNegative,
        About("Dead band", "pu", "It does not answer a smaller dip in positive-sequence voltage.", (0, 0.2)),
    ] = 0.1
    mw: OutputMw = 0.0
    mvar: OutputMvar = 0.0
