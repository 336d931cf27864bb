"""The plot of a differential or restricted earth fault relay: its line, the outside faults, and one case."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from faultdesk.charts.axes import Axis
from faultdesk.charts.line_chart import ChartBand, ChartMark, Series, line_chart
from faultdesk.graphics.primitives import VectorImage
from faultdesk.i18n import figures, number, tr
from faultdesk.model.phase_names import phase_name
from faultdesk.model.plots import Plot
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.protection.sweep.unit_duties import case_amps, outside_points, winding_cover
from faultdesk.protection.unit.functions import UnitFunction, all_unit_functions
from faultdesk.protection.unit.restricted_earth import RestrictedEarthUnit
from faultdesk.solver.results import CaseResult

_ROOM = 1.15
# Outside faults that fall in one cell of this grid are drawn once.
_CELLS = 70
_TOO_SMALL = 1e-3


@dataclass(frozen=True)
class BiasChart:
    study: Study
    unit: UnitFunction
    result: CaseResult | None

    @property
    def notes(self) -> list[str]:
        unit, values = self.unit, {"relay": self.unit.relay.id, "name": self.unit.zone.transformer.id}
        notes = [tr("“{relay}”: {function} of “{name}”", function=unit.name, **values) + "."]
        with suppress(StudyError):
            if isinstance(unit, RestrictedEarthUnit) and (cover := winding_cover(self.study, unit)):
                notes.append(tr("It covers about {share} % of the winding.", share=number(100 * cover.share, 0)))
        return notes

    def picture(self, width: float, height: float, title: str = "") -> VectorImage:
        return _picture(self.study, self.unit, self.result, width, height, title)


def unit_relay_for(study: Study, *choices: Iterable[str]) -> tuple[str, ...]:
    """The first of these that has unit protection or lies in the zone of one; or else the study's first."""
    units = all_unit_functions(study)
    for name in (name for names in choices for name in names):
        own = [unit for unit in units if unit.relay.id == name]
        if found := own or [unit for unit in units if name in (*unit.nodes, *unit.zone.breakers)]:
            return (found[0].relay.id,)
    return tuple(unit.relay.id for unit in units[:1])


def bias_chart(study: Study, plot: Plot, result: CaseResult | None) -> BiasChart:
    """Phase shows the differential, and earth the restricted earth fault, of the transformer at the first device."""
    units = all_unit_functions(study)
    near = [unit for name in plot.devices[:1] for unit in units if name in unit.zone.breakers]
    if not near:
        message = tr("Select a relay that has a transformer differential or restricted earth fault.")
        raise StudyError(Problem("no-function", message))
    wants_earth = plot.quantity == "earth"
    unit = max(near, key=lambda u: (isinstance(u, RestrictedEarthUnit) == wants_earth, u.relay.id == plot.devices[0]))
    return BiasChart(study, unit, result)


def _picture(
    study: Study, unit: UnitFunction, result: CaseResult | None, width: float, height: float, title: str
) -> VectorImage:
    outside = np.zeros((2, 0))
    # The line and the case are still worth seeing while some other fault cannot be solved.
    with suppress(StudyError):
        bias, operate = outside_points(study, unit)[1]
        worst = np.argmax(operate / unit.threshold(bias), axis=1)[:, None]
        outside = np.array([np.take_along_axis(values, worst, axis=1)[:, 0] for values in (bias, operate)])
    # Beyond its knee a REF's line climbs so steeply that its pickup would be lost from sight.
    furthest = (
        max(2 * unit.corners[-1], float(outside[0].max(initial=0))) if unit.unit == "pu" else 1.3 * unit.corners[0]
    )
    right = _ROOM * furthest
    top = _ROOM * max(float(unit.threshold(right)), 2.5 * unit.pickup, float(outside[1].max(initial=0)))
    biases = np.unique([*np.linspace(0, right, 200), *unit.corners])
    line = unit.threshold(biases)
    _, distinct = np.unique((outside / [[right], [top]] * _CELLS).round(), axis=1, return_index=True)
    label = tr("Outside faults, with taps and CT errors") if unit.unit == "pu" else tr("Outside faults")
    marks = [ChartMark(x, y, "", "muted", "cross", label) for x, y in outside[:, distinct].T.tolist()]
    marks += _case_marks(study, unit, result, right, top) if result else []
    return line_chart(
        Axis(tr("Bias current ({unit})", unit=unit.unit), low=0, high=right),
        Axis(tr("Differential current ({unit})", unit=unit.unit), low=0, high=top),
        [Series("", biases, line, "level_8", width=2)],
        [ChartBand(tr("Trips"), biases, line, biases, np.full(len(line), 2 * top), "level_8")],
        marks,
        width=width,
        height=height,
        title=title,
    )


def _case_marks(study: Study, unit: UnitFunction, result: CaseResult, right: float, top: float) -> list[ChartMark]:
    """Phases that coincide share a mark. One beyond the plot is drawn at its edge, on its line from the origin."""
    bias, operate = (values[0].tolist() for values in unit.points(case_amps(study, unit, result)))
    phases: dict[tuple[float, float], str] = {}
    for phase, *point in zip("abc", bias, operate, strict=False):
        key = tuple(float(f"{value:.3g}") * (value > _TOO_SMALL * unit.pickup) for value in point)
        phases[key[0], key[1]] = phases.get((key[0], key[1]), "") + phase
    marks, trips = [], any(y > unit.threshold(x) for x, y in zip(bias, operate, strict=True))
    label = tr("“{case}”: trips", case=result.case.id) if trips else tr("“{case}”: stable", case=result.case.id)
    for (x, y), names in phases.items():
        if x or y or len(phases) == 1:
            beyond = max(1.0, x / (0.97 * right), y / (0.97 * top))
            text = tr("{operate} at {bias} {unit}", operate=figures(y), bias=figures(x), unit=unit.unit)
            text = (f"{phase_name(names, study.phase_names)}: " if len(bias) > 1 else "") + text
            text += f" ({tr('off the scale')})" * (beyond > 1)
            marks.append(ChartMark(x / beyond, y / beyond, text, "fault" if trips else "ok", "dot", label))
    return marks
