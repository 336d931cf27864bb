"""The user's stored choices."""

from PySide6.QtCore import QLocale, QSettings

from faultdesk.app_data import data_folder
from faultdesk.i18n import LANGUAGES


def open_settings() -> QSettings:
    return QSettings(str(data_folder() / "settings.ini"), QSettings.Format.IniFormat)


def stored_flag(key: str, default: bool) -> bool:
    return bool(open_settings().value(key, default, bool))


def stored_language() -> str:
    """The user's choice, and otherwise the system's language."""
    codes = [str(open_settings().value("language", "")), *(name[:2] for name in QLocale.system().uiLanguages())]
    return next((code for code in codes if code in LANGUAGES), "en")
