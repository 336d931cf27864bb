"""Fault location and double-fault screening on the drawing."""

from faultdesk.diagram.overlays.overlay import LineHighlight, Overlay, Tag
from faultdesk.i18n import number, significant, tr
from faultdesk.model.cases import FAULT_NAMES
from faultdesk.studies.location.locate import Location
from faultdesk.studies.screening.search import KIND_NAMES, Screening


def location_overlay(found: Location) -> Overlay:
    reading = found.reading
    stretches = [LineHighlight(band.line, band.from_percent, band.to_percent) for band in found.bands]
    for rank, place in enumerate(found.candidates, start=1):
        tag = Tag((f"#{rank}  {number(place.distance_km, 2)} km",), "fault", bold=True)
        stretches.append(LineHighlight(place.line, place.percent, place.percent, tag=tag, at_percent=place.percent))
    flags = {name: Tag((tr("saw it") if saw else tr("did not see it"),), "trip") for name, saw in reading.flags.items()}
    return Overlay(
        elements=flags | {reading.relay: Tag((tr("recorded {amps} A", amps=significant(reading.amps)),), "trip")},
        stretches=stretches,
        faults=(),
        caption=(tr("Fault location: {type}", type=tr(FAULT_NAMES[reading.type])),),
        legend=(("highlight", tr("Fits within the uncertainty")),) * bool(found.bands),
    )


def pair_overlay(found: Screening, rank: int = 0) -> Overlay:
    """One of the listed pairs."""
    pair = found.pairs[rank]
    sizes = tr(
        "Larger current {amps} A, highest voltage {voltage} pu",
        amps=significant(pair.amps, most_decimals=2),
        voltage=number(pair.overvoltage_pu, 2),
    )
    return Overlay(faults=pair.faults, caption=(f"{tr(KIND_NAMES[found.kind])}, #{rank + 1}", sizes))
