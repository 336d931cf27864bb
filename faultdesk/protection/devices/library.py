"""The device library: curves, fuse families and relay models, from the shipped data files and the user's own."""

import json
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from faultdesk.i18n import msg, tr
from faultdesk.model import catalogue
from faultdesk.model.devices.bands import FuseFamily, FuseSize
from faultdesk.model.devices.kinds import Fuse, Overcurrent
from faultdesk.model.devices.models import DeviceModel
from faultdesk.model.devices.stages import PointCurve
from faultdesk.model.element import Device
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.model.validation import build
from faultdesk.protection.devices.curve_data import curve_table
from faultdesk.resource_files import resource_path

Entry = PointCurve | FuseFamily | DeviceModel
LISTS: dict[str, type[Entry]] = {"curves": PointCurve, "fuse_families": FuseFamily, "models": DeviceModel}
GG = "gg"

_MOST_FILE_BYTES = 8 * 1024 * 1024
# The gG gates are pre-arcing times; the arc lasts up to half a cycle more.
_ARCING_S = 0.01
# The time at which the standard states pre-arcing I²t.
_I2T_S = 0.01


@dataclass
class Library:
    curves: dict[str, PointCurve] = field(default_factory=dict)
    fuse_families: dict[str, FuseFamily] = field(default_factory=dict)
    models: dict[str, DeviceModel] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    """Warnings about files and entries that were passed over."""

    @property
    def entries(self) -> list[Entry]:
        return [*self.models.values(), *self.fuse_families.values(), *self.curves.values()]

    def add(self, entry: Entry) -> None:
        getattr(self, list_name(entry))[entry.id] = entry


def list_name(entry: Entry) -> str:
    return next(name for name, entry_type in LISTS.items() if isinstance(entry, entry_type))


def user_folder() -> Path:
    return catalogue.user_folder() / "devices"


@cache
def shipped() -> Library:
    """The only entries that a study may name without holding them, so that it solves alike on every computer."""
    library = read_library(*sorted(resource_path("devices").glob("*.json")))
    library.add(_gg_family())
    return library


def own() -> Library:
    return _own_in(user_folder())


def offered() -> Library:
    """The shipped entries and the user's, which replace shipped ones of the same name."""
    library = Library(problems=own().problems)
    for entry in (*shipped().entries, *own().entries):
        library.add(entry)
    return library


def reload() -> None:
    _own_in.cache_clear()


def curves_used(device: Device) -> list[str]:
    if isinstance(device, Overcurrent):
        return [stage.curve for stages in device.stage_lists.values() for stage in stages]
    return [device.curve] if isinstance(device, Fuse) else []


def with_copies(study: Study, devices: Iterable[Device]) -> Study:
    """The study with its own copy of what these devices use, so that no later library alters their times."""
    library, held = offered(), {item.id for item in study.curves} | {item.id for item in study.fuse_families}
    names = dict.fromkeys(name for device in devices for name in curves_used(device))
    wanted = [name for name in names if name not in held and name != GG]
    for kind in ("curves", "fuse_families"):
        if copies := [getattr(library, kind)[name] for name in wanted if name in getattr(library, kind)]:
            study = study.replace(**{kind: (*getattr(study, kind), *copies)})
    return study


def read_library(*paths: Path) -> Library:
    library = Library()
    for path in paths:
        reasons = []
        try:
            lists = lists_in(path)
        except StudyError as refusal:
            lists, reasons = {}, [str(refusal)]
        for name, items in lists.items():
            for item in items:
                try:
                    library.add(build(LISTS[name], item))
                except StudyError as refusal:
                    reasons.append(str(refusal))
        messages = (tr("Device library “{path}”: {reason}", path=path, reason=reason) for reason in reasons)
        library.problems += [Problem("library", message, severity="warning") for message in messages]
    return library


@cache
def _own_in(folder: Path) -> Library:
    return read_library(*sorted(folder.glob("*.json")))


def lists_in(path: Path) -> dict[str, list[Any]]:
    try:
        if path.stat().st_size > _MOST_FILE_BYTES:
            message = tr(
                "“{path}” is larger than the limit of {limit} MB.", path=path.name, limit=_MOST_FILE_BYTES >> 20
            )
        else:
            data = json.loads(path.read_bytes())
            if isinstance(data, dict) and all(name in LISTS and isinstance(data[name], list) for name in data):
                return data
            message = tr("It may hold only these lists: {names}.", names=", ".join(LISTS))
    except (OSError, ValueError, RecursionError) as cause:
        message = tr("It cannot be read as JSON ({reason}).", reason=cause)
    raise StudyError(Problem("library", message))


def _gg_family() -> FuseFamily:
    sizes = []
    for row in curve_table("fuse_gg_gates"):
        gate = {key: float(text) for key, text in row.items()}
        rating_a, conventional_s = gate["rating_a"], 3600 * gate["conv_time_h"]
        melting = (
            (rating_a * gate["non_fusing_multiple"], conventional_s),
            (gate["i_min_10s_a"], 10),
            (gate["i_min_0p1s_a"], 0.1),
            (math.sqrt(gate["prearc_i2t_min_a2s"] / _I2T_S), _I2T_S),
        )
        clearing = (
            (rating_a * gate["fusing_multiple"], conventional_s),
            (gate["i_max_5s_a"], 5 + _ARCING_S),
            (gate["i_max_0p1s_a"], 0.1 + _ARCING_S),
            (math.sqrt(gate["prearc_i2t_max_a2s"] / _I2T_S), _I2T_S + _ARCING_S),
        )
        sizes.append(FuseSize(ratings_a=(rating_a,), points=melting, clearing_points=clearing))
    note = msg("The band between the standard's gates. It covers every maker, so it is wider than any one fuse's.")
    return FuseFamily(
        id=GG, label="gG (IEC 60269)", marking="# A gG", max_kv=1.0, sizes=tuple(sizes), grade="single", note=note
    )
