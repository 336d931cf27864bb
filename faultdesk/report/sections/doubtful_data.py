"""The data that are typical or assumed, gathered from the whole study."""

from collections.abc import Iterable, Iterator

from faultdesk.i18n import tr
from faultdesk.model.element import Device, Element
from faultdesk.model.fields import field_specs
from faultdesk.model.study import Study
from faultdesk.protection.devices.data_grades import data_caveat
from faultdesk.report.blocks import Cell, Column, Marked, Table, Value

_MOST_NAMES = 12
_MOST_ROWS = 20


def marked(element: Element, field: str) -> Cell:
    value: Value = getattr(element, field)
    return Marked(value, "assumed") if field in element.assumed else value


def doubts_of(study: Study, elements: Iterable[Element]) -> list[tuple[str, str]]:
    """Each doubt, after the names of those that share it."""
    names: dict[str, list[str]] = {}
    for element in elements:
        for doubt in _doubts(study, element):
            names.setdefault(doubt, []).append(element.id)
    return [(_listed(ids), doubt) for doubt, ids in names.items()]


def doubtful_table(study: Study) -> Table:
    rows = doubts_of(study, study.all_elements())
    columns = (Column(tr("Where")), Column(tr("Data")))
    return Table(tr("Typical and assumed data, to be confirmed"), columns, rows, most_rows=_MOST_ROWS)


def _doubts(study: Study, element: Element) -> Iterator[str]:
    if element.assumed:
        specs = field_specs(type(element))
        labels = (tr(specs[name].about.label) if name in specs else name for name in element.assumed)
        yield tr("Assumed: {fields}.", fields=", ".join(labels))
    if isinstance(element, Device) and (caveat := data_caveat(study, element)):
        yield caveat


def _listed(names: list[str]) -> str:
    shown, more = ", ".join(names[:_MOST_NAMES]), len(names) - _MOST_NAMES
    return tr("{names} and {count} more", names=shown, count=more) if more > 0 else shown
