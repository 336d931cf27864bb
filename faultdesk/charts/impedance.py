"""The R-X plot: a relay's zones, the lines ahead of it, and the impedances that it measures."""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from faultdesk.charts.axes import Axis, Frame
from faultdesk.charts.line_chart import ChartBand, ChartMark, Series, line_chart, series_colour
from faultdesk.graphics.display_options import format_seconds
from faultdesk.graphics.geometry import Box
from faultdesk.graphics.primitives import Primitive, VectorImage
from faultdesk.i18n import number, significant, tr
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.plots import Plot
from faultdesk.model.study import Study
from faultdesk.protection.distance.lines import shown_per_primary
from faultdesk.protection.distance.shapes import MEMORY_S, outline, outline_in_fault, reach_point, reaches_needed
from faultdesk.solver.results import CaseResult
from faultdesk.studies.distance.apparent import Apparent, apparent
from faultdesk.studies.distance.paths import path_of, relay_of

_ROOM = 0.08
# The view grows to hold a fault only if that lies within this many times the size of the zones.
_MOST_GROWTH = 2.0
_IN_FAULT_DASH = (4.0, 3.0)
_ZONE_COLOURS = (0, 2, 3, 4, 5, 6)


@dataclass(frozen=True)
class ImpedanceChart:
    """In the ohms that the relay shows."""

    relay: Relay
    earth: bool
    scale: float
    """Those ohms for each primary one."""
    outlines: dict[int, list[complex]]
    """By the zone's place in the relay's list."""
    series: Sequence[Series]
    bands: Sequence[ChartBand]
    marks: Sequence[ChartMark]
    view: Box
    """The least R and X, and the most. One of the two ranges is widened to keep circles round."""
    notes: Sequence[str]

    def picture(self, width: float, height: float, title: str = "") -> VectorImage:
        return self.framed(width, height, title)[0]

    def framed(self, width: float, height: float, title: str = "") -> tuple[VectorImage, Frame]:
        frames: list[Frame] = []

        def keep(frame: Frame) -> list[Primitive]:
            frames.append(frame)
            return []

        def drawn(chart: ImpedanceChart, across: float, down: float) -> VectorImage:
            left, bottom, right, top = self.view
            per_px = max((right - left) / across, (top - bottom) / down)
            side = tr("secondary") if self.relay.ohms == "secondary" else tr("primary")
            x, y = (
                Axis(f"{name} (Ω, {side})", False, (low + high - per_px * px) / 2, (low + high + per_px * px) / 2)
                for name, low, high, px in (("R", left, right, across), ("X", bottom, top, down))
            )
            return line_chart(x, y, chart.series, chart.bands, chart.marks, (), (), width, height, title, keep)

        # The legend and the tick labels decide how much room the plot has.
        bare = replace(self, series=[replace(line, x=(), y=()) for line in self.series], marks=())
        drawn(bare, max(width - 60, 10), max(height - 90, 10))
        left, top, right, bottom = frames[0].box
        return drawn(self, right - left, bottom - top), frames[1]


