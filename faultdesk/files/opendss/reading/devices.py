"""Fuses, reclosers and overcurrent relays, with the curves that the script gives them."""

from typing import Any

from faultdesk.files.opendss.reading import words
from faultdesk.files.opendss.reading.conversion import Conversion, End
from faultdesk.files.opendss.reading.objects import DssObject
from faultdesk.i18n import msg
from faultdesk.model.devices.kinds import Fuse, Recloser, Relay
from faultdesk.model.devices.stages import PointCurve
from faultdesk.model.element import Device
from faultdesk.model.validation import build

_NO_PLACE = msg("These devices watch nothing that is in the study, and were left out.")
_OTHER_RELAY = msg("Relays that are not overcurrent relays.")
_DISABLED = msg("Devices that are disabled.")
_ELSEWHERE = msg("These devices open another place than they measure. Here they open where they measure.")
_ROUGH_CURVES = msg("OpenDSS's own curves A, D, KLink and TLink are rough, and no maker's. Choose the real curves.")
_NO_CURVE = msg("Curves that the script does not define were left out. Give these devices their curves.")
_TIDIED = msg("Points that make a curve rise or turn back.")
_NO_CT = msg("A script gives no CT ratio. Pickups are in primary amperes, so no time depends on it.")
_NO_BREAKER = msg("The script gives no breaker time, so a typical one was taken.")
_EVERY_SHOT = msg("Instantaneous stages act on every shot here. In OpenDSS they act on the first only.")
_ONE_EACH = msg("Devices on the separate phases of one element became one device, with the first one's settings.")
_DEFAULT_RATING = msg("These devices have OpenDSS's default rating or pickup of 1 A. Give them their own.")
# OpenDSS's own curves: multiples of the pickup, and seconds.
_BUILT_IN = {
    "a": ("A", (1, 2.5, 4.5, 8, 14), (0.15, 0.07, 0.05, 0.045, 0.045)),
    "d": ("D", (1, 2.5, 4.5, 8, 14), (6, 0.7, 0.2, 0.06, 0.02)),
    "tlink": ("TLink", (2, 2.1, 3, 4, 6, 22, 50), (300, 100, 10.1, 4, 1.4, 0.1, 0.02)),
    "klink": ("KLink", (2, 2.2, 3, 4, 6, 30), (300, 20, 4, 1.3, 0.41, 0.02)),
}
_FORMULAS = {"mod_inv": "ieee-mi", "very_inv": "ieee-vi", "ext_inv": "ieee-ei"}
"""OpenDSS's own curves that are points of the IEEE formulas."""
_INSTANT_S = 0.01
_CT_PRIMARIES_A = (50, 100, 200, 400, 600, 800, 1200, 2000, 3000, 5000)


def is_open(control: DssObject) -> bool:
    states = words.items(control.text(control.latest("action", "state") or "normal"))
    return bool(states) and all(state.startswith(("o", "t")) for state in states)


