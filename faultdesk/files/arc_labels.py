"""Writes arc-flash labels as a PDF to print."""

from collections.abc import Sequence
from pathlib import Path

from faultdesk.charts.arc_labels import label_pages
from faultdesk.files.atomic import write_atomically
from faultdesk.files.diagram_export import pages_pdf
from faultdesk.i18n import tr
from faultdesk.model.problems import Problem, StudyError
from faultdesk.studies.arc_flash.hazards import Hazard


def write_labels(hazards: Sequence[Hazard], study_title: str, path: Path) -> None:
    if path.suffix.lower() != ".pdf":
        raise StudyError(Problem("unknown-format", tr("Labels are written as PDF. End the name with .pdf.")))
    if not (pages := list(label_pages(hazards, study_title))):
        raise StudyError(Problem("no-labels", tr("No bus has an arc-flash energy, so there is no label.")))
    write_atomically(path, pages_pdf(pages))
