"""Light and dark colours, and icons that follow them."""

from functools import cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from faultdesk.graphics.palette import colour_of
from faultdesk.gui.icon_font import GlyphIcon
from faultdesk.i18n import msg

THEMES = {"system": msg("Follow the system"), "light": msg("Light"), "dark": msg("Dark")}

_Role = QPalette.ColorRole
_COLOURS = {
    _Role.Window: ("#f2f3f5", "#2a2e35"),
    _Role.Base: ("#ffffff", "#1e2126"),
    _Role.AlternateBase: ("#f6f8fa", "#24282e"),
    _Role.Button: ("#f7f8fa", "#363b44"),
    _Role.WindowText: ("#1b1f24", "#e6e9ed"),
    _Role.Text: ("#1b1f24", "#e6e9ed"),
    _Role.ButtonText: ("#1b1f24", "#e6e9ed"),
    _Role.PlaceholderText: ("#666e78", "#9aa2ac"),
    _Role.Highlight: ("#1a66d0", "#2f6fc4"),
    _Role.HighlightedText: ("#ffffff", "#ffffff"),
    _Role.Accent: ("#1a66d0", "#66aaff"),
    _Role.Link: ("#0b4f9e", "#8fc1ff"),
    _Role.ToolTipBase: ("#ffffff", "#363b44"),
    _Role.ToolTipText: ("#1b1f24", "#e6e9ed"),
    _Role.Light: ("#ffffff", "#4a505a"),
    _Role.Midlight: ("#e6e8ec", "#3d434c"),
    _Role.Mid: ("#c9ced6", "#4a505a"),
    _Role.Dark: ("#a4a9b0", "#17191d"),
}
_ICON_INK = ("#3d4550", "#c5ccd4")

# Icons hold these very objects and read them at each paint, so changing them in place recolours every icon.
_INK, _FADED = QColor(_ICON_INK[0]), QColor(colour_of("dead"))


def is_dark() -> bool:
    return QGuiApplication.palette().color(_Role.Base).lightness() < 128


def colour(role: str) -> QColor:
    """One of the diagram's colour roles, in the present theme."""
    return QColor(colour_of(role, is_dark()))


def apply_theme(name: str) -> None:
    hints = QGuiApplication.styleHints()
    hints.setColorScheme({"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}.get(name, Qt.ColorScheme.Unknown))
    dark = name == "dark" or (name != "light" and hints.colorScheme() == Qt.ColorScheme.Dark)
    palette = QPalette(QColor(_COLOURS[_Role.Button][dark]), QColor(_COLOURS[_Role.Window][dark]))
    for role, pair in _COLOURS.items():
        palette.setColor(role, QColor(pair[dark]))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(colour_of("dead", dark)))
    _INK.setRgb(QColor(_ICON_INK[dark]).rgb())
    _FADED.setRgb(QColor(colour_of("dead", dark)).rgb())
    QApplication.setPalette(palette)
    # Fusion outlines a tick box in a shade of the window's colour, which is lost on a dark window.
    if dark:
        palette.setColor(_Role.Window, palette.color(_Role.PlaceholderText))
    QApplication.setPalette(palette, "QCheckBox")  # type: ignore[arg-type]


def icon(name: str, role: str = "") -> QIcon:
    """An icon such as "mdi6.flash", in ink or in a colour role. An empty name gives no icon."""
    return _icon(name, colour(role).name() if role else "") if name else QIcon()


@cache
def _icon(name: str, fixed_colour: str) -> QIcon:
    return QIcon(GlyphIcon(name, QColor(fixed_colour) if fixed_colour else _INK, _FADED))
