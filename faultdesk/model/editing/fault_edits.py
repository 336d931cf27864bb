"""Adding, changing and removing the faults of a case."""

from faultdesk.i18n import tr
from faultdesk.model.cases import Case, Fault
from faultdesk.model.editing.edits import fresh_name, put_case
from faultdesk.model.study import Study


def add_fault(study: Study, case_id: str | None, fault: Fault) -> tuple[Study, str, int]:
    """The study, the case's id and the fault's position in it. A `case_id` of None makes a new case."""
    # Without the loads beyond it, an open conductor on a feeder carries nothing and has no defined voltage.
    needs_loads = fault.type in ("open", "broken") and bool(study.loads)
    case = Case(id=new_case_name(study)) if case_id is None else study.case(case_id)
    added = case.changed(faults=(*case.faults, fault), loads=case.loads or needs_loads)
    return put_case(study, added), case.id, len(case.faults)


def new_case_name(study: Study) -> str:
    return fresh_name({case.id for case in study.cases}, tr("Case {number}", number=len(study.cases) + 1))


def replace_fault(study: Study, case_id: str, position: int, fault: Fault | None) -> Study:
    """Put `fault` in the place of another, or remove that one if it is None."""
    case = study.case(case_id)
    middle = (fault,) if fault else ()
    return put_case(study, case.changed(faults=(*case.faults[:position], *middle, *case.faults[position + 1 :])))
