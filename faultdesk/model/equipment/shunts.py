"""Passive equipment that hangs from one bus."""

from typing import Annotated, Literal

from faultdesk.i18n import msg
from faultdesk.model.element import NeutralR, NeutralTimeS, NeutralX, OnePort
from faultdesk.model.equipment.sources import Earthed
from faultdesk.model.fields import About, NonNegative, Positive, Signed


class Load(OnePort):
    list_name, noun, plural = "loads", msg("Load"), msg("Loads")

    mw: Annotated[NonNegative, About("Active power", "MW", "At nominal voltage.", (0, 3000))]
    mvar: Annotated[
        Signed, About("Reactive power", "Mvar", "At nominal voltage. Positive is inductive.", (-2000, 2000))
    ] = 0.0
    earthed: Earthed = False


class Shunt(OnePort):
    list_name, noun, plural = "shunts", msg("Shunt capacitor or reactor"), msg("Shunt capacitors and reactors")

    mvar: Annotated[NonNegative, About("Rated reactive power", "Mvar", "At its rated voltage.", (0, 1000))]
    kind: Annotated[
        Literal["capacitor", "reactor"], About("Kind", "", "A capacitor gives reactive power; a reactor takes it.")
    ] = "capacitor"
    kv: Annotated[Positive | None, About("Rated voltage", "kV", "Empty: its bus's nominal voltage.")] = None
    loss_mw: Annotated[NonNegative, About("Losses", "MW", "At its rated voltage.", advanced=True)] = 0.0
    earthed: Earthed = False


class EarthingTransformer(OnePort):
    list_name, noun, plural = "earthing_transformers", msg("Earthing transformer"), msg("Earthing transformers")

    x0_ohm: Annotated[Positive, About("X0", "Ω", "Zero-sequence reactance of each phase.", (0.01, 2000))]
    r0_ohm: Annotated[NonNegative, About("R0", "Ω", "Zero-sequence resistance of each phase.")] = 0.0
    neutral_r_ohm: NeutralR = 0.0
    neutral_x_ohm: NeutralX = 0.0
    resistor_time_s: NeutralTimeS = 10.0
