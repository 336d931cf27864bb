"""PSS/E's transformers, in each of its unit codes."""

import math
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from faultdesk.files.importing import equipment
from faultdesk.files.importing.builder import Assumptions, Builder
from faultdesk.files.importing.equipment import Span, add_transformer, tap_values, three_winding_group
from faultdesk.files.importing.row import SourceRow
from faultdesk.files.psse.connections import WindingConnection, coded_connection, has_later_code, labelled_connection
from faultdesk.files.psse.records import unit_code
from faultdesk.files.psse.sequence import UNCONFIRMED
from faultdesk.i18n import msg, tr
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.transformers import WINDING_PAIRS, ThreeWindingTransformer, Transformer

# STAT 2, 3 and 4 each take one winding of three out of service.
_OPEN_WINDING = {2: 2, 3: 3, 4: 1}
_UNKNOWN_CODE = msg("Zero-sequence data of transformers whose connection or unit code FaultDesk cannot represent.")
_STAND_IN_GROUP = msg("Transformers without a usable connection code have a stand-in vector group. Check it.")
_SOLID_NEUTRALS = msg("Earthed stars without neutral data are solidly earthed.")
_RATED_AS_BUS = msg("A winding's NOMV is far from its bus's voltage. The ratio follows the bus bases, as in PSS/E.")
# No tap range is this wide.
_WIDEST_RATIO = 1.25
_UNCORRECTED = msg("Transformers with an impedance correction table have their uncorrected impedance.")


@dataclass(frozen=True)
class _Winding:
    number: int
    bus: Bus
    rated_kv: float
    tapped_kv: float
    lead_deg: float


@dataclass(frozen=True)
class _Unit:
    name: str
    row: SourceRow
    record: SourceRow | None
    """Its `.seq` record, if that can be used."""
    base_mva: float
    sides: dict[str, _Winding]
    """From the highest voltage down."""
    connection: WindingConnection

    @property
    def letters(self) -> list[str]:
        """From the highest voltage down. Empty if unknown."""
        letters = self.connection.letters
        return [letters[winding.number - 1] for winding in self.sides.values()] if letters else []


def read_transformer(builder: Builder, row: SourceRow, record: SourceRow | None, base_mva: float) -> None:
    count = 3 if row.whole("K", 0) else 2
    windings = sorted((_winding(builder, row, n) for n in range(1, count + 1)), key=lambda winding: -winding.bus.kv)
    sides = dict(zip(("hv", "lv") if count == 2 else ("hv", "mv", "lv"), windings, strict=True))
    connection = coded_connection(record, row, count) if record else WindingConnection()
    is_unknown = bool(record and not connection.letters)
    if not connection.letters:
        record, connection = None, labelled_connection(row, count)
    unit = _Unit(_name(row), row, record, base_mva, sides, connection)
    values, assumed = _neutrals(builder, unit)
    made = (_add_two_windings if count == 2 else _add_three_windings)(builder, unit, values | _voltages(sides), assumed)
    if not made:
        return
    if is_unknown:
        builder.note("left-out", _UNKNOWN_CODE, made.id)
        builder.mark(made, _STAND_IN_GROUP, "vector_group")
    if connection.doubt:
        builder.doubt_group(made, connection.doubt)
    if any(row.maybe(f"TAB{n}") for n in range(1, count + 1)):
        builder.note("left-out", msg("Tables of values by step or tap: the plain values were used."), made.id)
        fields = ["uk_percent"] if count == 2 else [f"uk_{pair}_percent" for pair in WINDING_PAIRS]
        builder.mark(made, _UNCORRECTED, *fields)


def _name(row: SourceRow) -> str:
    numbers = "-".join(str(abs(number)) for field in "IJK" if (number := row.whole(field, 0)))
    return row.text("NAME") or f"T {numbers} {row.text('CKT', '1')}"


def _is_far(kv: float, bus_kv: float) -> bool:
    return not 1 / _WIDEST_RATIO <= kv / bus_kv <= _WIDEST_RATIO


