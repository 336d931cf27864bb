"""The lines of the property panel for each kind of element."""

from dataclasses import replace
from functools import cache, partial
from typing import Any

from faultdesk.gui.forms.earthing import is_earthed, neutral_field
from faultdesk.gui.forms.field_text import LETTERED_FIELDS
from faultdesk.gui.forms.form_field import FormField, Values, new_spec, preset_field, stored_field
from faultdesk.gui.forms.impedance_units import ImpedanceUnit, bus_kv, grid_impedance, in_unit, needs_bus, rounded
from faultdesk.gui.forms.load_fields import load_fields
from faultdesk.gui.forms.phase_fields import SEQUENCE_FIELDS, bank_fields, in_phase_names
from faultdesk.gui.forms.record_form import simple_specs
from faultdesk.i18n import msg, tr
from faultdesk.model import catalogue
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.element import Element
from faultdesk.model.equipment.banks import Regulator, TransformerBank
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Switch
from faultdesk.model.equipment.shunts import EarthingTransformer, Load
from faultdesk.model.equipment.sources import GENERATOR_PRESETS, Generator, Grid, ka_from_mva, mva_from_ka
from faultdesk.model.equipment.transformers import X0_PRESETS, ThreeWindingTransformer, Transformer
from faultdesk.model.fields import About, FieldSpec
from faultdesk.model.study import Study

VECTOR_GROUPS: dict[type[Element], tuple[str, ...]] = {
    Transformer: (
        "Dyn1", "Dyn5", "Dyn7", "Dyn11", "YNd1", "YNd5", "YNd7", "YNd11", "YNyn0", "YNyn0+d", "YNyn6", "Yyn0", "YNy0",
        "Yy0", "Yy6", "Dy1", "Dy5", "Dy11", "Yd1", "Yd5", "Yd11", "Dd0", "Dd6", "Yzn1", "Yzn5", "Yzn11", "Dzn0", "Dzn6",
        "ZNyn11", "ZNd0",
    ),
    ThreeWindingTransformer: (
        "YNyn0d1", "YNyn0d5", "YNyn0d11", "YNy0d1", "YNy0d5", "Yyn0d1", "YNd1d1", "YNd11d11", "Dyn11yn11", "Dyn5yn5",
    ),
}  # fmt: skip
"""The common ones, as suggestions. Any other that can be built may be typed."""

_CURRENTS = {
    "sc_mva": ("sc_ka", About("Short-circuit current", "kA", "Three-phase, at the bus's nominal voltage.")),
    "min_sc_mva": (
        "min_sc_ka",
        About("Minimum short-circuit current", "kA", "Three-phase, at the bus's nominal voltage.", advanced=True),
    ),
}


def conductor_names() -> list[str]:
    return [entry.name for entry in catalogue.entries("conductors")]


def form_fields(kind: type[Element], chosen: ImpedanceUnit) -> list[FormField]:
    """The name, then what is typed most, and last the wiring, which is mostly done on the drawing."""
    name, *specs = simple_specs(kind)
    wiring = [spec for spec in specs if spec.about.ref or spec.name == "in_service"]
    wiring.sort(key=lambda spec: spec.name == "in_service")
    # A line's conductor is its catalogue picker.
    first = ("phases", "construction", "conductor") if kind is Line else ("phases",) * (kind is Regulator)
    specs.sort(key=lambda spec: first.index(spec.name) if spec.name in first else len(first))
    fields = [stored_field(name), *([] if kind is Line else _catalogue_picker(kind))]
    fields += bank_fields() if kind is TransformerBank else []
    for spec in [spec for spec in specs if spec not in wiring] + wiring:
        fields += _lines_for(kind, spec, chosen)
    return fields


