"""Whether an edit leaves every fault current as it was, as a change of settings does."""

from faultdesk.model.change import diff
from faultdesk.model.study import DEVICE_TYPES, Study

_SETTINGS = ("cases", "protection", "curves", "fuse_families", *(device_type.list_name for device_type in DEVICE_TYPES))


def same_currents(before: Study, after: Study) -> bool:
    """Whether a case solved in one study gives the same result in the other."""
    if before is after:
        return True
    if diff(before.replace(**{name: getattr(after, name) for name in _SETTINGS}), after).affects_results:
        return False
    was, now = ([(item.id, item.branch, item.bus, item.closed) for item in study.devices] for study in (before, after))
    return was == now