def _winding(builder: Builder, row: SourceRow, number: int) -> _Winding:
    bus = builder.bus(row, "IJK"[number - 1])
    rated_kv = row.number(f"NOMV{number}", 0) or bus.kv
    unit_kv = (bus.kv, 1.0, rated_kv)[unit_code(row, "CW", 3) - 1]
    tapped_kv = row.number(f"WINDV{number}", bus.kv if row.whole("CW", 1) == 2 else 1) * unit_kv
    if not bus.assumed and _is_far(rated_kv, bus.kv) and not _is_far(tapped_kv, bus.kv):
        builder.note("guessed", _RATED_AS_BUS, _name(row))
        rated_kv = bus.kv
    return _Winding(number, bus, bus.kv if bus.assumed else rated_kv, tapped_kv, row.number(f"ANG{number}", 0))


def _voltages(sides: dict[str, _Winding]) -> dict[str, Any]:
    """One winding can hold a tap. Any other off its rating is rated at its tapped voltage."""
    tapped = max(sides, key=lambda side: abs(sides[side].tapped_kv / sides[side].rated_kv - 1))
    values = {f"{side}_kv": w.rated_kv if side == tapped else w.tapped_kv for side, w in sides.items()}
    return values | tap_values(tapped, sides[tapped].tapped_kv / sides[tapped].rated_kv)


def _pair_number(first: int, second: int) -> int:
    """Pairs go round the windings: 1-2, 2-3, 3-1."""
    return first if first % 3 + 1 == second else second


def _pair(row: SourceRow, first: int, second: int, base_mva: float) -> tuple[complex, float]:
    """A pair's impedance on the system base, and the pair's own base."""
    pair = ("1-2", "2-3", "3-1")[_pair_number(first, second) - 1]
    own_mva, code = row.number(f"SBASE{pair}", 0) or base_mva, unit_code(row, "CZ", 3)
    resistance, reactance = row.number(f"R{pair}", 0), row.number(f"X{pair}")
    if code == 3:
        resistance /= 1e6 * own_mva
        if resistance > reactance:
            raise row.refusal(
                tr("The resistive part exceeds the whole impedance, {whole} %. Lower it.", whole=100 * reactance)
            )
        reactance = math.sqrt(max(reactance**2 - resistance**2, 0))
    return complex(resistance, reactance) * (1 if code == 1 else base_mva / own_mva), own_mva


def _states_rating(unit: _Unit, first: int, second: int) -> bool:
    """Whether a pair's own base is its rating. Files that work on the system base leave it at that."""
    z_pu, own_mva = _pair(unit.row, first, second, unit.base_mva)
    is_default = own_mva == unit.base_mva and unit_code(unit.row, "CZ", 3) == 1
    return not is_default and abs(z_pu) * own_mva / unit.base_mva <= equipment.HIGHEST_UK_PU


def _no_load(row: SourceRow, base_mva: float, rated_mva: float) -> dict[str, Any]:
    if unit_code(row, "CM", 2) == 1:
        loss_mw, size_mva = row.number("MAG1", 0) * base_mva, abs(row.pair("MAG1", "MAG2")) * base_mva
    else:
        loss_mw, size_mva = row.number("MAG1", 0) / 1e6, abs(row.number("MAG2", 0)) * _pair(row, 1, 2, base_mva)[1]
    return {"no_load_loss_kw": 1000 * max(loss_mw, 0.0), "no_load_current_percent": 100 * size_mva / rated_mva}


