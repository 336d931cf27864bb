"""Marks places as protected by others."""

from collections.abc import Collection

from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.study import Study


def mark_protected(bench: Workbench, names: Collection[str], marked: bool) -> None:
    def edit(study: Study) -> Study:
        others = [name for name in study.protection.protected_by_others if name not in names]
        return study.replace(
            protection=study.protection.changed(protected_by_others=(*others, *(names if marked else ())))
        )

    bench.edit(tr("Protected by others"), edit)