def _lines_for(kind: type[Element], spec: FieldSpec, chosen: ImpedanceUnit) -> list[FormField]:
    field, name = in_unit(kind, stored_field(spec), chosen), spec.name
    if name == "phase_order":
        return [replace(in_phase_names(field), applies=lambda line: bool(line.construction))]
    if name in LETTERED_FIELDS:
        return [in_phase_names(field)]
    if kind is Line and name == "construction":
        return [replace(field, spec=replace(spec, kind="choice"))]
    if kind is Line and name in (*SEQUENCE_FIELDS, "conductor"):
        return [replace(field, applies=lambda line: not line.construction)]
    if kind is Regulator and name in ("tap_a", "tap_b", "tap_c"):
        return [replace(field, applies=lambda unit: name[-1] in unit.phases and name[-1] != unit.common_phase)]
    if kind is TransformerBank and "half_" in name:
        return [replace(field, applies=lambda bank: bank.centre_tap)]
    if kind is Grid and name in _CURRENTS:
        as_impedance = [grid_impedance(chosen)] if name == "sc_mva" and chosen.unit != "nameplate" else []
        return [field, _grid_current(spec), *as_impedance]
    if kind is Relay and name in ("dead_times_s", "reset_s"):
        # On a relay that trips once they would suggest that it recloses.
        return [replace(field, applies=lambda relay: relay.shots > 1)]
    if kind is Load and name == "mvar":
        return [field, *load_fields()]
    if kind is Generator and name == "earthed":
        return []
    if kind is Generator and name == "i2t_limit_s":
        return [_machine_type(), field]
    if kind is Transformer and name == "z0_z1":
        return [_x0_rule(), field]
    if kind is Switch and name in ("to_bus", "branch"):
        other = "branch" if name == "to_bus" else "to_bus"
        return [replace(field, applies=lambda switch: not getattr(switch, other))]
    if "neutral_" in name and kind is not EarthingTransformer:
        side = name.partition("neutral_")[0]
        # A value that has no effect stays in sight, with its warning.
        field = replace(field, applies=lambda element: is_earthed(element, side) or bool(getattr(element, name)))
        is_tertiary = side == "lv_" and "mv_bus" in kind.model_fields
        return [neutral_field(side, is_tertiary), field] if name.endswith("_r_ohm") else [field]
    return [field]


def _catalogue_picker(kind: type[Element]) -> list[FormField]:
    entries = catalogue.entries_for(kind)

    @cache
    def presets(frequency_hz: float) -> dict[str, Values]:
        return {entry.label: catalogue.values_of(entry, frequency_hz) for entry in entries}

    about = About("Catalogue", "", "Copies its values into the study. A later change of the catalogue alters nothing.")
    if kind is Relay:
        # Under "Catalogue" a user would look for the relay's model.
        about = replace(about, label=msg("Standard CT"))
    return [preset_field("catalogue", about, lambda study: presets(study.frequency_hz))] if entries else []


def _machine_type() -> FormField:
    presets: dict[str, Values] = {
        tr(name): {"i2t_limit_s": limit_s, "i2_continuous_pu": continuous_pu}
        for name, (limit_s, continuous_pu) in GENERATOR_PRESETS.items()
    }
    about = About("Machine type", "", "Sets K and the continuous negative-sequence limit.")
    return preset_field("machine_type", about, lambda _: presets)


def _x0_rule() -> FormField:
    presets: dict[str, Values] = {
        tr(name): {"z0_z1": ratio, "zero_sequence": "shunt", "ur0_percent": None} for name, ratio in X0_PRESETS.items()
    }
    about = About("X0 rule", "", "The utility hand method. It sets Z0/Z1 and the zero-sequence path.")
    return preset_field("x0_rule", about, lambda _: presets)


def _grid_current(power: FieldSpec) -> FormField:
    name, about = _CURRENTS[power.name]
    return FormField(
        new_spec(name, about, optional=power.optional), partial(_read_ka, power.name), partial(_write_ka, power.name)
    )


def _read_ka(field: str, study: Study, grid: Grid) -> float | None:
    kv, mva = bus_kv(study, grid), getattr(grid, field)
    return rounded(ka_from_mva(kv, mva), 6) if kv and mva else None


def _write_ka(field: str, study: Study, grid: Grid, ka: Any) -> Values:
    if ka is None or ka <= 0:
        return {field: ka}
    if (kv := bus_kv(study, grid)) is None:
        raise needs_bus(grid, field)
    return {field: rounded(mva_from_ka(kv, ka), 10)}