def _neutrals(builder: Builder, unit: _Unit) -> tuple[dict[str, Any], Assumptions]:
    """The neutral impedances that are sure, and those that are assumed."""
    record, count = unit.record, len(unit.sides)
    stars = [side for side, letter in zip(unit.sides, unit.letters, strict=False) if letter.endswith("n")]
    if not record:
        return {}, {_SOLID_NEUTRALS: {f"{side}_neutral_{part}_ohm": 0.0 for side in stars for part in "rx"}}
    given = {number: record.pair(f"RG{number}", f"XG{number}") for number in range(1, count + 1)}
    # In a two-winding record, the common neutral stands where a third winding's would.
    common = record.pair(*(("RG3", "XG3") if count == 2 else ("RNUTRL", "XNUTRL")))
    if common:
        builder.note("left-out", msg("The common neutral impedance of autotransformers."), unit.name)
    # The base, and that PSS/E triples these itself, are known only at second hand.
    is_in_doubt = bool(common) or any(given.values())
    if unit.connection.letters == ("d", "yn"):
        # Code 3 keeps its only neutral impedance in the first place.
        given[2] = given[2] or given[1]
    elif _earthing_leg(unit):
        given[1] = 0j
    values: dict[str, Any] = {}
    for side in stars:
        winding = unit.sides[side]
        own_mva = _pair(unit.row, winding.number, winding.number % count + 1, unit.base_mva)[1]
        bases_ohm = winding.bus.kv**2 / unit.base_mva, winding.rated_kv**2 / own_mva, 1
        ohm = given[winding.number] * bases_ohm[unit_code(record, "CZG", 3) - 1]
        values |= {f"{side}_neutral_r_ohm": ohm.real, f"{side}_neutral_x_ohm": ohm.imag}
    return values, {UNCONFIRMED: values if is_in_doubt else {}}


def _earthing_leg(unit: _Unit) -> int | None:
    """The earlier three-winding codes have one earthing impedance, which lies in the first leg that ends on earth."""
    record, letters = unit.record, unit.connection.letters
    if not record or len(letters) == 2 or "d" not in letters or has_later_code(record):
        return None
    is_alone = record.pair("RG1", "XG1") and not (record.pair("RG2", "XG2") or record.pair("RG3", "XG3"))
    return letters.index("d") + 1 if is_alone and unit_code(record, "CZG", 3) == 1 else None


def _add_two_windings(
    builder: Builder, unit: _Unit, values: dict[str, Any], assumed: Assumptions
) -> Transformer | None:
    row, record, base_mva, letters = unit.row, unit.record, unit.base_mva, unit.letters
    (high, low), (z_pu, own_mva) = unit.sides.values(), _pair(row, 1, 2, base_mva)
    mva, rate_mva = own_mva, row.number("RATE1", 0)
    if mva == base_mva and 0 < rate_mva * abs(z_pu) / base_mva <= equipment.HIGHEST_UK_PU:
        mva = rate_mva
    elif not _states_rating(unit, 1, 2):
        assumed = {**assumed, equipment.NO_TRANSFORMER_RATING: {"mva": mva}}
    z0_percent, is_z0_in_doubt = None, False
    if record:
        z0_base_mva = base_mva if unit_code(record, "CZ0", 2) == 1 else own_mva
        z0_percent = 100 * (record.pair("R01", "X01") or record.pair("R02", "X02")) * mva / z0_base_mva
        is_z0_in_doubt = "yn" in letters and (z0_base_mva != base_mva or bool(record.pair("R02", "X02")))
    lag_deg = row.number("ANG1", 0) * (1 if high.number == 1 else -1)
    if letters == ["y", "y"] and record and abs(lag_deg % 60 - 30) < 1:
        letters = ["y", "d"]
    made = add_transformer(
        builder, Span(unit.name, high.bus, low.bus, row.flag("STAT", True)), 100 * z_pu * mva / base_mva, letters,
        lag_deg, z0_percent, assumed, mva=mva, **values, **_no_load(row, base_mva, mva),
    )  # fmt: skip
    if made and is_z0_in_doubt:
        builder.mark(made, UNCONFIRMED, "z0_z1")
    return made


