"""Writes a report to a file, in the format that its name asks for."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from faultdesk.files.atomic import write_atomically
from faultdesk.i18n import tr, using_language
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.progress import Progress, no_progress
from faultdesk.report.blocks import Report
from faultdesk.report.compose import compose, share_of
from faultdesk.report.context import ReportRequest

_SHARE_FOR_COMPOSING = 0.6


def export_report(
    study: Study, path: Path, request: ReportRequest | None = None, progress: Progress = no_progress
) -> Report:
    """The old file stays whole if anything fails, or if `progress` cancels."""
    suffix = path.suffix.lower()
    write = _writer(suffix)
    request = replace(request or ReportRequest(), on_paper=suffix != ".xlsx")
    report = compose(study, request, share_of(progress, 0, _SHARE_FOR_COMPOSING))
    with using_language(report.language):
        data = write(report, share_of(progress, _SHARE_FOR_COMPOSING, 1))
    progress(1.0)
    write_atomically(path, data)
    return report


def _writer(suffix: str) -> Callable[[Report, Progress], bytes]:
    # Each library takes a while to import, so only the one that is needed is.
    if suffix == ".pdf":
        from faultdesk.report.pdf.writer import pdf_bytes

        return pdf_bytes
    if suffix == ".docx":
        from faultdesk.report.word.writer import word_bytes

        return word_bytes
    if suffix == ".xlsx":
        from faultdesk.report.excel.writer import workbook_bytes

        return workbook_bytes
    raise StudyError(Problem("unknown-format", tr("End the report's name with .pdf, .docx or .xlsx.")))
