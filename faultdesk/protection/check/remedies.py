"""Works out what would mend a device that is blind to a fault, or too slow for it."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from faultdesk.i18n import figures, number, tr
from faultdesk.model.devices.kinds import Fuse, Quantity, Stage
from faultdesk.model.equipment.banks import TransformerBank
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.study import Study
from faultdesk.protection.devices.case_readings import case_readings
from faultdesk.protection.devices.curves import multiplier_for, stage_times
from faultdesk.protection.devices.elements import FuseElement, ProtectionElement, StageElement
from faultdesk.protection.devices.fuses import clearing_times, fuse_ratings, melting_times, series_limit_a
from faultdesk.protection.devices.limits import AnyTransformer, inrush
from faultdesk.protection.devices.measuring import Seen, lag_phasors
from faultdesk.protection.devices.menus import menu_of
from faultdesk.protection.devices.ranges import tms_on_step
from faultdesk.protection.devices.ratings import ratings_of
from faultdesk.solver.results import CaseResult

_ANGLE_STEP_DEG = 15


def tidy_up(amps: float) -> str:
    """Rounded up to three figures, so that the value printed is one that works."""
    step = 10 ** (math.floor(math.log10(amps)) - 2) if amps > 0 else 1
    return number(float(f"{math.ceil(amps / step - 1e-9) * step:.3g}"))


def tidy_down(amps: float) -> str:
    if amps <= 0:
        return "0"
    step = 10 ** (math.floor(math.log10(amps)) - 2)
    return number(float(f"{math.floor(amps / step + 1e-9) * step:.3g}"))


def seen_by(study: Study, element: ProtectionElement, result: CaseResult) -> Seen:
    """With zeros if it carries nothing."""
    seen = case_readings(study, dict.fromkeys(element.meters, (0.0, True)), result).seen_by(element.meters)[1]
    nothing = np.zeros((1, len(element.meters), 3), dtype=complex)
    return seen if len(seen.amps) else Seen(nothing, nothing.real, nothing, nothing[:, :, 0])


def lag_deg(quantity: Quantity, seen: Seen) -> float:
    return float(np.degrees(np.angle(lag_phasors(quantity, seen)[0])))


def angle_for(lag: float) -> int:
    """The characteristic angle, on its usual steps, that takes a current with this lag for a forward one."""
    return _ANGLE_STEP_DEG * round(min(max(lag, -90), 90) / _ANGLE_STEP_DEG)


def _melts_on_inrush(study: Study, fuse: Fuse) -> bool:
    """Of the transformer whose HV side it is on."""
    transformer = study.elements[fuse.branch]
    if not isinstance(transformer, AnyTransformer | TransformerBank) or fuse.bus != transformer.hv_bus:
        return False
    multiples, seconds = np.array(inrush(transformer)).T
    return bool((melting_times(study, fuse, multiples * ratings_of(transformer)[fuse.bus].amps) <= seconds).any())


def smaller_fuse_remedy(study: Study, fuse: Fuse, amps: float, within_s: float, load_a: float, is_beyond: bool) -> str:
    """`is_beyond` is for a fault on the other side of a transformer."""
    if not fuse_ratings(study, fuse):
        values = {"fuse": fuse.id, "amps": figures(amps), "time": tidy_down(within_s)}
        return tr("“{fuse}” is too large for {amps} A. Use a fuse that clears that within {time} s.", **values)
    for rating_a in sorted(fuse_ratings(study, fuse), reverse=True):
        smaller = fuse.changed(rating_a=rating_a)
        if load_a < rating_a < fuse.rating_a and clearing_times(study, smaller, amps) <= within_s:
            if _melts_on_inrush(study, smaller):
                return tr(
                    "“{fuse}” is too large for {amps} A, but a fuse of its kind that is fast enough melts on the "
                    "inrush. Use another kind of fuse or a relay, or protect the transformer's other side.",
                    fuse=fuse.id,
                    amps=figures(amps),
                )
            return tr(
                "“{fuse}” is too large for {amps} A. Use a fuse of {rating} A or less.",
                fuse=fuse.id,
                amps=figures(amps),
                rating=smaller.rating_a,
            )
    if is_beyond:
        return tr(
            "“{fuse}” carries only {amps} A of it, and no smaller fuse of its kind both carries the load and is fast "
            "enough. Put a fuse or a breaker on the transformer's other side, or use another kind of fuse or a relay.",
            fuse=fuse.id,
            amps=figures(amps),
        )
    return tr(
        "“{fuse}” is too large for {amps} A, and no smaller fuse of its kind both carries the load and is fast enough. "
        "Put a recloser or a relay in its place, or raise the fault current.",
        fuse=fuse.id,
        amps=figures(amps),
    )


def primary_remedy(
    study: Study, elements: Sequence[ProtectionElement], result: CaseResult, within_s: float, load_a: float
) -> str:
    """For the elements at one breaker, which should clear the solved fault within this time and do not."""
    if not elements:
        return tr("Give it a relay.")
    first = elements[0]
    seen = seen_by(study, first, result)
    phase_a, earth_a, _ = seen.sizes_a[0, 0].tolist()
    if isinstance(first, FuseElement) and len(elements) == 1:
        fault = result.case.faults[0]
        fault_kv = study.get(Bus, fault.bus or study.get(Line, fault.line).from_bus).kv
        is_beyond = fault_kv != study.get(Bus, first.device.bus).kv
        return smaller_fuse_remedy(study, first.device, phase_a, within_s, load_a, is_beyond)
    stages = [item for item in elements if isinstance(item, StageElement) and not item.fast]
    if not stages:
        return tr("Widen the reach of “{device}”, or give it overcurrent stages.", device=first.owner)
    is_earth = result.case.faults[0].type == "slg" and earth_a > 0.1 * phase_a
    rating = ratings_of(study.elements[first.meters[0].branch]).get(first.meters[0].bus)
    is_hidden = phase_a / study.protection.sensitivity < max(load_a, rating.amps if rating else 0)
    if result.case.faults[0].type == "slg" and not is_earth and is_hidden:
        return tr(
            "“{device}” sees no earth current, and only {amps} A in its phases. "
            "Put an earth relay on the neutral that feeds this fault, and let it trip “{device}”.",
            device=first.owner,
            amps=figures(phase_a),
        )
    quantity: Quantity = "earth" if is_earth else "phase"
    amps = earth_a if is_earth else phase_a
    like = [item for item in stages if item.quantity == quantity]
    values = {"device": (like or stages)[0].owner, "amps": tidy_down(amps / study.protection.sensitivity)}
    if not like and is_earth:
        remedy = tr("Give “{device}” an earth stage of {amps} A or less.", **values)
        new = StageElement(study, stages[0].device, "earth", 0, Stage(curve="definite", pickup_a=amps, delay_s=1.0))
        is_blocked = new.respond(seen := seen_by(study, new, result)).amps[0] == 0
        return f"{remedy} {direction_remedy(new, seen)}" if is_blocked else remedy
    if not like and all(item.meters[0].in_winding for item in stages):
        return tr(
            "“{device}” measures only a neutral, but stands for a breaker at “{bus}”. Put a phase relay beside it.",
            bus=first.meters[0].bus,
            **values,
        )
    if not like:
        return tr("Give “{device}” a phase stage of {amps} A or less.", **values)
    element = min(like, key=lambda item: item.stage.pickup_a)
    if element.times_at(np.array(amps)) < np.inf and element.respond(seen_by(study, element, result)).amps[0] == 0:
        return direction_remedy(element, seen)
    if amps >= study.protection.sensitivity * element.stage.pickup_a:
        return _faster(study, element, amps, within_s)
    if not is_earth and amps / study.protection.sensitivity <= load_a:
        return tr(
            "“{device}” sees {amps} A, too near its load of {load} A for any pickup. "
            "Add a recloser or a fuse further out, or a negative-sequence stage.",
            device=element.owner,
            amps=figures(amps),
            load=figures(load_a),
        )
    return tr("Lower the pickup of {stage} of “{device}” to {amps} A or less.", stage=element.name, **values)


def larger_fuse_remedy(study: Study, fuse: Fuse, amps: ArrayLike, lasts_s: ArrayLike) -> str:
    rating_a = larger_rating_a(study, fuse, amps, lasts_s)
    return tr("Use a fuse of {rating} A or more.", rating=rating_a) if rating_a else tr("Use a larger fuse.")


def larger_rating_a(
    study: Study, fuse: Fuse, amps: ArrayLike, lasts_s: ArrayLike, ahead: Fuse | None = None
) -> float | None:
    """The smallest of its kind that carries these currents for these times, and that suits the fuse ahead of it."""
    for rating_a in (rating_a for rating_a in fuse_ratings(study, fuse) if rating_a > fuse.rating_a):
        larger = fuse.changed(rating_a=rating_a)
        is_allowed = ahead is None or np.max(np.asarray(amps)) <= series_limit_a(study, ahead, larger)
        if is_allowed and (melting_times(study, larger, amps) > np.asarray(lasts_s)).all():
            return rating_a
    return None


def multiplier_text(element: StageElement, tms: float) -> str:
    """As its relay's dial has it."""
    menu, stage = menu_of(element.device, element.stage, element.field), element.stage.changed(tms=tms)
    return menu.setting_text(stage) if menu.dial else number(tms)