def _zero_pair_pu(unit: _Unit, first: int, second: int) -> complex:
    """On the system base, or zero if unknown. The later codes give each pair, the earlier ones the legs of a star."""
    record = unit.record
    if not record:
        return 0j
    on_own_base = unit_code(record, "CZ0", 2) == 2
    if has_later_code(record):
        number, own_mva = _pair_number(first, second), _pair(unit.row, first, second, unit.base_mva)[1]
        return record.pair(f"R0{number}", f"X0{number}") * (unit.base_mva / own_mva if on_own_base else 1)
    legs_pu = record.pair(f"R0{first}", f"X0{first}") + record.pair(f"R0{second}", f"X0{second}")
    if on_own_base or not legs_pu:
        return 0j
    return legs_pu + (3 * record.pair("RG1", "XG1") if _earthing_leg(unit) in (first, second) else 0)


def _add_three_windings(
    builder: Builder, unit: _Unit, values: dict[str, Any], assumed: Assumptions
) -> ThreeWindingTransformer:
    row, record, base_mva, sides = unit.row, unit.record, unit.base_mva, unit.sides
    high, middle, low = sides.values()
    lags_deg = high.lead_deg - middle.lead_deg, high.lead_deg - low.lead_deg
    group, group_assumed, shift_dropped = three_winding_group(unit.letters, lags_deg)
    if shift_dropped:
        builder.note("left-out", equipment.DROPPED_SHIFT, unit.name)
    if record and not has_later_code(record) and unit_code(record, "CZ0", 2) == 2:
        builder.note("left-out", _UNKNOWN_CODE, unit.name)
    for side, winding in sides.items():
        bases = [_pair(row, winding.number, other.number, base_mva)[1] for other in sides.values() if other != winding]
        values |= {f"{side}_bus": winding.bus.id, f"{side}_mva": max(bases)}
    if not any(_states_rating(unit, *pair) for pair in combinations((1, 2, 3), 2)):
        ratings = {f"{side}_mva": values[f"{side}_mva"] for side in sides}
        assumed = {**assumed, equipment.NO_TRANSFORMER_RATING: ratings}
    missing: dict[str, Any] = {}
    for first, second in combinations(sides, 2):
        numbers = sides[first].number, sides[second].number
        to_percent = 100 * min(values[f"{first}_mva"], values[f"{second}_mva"]) / base_mva
        z1, z0 = _pair(row, *numbers, base_mva)[0] * to_percent, _zero_pair_pu(unit, *numbers) * to_percent
        if min(z1.imag, z0.imag) < 0:
            raise row.refusal(tr("A pair of its windings has a negative reactance. Correct it."))
        values |= {f"uk_{first}_{second}_percent": abs(z1), f"ur_{first}_{second}_percent": z1.real}
        if z0:
            values |= {f"uk0_{first}_{second}_percent": abs(z0), f"ur0_{first}_{second}_percent": z0.real}
        else:
            missing[f"uk0_{first}_{second}_percent"] = None
    reasons = {**assumed, **group_assumed, equipment.NO_TRANSFORMER_Z0: missing}
    made = builder.add(
        ThreeWindingTransformer, unit.name, reasons, vector_group=group,
        in_service=row.flag("STAT", True), **values, **_no_load(row, base_mva, values["hv_mva"]),
    )  # fmt: skip
    if unit.connection.doubt or _earthing_leg(unit):
        builder.mark(made, UNCONFIRMED, *(field for field in values if field.startswith(("uk0_", "ur0_"))))
    _open_one_winding(builder, unit, made)
    return made


def _open_one_winding(builder: Builder, unit: _Unit, made: ThreeWindingTransformer) -> None:
    buses = {winding.number: winding.bus.id for winding in unit.sides.values()}
    if opened := buses.pop(_OPEN_WINDING.get(unit.row.whole("STAT", 1), 0), None):
        builder.add(Switch, f"{made.id} @ {opened}", bus=opened, branch=made.id, closed=False)
        # The open winding's bus is often marked as isolated, which does not stop the other two.
        if builder.dead_buses.isdisjoint(buses.values()):
            builder.elements[made.id] = builder.elements[made.id].changed(in_service=True)
