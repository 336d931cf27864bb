"""Text widths without a font engine.

Arial (Windows, macOS), Helvetica (macOS) and Liberation Sans (Linux) share their widths, so one table serves.
"""

import unicodedata
from functools import lru_cache

FONT_FAMILIES = ("Arial", "Liberation Sans", "Arimo", "Helvetica")
ASCENT = 0.8
DESCENT = 0.22
LINE_HEIGHT = 1.2
"""These three are shares of the text size."""

# Thousandths of the text size, from the space to the tilde.
_REGULAR = """
    278 278 355 556 556 889 667 191 333 333 389 584 278 333 278 278 556 556 556 556 556 556 556 556 556 556 278
    278 584 584 584 556 1015 667 667 722 722 667 611 778 722 278 500 667 556 833 722 778 667 778 722 667 611 722
    667 944 667 667 611 278 278 278 469 556 333 556 556 500 556 556 278 556 556 222 222 500 222 833 556 556 556
    556 333 500 278 556 500 722 500 500 500 334 260 334 584
"""
_BOLD = """
    278 333 474 556 556 889 722 238 333 333 389 584 278 333 278 278 556 556 556 556 556 556 556 556 556 556 333
    333 584 584 584 611 975 722 722 722 722 667 611 778 722 278 556 722 611 833 722 778 667 778 722 667 611 722
    667 944 667 667 611 333 278 333 584 556 333 556 611 556 611 556 333 611 611 278 278 556 278 889 611 611 611
    611 389 556 333 611 556 778 556 556 500 389 280 389 584
"""
_ASCII = tuple((278,) * 32 + tuple(map(int, widths.split())) + (278,) for widths in (_REGULAR, _BOLD))
"""By boldness and character code. A control character is shown as a space."""
_SIGNS = {
    "°": 400, "²": 333, "³": 333, "·": 333, "×": 584, "Ω": 802, "–": 556, "—": 1000, "−": 584, "“": 500,
    "”": 500, "’": 278, "…": 1000, "√": 549, "≈": 549, "≤": 549, "≥": 549, "±": 549, "µ": 576, "″": 479,
    "→": 1000,
}  # fmt: skip
_OTHER_LETTER, _OTHER_CAPITAL, _FULL_WIDTH = 700, 850, 1050


@lru_cache(maxsize=4096)
def _advance(character: str, bold: bool) -> int:
    if character in _SIGNS:
        return _SIGNS[character]
    # An accented letter is as wide as its base.
    base = unicodedata.normalize("NFD", character)[0]
    if " " <= base <= "~":
        return _ASCII[bold][ord(base)]
    if unicodedata.combining(character):
        return 0
    if character.isalpha() and unicodedata.east_asian_width(character) not in "WF":
        return _OTHER_CAPITAL if character.isupper() else _OTHER_LETTER
    return _FULL_WIDTH


@lru_cache(maxsize=16384)
def text_width(text: str, size: float, bold: bool = False) -> float:
    """Exact for Latin text, and generous for other scripts."""
    if text.isascii():
        return sum(map(_ASCII[bold].__getitem__, text.encode())) * size / 1000
    return sum([_advance(character, bold) for character in text]) * size / 1000


def one_line(text: str) -> str:
    """Line breaks, and the control characters that no file format can hold, become spaces."""
    if text.isprintable():
        return text
    return "".join(" " if unicodedata.category(c) in ("Cc", "Cs", "Cn", "Zl", "Zp") else c for c in text)


def shortened(text: str, size: float, most_width: float, bold: bool = False) -> str:
    """Cut with an ellipsis where it would be wider than `most_width`."""
    if text_width(text, size, bold) <= most_width:
        return text
    room = most_width * 1000 / size - _SIGNS["…"]
    for count, character in enumerate(text):
        room -= _advance(character, bold)
        if room < 0:
            return text[:count] + "…"
    return text


def wrapped(text: str, size: float, most_width: float, bold: bool = False) -> list[str]:
    """Broken at spaces, and within a word only where it is wider than a whole line."""
    rows, start, last_space, width = [], 0, -1, 0.0
    for position, character in enumerate(text):
        width += _advance(character, bold) * size / 1000
        if character == " ":
            last_space = position
        elif width > most_width + 1e-6 and position > start:
            end, resume = (last_space, last_space + 1) if last_space > start else (position, position)
            rows.append(text[start:end])
            start, width = resume, text_width(text[resume : position + 1], size, bold)
    return [*rows, text[start:]]
