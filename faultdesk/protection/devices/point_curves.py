"""The study's own curves: added, renamed and removed."""

from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Fuse, Overcurrent
from faultdesk.model.devices.stages import PointCurve
from faultdesk.model.editing.edits import put
from faultdesk.model.element import Device
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.protection.devices.curves import RESERVED_NAMES
from faultdesk.protection.devices.library import GG, curves_used


def name_problem(name: str) -> Problem | None:
    if name in RESERVED_NAMES or name == GG:
        return Problem("repeated-id", tr("A built-in curve has this name. Choose another."), name, "id")
    return None


def put_curve(study: Study, curve: PointCurve) -> Study:
    """Add a curve, or replace the one with its name."""
    if problem := name_problem(curve.id):
        raise StudyError(problem)
    return study.replace(curves=tuple(({old.id: old for old in study.curves} | {curve.id: curve}).values()))


def users_of(study: Study, name: str) -> list[Device]:
    return [device for device in study.devices if name in curves_used(device)]


def rename_curve(study: Study, old: str, new: str) -> Study:
    if new == old:
        return study
    if problem := name_problem(new):
        raise StudyError(problem)
    if any(curve.id == new for curve in study.curves):
        raise StudyError(Problem("repeated-id", tr("This name is already in use. Choose another."), new, "id"))
    curves = tuple(curve.changed(id=new) if curve.id == old else curve for curve in study.curves)
    return put(study.replace(curves=curves), *(_with_curve_name(device, old, new) for device in users_of(study, old)))


def remove_curve(study: Study, name: str) -> Study:
    if users := users_of(study, name):
        message = tr("“{device}” uses this curve. Give it another curve first.", device=users[0].id)
        raise StudyError(Problem("curve-in-use", message, name))
    return study.replace(curves=tuple(curve for curve in study.curves if curve.id != name))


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
