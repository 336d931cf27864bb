"""Reads settings as engineers write them: 1,2 In, 400/5, NI, TMS 0.2, 40 ms."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from faultdesk.files.tables.quantities import CURRENT, TIME, match_unit, parse_quantity
from faultdesk.gui.widgets.number_text import number_text
from faultdesk.i18n import LANGUAGES, tr, using_language
from faultdesk.model.choice_names import choice_name
from faultdesk.model.devices.grades import with_grade
from faultdesk.model.devices.kinds import Overcurrent, Stage
from faultdesk.model.devices.models import DeviceModel, PickupUnit
from faultdesk.model.study import Study
from faultdesk.protection.devices.curves import stage_curve_names
from faultdesk.protection.devices.library import offered
from faultdesk.protection.devices.menus import Menu, unit_amps
from faultdesk.protection.devices.stage_edits import offered_curves

Ask = Callable[[str, Mapping[str, str]], str | None]

_CURVE_WORDS = {
    "iec-si": "si|ni|sit|sitiec|standardinverse|standarinverse|normalinverse|normallyinverse",
    "iec-vi": "vi|vit|veryinverse",
    "iec-ei": "ei|eit|extremelyinverse|extremeinverse|extremlyinverse",
    "iec-lti": "lti|li|longtimeinverse|longinverse",
    "iec-sti": "sti|shorttimeinverse",
    "definite": "dt|dmt|def|definit|definitetime",
    "instantaneous": "inst|instan|instant|moment|momen",
}
_UNIT_WORDS: dict[PickupUnit, str] = {
    "secondary": r"\ba?(sec|sek)",
    "primary": r"\ba?prim",
    # Not the English word, as in "pickup in A".
    "in": r"(\bx|/) ?(in|ien|in0|ct)\b|\b(in|ien|in0)\W*$|\bpu\b",
}


class Declined(Exception):
    """The user cancelled a question."""


def key_of(text: str) -> str:
    return re.sub(r"[^\w+]|_", "", text.casefold())


def pickup_unit_in(text: str) -> PickupUnit | None:
    words = text.casefold().replace("×", " x")
    return next((unit for unit, pattern in _UNIT_WORDS.items() if re.search(pattern, words)), None)


class SettingReader:
    """Raises `ValueError` with the remedy. With `ask`, as in a paste, it asks once about what reads in two ways."""

    def __init__(self, ask: Ask | None = None, decimal_sign: str = "") -> None:
        self._ask, self._answers = ask, {"sign": decimal_sign}

    def number(self, text: str) -> tuple[float, str]:
        """Its value and the unit after it."""
        quantity = parse_quantity(text if self._ask else text.replace(",", "."))
        if quantity is None:
            raise ValueError(
                tr("“{text}” is not a number. Type it like 0.4 or 0,4, without digit grouping.", text=text)
            )
        if not (quantity.is_ambiguous and self._ask):
            return next(iter(quantity.readings.values())), quantity.unit
        question = tr(
            "“{text}” can be read in two ways. Which is meant? Others like it will be read the same way.", text=text
        )
        readings = {
            ".": tr("{value} (decimal point)", value=number_text(quantity.readings["."])),
            ",": tr("{value} (decimal comma)", value=number_text(quantity.readings[","])),
        }
        return quantity.readings[self._answer("sign", question, readings)], quantity.unit

    def seconds(self, text: str, unit: str = "") -> float:
        value, own = self.number(text)
        if (found := match_unit(own or unit or "s", TIME)) is None:
            raise _unknown_unit(text)
        return float(f"{value * TIME[found]:.12g}")

    def pickup_a(self, text: str, device: Overcurrent, menu: Menu, unit: PickupUnit | None, heading: str = "") -> float:
        """In primary amperes. `unit` is its column's; None where the heading does not say."""
        value, own = self.number(text)
        amperes = match_unit(own, CURRENT)
        if own and not (amperes or pickup_unit_in(own)):
            raise _unknown_unit(text)
        if amperes == "kA":
            return 1000 * value
        if amperes and unit == "in":
            unit = "primary"
        elif amperes and unit == "secondary" and not heading:
            raise ValueError(tr("Say which amperes: {value} A sec. or {value} A prim.", value=value))
        unit = pickup_unit_in(own) or unit or self._unit_of(heading, text)
        return float(
            f"{value * (menu.unit_a if unit == menu.unit and unit != 'primary' else unit_amps(device, unit)):.12g}"
        )

    def time(self, text: str, stage: Stage, heading: str = "") -> dict[str, Any]:
        """A delay, or else the dial. Under the name TMS it is a plain multiplier, whatever the relay's dial is."""
        if not stage.is_inverse:
            is_instant = bool(re.fullmatch(_CURVE_WORDS["instantaneous"] + "|instantaneous", key_of(text)))
            if is_instant:
                return {"curve": "instantaneous"}
            delay_s = self.seconds(text, "ms" if re.search(r"\bms\b", heading) else "")
            return {"delay_s": delay_s} | ({} if 0.02 <= delay_s <= 0.1 else {"curve": "definite"})
        name, figures = re.fullmatch(r"([^\d.,+-]*)(.*)", text, re.DOTALL).groups()  # type: ignore[union-attr]
        value, unit = self.number(figures or text)
        if unit:
            raise ValueError(
                tr("“{text}” is a time, but this curve takes a multiplier. Change the curve first.", text=text)
            )
        return {"tms" if "tms" in (name.strip() or heading).casefold() else "dial": value}

    def ct(self, text: str) -> dict[str, float]:
        primary, *secondary = (self.number(part.strip())[0] for part in re.split(r"[/:]", text, maxsplit=1))
        return {"ct_primary_a": primary} | ({"ct_secondary_a": secondary[0]} if secondary else {})

    def _unit_of(self, heading: str, text: str) -> PickupUnit:
        units: tuple[PickupUnit, ...] = ("primary", "secondary", "in")
        question = tr(
            "The column “{heading}” holds pickups such as {text}. What are they in? Columns like it are read alike.",
            heading=heading,
            text=text,
        )
        answer = self._answer("unit", question, {unit: choice_name("pickup_unit", unit) for unit in units})
        return next(unit for unit in units if unit == answer)

    def _answer(self, topic: str, question: str, choices: Mapping[str, str]) -> str:
        answer = self._answers.get(topic) or (self._ask and self._ask(question, choices))
        if not answer:
            raise Declined
        self._answers[topic] = answer
        return answer


