"""Puts an example into the window's language as it opens. Its file stays English, so scripts can name its cases."""

import re

from faultdesk.i18n import msg, tr
from faultdesk.model.editing.edits import rename, rename_case
from faultdesk.model.editing.plot_edits import rename_plot
from faultdesk.model.study import Study

# The texts are read from the files. They are listed here so that they get translated.
_TITLES = (
    msg("Alternator under a line-to-earth fault"),
    msg("Feeder protection"),
    msg("Central Java four-wire feeder with single-phase laterals"),
    msg("Four-bus 230 kV system, simultaneous faults"),
    msg("Godean 20 kV feeder"),
    msg("IEC TR 60909-4 test network"),
    msg("150/20 kV substation with three feeders"),
    msg("150/20 kV grid substation, fully protected"),
)
_NOTES = (
    msg(
        "After Emidiana, Jurnal Ampere 2(1), 2017.\n"
        "On 20 MVA and 11 kV, Z1 = Z2 = j0.365 pu and Z0 = j1.86 pu at the busbar. The machine's limit is I2²t = 20 s."
    ),
)
_CASES = (
    msg("3ph at the busbar"), msg("ll at the busbar"), msg("llg at the busbar"), msg("slg at the busbar"),
    msg("Three-phase at bus 4"), msg("Three-phase at bus 7"), msg("Line to earth at bus 2"),
    msg("Three-phase at 0 %"), msg("Line to earth at 0 %"), msg("Line to line at 100 %"), msg("Line to earth at 100 %"),
    msg("Fuse saved"), msg("Fuse blows"), msg("Recloser locks out"), msg("Feeder breaker fails"),
    msg("Earth fault on feeder A"), msg("Three-phase at the 20 kV bus"), msg("Line to line at the end of feeder C"),
    msg("Earth faults on two feeders"), msg("Feeder A back-fed through the tie"), msg("Broken conductor on feeder B"),
    msg("Line to line inside T1"), msg("Earth fault inside T1"), msg("Through fault at 20 kV bus 1"),
    msg("Earth fault near the end of the west line"), msg("T1's 150 kV breaker fails"),
    msg("Feeder C with T2 out"), msg("Feeder A with T1 out"),
    msg("Earth fault on lateral S"), msg("Fuse saved on lateral T"), msg("One blown fuse at the mill"),
    msg("Earth fault on the mill's spur"), msg("Fault on one low-voltage leg"),
)  # fmt: skip
_NAMES = (
    msg("Terminals"), msg("Sending"), msg("150 kV bus"), msg("20 kV bus"), msg("G1 bus"), msg("G2 bus"), msg("G3 bus"),
    msg("T3 tertiary"), msg("T5 tertiary"), msg("T6 tertiary"), msg("Grid"), msg("Line"), msg("Load"), msg("Pole"),
    msg("Feeder"), msg("Feeder end"), msg("Feeder relay"), msg("Incomer"), msg("Main"), msg("Main end"), msg("Spur"),
    msg("Spur end"), msg("Farm"), msg("Town"), msg("Village"), msg("Phase"), msg("Earth"), msg("Coupler"),
    msg("Coupler relay"), msg("West"), msg("West grid"), msg("West line"), msg("West remote"), msg("West bay"),
    msg("East"), msg("East grid"), msg("East line"), msg("East remote"), msg("East bay"),
    msg("Houses"), msg("Market"), msg("Mill"), msg("Mill LV"), msg("Rice mill"), msg("Trafo mill"), msg("FCO mill"),
    msg("Link mill"), msg("Krajan LV"), msg("Ngemplak LV"), msg("Jetis LV"), msg("To Jetis"), msg("T1 HV"),
    msg("T2 HV"),
)  # fmt: skip
_LISTED = frozenset((*_TITLES, *_NOTES, *_CASES, *_NAMES))
_NUMBERED = re.compile(r"(.+)( [A-Z]?\d*)")


def _translated(text: str) -> str:
    """Names such as "Line A1" keep their number."""
    if text in _LISTED:
        return tr(text)
    numbered = _NUMBERED.fullmatch(text)
    return tr(numbered[1]) + numbered[2] if numbered and numbered[1] in _LISTED else text


def translated_example(study: Study) -> Study:
    for name in list(study.elements):
        study = rename(study, name, _translated(name))
    for case in study.cases:
        study = rename_case(study, case.id, _translated(case.id))
    for plot in study.plots:
        if _translated(plot.id) != plot.id:
            study = rename_plot(study, plot.id, _translated(plot.id))
    if drawing := study.drawing:
        notes = tuple(note.changed(text=_translated(note.text)) for note in drawing.notes)
        study = study.replace(drawing=drawing.model_copy(update={"notes": notes}))
    feeders = tuple(feeder.changed(id=_translated(feeder.id)) for feeder in study.feeder_studies)
    return study.replace(title=_translated(study.title), feeder_studies=feeders)
