"""Arc-flash energy and boundary at each bus that was studied."""

from collections.abc import Sequence

from faultdesk.charts.arc_labels import rounded_up
from faultdesk.diagram.overlays.overlay import Lazy, Overlay, Tag
from faultdesk.graphics.palette import scale_colour
from faultdesk.i18n import number, tr
from faultdesk.model.study import Study
from faultdesk.studies.arc_flash.hazards import Hazard

_BANDS_CAL_CM2 = (1.2, 12, 40)


def _band_colour(band: int) -> str:
    return scale_colour(0.25 + 0.25 * band)


def _tag(hazard: Hazard) -> Tag:
    if not hazard.exposure or hazard.cal_cm2 is None:
        return Tag(
            (tr("outside IEEE 1584") if hazard.method == "none" else tr("not cleared"),), "fault", mark="warning"
        )
    energy = f"{rounded_up(hazard.cal_cm2, 1)} cal/cm²" + " (Lee)" * (hazard.method == "Lee")
    boundary = tr("boundary {metres} m", metres=rounded_up(hazard.exposure.boundary_mm / 1000, 2))
    return Tag((energy, boundary), "result", bold=True)


def arc_flash_overlay(study: Study, hazards: Sequence[Hazard]) -> Overlay:
    colours = {
        item.bus: _band_colour(sum(item.cal_cm2 > limit for limit in _BANDS_CAL_CM2))
        for item in hazards
        if item.cal_cm2 is not None
    }
    bands = [tr("up to {energy} cal/cm²", energy=number(limit)) for limit in _BANDS_CAL_CM2]
    bands.append(tr("over {energy} cal/cm²", energy=_BANDS_CAL_CM2[-1]))
    return Overlay(
        elements={item.bus: _tag(item) for item in hazards},
        # A voltage's own green or red would read as an energy.
        colours=Lazy(study.elements, lambda name: colours.get(name, "muted")),
        faults=(),
        caption=(tr("Arc flash"), tr("Incident energy at the working distance")),
        legend=tuple((_band_colour(band), text) for band, text in enumerate(bands)),
    )
