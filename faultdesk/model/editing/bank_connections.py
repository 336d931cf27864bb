"""The usual connections of single-phase transformers, by name and on any phases."""

import math
from typing import Any

from faultdesk.i18n import tr
from faultdesk.model.editing.phase_edits import turned_phases
from faultdesk.model.equipment.banks import BANK_PRESETS, TransformerBank
from faultdesk.model.equipment.phases import spelled
from faultdesk.model.phase_names import PhaseStyle, phase_name


def connection_of(bank: TransformerBank) -> str | None:
    """Its key in `BANK_PRESETS`. None for any other wiring."""
    for name, (high, low, centre_tap) in BANK_PRESETS.items():
        is_lone = " " not in high
        for steps in range(3):
            lows = [turned_phases(low, k) for k in (range(3) if is_lone else [steps])]
            is_alike = turned_phases(high, steps) == bank.hv_windings and bank.lv_windings in lows
            if is_alike and (centre_tap == bank.centre_tap or not is_lone):
                return name
    return None


def connection_label(bank: TransformerBank, style: PhaseStyle) -> str:
    if name := connection_of(bank):
        return tr(name)
    return " / ".join(named_windings(windings, style) for windings in (bank.hv_windings, bank.lv_windings))


def named_windings(windings: str, style: PhaseStyle) -> str:
    return "".join(phase_name(letter, style) if letter in "abc" else letter for letter in windings)


def connected(name: str, present: str, bus_kv: tuple[float, float], first: str = "a") -> dict[str, Any]:
    """A connection's fields, on phases among `present`, with winding voltages that suit the two buses.

    It starts on the phase `first` if it can.
    """
    high, low, centre_tap = BANK_PRESETS[name]
    start = "abc".index(first) if len(spelled(high)) < 3 else 0
    steps = next((k for k in range(start, start + 3) if set(spelled(turned_phases(high, k))) <= set(present)), start)
    hv_kv, lv_kv = (
        kv if len(spelled(windings.split()[0])) == 2 else kv / math.sqrt(3)
        for kv, windings in zip(bus_kv, (high, low), strict=True)
    )
    return {
        "hv_windings": turned_phases(high, steps),
        "lv_windings": low if centre_tap else turned_phases(low, steps),
        "centre_tap": centre_tap,
        "hv_kv": round(hv_kv, 3),
        "lv_kv": round(2 * lv_kv / math.sqrt(3) if centre_tap else lv_kv, 3),
    }
