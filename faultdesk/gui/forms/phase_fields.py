"""The form lines that concern phases: a bank's connection, a regulator's taps and a line's construction."""

from dataclasses import replace

from faultdesk.gui.forms.form_field import FormField, Values, new_spec
from faultdesk.i18n import tr
from faultdesk.model.editing.bank_connections import connected, connection_of, named_windings
from faultdesk.model.equipment.banks import BANK_PRESETS, TransformerBank
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.phases import PHASE_SETS
from faultdesk.model.fields import About
from faultdesk.model.phasing import phasing_of
from faultdesk.model.study import Study

SEQUENCE_FIELDS = ("r1_ohm_km", "x1_ohm_km", "r0_ohm_km", "x0_ohm_km", "c1_nf_km", "c0_nf_km")


def bank_fields() -> list[FormField]:
    phases = About("Phases", "", "The phases that it is on.")
    connection = About("Connection", "", "Sets the windings, and the voltage across each.")
    names = {tr(name): name for name in BANK_PRESETS}

    def write(study: Study, bank: TransformerBank, label: str) -> Values:
        bus_kv = bank.rated_kv(0), bank.rated_kv(1)
        if isinstance(lv_bus := study.elements.get(bank.lv_bus), Bus) and abs(bus_kv[1] / lv_bus.kv - 1) < 0.005:
            bus_kv = bus_kv[0], lv_bus.kv
        if isinstance(hv_bus := study.elements.get(bank.hv_bus), Bus) and abs(bus_kv[0] / hv_bus.kv - 1) < 0.005:
            bus_kv = hv_bus.kv, bus_kv[1]
        return connected(names[label], phasing_of(study).of(bank.hv_bus), bus_kv, bank.phases_at(0)[0])

    return [
        FormField(new_spec("phases", phases, PHASE_SETS), lambda _, bank: bank.phases_at(0), lambda *_: {}),
        FormField(new_spec("connection", connection, tuple(names)), _connection, write),
    ]


def _connection(study: Study, bank: TransformerBank) -> str | None:
    return tr(name) if (name := connection_of(bank)) else None


def in_phase_names(field: FormField) -> FormField:
    """For text made of a, b and c. It is folded away, since the buttons and the connection set it."""
    name, spec = field.spec.name, replace(field.spec, about=replace(field.spec.about, advanced=True))
    return FormField(spec, lambda study, item: named_windings(getattr(item, name), study.phase_names), field.write)
