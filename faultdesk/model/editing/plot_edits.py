"""Saving, renaming, removing and pinning time-current plots."""

from faultdesk.i18n import tr
from faultdesk.model.drawing import Drawing, PinnedPlot
from faultdesk.model.plots import Plot
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study


def find_plot(study: Study, plot_id: str) -> Plot | None:
    return next((plot for plot in study.plots if plot.id == plot_id), None)


def put_plot(study: Study, plot: Plot) -> Study:
    """Add a plot, or replace the one with its name."""
    return study.replace(plots=tuple(({old.id: old for old in study.plots} | {plot.id: plot}).values()))


def require_free_name(study: Study, name: str) -> None:
    if find_plot(study, name):
        raise StudyError(Problem("repeated-id", tr("This name is already in use. Choose another."), name, "id"))


def rename_plot(study: Study, old_id: str, new_id: str) -> Study:
    if new_id == old_id:
        return study
    require_free_name(study, new_id)
    plots = tuple(plot.changed(id=new_id) if plot.id == old_id else plot for plot in study.plots)
    pins = tuple(pin.changed(plot=new_id) if pin.plot == old_id else pin for pin in _pins(study))
    return _with_pins(study.replace(plots=plots), pins)


def remove_plot(study: Study, plot_id: str) -> Study:
    return unpin_plot(study.replace(plots=tuple(plot for plot in study.plots if plot.id != plot_id)), plot_id)


def is_pinned(study: Study, plot_id: str) -> bool:
    return any(pin.plot == plot_id for pin in _pins(study))


def pin_plot(study: Study, pin: PinnedPlot) -> Study:
    return _with_pins(study, (*_pins(unpin_plot(study, pin.plot)), pin))


def unpin_plot(study: Study, plot_id: str) -> Study:
    return _with_pins(study, tuple(pin for pin in _pins(study) if pin.plot != plot_id))


def _pins(study: Study) -> tuple[PinnedPlot, ...]:
    return study.drawing.pinned_plots if study.drawing else ()


def _with_pins(study: Study, pins: tuple[PinnedPlot, ...]) -> Study:
    if pins == _pins(study):
        return study
    return study.replace(drawing=(study.drawing or Drawing()).model_copy(update={"pinned_plots": pins}))
