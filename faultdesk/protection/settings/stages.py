"""Names the stages that the flow sets, and writes their new values into a study."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from faultdesk.model.devices.kinds import Overcurrent, Stage
from faultdesk.model.editing.edits import put
from faultdesk.model.study import Study
from faultdesk.protection.devices.elements import StageElement


class StageKey(NamedTuple):
    device: str
    field: str
    position: int

    def of(self, study: Study) -> Stage:
        return study.get(Overcurrent, self.device).stage_lists[self.field][self.position]


@dataclass(frozen=True)
class FaultCurrent:
    amps: float
    """As the stage sees it."""
    where: str


def key_of(element: StageElement) -> StageKey:
    return StageKey(element.owner, element.field, element.index)


def with_stage_values(study: Study, values: Mapping[StageKey, Mapping[str, Any]]) -> Study:
    """The values must be ones that the stages accept."""
    lists: dict[str, dict[str, list[Stage]]] = defaultdict(dict)
    for key, update in values.items():
        stages = lists[key.device].setdefault(
            key.field, list(study.get(Overcurrent, key.device).stage_lists[key.field])
        )
        stages[key.position] = stages[key.position].model_copy(update=update)
    devices = (study.get(Overcurrent, name).changed(**fields) for name, fields in lists.items())
    return put(study, *devices) if lists else study
