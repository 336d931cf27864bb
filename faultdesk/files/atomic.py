"""Writes a file wholly or not at all."""

import errno
import os
import shutil
import time
from contextlib import suppress
from pathlib import Path

from faultdesk.i18n import tr
from faultdesk.model.problems import Problem, StudyError

_PAUSES_S = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)


def write_atomically(path: Path, data: bytes) -> None:
    """Replace `path` with `data`. On any failure the old file stays whole and `StudyError` says why."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{target.name[:60]}.{os.urandom(4).hex()}.tmp"
    try:
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            code = errno.EISDIR if target.is_dir() else errno.EACCES
            raise OSError(code, os.strerror(code))
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        _replace_when_free(draft, target)
    except OSError as cause:
        message = tr(
            "Cannot write “{path}”: {reason}. Close it in other programs, free some space, or choose another folder.",
            path=path,
            reason=cause.strerror,
        )
        raise StudyError(Problem("unwritable", message)) from None
    finally:
        with suppress(OSError):
            draft.unlink(missing_ok=True)


def _replace_when_free(draft: Path, target: Path) -> None:
    """Windows refuses while an antivirus or sync program has either file open, which is seldom for long."""
    for pause_s in _PAUSES_S:
        with suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(pause_s)
    draft.replace(target)
