"""Adding, changing and removing the faults of a case."""

from faultdesk.i18n import tr
from faultdesk.model.cases import Case, Fault
from faultdesk.model.editing.edits import fresh_name, put_case
from faultdesk.model.study import Study


def add_fault(study: Study, case_id: str | None, fault: Fault) -> tuple[Study, str, int]:
    """The study, the case's id and the fault's position in it. A `case_id` of None makes a new case."""
    case = Case(id=new_case_name(study)) if case_id is None else study.case(case_id)
    added = case.changed(faults=(*case.faults, fault))
    return put_case(study, added), case.id, len(case.faults)


def misses_its_loads(study: Study, case: Case, fault: Fault) -> bool:
    """Beyond an open or broken conductor the loads set the currents and voltages, and a case may leave them out."""
    is_series = fault.type in ("open", "broken")
    return is_series and bool(study.loads) and not (case.loads or case.load_flow)


def new_case_name(study: Study) -> str:
    return fresh_name({case.id for case in study.cases}, tr("Case {number}", number=len(study.cases) + 1))


def replace_fault(study: Study, case_id: str, position: int, fault: Fault | None) -> Study:
    """Put `fault` in the place of another, or remove that one if it is None."""
    case = study.case(case_id)
    middle = (fault,) if fault else ()
    return put_case(study, case.changed(faults=(*case.faults[:position], *middle, *case.faults[position + 1 :])))


def each_fault_alone(study: Study, case_id: str) -> tuple[Study, list[str]]:
    """The study with a case for each fault of this one, under the same conditions, and those cases' ids."""
    case, names = study.case(case_id), []
    for count, fault in enumerate(case.faults, start=1):
        alone = case.changed(faults=(fault,))
        name = next((other.id for other in study.cases if other.model_copy(update={"id": case.id}) == alone), "")
        if not name:
            wanted = tr("{case}, fault {number} alone", case=case.id, number=count)
            name = fresh_name({other.id for other in study.cases}, wanted)
            study = put_case(study, alone.changed(id=name))
        names.append(name)
    return study, names


def last_fault_to_new_case(study: Study, case_id: str) -> tuple[Study, str]:
    """The study and the new case's id. That case keeps the conditions of the old one."""
    case, name = study.case(case_id), new_case_name(study)
    study = put_case(study, case.changed(faults=case.faults[:-1]))
    return put_case(study, case.changed(id=name, faults=case.faults[-1:])), name
