"""Which of a device's data are typical, recalled or approximate."""

from collections.abc import Iterator

from faultdesk.i18n import number, tr
from faultdesk.model.devices.grades import DOUBTFUL, GRADE_NAMES, Grade
from faultdesk.model.devices.kinds import Fuse, Overcurrent
from faultdesk.model.element import Device
from faultdesk.model.study import Study
from faultdesk.protection.devices.curves import find_point_curve
from faultdesk.protection.devices.fuses import family_named
from faultdesk.protection.devices.menus import menu_of


def data_caveat(study: Study, device: Device, times_only: bool = False) -> str:
    """A sentence that names its doubtful data, or nothing. `times_only` leaves out ranges, which alter no time."""
    found: dict[Grade, dict[str, None]] = {}
    for what, grade, alters_times in _data(study, device):
        if grade in DOUBTFUL and (alters_times or not times_only):
            found.setdefault(grade, {})[what] = None
    if not found:
        return ""
    parts = "; ".join(f"{tr(GRADE_NAMES[grade])}: {', '.join(names)}" for grade, names in found.items())
    return tr("{values}. Confirm with the maker's data.", values=parts[0].upper() + parts[1:])


def _data(study: Study, device: Device) -> Iterator[tuple[str, Grade, bool]]:
    if isinstance(device, Fuse) and (
        entry := family_named(study, device.curve) or find_point_curve(study, device.curve)
    ):
        yield tr(entry.label) or entry.id, entry.grade, True
    if not isinstance(device, Overcurrent):
        return
    model = device.model
    for field, stages in device.stage_lists.items():
        for stage in stages:
            if curve := find_point_curve(study, stage.curve):
                yield curve.label or curve.id, curve.grade, True
            if model is None:
                continue
            menu = menu_of(device, stage, field)
            if stage.is_inverse and "start_multiple" in model.recalled:
                yield tr("start at {multiple} × pickup", multiple=stage.start_multiple), "recalled", True
            if stage.max_multiple and "flat_multiple" in model.recalled:
                yield tr("flat above {multiple} × pickup", multiple=stage.max_multiple), "recalled", True
            if menu.slot:
                yield tr("range of {name}", name=menu.slot.name), menu.slot.grade, False
            if menu.dial and menu.divisor != 1:
                yield f"{menu.dial.name} / {number(menu.divisor)}", menu.dial.grade, True
            elif menu.dial:
                yield tr("range of {name}", name=menu.dial.name), menu.dial.grade, False
