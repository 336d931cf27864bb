"""pandapower's transformers."""

import cmath
import math
from typing import Any

from faultdesk.files.importing.builder import Builder
from faultdesk.files.importing.equipment import (
    DROPPED_SHIFT,
    NO_TRANSFORMER_Z0,
    Span,
    add_transformer,
    tap_values,
    three_winding_group,
)
from faultdesk.files.importing.phase_shifts import winding_letters
from faultdesk.files.importing.row import SourceRow
from faultdesk.files.pandapower.tables import name_of
from faultdesk.i18n import msg, tr
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer

PAIR_COLUMNS = {"hv_mv": "hv", "mv_lv": "mv", "hv_lv": "lv"}
"""pandapower names each pair of windings after one of them."""
# Before this version, mag0_percent held a plain ratio in spite of its name.
_MAG0_IN_PERCENT_FROM = (3, 4)
_MAG0_AS_RATIO = msg(
    "mag0_percent was read as a plain ratio, as before pandapower 3.4. Later versions read a percentage."
)
_WHOLE_ZIGZAG_Z0 = msg("A zigzag winding has the whole of vk0_percent, where pandapower shares it by si0_hv_partial.")


def read_two_windings(builder: Builder, row: SourceRow, version: tuple[int, ...]) -> Transformer | None:
    name = name_of(row, Transformer.noun)
    span = Span(name, builder.bus(row, "hv_bus"), builder.bus(row, "lv_bus"), row.flag("in_service", True))
    count = row.number("parallel", 1)
    if count != 1:
        builder.note("guessed", msg("Parallel circuits in one row became one equivalent element."), name)
    letters = _letters(row, 2)
    values = _taps(builder, row, name) | _no_load(row, count)
    z0_percent = _impedance_percent(row, "vk0_percent", "vkr0_percent") if row.maybe("vk0_percent") else None
    is_ratio, z0_doubt = version < _MAG0_IN_PERCENT_FROM, ""
    if z0_percent and "zn" in letters and row.number("si0_hv_partial", 1) != 1:
        z0_doubt = _WHOLE_ZIGZAG_Z0
    if z0_percent and (share := row.number("mag0_percent", 0) / (1 if is_ratio else 100)):
        if sorted(letters) == ["y", "yn"]:
            # With no delta, the zero-sequence current returns through the core.
            angle = complex(row.number("mag0_rx", 0), 1)
            z0_percent += abs(z0_percent) * share * angle / abs(angle)
            values["zero_sequence"] = "shunt"
            z0_doubt = _MAG0_AS_RATIO if is_ratio else ""
        elif letters == ["yn", "yn"]:
            builder.note("left-out", msg("The zero-sequence magnetising path of YNyn transformers."), name)
    if earthed := [side for side, winding in zip(("hv", "lv"), letters, strict=False) if "n" in winding]:
        values[f"{earthed[0]}_neutral_r_ohm"] = row.number("rn_ohm", 0) / count
        values[f"{earthed[0]}_neutral_x_ohm"] = row.number("xn_ohm", 0) / count
    if row.flag("power_station_unit") and not row.flag("oltc"):
        highest_percent = row.number("tap_step_percent", 0) * (row.number("tap_max", 0) - row.number("tap_neutral", 0))
        values["unit_tap_percent"] = row.number("pt_percent", -highest_percent)
    made = add_transformer(
        builder,
        span,
        _impedance_percent(row, "vk_percent", "vkr_percent"),
        letters,
        row.number("shift_degree", 0),
        z0_percent,
        mva=row.number("sn_mva") * count,
        hv_kv=row.number("vn_hv_kv"),
        lv_kv=row.number("vn_lv_kv"),
        on_load_taps=row.flag("oltc"),
        **values,
    )
    if made and z0_doubt:
        builder.mark(made, z0_doubt, "z0_z1")
    return made