def _faster(study: Study, element: StageElement, amps: float, within_s: float) -> str:
    stage, values = element.stage, {"device": element.owner, "stage": element.name}
    if not stage.is_inverse:
        return tr("Shorten the delay of {stage} of “{device}” to {time} s or less.", time=tidy_down(within_s), **values)
    if within_s > stage_times(study, stage.changed(tms=tms_on_step(element.device, stage, 0.0)), amps):
        # Where the current changes as other breakers open, the first one alone could allow the present setting.
        wanted = min(multiplier_for(study, stage, amps, within_s), 0.98 * (stage.tms or np.inf))
        tms = tms_on_step(element.device, stage, wanted, "down")
        return tr(
            "Lower the multiplier of {stage} of “{device}” to {tms} or less.",
            tms=multiplier_text(element, tms),
            **values,
        )
    return tr(
        "Give “{device}” a high-set under {amps} A, or fewer shots.", device=element.owner, amps=tidy_down(amps / 1.2)
    )


def direction_remedy(element: StageElement, seen: Seen) -> str:
    """For a directional stage that takes a fault in its own zone for one behind it."""
    lag = lag_deg(element.quantity, seen)
    lag = (lag + (360 if element.direction == "reverse" else 180)) % 360 - 180
    if abs(lag) > 100:
        return tr(
            "The {stage} of “{device}” looks the wrong way. Turn it round.", stage=element.name, device=element.owner
        )
    # Where capacitance makes I0 lead, the usual -45° also suits the fault once the other feeders are open.
    angle = -45 if element.quantity == "earth" and lag < -30 else angle_for(lag)
    values = {"device": element.owner, "now": element.angle_deg, "lag": number(abs(lag), 0), "angle": angle}
    if element.quantity != "earth":
        return tr("Its phase angle of {now}° does not suit this fault. Set that of “{device}” to {angle}°.", **values)
    return (
        tr("I0 leads −V0 by {lag}°, so the earth angle of {now}° turns “{device}” round. Set it to {angle}°.", **values)
        if lag < 0
        else tr(
            "I0 lags −V0 by {lag}°, so the earth angle of {now}° turns “{device}” round. Set it to {angle}°.", **values
        )
    )
