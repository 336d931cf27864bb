"""The settings that the study's rules give a feeder's devices, to set beside the installed ones."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from faultdesk.model.devices.kinds import Overcurrent, Quantity, Stage
from faultdesk.model.editing.edits import put
from faultdesk.model.study import Study
from faultdesk.progress import Progress, no_progress
from faultdesk.protection.calculator import ElementSetting, Settings, apply_settings, calculate
from faultdesk.protection.devices.curves import stage_time
from faultdesk.protection.grading import Grading, grade


@dataclass(frozen=True)
class Comparison:
    """One element's first inverse stage, installed and calculated."""

    device: Overcurrent
    setting: ElementSetting
    installed: Stage | None
    calculated: Stage
    installed_s: float | None
    calculated_s: float | None
    """Both at the largest fault in its zone."""
    installed_picks_up: bool
    """For the smallest fault in its zone."""


@dataclass(frozen=True)
class FeederSettings:
    study: Study
    """With the calculated settings in place of the installed ones."""
    settings: tuple[Settings, ...]
    """From the far end back to the source."""
    grading: Grading
    comparisons: tuple[Comparison, ...]


def calculate_settings(study: Study, names: Sequence[str], progress: Progress = no_progress) -> FeederSettings:
    """Pickups by the study's rules, then graded multipliers. `names` run from the source onwards.

    Other devices stay as they are, and the feeder's are graded over them. A lock does not stop the calculation.
    """
    devices = [item for name in dict.fromkeys(names) if isinstance(item := study.elements[name], Overcurrent)]
    settings, with_pickups = [], study
    for done, device in enumerate(reversed(devices)):
        progress(0.5 * done / len(devices))
        settings.append(calculate(study, device.id))
        with_pickups = apply_settings(with_pickups, settings[-1])
    chosen = {device.id for device in devices}
    relays = [item for item in with_pickups.devices if isinstance(item, Overcurrent)]
    free = put(with_pickups, *(item.model_copy(update={"locked": item.id not in chosen}) for item in relays))
    grading = grade(free, lambda share: progress(0.5 + share / 2))
    graded = put(study, *(grading.study.get(Overcurrent, item.id).changed(locked=item.locked) for item in devices))
    comparisons = tuple(found for item in reversed(settings) for found in _compare(study, graded, item))
    return FeederSettings(graded, tuple(settings), grading, comparisons)


def with_calculated(study: Study, calculated: FeederSettings) -> Study:
    """The study with the calculated settings on the feeder's unlocked devices."""
    devices = (calculated.study.get(Overcurrent, item.device) for item in calculated.settings)
    return put(study, *(device for device in devices if not device.locked))


def inverse_stage(device: Overcurrent, quantity: Quantity) -> Stage | None:
    return next((stage for stage in device.stage_lists[quantity] if stage.is_inverse), None)


def _compare(study: Study, graded: Study, settings: Settings) -> Iterator[Comparison]:
    device = study.get(Overcurrent, settings.device)
    for setting in filter(None, (settings.phase, settings.earth)):
        installed = inverse_stage(device, setting.quantity)
        if calculated := inverse_stage(graded.get(Overcurrent, device.id), setting.quantity):
            stages = device.stage_lists[setting.quantity]
            yield Comparison(
                device,
                setting,
                installed,
                calculated,
                stage_time(study, installed, setting.largest.amps) if installed else None,
                stage_time(study, calculated, setting.largest.amps),
                any(stage_time(study, stage, setting.smallest.amps) is not None for stage in stages),
            )
