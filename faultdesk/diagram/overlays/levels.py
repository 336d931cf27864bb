"""Fault levels on the drawing: labels, a colour scale and flags on overstressed switchgear."""

import numpy as np

from faultdesk.diagram.overlays.overlay import Lazy, Overlay, Tag
from faultdesk.graphics.palette import scale_colour
from faultdesk.i18n import msg, significant, tr
from faultdesk.model.phasing import phasing_of
from faultdesk.solver.level_results import QUANTITIES, RATING_NAMES, FaultLevels

SHOWN_QUANTITIES = {
    "3ph_ka": msg("3ph"),
    "ll_ka": "LL",
    "slg_ka": "SLG",
    "llg_ka": "LLG",
    "mva": "Sk",
    "peak_ka": "ip",
    "breaking_ka": "Ib",
    "thermal_ka": "Ith",
}
_LEGEND_STEPS = 5


def levels_overlay(levels: FaultLevels, quantity: str = "3ph_ka") -> Overlay:
    """Each bus shows `quantity` in its colour, and the other usual level below it."""
    values = levels.columns[quantity]
    positive = values[values > 0]
    low, high = (float(positive.min()), float(positive.max())) if len(positive) else (1.0, 1.0)
    over: dict[str, list[str]] = {}
    for check in levels.rating_checks:
        if check.over:
            wording = tr("{rating} {rated} kA exceeded", rating=tr(RATING_NAMES[check.rating]), rated=check.rated_ka)
            over.setdefault(check.element, []).append(wording)

    def colour(name: str) -> str | None:
        """Equipment takes the colour of its weakest bus."""
        buses = (name,) if name in levels.bus_rows else levels.study.elements[name].terminals
        rows = [levels.bus_rows[bus] for bus in buses]
        if not levels.energised[rows].any():
            return None
        size = values[rows].min()
        if not size > 0:
            return "ink"
        # Levels span decades from the grid to a spur's end, so the scale is logarithmic.
        return scale_colour(float(np.log(size / low) / np.log(high / low)) if high > low else 0.5)

    def tag(name: str) -> Tag:
        lines = _level_lines(levels, name, quantity) if name in levels.bus_rows else []
        if name in over:
            return Tag((*lines, *over[name]), "fault", mark="warning")
        return Tag(tuple(lines), "result" if levels.energised[levels.bus_rows[name]] else "muted")

    label, unit = QUANTITIES[quantity]
    shares = np.linspace(1, 0, _LEGEND_STEPS).tolist() if high > low else [0.5] * bool(len(positive))
    return Overlay(
        elements=Lazy(levels.bus_rows.keys() | over.keys(), tag),
        colours=Lazy(levels.study.elements, colour),
        faults=(),
        caption=(tr("Fault levels: {quantity}", quantity=tr(label)), levels.caption),
        legend=tuple((scale_colour(s), f"{significant(low * (high / low) ** s, 3)} {unit}") for s in shares),
    )


def _level_lines(levels: FaultLevels, bus: str, quantity: str) -> list[str]:
    if not levels.energised[levels.bus_rows[bus]]:
        return [tr("not energised")]
    level = levels.at(bus)
    names = [quantity, "slg_ka" if quantity == "3ph_ka" else "3ph_ka"]
    if phasing_of(levels.study).of(bus) != "abc":
        # What cannot happen there is not listed as missing.
        names = [name for name in dict.fromkeys((quantity, "slg_ka", "ll_ka")) if level[name] is not None][:2] or names
    return [
        f"{tr(SHOWN_QUANTITIES[name])} "
        + ("–" if value is None else f"{significant(value, most_decimals=4)} {QUANTITIES[name][1]}")
        for name in names
        for value in [level[name]]
    ]
