"""PowerFactory's transformers."""

import cmath
import math
from collections.abc import Sequence
from typing import Any

from faultdesk.files.importing import equipment
from faultdesk.files.importing.builder import Builder
from faultdesk.files.importing.equipment import Span, add_transformer, tap_values, three_winding_group
from faultdesk.files.powerfactory.tables import DgsFile, DgsObject
from faultdesk.files.powerfactory.wiring import NOT_THREE_PHASE
from faultdesk.i18n import msg, tr
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer

_NO_NEUTRALS = msg(
    "The export has no neutral impedances, so earthed stars are solidly earthed. Enter any neutral resistor, or earth"
    " faults will be far too high."
)
# Each pair: the letter that names it in the positive sequence, and its two in the zero sequence.
_PAIRS = {"hv_mv": ("h", "hm"), "mv_lv": ("m", "ml"), "hv_lv": ("l", "hl")}
_IDEAL_SHIFTER, _USUAL_MAGNETISING_RATIO = 1, 100


def read_two_windings(builder: Builder, file: DgsFile, item: DgsObject, span: Span) -> Transformer | None:
    plate, count = file.type_of(item, "TypTr2"), item.count("ntnum")
    _list_simplifications(builder, item, plate, count)
    high_kv, low_kv = plate.number("utrn_h"), plate.number("utrn_l")
    if (span.start.kv - span.end.kv) * (high_kv - low_kv) < 0:
        span = Span(span.name, span.end, span.start, span.in_service)
    letters = _letters(item, plate, "tr2cn", "hl")
    mva = plate.number("strn")
    z_percent = _impedance_percent(plate, "uktr", plate.number("pcutr", 0) / mva / 10)
    z0_percent = _impedance_percent(plate, "uk0tr", plate.number("ur0tr", 0)) if plate.maybe("uk0tr") else None
    values, lacking = _neutrals(item, letters, ("hv", "lv"), "e0tr_", count)
    is_through_core = sorted(letters) == ["y", "yn"] and bool(z0_percent)
    if z0_percent and is_through_core:
        # With no delta, the zero-sequence current returns through the core.
        angle = complex(plate.number("rtox0_n", 0), 1)
        z0_percent += abs(z0_percent) * plate.number("zx0hl_n", _USUAL_MAGNETISING_RATIO) * angle / abs(angle)
        values["zero_sequence"] = "shunt"
    elif letters == ["yn", "yn"]:
        reason = msg("The zero-sequence magnetising path of YNyn transformers, and any buried delta.")
        builder.note("left-out", reason, span.name)
    side, steps = "lv" if plate.flag("tap_side") else "hv", _steps(item, plate, "nntap", "nntap0")
    if plate.maybe("tapchtype") == _IDEAL_SHIFTER:
        values["shift_deg"] = steps * plate.number("dphitap") * (1 if side == "hv" else -1)
    else:
        values |= _tap(side, steps, plate.number("dutap", 0), plate.number("phitr", 0))
        if steps and plate.maybe("phitr") and not plate.maybe("dutap"):
            builder.note("left-out", msg("Taps with an angle but no voltage step."), span.name)
    made = add_transformer(
        builder, span, z_percent, letters, 30 * plate.number("nt2ag", 0), z0_percent, {_NO_NEUTRALS: lacking},
        mva=mva * count, hv_kv=high_kv, lv_kv=low_kv, no_load_loss_kw=plate.number("pfe", 0) * count,
        no_load_current_percent=plate.number("curmg", 0), **values,
    )  # fmt: skip
    if made and is_through_core:
        builder.mark(
            made, msg("A star-star unit with one earthed star has Z0 = uk0 plus its magnetising path."), "z0_z1"
        )
    return made


