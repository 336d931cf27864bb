"""The words beside each element: its name, and the few ratings that a one-line diagram carries."""

from faultdesk.graphics.primitives import TEXT_SIZE
from faultdesk.graphics.text_metrics import text_width
from faultdesk.i18n import number, tr
from faultdesk.model.conductors import conductor_label
from faultdesk.model.devices.kinds import Fuse, Overcurrent, Relay
from faultdesk.model.editing.bank_connections import connection_label
from faultdesk.model.element import Element
from faultdesk.model.equipment.banks import Regulator, TransformerBank
from faultdesk.model.equipment.branches import Line, Reactor
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.shunts import EarthingTransformer, Load, Shunt
from faultdesk.model.equipment.sources import Generator, Grid, Inverter, Motor
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.phase_names import PhaseStyle, phase_name
from faultdesk.model.study import Study

WIDEST_LABEL = 320.0
_USUAL_DETAIL_WIDTHS: dict[type[Element], float] = {
    Bus: 35, Line: 40, Transformer: 80, ThreeWindingTransformer: 90, Generator: 75, Relay: 50,
    TransformerBank: 105, Regulator: 85,
}  # fmt: skip


def _n(value: float) -> str:
    return number(float(round(value)) if abs(value) >= 1000 else float(f"{value:.4g}"))


def _rated(value: float, unit: str) -> str:
    """In kilo where the figure in mega is small."""
    return f"{_n(value * 1000)} k{unit}" if 0 < abs(value) < 1 else f"{_n(value)} M{unit}"


def _neutrals(element: Element, *prefixes: str) -> list[str]:
    rows = []
    for prefix in prefixes:
        ohms = [(name, getattr(element, f"{prefix}neutral_{name[0].lower()}_ohm")) for name in ("Rn", "Xn")]
        rows += [f"{name} {_n(value)} Ω" for name, value in ohms if value]
    return rows


def _earthed_windings(transformer: Transformer | ThreeWindingTransformer) -> list[str]:
    sides = zip(transformer.bus_fields, transformer.group.windings, strict=True)
    return _neutrals(transformer, *(field[:3] for field, winding in sides if winding.earthed))


def _bank_plate(bank: TransformerBank, style: PhaseStyle) -> list[str]:
    count = len(bank.hv_windings.split())
    rating = f"{count} × " * (count > 1) + f"{_rated(bank.mva, 'VA')}  {_n(bank.uk_percent)} %"
    ratio = f"{_n(bank.hv_kv)}/{_n(bank.lv_kv)} kV"
    if bank.centre_tap and bank.lv_kv < 1:
        ratio = f"{_n(bank.hv_kv)} kV/{_n(500 * bank.lv_kv)}-{_n(1000 * bank.lv_kv)} V"
    return [rating, ratio, *[connection_label(bank, style)] * (count > 1)]


def _trip_rows(relay: Relay) -> list[str]:
    """What makes it open other breakers than its own."""
    functions = {"87T": relay.differential, "REF": relay.restricted_earth, "CBF": relay.breaker_failure_s}
    rows = ["  ".join(code for code, setting in functions.items() if setting)]
    rows += [tr("also trips {names}", names=", ".join(relay.trips))] if relay.trips else []
    return [row for row in rows if row]


def details(element: Element, frequency_hz: float, style: PhaseStyle = "abc") -> list[str]:
    match element:
        case Bus():
            return [f"{_n(element.kv)} kV"]
        case Line() if element.construction:
            # A construction's name ends with its conductors, which is all that the drawing has room for.
            return [element.construction.rpartition(", ")[2], f"{_n(element.length_km)} km"]
        case Line():
            return [*filter(None, [conductor_label(element, frequency_hz)]), f"{_n(element.length_km)} km"]
        case Load() | Motor():
            count = f"{element.count} × " if isinstance(element, Motor) and element.count > 1 else ""
            return [count + _rated(element.mw, "W")]
        case Transformer():
            ratio = f"{_n(element.hv_kv)}/{_n(element.lv_kv)} kV"
            rating = f"{_rated(element.mva, 'VA')}  {_n(element.uk_percent)} %"
            return [rating, ratio, element.vector_group, *_earthed_windings(element)]
        case ThreeWindingTransformer():
            ratings = "/".join(map(_n, (element.hv_mva, element.mv_mva, element.lv_mva)))
            ratio = "/".join(map(_n, (element.hv_kv, element.mv_kv, element.lv_kv)))
            return [f"{ratings} MVA", f"{ratio} kV", element.vector_group, *_earthed_windings(element)]
        case TransformerBank():
            return _bank_plate(element, style)
        case Regulator():
            phases = [phase for phase in element.phases if phase != element.common_phase]
            taps = ", ".join(f"{phase_name(phase, style)} {_n(getattr(element, f'tap_{phase}'))}" for phase in phases)
            return [tr("taps {taps}", taps=taps)]
        case Grid():
            return [f"{_n(element.sc_mva)} MVA"]
        case Generator():
            neutral = _neutrals(element, "") if element.earthed else []
            return [f"{_rated(element.mva, 'VA')}  {_n(element.kv)} kV", *neutral]
        case Inverter():
            return [_rated(element.mva, "VA")]
        case Shunt():
            return [_rated(element.mvar, "var")]
        case EarthingTransformer():
            return [f"X0 {_n(element.x0_ohm)} Ω", *_neutrals(element, "")]
        case Reactor():
            return [f"{_n(element.x_ohm)} Ω"]
        case Relay():
            ct = tr("CT {primary}/{secondary}", primary=_n(element.ct_primary_a), secondary=_n(element.ct_secondary_a))
            return [ct, *_trip_rows(element)]
    return []


def device_settings(study: Study, element: Element) -> list[str]:
    """A fuse's rating, and a relay's or recloser's stages where the study asks for them."""
    if not (isinstance(element, Fuse) or (study.settings_on_drawing and isinstance(element, Overcurrent))):
        return []
    # An empty window opens without numpy, which the curves need.
    from faultdesk.protection.devices.wording import label_lines

    return label_lines(study, element)


def label_width(element: Element) -> float:
    """About how wide its name label is. The layout asks this of every element, so it formats no numbers."""
    width = max(text_width(element.id, TEXT_SIZE, True), _USUAL_DETAIL_WIDTHS.get(type(element), 55))
    if isinstance(element, Line) and element.conductor:
        width = max(width, text_width(element.conductor, TEXT_SIZE))
    return min(width, WIDEST_LABEL)
