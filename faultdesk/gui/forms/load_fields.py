"""A load as it is metered: kVA or amperes, with a power factor. The study keeps MW and Mvar."""

import math

from faultdesk.gui.forms.form_field import FormField, Values, new_spec
from faultdesk.gui.forms.impedance_units import bus_kv, needs_bus, rounded
from faultdesk.i18n import tr
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.fields import About
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study

_USUAL_POWER_FACTOR = 0.85


def load_fields() -> list[FormField]:
    kva = About("Apparent power", "kVA", "Of all its phases. The power factor stays as it is.")
    amps = About("Current", "A", "In each phase, at nominal voltage. The power factor stays as it is.")
    factor = About("Power factor", "", "Lagging, or negative for leading. The apparent power stays as it is.")
    return [
        FormField(new_spec("kva", kva), lambda _, load: rounded(1000 * _mva(load), 6), _write_kva),
        FormField(new_spec("amps", amps), _read_amps, _write_amps),
        FormField(new_spec("power_factor", factor), lambda _, load: rounded(_power_factor(load), 4), _write_factor),
    ]


def with_powers(study: Study, load: Load, values: Values) -> Values:
    """A pasted row with its kVA or amperes and its power factor turned into MW and Mvar."""
    fields = {field.spec.name: field for field in load_fields()}
    stored = {name: value for name, value in values.items() if name not in fields}
    given = [name for name in fields if values.get(name) is not None]
    if (given and stored.keys() & {"mw", "mvar"}) or given[:2] == ["kva", "amps"]:
        message = tr("Give MW and Mvar, or else kVA or amperes with a power factor.")
        raise StudyError(Problem("bad-field", message, field=given[0]))
    for name in given:
        stored |= fields[name].write(study, load.changed(**stored), values[name])
    return stored


def _mva(load: Load) -> float:
    return math.hypot(load.mw, load.mvar)


def _power_factor(load: Load) -> float:
    return math.copysign(load.mw / _mva(load), load.mvar or 1) if _mva(load) else _USUAL_POWER_FACTOR


def _powers(mva: float, power_factor: float) -> Values:
    mvar = math.copysign(mva * math.sqrt(1 - power_factor**2), power_factor)
    return {"mw": rounded(mva * abs(power_factor), 10), "mvar": rounded(mvar, 10) or 0.0}


def _write_kva(study: Study, load: Load, kva: float) -> Values:
    return _powers(kva / 1000, _power_factor(load))


def _mva_per_ka(study: Study, load: Load) -> float | None:
    if (kv := load.rated_kv(0) or bus_kv(study, load)) is None:
        return None
    is_between_two_phases = len(load.phases) == 2 and not load.earthed
    return kv if is_between_two_phases else len(load.phases) * kv / math.sqrt(3)


def _read_amps(study: Study, load: Load) -> float | None:
    return rounded(1000 * _mva(load) / mva, 5) if (mva := _mva_per_ka(study, load)) else None


def _write_amps(study: Study, load: Load, amps: float) -> Values:
    if (mva := _mva_per_ka(study, load)) is None:
        raise needs_bus(load, "amps")
    return _powers(mva * amps / 1000, _power_factor(load))


def _write_factor(study: Study, load: Load, power_factor: float) -> Values:
    if abs(power_factor) > 1:
        raise StudyError(Problem("bad-field", tr("A power factor lies between -1 and 1, such as 0.85."), load.id))
    if not _mva(load):
        raise StudyError(Problem("bad-field", tr("Give the load's size first."), load.id))
    return _powers(_mva(load), power_factor)
