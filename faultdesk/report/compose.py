"""Runs the chosen sections and puts the report together."""

from collections.abc import Iterator
from dataclasses import replace

from faultdesk.i18n import number, tr, using_language
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.progress import Progress, no_progress
from faultdesk.report import identity
from faultdesk.report.blocks import Block, Chapter, Report, SummaryLine, Table
from faultdesk.report.context import Context, ReportRequest
from faultdesk.report.logo import logo_png
from faultdesk.report.presets import Preset, in_reading_order
from faultdesk.report.section import Failure, Section, failure
from faultdesk.report.sections import summary
from faultdesk.report.sections.registry import sections

_SHARE_FOR_SOLVING = 0.2
_MOST_ROWS_OF_A_LARGE_STUDY = 45
_MOST_ROWS_UNABRIDGED = 2000


def share_of(progress: Progress, start: float, end: float) -> Progress:
    return lambda share: progress(start + (end - start) * share)


def _in_order(preset: Preset) -> list[Section]:
    by_key = {section.key: section for section in sections()}
    return [by_key[key] for key in in_reading_order(preset, list(by_key))]


def section_titles(context: Context) -> dict[str, str]:
    """The keys and translated titles of the sections that the study has something for, in reading order."""
    return {section.key: tr(section.title) for section in _in_order(context.preset) if section.applies(context)}


def compose(study: Study, request: ReportRequest | None = None, progress: Progress = no_progress) -> Report:
    request = request or ReportRequest()
    with using_language(request.language):
        context = Context(study, request)
        chosen = _chosen(context)
        context.progress = share_of(progress, 0, _SHARE_FOR_SOLVING)
        context.findings[""] = list(_failed_cases(context))
        logo = None
        try:
            logo = logo_png(study.title_block)
        except StudyError as refusal:
            context.findings[""].append(Failure(str(refusal), "caution"))
        building = share_of(progress, _SHARE_FOR_SOLVING, 1)
        for done, section in enumerate(sorted(chosen, key=lambda section: section.looks_back)):
            context.progress = share_of(building, done / len(chosen), (done + 1) / len(chosen))
            context.progress(0)
            _add_chapter(section, context)
        order = [section.key for section in chosen]
        return Report(
            study,
            request.language,
            identity.report_title(study),
            _title_facts(context),
            logo,
            tuple(sorted(context.chapters, key=lambda chapter: order.index(chapter.key))),
            tuple(finding.text for finding in context.all_findings if isinstance(finding, Failure)),
            context.checksum,
            identity.sign_off(study) if request.preset == "settings" else None,
        )


def _add_chapter(section: Section, context: Context) -> None:
    items = list(_built(section, context))
    context.findings[section.key] = [item for item in items if isinstance(item, SummaryLine)]
    if blocks := tuple(_with_row_limit(item, context) for item in items if not isinstance(item, SummaryLine)):
        context.chapters.append(Chapter(section.key, tr(section.title), blocks, section.add_sheets, section.own_page))


def _chosen(context: Context) -> list[Section]:
    known = [section.key for section in sections()]
    for key in context.request.sections or ():
        if key not in known:
            message = tr("There is no section “{name}”. Choose from: {names}.", name=key, names=", ".join(known))
            raise StudyError(Problem("unknown-section", message))
    chosen = [item for item in _in_order(context.preset) if context.includes(item.key) and item.applies(context)]
    if not chosen:
        raise StudyError(Problem("empty-report", tr("The study has nothing for these sections. Choose others.")))
    return chosen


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


def _title_facts(context: Context) -> tuple[tuple[str, str], ...]:
    study, block, is_signed = context.study, context.study.title_block, context.preset == "settings"
    facts = (
        (tr("Project"), block.project),
        (tr("Document number"), identity.document_number(study) if is_signed else block.document_number),
        (tr("Author"), "" if is_signed else block.author),
        (tr("Date"), identity.report_date(study)),
        (tr("Revision"), block.revision),
        (tr("Frequency"), f"{number(study.frequency_hz)} Hz"),
        (tr("Study file"), context.request.file_name),
        (tr("Checksum"), context.checksum),
    )
    return tuple((label, value) for label, value in facts if value)
