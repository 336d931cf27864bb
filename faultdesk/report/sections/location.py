"""The last fault location that was run. The panel shows the same table."""

from collections.abc import Iterator
from itertools import zip_longest

from faultdesk.diagram.overlays.searches import location_overlay
from faultdesk.diagram.picture import diagram_picture
from faultdesk.i18n import msg, number, significant, tr
from faultdesk.model.phase_names import PhaseStyle
from faultdesk.report.blocks import Block, Cell, Column, Facts, Figure, Paragraph, SummaryLine, Table
from faultdesk.report.context import Context
from faultdesk.report.section import Section
from faultdesk.studies.location.locate import Location
from faultdesk.studies.location.reading import fault_name


def places_table(found: Location) -> Table:
    """Each exact place with the band on its line, then the other stretches that fit."""
    rows: list[list[Cell]] = []
    unused = list(found.bands)
    for rank, place in enumerate(found.candidates, start=1):
        around = [
            b
            for b in found.bands
            if b.line == place.line and b.from_percent - 0.01 <= place.percent <= b.to_percent + 0.01
        ]
        unused = [band for band in unused if band not in around]
        limits = (around[0].near_km, around[0].far_km) if around else (None, None)
        rows.append([rank, place.line, place.distance_km, place.percent, *limits, place.r_ohm])
    rows += [[None, band.line, None, None, band.near_km, band.far_km, None] for band in unused]
    columns = [
        Column("#", decimals=0),
        Column(tr("Line")),
        Column(tr("Distance"), "km", 3),
        Column(tr("Position"), "%", 1),
        Column(tr("Band from"), "km", 3),
        Column(tr("Band to"), "km", 3),
        Column("Rf", "Ω", 2),
    ]
    if any(place.on_map for place in found.candidates):
        columns.insert(3, Column(tr("Latitude, longitude")))
        for row, candidate in zip_longest(rows, found.candidates):
            row.insert(3, str(candidate.on_map.coordinates) if candidate and candidate.on_map else None)
    note = tr("Distances are from the relay. A row without a number fits only within the uncertainty.")
    return Table(tr("Places that fit the record"), columns, rows, note, key_columns=2)


def _facts(found: Location, style: PhaseStyle) -> Iterator[tuple[str, str]]:
    reading = found.reading
    yield tr("Recorded by"), reading.relay
    if origin := reading.origin:
        yield tr("COMTRADE record"), origin.name
        yield tr("Channels"), ", ".join(origin.channels)
        yield tr("Measured between"), "–".join(number(1000 * edge_s, 1) for edge_s in origin.window_s) + " ms"
    yield tr("Fault type"), fault_name(reading.type, reading.faulted_phases, style)
    yield tr("Largest phase current"), f"{significant(reading.amps)} A ± {number(reading.tolerance_percent)} %"
    if reading.loop_ohm is not None:
        yield tr("Loop impedance"), f"R {number(reading.loop_ohm.real, 3)} Ω, X {number(reading.loop_ohm.imag, 3)} Ω"
    elif reading.loop_kv is not None:
        yield tr("Loop voltage"), f"{significant(reading.loop_kv)} kV"
    else:
        yield tr("Fault resistance"), f"{number(reading.r_ohm)} Ω ± {number(reading.r_spread_ohm)} Ω"
    yield tr("Count loads"), tr("Yes") if found.conditions.loads else tr("No")
    for name, saw in reading.flags.items():
        yield name, tr("saw it") if saw else tr("did not see it")


def _blocks(context: Context) -> Iterator[Block | SummaryLine]:
    if (found := context.supplied(Location)) is None:
        return
    yield Facts(tuple(_facts(found, context.study.phase_names)))
    for note in found.notes:
        yield Paragraph(note, "caution")
    if found.candidates or found.bands:
        yield places_table(found)
        if not context.is_large:
            yield Figure(
                tr("Fault location"), diagram_picture(context.drawn, [location_overlay(found)], found.conditions)
            )
    yield SummaryLine(
        tr("Places that fit the record of “{relay}”: {count}.", relay=found.reading.relay, count=len(found.candidates))
    )


SECTION = Section(
    "location", msg("Fault location"), _blocks, applies=lambda context: context.supplied(Location) is not None
)
