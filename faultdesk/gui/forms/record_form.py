"""A form generated from a record type's field declarations."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import replace
from functools import partial

from faultdesk.gui.document import Document
from faultdesk.gui.forms.field_text import is_number_list, names_for
from faultdesk.gui.forms.spec_form import Commit, SpecForm, Suggestions, common_value
from faultdesk.model.fields import FieldSpec, Record, Reference, field_specs
from faultdesk.model.plausibility import out_of_range


def simple_specs(record_type: type[Record]) -> list[FieldSpec]:
    """The fields that fit on one line."""
    return [spec for spec in field_specs(record_type).values() if spec.kind != "other" or is_number_list(spec)]


def reference_suggestions(specs: Iterable[FieldSpec], document: Document) -> Suggestions:
    def names(reference: Reference) -> Iterable[str]:
        return names_for(document.study, reference)

    return {spec.name: partial(names, spec.about.ref) for spec in specs if spec.about.ref}


class RecordForm(SpecForm):
    def __init__(
        self,
        record_type: type[Record],
        commit: Commit,
        document: Document | None = None,
        fields: Iterable[str] | None = None,
        exclude: Container[str] = (),
        listed: Container[str] = (),
    ) -> None:
        """The text fields that are `listed` are chosen from a list, which the caller fills."""
        offered = {spec.name: spec for spec in simple_specs(record_type)}
        specs = [offered[name] for name in fields or offered if name in offered and name not in exclude]
        specs = [replace(spec, kind="choice") if spec.name in listed else spec for spec in specs]
        super().__init__(specs, commit, reference_suggestions(specs, document) if document else None)

    def show_records(self, records: Sequence[Record], hidden: Container[str] = (), subject: object = None) -> None:
        """Several records show what they have in common. Records without an id are told apart by `subject`."""
        values = {name: common_value(getattr(record, name) for record in records) for name in self.rows}
        warnings = out_of_range(records[0]) if len(records) == 1 else {}
        self.show_values(values, (subject, [getattr(record, "id", "") for record in records]), hidden, warnings)
