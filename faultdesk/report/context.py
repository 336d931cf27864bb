"""What was asked for, and what every section may draw on."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import takewhile
from typing import TypeVar

import numpy as np

from faultdesk.diagram.layout import complete
from faultdesk.graphics.display_options import DisplayOptions
from faultdesk.i18n import tr
from faultdesk.model.cases import Case
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study
from faultdesk.progress import Progress, no_progress
from faultdesk.report import identity
from faultdesk.report.blocks import Chapter, Paragraph, SummaryLine
from faultdesk.report.presets import Preset, has_chapter
from faultdesk.solver.results import CaseResult, FaultResult
from faultdesk.solver.solve import solver_for
from faultdesk.studies.case_run import run
from faultdesk.studies.worked.reference_frame import base_mva, reference_turn, turned

T = TypeVar("T")

SMALLEST_AMPS = 0.05
LARGE_BUS_COUNT = 150
MOST_DETAILED_CASES = 12
DETAILED_CASES_OF_MANY = 6


@dataclass(frozen=True)
class ReportRequest:
    language: str = "en"
    sections: tuple[str, ...] | None = None
    """Section keys. None is those of the preset that the study has something for."""
    cases: tuple[str, ...] | None = None
    """Case ids. None is all."""
    abridge: bool = True
    """Of many cases, only the worst are printed at length."""
    display: DisplayOptions = field(default_factory=DisplayOptions)
    supplied: tuple[object, ...] = ()
    """Results that are run on demand, such as a fault location."""
    on_paper: bool = True
    """False for a workbook, which has room for every row but no pages."""
    preset: Preset = "full"
    """Gives the chapters, unless `sections` does, and how much each of them says."""
    file_name: str = ""


def fault_amps(fault: FaultResult) -> float:
    """The largest phase current, on either side of a break."""
    sides = (fault.amps,) if fault.far_amps is None else (fault.amps, fault.far_amps)
    return float(np.abs(sides).max())


def worst_amps(result: CaseResult) -> float:
    return max(map(fault_amps, result.faults), default=0.0)


def carries_current(result: CaseResult) -> bool:
    return worst_amps(result) >= SMALLEST_AMPS


class Context:
    def __init__(self, study: Study, request: ReportRequest | None = None) -> None:
        self.study = study
        self.request = request or ReportRequest()
        self.preset = self.request.preset
        self.base_mva = base_mva(study)
        self.display = replace(self.request.display, base_mva=self.base_mva)
        chosen = self.request.cases
        self.cases: tuple[Case, ...] = study.cases if chosen is None else tuple(map(study.case, dict.fromkeys(chosen)))
        self.is_large = len(study.buses) > LARGE_BUS_COUNT
        self.progress: Progress = no_progress
        """The share done of the section being built."""
        self.chapters: list[Chapter] = []
        self.findings: dict[str, list[SummaryLine]] = {}
        """Of the sections built so far, by their keys."""

    def includes(self, *keys: str) -> bool:
        """Whether any of these sections was asked for."""
        wanted = self.request.sections
        return any(has_chapter(self.preset, key) if wanted is None else key in wanted for key in keys)

    @property
    def all_findings(self) -> list[SummaryLine]:
        return list(dict.fromkeys(line for lines in self.findings.values() for line in lines))

    @cached_property
    def checksum(self) -> str:
        return identity.checksum(self.study)

    def in_reference(self, result: CaseResult) -> CaseResult:
        """With its angles from the study's reference. For showing only."""
        return turned(result, reference_turn(solver_for(self.study), result.case))

    def supplied(self, result_type: type[T]) -> T | None:
        return next((result for result in self.request.supplied if isinstance(result, result_type)), None)

    @cached_property
    def drawn(self) -> Study:
        """The study with a place for everything. Pinned plots have their own chapter, and would shrink the network."""
        study = complete(self.study, lambda share: self.progress(0))
        return study.replace(drawing=study.drawing.model_copy(update={"pinned_plots": ()})) if study.drawing else study

    @cached_property
    def outcomes(self) -> dict[str, CaseResult | StudyError]:
        outcomes: dict[str, CaseResult | StudyError] = {}
        for done, case in enumerate(self.cases):
            self.progress(done / len(self.cases))
            try:
                outcomes[case.id] = run(self.study, case)
            except StudyError as refusal:
                outcomes[case.id] = refusal
        return outcomes

    @cached_property
    def results(self) -> list[CaseResult]:
        return [outcome for outcome in self.outcomes.values() if isinstance(outcome, CaseResult)]

    @cached_property
    def failures(self) -> dict[str, StudyError]:
        return {name: outcome for name, outcome in self.outcomes.items() if isinstance(outcome, StudyError)}

    @cached_property
    def detailed(self) -> list[CaseResult]:
        """The results to print at length. Of many: the worst of each kind of fault, then the next worst."""
        if not self.request.abridge or len(self.results) <= MOST_DETAILED_CASES:
            return self.results
        ranked = sorted(self.results, key=worst_amps, reverse=True)
        worst_of_kind: dict[tuple[str, ...], str] = {}
        for result in ranked:
            worst_of_kind.setdefault(tuple(sorted(fault.type for fault in result.case.faults)), result.case.id)
        order = dict.fromkeys([*worst_of_kind.values(), *(result.case.id for result in ranked)])
        kept = set(list(order)[:DETAILED_CASES_OF_MANY])
        return [result for result in self.results if result.case.id in kept]

    def same_as(self, result: CaseResult) -> CaseResult | None:
        """An earlier detailed case that differs only in what happens after the fault's first currents."""
        after = {
            "id": result.case.id,
            "temporary": result.case.temporary,
            "failed_breakers": result.case.failed_breakers,
        }
        earlier = takewhile(lambda other: other is not result, self.detailed)
        return next((other for other in earlier if other.case.model_copy(update=after) == result.case), None)

    def abridged_note(self) -> list[Paragraph]:
        if len(self.detailed) == len(self.results):
            return []
        text = tr(
            "Abridged: {shown} of the {count} solved cases are shown in detail, those with the largest current "
            "of each kind of fault first.",
            shown=len(self.detailed),
            count=len(self.results),
        )
        return [Paragraph(text, "note")]
