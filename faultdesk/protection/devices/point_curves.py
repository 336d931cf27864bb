"""The study's own curves, fuse families and models: added, changed, renamed and removed."""

from faultdesk.i18n import tr
from faultdesk.model.devices.bands import FuseFamily
from faultdesk.model.devices.kinds import Fuse, Overcurrent
from faultdesk.model.devices.models import DeviceModel
from faultdesk.model.devices.stages import PointCurve
from faultdesk.model.editing.edits import put
from faultdesk.model.element import Device
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.protection.devices.curves import RESERVED_NAMES
from faultdesk.protection.devices.library import GG, Entry, curves_used, list_name
from faultdesk.protection.devices.stage_edits import with_model

_LISTS = ("curves", "fuse_families")


def name_problem(name: str) -> Problem | None:
    if name in RESERVED_NAMES or name == GG:
        return Problem("repeated-id", tr("A built-in curve has this name. Choose another."), name, "id")
    return None


def entries_in(study: Study) -> list[Entry]:
    """Devices whose copies of a model differ give an entry each."""
    models = dict.fromkeys(device.model for device in (*study.relays, *study.reclosers) if device.model)
    return [*models, *study.fuse_families, *study.curves]


def put_curve(study: Study, curve: PointCurve | FuseFamily) -> Study:
    """Add a curve or a family, or replace the one with its name."""
    if problem := name_problem(curve.id):
        raise StudyError(problem)
    name = list_name(curve)
    return study.replace(**{name: tuple(({old.id: old for old in getattr(study, name)} | {curve.id: curve}).values())})


def replace_entry(study: Study, old: Entry, new: Entry) -> Study:
    """The devices that use it follow. Their settings stay, even where a new range leaves them off its steps."""
    if isinstance(new, DeviceModel):
        users = [device for device in entry_users(study, old) if isinstance(device, Overcurrent)]
        return put(study, *(with_model(device, new, snap=False)[0] for device in users))
    return put_curve(rename_curve(study, old.id, new.id), new)


def users_of(study: Study, name: str) -> list[Device]:
    return [device for device in study.devices if name in curves_used(device)]


def entry_users(study: Study, entry: Entry) -> list[Device]:
    if isinstance(entry, DeviceModel):
        return [device for device in (*study.relays, *study.reclosers) if device.model == entry]
    return users_of(study, entry.id)


def rename_curve(study: Study, old: str, new: str) -> Study:
    if new == old:
        return study
    if problem := name_problem(new):
        raise StudyError(problem)
    if any(curve.id == new for name in _LISTS for curve in getattr(study, name)):
        raise StudyError(Problem("repeated-id", tr("This name is already in use. Choose another."), new, "id"))
    lists = {name: tuple(c.changed(id=new) if c.id == old else c for c in getattr(study, name)) for name in _LISTS}
    return put(study.replace(**lists), *(_with_curve_name(device, old, new) for device in users_of(study, old)))


def remove_curve(study: Study, name: str) -> Study:
    if users := users_of(study, name):
        message = tr("“{device}” uses this curve. Give it another curve first.", device=users[0].id)
        raise StudyError(Problem("curve-in-use", message, name))
    return study.replace(
        **{kind: tuple(curve for curve in getattr(study, kind) if curve.id != name) for kind in _LISTS}
    )


def _with_curve_name(device: Device, old: str, new: str) -> Device:
    if isinstance(device, Fuse) and device.curve == old:
        return device.model_copy(update={"curve": new})
    if not isinstance(device, Overcurrent):
        return device
    lists = {
        field: tuple(stage.model_copy(update={"curve": new}) if stage.curve == old else stage for stage in stages)
        for field, stages in device.stage_lists.items()
    }
    return device.model_copy(update=lists)