def read_three_windings(builder: Builder, row: SourceRow) -> ThreeWindingTransformer:
    name = name_of(row, ThreeWindingTransformer.noun)
    values = _taps(builder, row, name) | _no_load(row, 1)
    lags_deg = row.number("shift_mv_degree", 0), row.number("shift_lv_degree", 0)
    group, assumed, shift_dropped = three_winding_group(_letters(row, 3), lags_deg)
    if values.pop("shift_deg", 0) or shift_dropped:
        builder.note("left-out", DROPPED_SHIFT, name)
    if row.flag("tap_at_star_point") and values.get("tap_position"):
        builder.note("assumed", msg("Taps at the star point act at the terminal."), name)
    for side in ("hv", "mv", "lv"):
        values[f"{side}_bus"] = builder.bus(row, f"{side}_bus").id
        values[f"{side}_mva"], values[f"{side}_kv"] = row.number(f"sn_{side}_mva"), row.number(f"vn_{side}_kv")
    missing: dict[str, Any] = {}
    for pair, side in PAIR_COLUMNS.items():
        values[f"uk_{pair}_percent"] = row.number(f"vk_{side}_percent")
        values[f"ur_{pair}_percent"] = row.number(f"vkr_{side}_percent", 0)
        if whole := row.maybe(f"vk0_{side}_percent"):
            values[f"uk0_{pair}_percent"], values[f"ur0_{pair}_percent"] = whole, row.maybe(f"vkr0_{side}_percent")
        else:
            missing[f"uk0_{pair}_percent"] = None
    return builder.add(
        ThreeWindingTransformer, name, {**assumed, NO_TRANSFORMER_Z0: missing}, vector_group=group,
        in_service=row.flag("in_service", True), **values,
    )  # fmt: skip


def _letters(row: SourceRow, count: int) -> list[str]:
    text = row.text("vector_group")
    letters = winding_letters(text)
    if len(letters) != count and text.lower() not in ("", "nan", "none"):
        raise row.refusal(tr("“{text}” is not a vector group. Write it like {examples}.", text=text, examples="Dyn"))
    return letters


def _impedance_percent(row: SourceRow, whole_column: str, resistive_column: str) -> complex:
    """A negative whole stands for a negative reactance."""
    whole, resistive = row.number(whole_column), row.number(resistive_column, 0)
    if abs(resistive) > abs(whole):
        raise row.refusal(tr("The resistive part exceeds the whole impedance, {whole} %. Lower it.", whole=whole))
    return complex(resistive, math.copysign(math.sqrt(whole**2 - resistive**2), whole))


def _no_load(row: SourceRow, count: float) -> dict[str, Any]:
    # pandapower takes the magnetising current as inductive whatever its sign.
    return {
        "no_load_loss_kw": row.number("pfe_kw", 0) * count,
        "no_load_current_percent": abs(row.number("i0_percent", 0)),
    }


def _taps(builder: Builder, row: SourceRow, name: str) -> dict[str, Any]:
    if row.flag("tap_dependency_table") or row.flag("tap_dependent_impedance"):
        builder.note("left-out", msg("Tables of values by step or tap: the plain values were used."), name)
    if row.number("tap2_pos", 0) != row.number("tap2_neutral", 0):
        builder.note("left-out", msg("A transformer's second tap changer."), name)
    side, neutral = row.text("tap_side"), row.number("tap_neutral", 0)
    steps, step_percent = row.number("tap_pos", neutral) - neutral, row.number("tap_step_percent", 0)
    step_deg = row.number("tap_step_degree", 0)
    if "tap_changer_type" in row.values:
        kind = row.text("tap_changer_type")
    else:
        kind = "Ideal" if row.flag("tap_phase_shifter") else "Ratio"
    if side not in ("hv", "mv", "lv") or kind not in ("Ratio", "Symmetrical", "Ideal"):
        if steps and (step_percent or step_deg):
            builder.note("left-out", msg("Taps without a side or a type, which pandapower ignores too."), name)
        return {}
    direction = 1 if side == "hv" else -1
    if kind == "Ideal":
        chord = max(-1.0, min(1.0, steps * step_percent / 200))
        return {"shift_deg": direction * (steps * step_deg or 2 * math.degrees(math.asin(chord)))}
    if not step_deg and steps == int(steps):
        return {"tap_side": side, "tap_position": int(steps), "tap_step_percent": step_percent}
    ratio = 1 + cmath.rect(steps * step_percent / 100, math.radians(step_deg))
    return tap_values(side, abs(ratio)) | {"shift_deg": direction * math.degrees(cmath.phase(ratio))}