def read_three_windings(
    builder: Builder, file: DgsFile, item: DgsObject, buses: Sequence[Bus], in_service: bool
) -> ThreeWindingTransformer:
    plate, count, sides = file.type_of(item, "TypTr3"), item.count("nt3nm"), ("hv", "mv", "lv")
    _list_simplifications(builder, item, plate, count)
    letters = _letters(item, plate, "tr3cn", "hml")
    high_deg, middle_deg, low_deg = (30 * plate.number(f"nt3ag_{end}", 0) for end in "hml")
    group, assumed, is_shift_lost = three_winding_group(letters, (middle_deg - high_deg, low_deg - high_deg))
    values, lacking = _neutrals(item, letters, sides, "e0", count)
    rated_kv = [plate.number(f"utrn3_{end}") for end in "hml"]
    if any(not 0.7 < bus.kv / kv < 1.4 for bus, kv in zip(buses, rated_kv, strict=True)):
        ranks = sorted(range(3), key=lambda end: -rated_kv[end])
        buses = [sorted(buses, key=lambda bus: -bus.kv)[ranks.index(end)] for end in range(3)]
    for side, bus, kv in zip(sides, buses, rated_kv, strict=True):
        end = side[0]
        steps = _steps(item, plate, f"n3tap_{end}", f"n3tp0_{end}")
        step_percent = plate.number(f"du3tp_{end}", 0)
        tap = _tap(side, steps, step_percent, plate.number(f"ph3tr_{end}", 0)) if steps * step_percent else {}
        is_shift_lost |= bool(tap.pop("shift_deg", 0))
        if tap and "tap_side" in values:
            # One winding can hold a tap. Any other is rated at its tapped voltage.
            kv, tap = kv * (1 + tap["tap_position"] * tap["tap_step_percent"] / 100), {}
        values |= {f"{side}_bus": bus.id, f"{side}_kv": kv, f"{side}_mva": plate.number(f"strn3_{end}") * count, **tap}
    if is_shift_lost:
        builder.note("left-out", equipment.DROPPED_SHIFT, item.name)
    no_z0: dict[str, Any] = {}
    for pair, (end, ends) in _PAIRS.items():
        mva = min(plate.number(f"strn3_{winding}") for winding in ends)
        values[f"uk_{pair}_percent"] = plate.number(f"uktr3_{end}")
        values[f"ur_{pair}_percent"] = plate.number(f"pcut3_{end}", 0) / mva / 10
        if whole_percent := plate.maybe(f"uk0{ends}"):
            values |= {f"uk0_{pair}_percent": whole_percent, f"ur0_{pair}_percent": plate.maybe(f"ur0{ends}")}
        else:
            no_z0[f"uk0_{pair}_percent"] = None
    return builder.add(
        ThreeWindingTransformer, item.name, {**assumed, _NO_NEUTRALS: lacking, equipment.NO_TRANSFORMER_Z0: no_z0},
        vector_group=group, in_service=in_service, no_load_loss_kw=plate.number("pfe", 0) * count,
        no_load_current_percent=plate.number("curm3", 0), **values,
    )  # fmt: skip


def _list_simplifications(builder: Builder, item: DgsObject, plate: DgsObject, count: int) -> None:
    if count > 1:
        builder.note("guessed", msg("Parallel circuits in one row became one equivalent element."), item.name)
    if item.maybe("mTaps:SIZEROW") or plate.flag("itapzdep"):
        builder.note("left-out", msg("Tables of values by step or tap: the plain values were used."), item.name)
    if item.maybe("nntap2"):
        builder.note("left-out", msg("A transformer's second tap changer."), item.name)
    if item.flag("i_auto") or item.flag("i_auto_hl"):
        builder.note("left-out", msg("The common neutral impedance of autotransformers."), item.name)
    if item.flag("cneutcon"):
        builder.note("left-out", msg("Earthing through a neutral conductor or a neutral terminal."), item.name)
    if item.flag("ntrcn"):
        builder.note("left-out", msg("Automatic tap changing: taps stay at their present position."), item.name)
    if plate.number("nt2ph", 3) != 3:
        builder.note("to-mend", NOT_THREE_PHASE, item.name)


def _letters(item: DgsObject, plate: DgsObject, field: str, ends: str) -> list[str]:
    """Empty if the export has none. A star point that the unit leaves unconnected is unearthed."""
    letters = [plate.text(f"{field}_{end}").lower() for end in ends]
    if unknown := next((text for text in letters if text not in ("", "y", "yn", "z", "zn", "d")), None):
        raise plate.refusal(
            tr("“{text}” is not a vector group. Write it like {examples}.", text=unknown, examples="YN")
        )
    is_isolated = [item.flag(f"cgnd_{end}") for end in ends]
    return [text[0] if off else text for text, off in zip(letters, is_isolated, strict=True)] if all(letters) else []


def _neutrals(
    item: DgsObject, letters: list[str], sides: Sequence[str], stem: str, count: int
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The neutral impedances that are given, and those that are assumed."""
    given: dict[str, Any] = {}
    lacking: dict[str, Any] = {}
    for side, part in (
        (side, part) for side, text in zip(sides, letters, strict=False) if "n" in text for part in "rx"
    ):
        ohm = item.maybe(f"{part}{stem}{side[0]}")
        (lacking if ohm is None else given)[f"{side}_neutral_{part}_ohm"] = (ohm or 0.0) / count
    return given, lacking


def _impedance_percent(plate: DgsObject, field: str, resistive_percent: float) -> complex:
    whole = plate.number(field)
    if abs(resistive_percent) > abs(whole):
        raise plate.refusal(tr("The resistive part exceeds the whole impedance, {whole} %. Lower it.", whole=whole))
    return complex(resistive_percent, math.copysign(math.sqrt(whole**2 - resistive_percent**2), whole))


def _steps(item: DgsObject, plate: DgsObject, position: str, neutral: str) -> int:
    return item.whole(position, plate.whole(neutral, 0)) - plate.whole(neutral, 0)


def _tap(side: str, steps: int, step_percent: float, step_deg: float) -> dict[str, Any]:
    """`step_deg` is the angle of the voltage that each step adds."""
    if step_deg % 180 == 0:
        sign = -1 if step_deg % 360 else 1
        return {"tap_side": side, "tap_position": steps, "tap_step_percent": sign * step_percent}
    ratio = 1 + cmath.rect(steps * step_percent / 100, math.radians(step_deg))
    return tap_values(side, abs(ratio)) | {"shift_deg": math.degrees(cmath.phase(ratio)) * (1 if side == "hv" else -1)}