def _unknown_unit(text: str) -> ValueError:
    return ValueError(tr("The unit of “{text}” is not known here. Leave it out.", text=text))


def read_curve(study: Study, device: Overcurrent, text: str) -> str:
    """By its id, its name in any language, its menu code, its usual letters, or a recloser curve's number."""
    key, names = key_of(text), dict[str, str]()
    for code in LANGUAGES:
        with using_language(code):
            shown = (*stage_curve_names(study).items(), *offered_curves(study, device).items())
            names |= {key_of(label): name for name, label in shown} | {key_of(name): name for name, _ in shown}
    for dial in device.model.dials if device.model else ():
        names |= {key_of(code): name for name, code in zip(dial.curves, dial.codes, strict=False)}
    if key in names:
        return names[key]
    for name, pattern in _CURVE_WORDS.items():
        if re.fullmatch(f"(iec)?({pattern})", key):
            return name
    for curve in offered().curves.values():
        if key and key in map(key_of, (curve.label, *curve.label.split())):
            return curve.id
    raise ValueError(tr("There is no curve “{name}”. Add its points to the study, or choose another.", name=text))


def models_for(device: Overcurrent) -> dict[str, DeviceModel]:
    """By the name to show. Its own copy stands for the library's of that name."""
    kind = "relay" if device.list_name == "relays" else "recloser"
    models = {name: model for name, model in offered().models.items() if model.kind == kind}
    models |= {device.model.id: device.model} if device.model else {}
    return {with_grade(name, model.grade): model for name, model in models.items()}


def find_model(device: Overcurrent, text: str) -> DeviceModel | None:
    """By its name, or by a type number in it, as "Areva P123" finds the MiCOM P122/P123."""
    models, key = models_for(device), key_of(text)
    for label, model in models.items():
        if key in (key_of(label), key_of(model.id)):
            return model

    def numbers(name: str) -> set[str]:
        return set(re.findall(r"[a-z]*\d+[a-z\d]*", re.sub(r"\b(sel|ref|p)[ -]", r"\1", name.casefold())))

    wanted = numbers(text) | {f"{code[:3]}x" for code in numbers(text) if re.fullmatch(r"p14\d", code)}
    near = [
        model
        for model in models.values()
        for shared in [wanted & numbers(model.id)]
        if any(not code.isdigit() or model.id.split()[-3:][0].casefold() in text.casefold() for code in shared)
    ]
    return min(near, key=lambda model: len(model.id), default=None)
