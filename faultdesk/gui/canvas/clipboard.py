"""Cut, copy, paste and duplicate. A copy is a small study file, so it pastes into any window."""

import json
from collections.abc import Callable

from PySide6.QtCore import QMimeData
from PySide6.QtGui import QGuiApplication

from faultdesk.diagram.editing import pasting
from faultdesk.diagram.editing.branch_ends import branch_end_at
from faultdesk.diagram.editing.one_ports import hanging_site
from faultdesk.diagram.editing.pasting import Clip, Pasted
from faultdesk.diagram.layout import complete
from faultdesk.files.plain_json import parse_json
from faultdesk.files.study_file import dumps, loads
from faultdesk.graphics.geometry import Point
from faultdesk.gui.canvas.editor import Editor
from faultdesk.i18n import tr
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study

_PART_TYPE = "application/x-faultdesk-part"
_CONTEXT_TYPE = "application/x-faultdesk-context"
_MOST_NAMES_AS_TEXT = 1000


def copy(editor: Editor) -> None:
    clip = pasting.copy(editor.scene.placed_study(), editor.document.selection, editor.annotations)
    data = QMimeData()
    data.setData(_PART_TYPE, dumps(clip.part).encode())
    data.setData(_CONTEXT_TYPE, json.dumps(sorted(clip.context)).encode())
    data.setText("\n".join(editor.document.selection[:_MOST_NAMES_AS_TEXT]))
    QGuiApplication.clipboard().setMimeData(data)


def can_paste() -> bool:
    data = QGuiApplication.clipboard().mimeData()
    return data is not None and data.hasFormat(_PART_TYPE)


def paste(editor: Editor, point: Point) -> None:
    if can_paste():
        _add(editor, tr("Paste"), lambda study: _pasted(editor, study, _read(), point))


def duplicate(editor: Editor) -> None:
    document = editor.document
    _add(
        editor,
        tr("Duplicate"),
        lambda study: pasting.duplicate(study, document.graph, document.selection, editor.annotations),
    )


def _add(editor: Editor, text: str, make: Callable[[Study], Pasted]) -> None:
    made: list[Pasted] = []

    def edit(study: Study) -> Study:
        made.append(make(study))
        return made[0].study

    if editor.rearrange(text, edit):
        editor.select(made[0].ids, made[0].notes)


def _read() -> Clip:
    data = QGuiApplication.clipboard().mimeData()
    # Some systems pad what is on the clipboard with zeros.
    part, context = (
        bytes(data.data(kind).data()).rstrip(b"\0").decode(errors="replace") for kind in (_PART_TYPE, _CONTEXT_TYPE)
    )
    study, names = complete(loads(part)), parse_json(context or "[]")
    return Clip(study, frozenset(study.elements.keys() & map(str, names if isinstance(names, list) else ())))


def _pasted(editor: Editor, study: Study, clip: Clip, point: Point) -> Pasted:
    scene = editor.scene
    if clip.is_only_mounted:
        if end := branch_end_at(scene, point, 3 * editor.reach):
            return pasting.paste_mounted(study, clip, *end)
        raise StudyError(Problem("no-branch", tr("Point at the end of a branch, then paste the device.")))
    hangs = len(clip.outer_buses) == len(clip.part.buses) == 1
    site = hanging_site(scene, point, editor.reach, editor.on_grid) if hangs else editor.site(point)
    return pasting.paste(study, editor.document.graph, clip, site)
