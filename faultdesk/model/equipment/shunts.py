"""Passive equipment that hangs from one bus."""

import math
from typing import Annotated, Literal

from faultdesk.i18n import msg
from faultdesk.model.element import NeutralR, NeutralTimeS, NeutralX, OnePort
from faultdesk.model.equipment.phases import Phases
from faultdesk.model.equipment.sources import Earthed
from faultdesk.model.fields import About, NonNegative, Positive, Share, Signed

_KV_HELP = msg("Line to line, or to earth on one phase. Empty: its bus's nominal voltage.")
_EXPONENT_HELP = msg("In the load flow: 0 for constant power, 1 for constant current, 2 for constant impedance.")


class _OnPhases(OnePort):
    """On one phase it is connected to earth. On more it is an earthed star, or else lies between the phases."""

    def legs(self) -> list[str]:
        """The phase, or the two phases, of each of its equal parts."""
        phases = self.phases_at(0)
        if self.__dict__["earthed"] or len(phases) == 1:
            return list(phases)
        return [phases] if len(phases) == 2 else ["ab", "bc", "ca"]

    def rated_kv(self, end: int) -> float | None:
        kv = super().rated_kv(end)
        return kv and kv * (math.sqrt(3) if len(self.phases_at(0)) == 1 else 1)


class Load(_OnPhases):
    list_name, noun, plural = "loads", msg("Load"), msg("Loads")

    mw: Annotated[NonNegative, About("Active power", "MW", "At nominal voltage.", (0, 3000))]
    mvar: Annotated[
        Signed, About("Reactive power", "Mvar", "At nominal voltage. Positive is inductive.", (-2000, 2000))
    ] = 0.0
    earthed: Earthed = False
    phases: Phases = "abc"
    kv: Annotated[Positive | None, About("Rated voltage", "kV", _KV_HELP, advanced=True)] = None
    mw_exponent: Annotated[NonNegative, About("Voltage exponent of P", "", _EXPONENT_HELP, (0, 3), advanced=True)] = 0.0
    mvar_exponent: Annotated[NonNegative, About("Voltage exponent of Q", "", _EXPONENT_HELP, (0, 6), advanced=True)] = (
        0.0
    )
    min_voltage_pu: Annotated[
        Share | None,
        About("Lowest voltage", "pu", "Below it the load fades to a constant impedance at 0.5 pu.", advanced=True),
    ] = None
    max_voltage_pu: Annotated[
        Positive | None,
        About("Highest voltage", "pu", "Above it the load is a constant impedance.", (1, 2), advanced=True),
    ] = None


class Shunt(_OnPhases):
    list_name, noun, plural = "shunts", msg("Shunt capacitor or reactor"), msg("Shunt capacitors and reactors")

    mvar: Annotated[NonNegative, About("Rated reactive power", "Mvar", "At its rated voltage.", (0, 1000))]
    kind: Annotated[
        Literal["capacitor", "reactor"], About("Kind", "", "A capacitor gives reactive power; a reactor takes it.")
    ] = "capacitor"
    kv: Annotated[Positive | None, About("Rated voltage", "kV", _KV_HELP)] = None
    loss_mw: Annotated[NonNegative, About("Losses", "MW", "At its rated voltage.", advanced=True)] = 0.0
    earthed: Earthed = False
    phases: Phases = "abc"


class EarthingTransformer(OnePort):
    list_name, noun, plural = "earthing_transformers", msg("Earthing transformer"), msg("Earthing transformers")

    x0_ohm: Annotated[Positive, About("X0", "Ω", "Zero-sequence reactance of each phase.", (0.01, 2000))]
    r0_ohm: Annotated[NonNegative, About("R0", "Ω", "Zero-sequence resistance of each phase.")] = 0.0
    neutral_r_ohm: NeutralR = 0.0
    neutral_x_ohm: NeutralX = 0.0
    resistor_time_s: NeutralTimeS = 10.0
