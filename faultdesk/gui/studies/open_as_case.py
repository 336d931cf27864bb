"""Opens what a search found as a case."""

from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.cases import Case, Fault
from faultdesk.model.editing.edits import fresh_name, put_case


def open_as_case(bench: Workbench, name: str, conditions: Case, faults: tuple[Fault, ...]) -> None:
    """Activate the case that holds these faults, adding it as one undo step unless the study has it."""
    cases = bench.document.study.cases
    case = conditions.changed(id=fresh_name({old.id for old in cases}, name), faults=faults)
    same = next((old for old in cases if old == case.changed(id=old.id)), None)
    if same or bench.edit(tr("Add case"), lambda study: put_case(study, case)):
        bench.document.activate_case((same or case).id)
        # Fault levels or a load flow in front would keep the case off the drawing.
        bench.show_dock("results")
