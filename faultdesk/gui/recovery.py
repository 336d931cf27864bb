"""Offers the recovery copies that a crash left behind."""

import json
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from faultdesk.files import study_file
from faultdesk.gui.session.autosave import delete_copy, is_abandoned, recovery_folder
from faultdesk.gui.session.study_files import Stamp, stamp_of
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.problems import StudyError
from faultdesk.model.study import Study


@dataclass(frozen=True)
class Leftover:
    copy: Path
    time: datetime
    name: str
    path: Path | None = None
    stamp: Stamp = None


def leftovers() -> list[Leftover]:
    """The copies whose window is gone, newest first."""
    found = []
    for copy in recovery_folder().glob("*.fdesk"):
        if (stamp := stamp_of(copy)) and is_abandoned(copy):
            found.append(_described(copy, datetime.fromtimestamp(stamp[0] / 1e9)))
    return sorted(found, key=lambda leftover: leftover.time, reverse=True)


def _described(copy: Path, time: datetime) -> Leftover:
    try:
        origin = json.loads(copy.with_suffix(".json").read_bytes())
        stamp = (int(origin["stamp"][0]), int(origin["stamp"][1])) if origin["stamp"] else None
        return Leftover(copy, time, str(origin["name"]), Path(origin["path"]) if origin["path"] else None, stamp)
    except (OSError, ValueError, LookupError, TypeError):
        return Leftover(copy, time, tr("Untitled"))


def offer_recovery(bench: Workbench) -> bool:
    """Offer the newest leftover, and then each of the others. Closing the offer keeps them for next time."""
    found = leftovers()
    if found:
        text = tr(
            "FaultDesk stopped before “{name}” was saved. There is a copy from {time}.",
            name=found[0].name,
            time=f"{found[0].time:%Y-%m-%d %H:%M}",
        )
        choices = {tr("Recover"): lambda: recover(bench, found[0]), tr("Discard"): lambda: _discard(bench, found[0])}
        bench.banner.show_notice(text, choices, "recovery")
    return bool(found)


def recover(bench: Workbench, leftover: Leftover) -> None:
    def show(study: Study) -> None:
        opened = bench.files.open_unsaved(study, leftover.name, leftover.path, leftover.stamp)
        # The old copy goes only once this window has its own.
        if opened and bench.files.autosave.write_now():
            delete_copy(leftover.copy)
        offer_recovery(bench)

    def refuse(refusal: StudyError) -> None:
        text = tr("The recovery copy “{path}” cannot be read. It has been kept.", path=leftover.copy)
        bench.banner.show_error(f"{text}\n{refusal}", {tr("Discard"): lambda: _discard(bench, leftover)}, "recovery")

    bench.run_task(tr("Opening"), lambda _: study_file.load(leftover.copy), show, refuse)


def _discard(bench: Workbench, leftover: Leftover) -> None:
    question = tr("Delete the unsaved work on “{name}” for good?", name=leftover.name)
    if bench.dialogs.ask(question, {"delete": tr("Delete")}):
        delete_copy(leftover.copy)
    offer_recovery(bench)
