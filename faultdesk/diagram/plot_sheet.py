"""A time-current plot to hand in: with a one-line of its devices and its notes, and on a sheet with a title block."""

from faultdesk.charts.time_current import TimeCurrentChart, plot_title
from faultdesk.diagram.plot_one_line import plot_one_line
from faultdesk.diagram.sheet import on_sheet
from faultdesk.graphics.display_options import method_text
from faultdesk.graphics.primitives import Text, VectorImage, moved
from faultdesk.graphics.text_metrics import wrapped
from faultdesk.i18n import tr
from faultdesk.model.element import Device
from faultdesk.model.plots import Plot
from faultdesk.model.study import Study
from faultdesk.protection.devices.data_grades import data_caveat
from faultdesk.solver.results import CaseResult

_SHEET_PICTURE = (650.0, 912.0)
_ONE_LINE_WIDTH, _GAP = 140.0, 8.0
_NOTE_SIZE, _NOTE_PITCH = 8.5, 11.0


def plot_figure(
    study: Study, chart: TimeCurrentChart, result: CaseResult | None, width: float, height: float, title: str = ""
) -> VectorImage:
    rows = [row for note in _notes(study, chart, result) for row in wrapped(note, _NOTE_SIZE, width - 8)]
    chart_width, chart_height = width - _ONE_LINE_WIDTH - _GAP, height - len(rows) * _NOTE_PITCH - 6
    top = 26 if title else 10
    switching = result.case.switching if result else None
    one_line = plot_one_line(study, chart.colours, switching, _ONE_LINE_WIDTH, chart_height - top)
    shapes = [*chart.picture(chart_width, chart_height, title).primitives]
    shapes += moved(one_line.primitives, chart_width + _GAP, top)
    shapes += [Text(4, chart_height + 2 + k * _NOTE_PITCH, row, "muted", _NOTE_SIZE) for k, row in enumerate(rows, 1)]
    return VectorImage(width, height, tuple(shapes))


def plot_sheet(study: Study, plot: Plot, chart: TimeCurrentChart, result: CaseResult | None) -> VectorImage:
    """A4, upright."""
    figure = plot_figure(study, chart, result, *_SHEET_PICTURE, plot_title(plot, result))
    return on_sheet(figure, study, "A4", f"{tr('Time-current curves')}: {', '.join(chart.colours)}", portrait=True)


def _notes(study: Study, chart: TimeCurrentChart, result: CaseResult | None) -> list[str]:
    notes = [tr("Times leave out the breaker's.")]
    if chart.source.ends_at_faults:
        notes[0] += " " + tr("Each curve ends at the largest fault that its device can see.")
    if result:
        notes.append(f"{result.case.id}: {method_text(result)}.")
    caveats: dict[str, list[str]] = {}
    for name in chart.colours:
        caveats.setdefault(data_caveat(study, study.get(Device, name), times_only=True), []).append(name)
    return notes + [f"{', '.join(names)} – {caveat}" for caveat, names in caveats.items() if caveat]
