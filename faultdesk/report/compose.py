"""Runs the chosen sections and puts the report together."""

import datetime
from collections.abc import Iterator
from dataclasses import replace

from faultdesk.i18n import number, tr, using_language
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.progress import Progress, no_progress
from faultdesk.report.blocks import Block, Chapter, Report, SummaryLine, Table
from faultdesk.report.context import Context, ReportRequest
from faultdesk.report.logo import logo_png
from faultdesk.report.section import Failure, Section, failure
from faultdesk.report.sections import summary
from faultdesk.report.sections.registry import sections

_SHARE_FOR_SOLVING = 0.2
_MOST_ROWS_OF_A_LARGE_STUDY = 45
_MOST_ROWS_UNABRIDGED = 2000


def share_of(progress: Progress, start: float, end: float) -> Progress:
    return lambda share: progress(start + (end - start) * share)


def section_titles(context: Context | None = None) -> dict[str, str]:
    """Keys and translated titles, in order: of all sections, or of those that the context has content for."""
    listed = [section for section in sections() if context is None or section.applies(context)]
    return {summary.KEY: tr(summary.TITLE)} | {section.key: tr(section.title) for section in listed}


def compose(study: Study, request: ReportRequest | None = None, progress: Progress = no_progress) -> Report:
    request = request or ReportRequest()
    with using_language(request.language):
        context = Context(study, request)
        keys = _chosen_keys(context)
        context.progress = share_of(progress, 0, _SHARE_FOR_SOLVING)
        findings: list[SummaryLine] = list(_failed_cases(context))
        chosen = [section for section in sections() if section.key in keys]
        building, chapters = share_of(progress, _SHARE_FOR_SOLVING, 1), []
        for done, section in enumerate(chosen):
            context.progress = share_of(building, done / len(chosen), (done + 1) / len(chosen))
            context.progress(0)
            items = list(_built(section, context))
            findings += [item for item in items if isinstance(item, SummaryLine)]
            if blocks := tuple(_with_row_limit(item, context) for item in items if not isinstance(item, SummaryLine)):
                chapters.append(Chapter(section.key, tr(section.title), blocks, section.add_sheets))
        logo = None
        try:
            logo = logo_png(study.title_block)
        except StudyError as refusal:
            findings.append(Failure(str(refusal), "caution"))
        findings = list(dict.fromkeys(findings))
        if summary.KEY in keys:
            chapters.insert(0, Chapter(summary.KEY, tr(summary.TITLE), tuple(summary.blocks(context, findings))))
        warnings = tuple(finding.text for finding in findings if isinstance(finding, Failure))
        title = study.title.strip() or tr("Fault study")
        return Report(study, request.language, title, _title_facts(study), logo, tuple(chapters), warnings)


def _chosen_keys(context: Context) -> list[str]:
    wanted, known = context.request.sections, section_titles()
    for key in wanted or ():
        if key not in known:
            message = tr("There is no section “{name}”. Choose from: {names}.", name=key, names=", ".join(known))
            raise StudyError(Problem("unknown-section", message))
    keys = [key for key in section_titles(context) if wanted is None or key in wanted]
    if not keys:
        raise StudyError(Problem("empty-report", tr("The study has nothing for these sections. Choose others.")))
    return keys


def _failed_cases(context: Context) -> Iterator[Failure]:
    """One finding for each cause, since a broken network fails every case alike."""
    by_cause: dict[str, list[str]] = {}
    for name, error in context.failures.items():
        by_cause.setdefault(summary.cause_of(error), []).append(name)
    for cause, names in by_cause.items():
        if len(names) == 1:
            yield Failure(tr("Case “{name}” failed. {cause}", name=names[0], cause=cause), "fail")
        else:
            listed = ", ".join(f"“{name}”" for name in names[:5]) + ", …" * (len(names) > 5)
            text = tr("{count} cases failed ({names}). {cause}", count=len(names), names=listed, cause=cause)
            yield Failure(text, "fail")


def _built(section: Section, context: Context) -> Iterator[Block | SummaryLine]:
    try:
        yield from section.build(context)
    except StudyError as refusal:
        yield from failure(tr(section.title), refusal)


def _with_row_limit(block: Block, context: Context) -> Block:
    if not isinstance(block, Table):
        return block
    if not context.request.abridge:
        return replace(block, most_rows=max(block.most_rows, _MOST_ROWS_UNABRIDGED))
    if context.is_large and block.most_rows == Table.most_rows:
        return replace(block, most_rows=_MOST_ROWS_OF_A_LARGE_STUDY)
    return block


def _title_facts(study: Study) -> tuple[tuple[str, str], ...]:
    block = study.title_block
    facts = (
        (tr("Project"), block.project),
        (tr("Author"), block.author),
        (tr("Date"), block.date or datetime.date.today().isoformat()),
        (tr("Revision"), block.revision),
        (tr("Frequency"), f"{number(study.frequency_hz)} Hz"),
    )
    return tuple((label, value) for label, value in facts if value)
