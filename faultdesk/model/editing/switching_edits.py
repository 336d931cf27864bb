"""Opening and closing, in the study or in one case alone."""

from collections.abc import Iterable

from faultdesk.model.editing.edits import put, put_case
from faultdesk.model.element import Device, Element
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.study import Study
from faultdesk.model.switching import is_closed


def set_closed(study: Study, ids: Iterable[str], closed: bool, case_id: str | None = None) -> Study:
    """Close or open switches and devices, and put other equipment in or out of service."""
    elements = [element for name in ids if not isinstance(element := study.get(Element, name), Bus)]
    if case_id is None:
        return put(study, *(_with_state(element, closed) for element in elements))
    case = study.case(case_id)
    switching = dict(case.switching)
    for element in elements:
        # A case lists only where it departs from the study.
        if is_closed(element) == closed:
            switching.pop(element.id, None)
        else:
            switching[element.id] = closed
    return put_case(study, case.changed(switching=switching))


def _with_state(element: Element, closed: bool) -> Element:
    if isinstance(element, Switch) and closed:
        return element.changed(closed=True, in_service=True)
    if isinstance(element, Switch | Device):
        return element.changed(closed=closed)
    return element.changed(in_service=closed)
