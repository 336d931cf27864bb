"""Adding, changing and removing a device's setting groups."""

from faultdesk.model.devices.kinds import Overcurrent
from faultdesk.model.devices.stages import SettingGroup
from faultdesk.model.editing.edits import fresh_name


def with_new_group(device: Overcurrent) -> Overcurrent:
    """It starts with copies of the usual stages, as a relay's second group does."""
    group = SettingGroup(id=fresh_name({group.id for group in device.groups}, "G2"))
    lists = {
        field: (*stages, *(stage.changed(group=group.id) for stage in stages if not stage.group))
        for field, stages in device.stage_lists.items()
    }
    return device.changed(groups=(*device.groups, group), **lists)


def with_group(device: Overcurrent, position: int, group: SettingGroup) -> Overcurrent:
    """Its stages follow a new name."""
    old = device.groups[position].id
    lists = {
        field: tuple(stage.changed(group=group.id) if stage.group == old else stage for stage in stages)
        for field, stages in device.stage_lists.items()
    }
    return device.changed(groups=(*device.groups[:position], group, *device.groups[position + 1 :]), **lists)


def without_group(device: Overcurrent, position: int) -> Overcurrent:
    old = device.groups[position].id
    lists = {field: tuple(s for s in stages if s.group != old) for field, stages in device.stage_lists.items()}
    return device.changed(groups=(*device.groups[:position], *device.groups[position + 1 :]), **lists)