def impedance_chart(study: Study, plot: Plot, result: CaseResult | None) -> ImpedanceChart:
    relay, earth = relay_of(study, plot), plot.quantity == "earth"
    scale, seen = shown_per_primary(study, relay), apparent(study, relay, result) if result else None
    outlines = {k: [scale * ohm for ohm in outline(zone, earth)] for k, zone in enumerate(relay.distance)}
    outlines = {index: points for index, points in outlines.items() if points}
    series, marks = [], []
    for index, points in outlines.items():
        zone, name = relay.distance[index], relay.zone_name(index)
        delay = format_seconds(zone.delay_s) if zone.trips else tr("signal only")
        label = f"{name.capitalize()}: {significant(scale * zone.reach_of(earth))} Ω, {delay}"
        series.append(_line(label, points, _colour(index), width=1.8))
        tip = scale * reach_point(zone, earth)
        marks.append(ChartMark(tip.real, tip.imag, "", _colour(index), "square"))
    path = path_of(study, plot, result)
    buses = [0j, *accumulate(scale * span.z1_ohm for span in path)]
    series.append(_line(tr("Lines, without infeed") if path else "", buses, "ink", width=1.3))
    names = [relay.bus, *(span.end for span in path)]
    marks += [ChartMark(ohm.real, ohm.imag, name) for ohm, name in zip(buses, names, strict=True)]
    held = [*(point for points in outlines.values() for point in points), *buses[:2]]
    size = max(map(abs, held)) or 1.0
    if seen:
        series += _zones_in_fault(relay, seen, earth, scale)
        loops = [item for item in seen.measured if item.is_earth == earth]
        # The loops of a three-phase fault lie on one spot.
        for item in {complex(np.round(scale * item.ohm / size, 4)): item for item in reversed(loops)}.values():
            ohm = scale * item.ohm
            text = f"{item.name}: {significant(abs(ohm))} Ω ∠{number(math.degrees(cmath.phase(ohm)), 0)}°"
            text, colour = (text, "fault") if item.is_faulted else (item.name, "muted")
            marks.append(ChartMark(ohm.real, ohm.imag, text, colour, "cross"))
            held += [ohm] * (item.is_faulted and abs(ohm) <= _MOST_GROWTH * size)
    xs, ys, room = [ohm.real for ohm in held], [ohm.imag for ohm in held], _ROOM * size
    view = min(xs) - room, min(ys) - room, max(xs) + room, max(ys) + room
    series += [_line("", [-50 * size * way, 50 * size * way], "muted", width=0.8) for way in (1, 1j)]
    bands = list(_load_bands(relay, scale, 50 * size)) if not earth else []
    return ImpedanceChart(relay, earth, scale, outlines, series, bands, marks, view, _notes(relay, seen, result, earth))


def _colour(index: int) -> str:
    return series_colour(_ZONE_COLOURS[index])


def _line(label: str, points: Sequence[complex], colour: str, width: float, dash: tuple[float, ...] = ()) -> Series:
    return Series(label, [ohm.real for ohm in points], [ohm.imag for ohm in points], colour, dash, width)


def _zones_in_fault(relay: Relay, seen: Apparent, earth: bool, scale: float) -> Iterable[Series]:
    """The shapes that really decide, for the zones that look towards the fault."""
    label = tr("As this fault shapes them")
    for item in [item for item in seen.measured if item.is_faulted and item.is_earth == earth][:1]:
        for index, zone in enumerate(relay.distance):
            circle = zone.model_copy(update={"shape": "mho", "earth_shape": "same"})
            if np.isfinite(reaches_needed(circle, seen.loops, zone.delay_s <= MEMORY_S)).any():
                points = [scale * ohm for ohm in outline_in_fault(zone, seen.loops, item.column)]
                yield _line(label, points, _colour(index), 0.9, _IN_FAULT_DASH)
                label = ""


def _load_bands(relay: Relay, scale: float, far: float) -> Iterable[ChartBand]:
    for least_ohm, from_deg, to_deg in relay.load_encroachment.wedges if relay.load_encroachment else ():
        arc = np.exp(1j * np.radians(np.linspace(from_deg, to_deg, 20)))
        near = np.array([far * arc[0], *(scale * least_ohm * arc), far * arc[-1]])
        yield ChartBand(tr("Load encroachment"), near.real, near.imag, far * arc.real, far * arc.imag, "dead")


def _notes(relay: Relay, seen: Apparent | None, result: CaseResult | None, earth: bool) -> list[str]:
    if result is None:
        return []
    if seen is None or not seen.measured:
        return [tr("“{relay}” has too little current to measure.", relay=relay.id)]
    notes = [tr("No zone of “{relay}” starts.", relay=relay.id)]
    if seen.fastest:
        values = {"relay": relay.id, "zone": seen.fastest.name, "time": format_seconds(seen.time_s)}
        notes = [tr("“{relay}” trips on {zone} in {time}.", **values)]
    if seen.measured[0].is_earth != earth:
        notes.append(tr("The phase loops measure this fault.") if earth else tr("The earth loops measure this fault."))
    return notes
