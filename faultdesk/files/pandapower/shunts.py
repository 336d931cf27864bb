"""pandapower's sources, loads and other equipment on one bus."""

import math
from collections.abc import Callable
from typing import Any

from faultdesk.files.importing import equipment
from faultdesk.files.importing.builder import Builder
from faultdesk.files.importing.equipment import add_injection, add_load, add_shunt, rating_mva
from faultdesk.files.importing.row import SourceRow
from faultdesk.files.pandapower.tables import name_of
from faultdesk.i18n import msg
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.equipment.sources import Generator, Grid, Inverter, Motor


def _place(builder: Builder, row: SourceRow) -> dict[str, Any]:
    return {"bus": builder.bus(row, "bus").id, "in_service": row.flag("in_service", True)}


def _scaled_mva(row: SourceRow) -> complex:
    return row.pair("p_mw", "q_mvar") * row.number("scaling", 1)


def _given_or_assumed(row: SourceRow, **fields: tuple[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Our fields, each from its column or else its stand-in."""
    given = {ours: value for ours, (theirs, _) in fields.items() if (value := row.maybe(theirs)) is not None}
    return given, {ours: stand_in for ours, (_, stand_in) in fields.items() if ours not in given}


def read_grid(builder: Builder, row: SourceRow) -> None:
    level, no_level = _given_or_assumed(
        row, sc_mva=("s_sc_max_mva", equipment.typical_grid_mva(builder.bus(row, "bus").kv))
    )
    ratios, no_ratios = _given_or_assumed(row, r_x=("rx_max", 0.1), x0_x1=("x0x_max", 1.0), r0_x0=("r0x0_max", 0.1))
    no_ratios_reason = msg("Grid infeeds without their ratios have R/X = 0.1, X0/X1 = 1 and R0/X0 = 0.1.")
    if any(row.maybe(f"{name}_min") not in (None, row.maybe(f"{name}_max")) for name in ("x0x", "r0x0")):
        builder.note(
            "left-out", msg("A grid's own zero-sequence ratios for the minimum case."), name_of(row, Grid.noun)
        )
    builder.add(
        Grid,
        name_of(row, Grid.noun),
        {equipment.NO_GRID_LEVEL: no_level, no_ratios_reason: no_ratios},
        min_sc_mva=row.maybe("s_sc_min_mva"),
        min_r_x=row.maybe("rx_min"),
        voltage_pu=row.number("vm_pu", 1),
        angle_deg=row.number("va_degree", 0),
        **level | ratios | _place(builder, row),
    )


def read_generator(builder: Builder, row: SourceRow, unit_transformer: str) -> Generator:
    mw = row.number("p_mw", 0) * row.number("scaling", 1)
    limits = {f"{end}_mvar": row.maybe(f"{end}_q_mvar") for end in ("min", "max")}
    stated_mva = row.maybe("sn_mva")
    mva = stated_mva or rating_mva(mw, row.maybe("max_p_mw"), *limits.values())
    rated, no_rated = _given_or_assumed(row, kv=("vn_kv", builder.bus(row, "bus").kv), power_factor=("cos_phi", 0.85))
    reactance, no_reactance = _given_or_assumed(row, x1_pu=("xdss_pu", equipment.MACHINE_X1_PU))
    assumed = {
        equipment.NO_MACHINE_RATING: {} if stated_mva else {"mva": mva},
        msg("Generators without these ratings have their bus's voltage and power factor 0.85."): no_rated,
        equipment.NO_MACHINE_X: no_reactance,
        equipment.NO_MACHINE_EARTHING: equipment.UNEARTHED_MACHINE,
    }
    return builder.add(
        Generator,
        name_of(row, Generator.noun),
        assumed,
        mva=mva,
        r_pu=row.number("rdss_ohm", 0) * mva / (rated | no_rated)["kv"] ** 2,
        voltage_range_percent=row.number("pg_percent", 0),
        unit_transformer=unit_transformer,
        control="slack" if row.flag("slack") else "voltage",
        mw=mw,
        voltage_pu=row.number("vm_pu", 1),
        **limits | rated | reactance | _place(builder, row),
    )


def read_static_generator(builder: Builder, row: SourceRow) -> None:
    name, bus, output = name_of(row, Inverter.noun), builder.bus(row, "bus"), _scaled_mva(row)
    if row.text("generator_type") in ("async", "async_doubly_fed"):
        if row.text("generator_type") == "async":
            mva, starting_pu = row.number("sn_mva"), row.number("lrc_pu")
        else:
            fault_mva = math.sqrt(1.5) * bus.kv * row.number("max_ik_ka") / row.number("kappa")
            mva = row.maybe("sn_mva") or fault_mva
            starting_pu = fault_mva / mva
        motor = builder.add(
            Motor, f"{name} Z", mw=mva, kv=bus.kv, power_factor=1.0, efficiency_percent=100.0,
            locked_rotor_pu=starting_pu, r_x=row.maybe("rx"), load_percent=0.0, **_place(builder, row),
        )  # fmt: skip
        builder.note(
            "guessed", msg("Induction generators feed faults as unloaded motors of the same impedance."), motor.id
        )
    if not row.flag("current_source", True):
        add_injection(builder, name, bus, output, row.flag("in_service", True))
        return
    stated_mva = row.maybe("sn_mva")
    limit, no_limit = _given_or_assumed(row, current_limit_pu=("k", 1.2))
    assumed = {
        equipment.NO_MACHINE_RATING: {} if stated_mva else {"mva": rating_mva(abs(output))},
        msg("Static generators without a fault current give 1.2 times their rated current."): no_limit,
    }
    builder.add(
        Inverter, name, assumed, mva=stated_mva, mw=output.real, mvar=output.imag, **limit | _place(builder, row)
    )


def read_motor(builder: Builder, row: SourceRow) -> None:
    name = name_of(row, Motor.noun)
    running_efficiency, running_factor = row.number("efficiency_percent", 100), row.number("cos_phi", 0.85)
    rated, no_rated = _given_or_assumed(
        row,
        kv=("vn_kv", builder.bus(row, "bus").kv),
        power_factor=("cos_phi_n", running_factor),
        efficiency_percent=("efficiency_n_percent", running_efficiency),
        locked_rotor_pu=("lrc_pu", 5.0),
    )
    if (rated | no_rated)["power_factor"] != running_factor:
        builder.note("left-out", msg("A motor's running power factor: the load flow uses the rated one."), name)
    # The loading absorbs the running efficiency, so that the motor takes the same power.
    share = row.number("scaling", 1) * (rated | no_rated)["efficiency_percent"] / running_efficiency
    builder.add(
        Motor,
        name,
        {msg("Motors without rated data have their running values, and start at 5 times rated current."): no_rated},
        mw=row.number("pn_mech_mw"),
        r_x=row.maybe("rx"),
        load_percent=row.number("loading_percent", 100) * share,
        **rated | _place(builder, row),
    )


def read_load(builder: Builder, row: SourceRow) -> None:
    name = name_of(row, Load.noun)
    if any(key.startswith("const_") and row.maybe(key) for key in row.values):
        builder.note("left-out", equipment.VOLTAGE_DEPENDENCE, name)
    add_load(builder, name, builder.bus(row, "bus"), _scaled_mva(row), row.flag("in_service", True))


def read_unbalanced(builder: Builder, row: SourceRow, sign: int) -> None:
    name = name_of(row, Load.noun)
    mva = sum(row.pair(f"p_{phase}_mw", f"q_{phase}_mvar") for phase in "abc") * row.number("scaling", 1)
    builder.note("left-out", msg("The unbalance of loads and sources: their phases were added up."), name)
    add_load(builder, name, builder.bus(row, "bus"), sign * mva + 0j, row.flag("in_service", True))


def read_shunt(builder: Builder, row: SourceRow) -> None:
    name, bus = name_of(row, msg("Shunt")), builder.bus(row, "bus")
    if row.flag("step_dependency_table"):
        builder.note("left-out", msg("Tables of values by step or tap: the plain values were used."), name)
    kv = row.number("vn_kv", bus.kv)
    mva = row.pair("p_mw", "q_mvar") * row.number("step", 1)
    add_shunt(builder, name, bus, mva, row.flag("in_service", True), kv=None if kv == bus.kv else kv)


def read_ward(builder: Builder, row: SourceRow) -> None:
    name, bus, alive = name_of(row, "Ward"), builder.bus(row, "bus"), row.flag("in_service", True)
    add_load(builder, name, bus, row.pair("ps_mw", "qs_mvar"), alive)
    if impedance_mva := row.pair("pz_mw", "qz_mvar"):
        add_shunt(builder, f"{name} Z", bus, impedance_mva, alive)
    reason = msg("The fault infeed and voltage control of ward equivalents, which became loads and shunts.")
    builder.note("left-out", reason, name)


def read_storage(builder: Builder, row: SourceRow) -> None:
    name = name_of(row, Inverter.noun)
    add_injection(builder, name, builder.bus(row, "bus"), -_scaled_mva(row), row.flag("in_service", True))


def read_dc_line(builder: Builder, row: SourceRow) -> None:
    name, sent_mw = name_of(row, "DC"), row.number("p_mw", 0)
    received_mw = abs(sent_mw) * (1 - row.number("loss_percent", 0) / 100) - row.number("loss_mw", 0)
    ends = ("from_bus", "to_bus") if sent_mw >= 0 else ("to_bus", "from_bus")
    for end, mw in zip(ends, (-abs(sent_mw), received_mw), strict=True):
        bus = builder.bus(row, end)
        add_injection(builder, f"{name} @ {bus.id}", bus, mw + 0j, row.flag("in_service", True))
    builder.note("left-out", msg("The voltage control of DC lines, which became a fixed power at each end."), name)


READERS: dict[str, Callable[[Builder, SourceRow], None]] = {
    "ext_grid": read_grid,
    "sgen": read_static_generator,
    "motor": read_motor,
    "load": read_load,
    "asymmetric_load": lambda builder, row: read_unbalanced(builder, row, 1),
    "asymmetric_sgen": lambda builder, row: read_unbalanced(builder, row, -1),
    "shunt": read_shunt,
    "ward": read_ward,
    "xward": read_ward,
    "storage": read_storage,
    "dcline": read_dc_line,
}