class DeviceConverter:
    def __init__(self, conversion: Conversion) -> None:
        self.conversion, self.builder = conversion, conversion.builder
        self.curves: dict[str, PointCurve] = {}
        self.taken: dict[tuple[str, End], DssObject] = {}
        """By class and place, the object that a device there watches."""

    def add(self, item: DssObject) -> None:
        conversion, watched = self.conversion, self.conversion.circuit.find(item.text("monitoredobj"))
        terminal = words.whole(item.text("monitoredterm", "1"), 1, 10)
        end = (
            conversion.placed.get(watched, {}).get(terminal) if watched and watched in conversion.wiring.ends else None
        )
        if not item.enabled or not item.text("type", "c").startswith("c"):
            conversion.note("left-out", _OTHER_RELAY if item.enabled else _DISABLED, item)
        elif end is None or watched is None:
            conversion.note("to-mend", _NO_PLACE, item)
        elif self.taken.setdefault((item.kind, end), watched) is not watched:
            conversion.note("guessed", _ONE_EACH, item)
        else:
            if item.text("switchedobj", item.text("monitoredobj")) != item.text("monitoredobj"):
                conversion.note("to-mend", _ELSEWHERE, item)
            values = {"branch": end[0], "bus": end[1], "closed": not is_open(item)}
            device = (self._add_fuse if item.kind == "fuse" else self._add_breaker)(item, values)
            conversion.placed[item] = {1: (device.id, device.bus)}

    def _curve(self, item: DssObject, name: str, added_s: float = 0) -> str:
        """Its name in the study, or empty."""
        own = self.conversion.circuit.objects["tcc_curve"].get(name)
        if own:
            title, multiples, times = own.name, words.numbers(own.text("c_array")), words.numbers(own.text("t_array"))
            multiples = multiples[: words.whole(own.text("npts", str(len(multiples))), 0, 100_000)]
        elif name in _BUILT_IN:
            title, multiples, times = f"OpenDSS {_BUILT_IN[name][0]}", [*_BUILT_IN[name][1]], [*_BUILT_IN[name][2]]
            self.conversion.note("assumed", _ROUGH_CURVES, item)
        else:
            title, multiples, times = "", [], []
        points: list[tuple[float, float]] = []
        for multiple, seconds in zip(multiples, times, strict=False):
            if min(multiple, seconds) > 0 and (not points or (multiple > points[-1][0] and seconds <= points[-1][1])):
                points.append((multiple, seconds))
            else:
                self.builder.note("left-out", _TIDIED, title)
        if not points:
            self.conversion.note("to-mend", _NO_CURVE, item)
            return ""
        # A study's curve would hide a library curve of the same name.
        title = f"TCC {title}" if own else title
        title += f" + {added_s:g} s" if added_s else ""
        points += [(2 * points[0][0], points[0][1])] * (len(points) == 1)
        shifted = tuple((float(multiple), seconds + added_s + 0.0) for multiple, seconds in points)
        self.curves.setdefault(title, build(PointCurve, {"id": title, "points": shifted}))
        return title

    def _add_fuse(self, item: DssObject, values: dict[str, Any]) -> Device:
        if "ratedcurrent" not in item.values and item.text("fusecurve", "tlink") in _BUILT_IN:
            self.conversion.note("to-mend", _DEFAULT_RATING, item)
        curve = self._curve(item, item.text("fusecurve", "tlink"), item.number("delay", 0))
        assumed = {} if curve else {_NO_CURVE: {"curve": "link-t"}}
        return self.builder.add(
            Fuse, item.name, assumed, rating_a=item.number("ratedcurrent", 1), curve=curve, **values
        )

    def _stages(self, item: DssObject, name: str, pickup_key: str, dial_key: str) -> list[dict[str, Any]]:
        pickup, dial = item.number(pickup_key, 1), item.number(dial_key, 1)
        is_own = name in self.conversion.circuit.objects["tcc_curve"]
        delay_s = item.number("delay", 0) if item.kind == "relay" else 0
        if pickup <= 0 or (name in ("", "none") and not (delay_s and pickup_key in item.values)):
            return []
        if pickup_key not in item.values and not is_own:
            self.conversion.note("to-mend", _DEFAULT_RATING, item)
        if delay_s or (name == "definite" and not is_own):
            return [{"curve": "definite", "pickup_a": pickup, "delay_s": delay_s or dial}]
        curve = _FORMULAS[name] if name in _FORMULAS and not is_own else self._curve(item, name)
        return [{"curve": curve, "pickup_a": pickup, "tms": dial}] if curve else []

    def _add_breaker(self, item: DssObject, values: dict[str, Any]) -> Device:
        is_relay = item.kind == "relay"
        for field, word, short in (("phase", "phase", "ph"), ("earth", "ground", "gr")):
            usual = {"fast": "a", "delayed": "d"} if field == "phase" and not is_relay else {}
            curve_key, dial_key = (f"{word}curve", f"td{word}") if is_relay else (f"{word}delayed", f"td{short}delayed")
            values[field] = self._stages(item, item.text(curve_key, usual.get("delayed", "")), f"{word}trip", dial_key)
            if not is_relay:
                fast = item.text(f"{word}fast", usual.get("fast", ""))
                values[f"{field}_fast"] = self._stages(item, fast, f"{word}trip", f"td{short}fast")
            if values[field] and (instant_a := item.number(f"{word}inst", 0)) > 0:
                values[field].append({"curve": "definite", "pickup_a": instant_a, "delay_s": _INSTANT_S})
                self.conversion.note("guessed", _EVERY_SHOT, item)
        listed = item.text("recloseintervals", "0.5 2 2")
        dead_times = [] if listed == "none" else words.numbers(listed)[:9]
        by_intervals = item.latest("shots", "recloseintervals") != "shots"
        shots = len(dead_times) + 1 if by_intervals else max(words.whole(item.text("shots"), 0, 10), 1)
        values["fast_shots"] = 0 if is_relay else min(words.whole(item.text("numfast", "1"), 0, 100), shots)
        values |= {"delayed_shots": shots - values["fast_shots"], "reset_s": item.number("reset", 15) or 15.0}
        values["dead_times_s"] = tuple(seconds for seconds in dead_times if seconds > 0) or (2.0,)
        largest_a = max((stage["pickup_a"] for stage in values["phase"][:1] + values["earth"][:1]), default=0)
        primary_a = next((amps for amps in _CT_PRIMARIES_A if amps >= largest_a), _CT_PRIMARIES_A[-1])
        assumed: dict[str, dict[str, Any]] = {_NO_CT: {"ct_primary_a": float(primary_a), "ct_secondary_a": 5.0}}
        if (breaker_key := "breakertime" if is_relay else "delay") in item.values:
            values["breaker_s"] = item.number(breaker_key, 0)
        else:
            assumed[_NO_BREAKER] = {"breaker_s": Relay.model_fields["breaker_s"].default}
        return self.builder.add(Relay if is_relay else Recloser, item.name, assumed, **values)
