"""What the Solve menu and the solver panel do to cases."""

from faultdesk.gui.forms.fault_fields import new_fault
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.cases import Case, Fault, FaultType
from faultdesk.model.editing.edits import fresh_name, put_case, remove_case
from faultdesk.model.editing.fault_edits import add_fault, new_case_name, replace_fault


def new_case(bench: Workbench) -> None:
    _add_case(bench, tr("New case"), Case(id=new_case_name(bench.document.study)))


def duplicate_case(bench: Workbench) -> None:
    if case := bench.document.active_case:
        name = fresh_name({other.id for other in bench.document.study.cases}, case.id)
        _add_case(bench, tr("Duplicate case"), case.changed(id=name))


def delete_case(bench: Workbench) -> None:
    if case := bench.document.active_case:
        bench.edit(tr("Delete case"), lambda study: remove_case(study, case.id))


def step_case(bench: Workbench, step: int) -> None:
    document = bench.document
    if document.active_case_id is not None:
        names = [case.id for case in document.study.cases]
        document.activate_case(names[(names.index(document.active_case_id) + step) % len(names)])


def add_fault_of(bench: Workbench, kind: FaultType) -> None:
    """On the selection. With no case yet, in a new one."""
    document = bench.document
    fault = new_fault(document.study, kind, document.selection)
    study, case_id, position = add_fault(document.study, document.active_case_id, fault)
    document.apply(tr("Add a fault"), study)
    document.activate_case(case_id)
    document.select(fault=position)


def put_fault(bench: Workbench, case: Case, position: int, fault: Fault | None) -> None:
    """Replace a fault, or remove it."""
    study = replace_fault(bench.document.study, case.id, position, fault)
    bench.document.apply(tr("Change fault") if fault else tr("Remove fault"), study)


def _add_case(bench: Workbench, text: str, case: Case) -> None:
    if bench.edit(text, lambda study: put_case(study, case)):
        bench.document.activate_case(case.id)
        bench.show_dock("solver")
