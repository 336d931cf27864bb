"""An unexpected exception is logged and shown, and the study stays open and savable."""

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from faultdesk.app_data import data_folder, log_path
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr


def show_exception(bench: Workbench, error: BaseException) -> None:
    text = tr(
        "FaultDesk met an unexpected error. Your study is still open and can be saved. The details are in “{path}”.",
        path=log_path(),
    )
    buttons = {tr("Save as…"): bench.files.save_as, tr("Show the log"): open_log}
    bench.banner.show_error(f"{text}\n{type(error).__name__}: {error}", buttons, "exception")
    bench.files.autosave.write_soon()


def open_log() -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(log_path() if log_path().exists() else data_folder()))
