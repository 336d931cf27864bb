"""English and Indonesian text and numbers. Free of Qt, because reports and commands need it too."""

import gettext
import io
import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

from faultdesk.resource_files import resource_path

LANGUAGES = {"en": "English", "id": "Bahasa Indonesia"}

_process_language = "en"
_block_language: ContextVar[str | None] = ContextVar("language", default=None)


def language() -> str:
    return _block_language.get() or _process_language


def set_language(code: str) -> None:
    """Set the language of every thread."""
    global _process_language
    _process_language = code


@contextmanager
def using_language(code: str) -> Iterator[None]:
    """Use another language in this thread only, as a report does."""
    token = _block_language.set(code)
    try:
        yield
    finally:
        _block_language.reset(token)


def po_path(code: str) -> Path:
    return resource_path("translations", f"{code}.po")


@cache
def _translations(code: str) -> gettext.NullTranslations:
    if code == "en":
        return gettext.NullTranslations()
    import polib

    return gettext.GNUTranslations(io.BytesIO(polib.pofile(str(po_path(code))).to_binary()))


def tr(text: str, context: str = "", /, **values: object) -> str:
    """Translate `text` and fill its `{name}` slots. A `context` tells apart texts that only English spells alike."""
    code = language()
    if code != "en" and text:
        text = _translations(code).pgettext(context, text) if context else _translations(code).gettext(text)
    return _filled(text, values) if values else text


def tr_count(singular: str, plural: str, /, count: int, **values: object) -> str:
    """As `tr`, in the form that suits the number in the `{count}` slot."""
    return _filled(_translations(language()).ngettext(singular, plural, count), values | {"count": count})


def _filled(text: str, values: dict[str, object]) -> str:
    return text.format(**{key: number(v) if isinstance(v, float) else v for key, v in values.items()})


def msg(text: str) -> str:
    """Mark a constant for translation. Pass it through `tr` when it is shown."""
    return text


def decimal_sign() -> str:
    return "," if language() == "id" else "."


def number(value: float, decimals: int | None = None) -> str:
    """Fixed decimals, or up to six significant figures. No digit grouping: `1.250` reads two ways."""
    if decimals is None:
        text = f"{value:.0f}" if 1e6 <= abs(value) < 1e12 else f"{value:.6g}"
    else:
        text = f"{value:.{decimals}f}"
    if float(text) == 0:
        text = text.lstrip("-")
    return text.replace(".", decimal_sign())


def significant(value: float, figures: int = 4, most_decimals: int = 12) -> str:
    """At least `figures` significant figures, never in exponent form. Rounding beforehand would round twice."""
    if not math.isfinite(value):
        return number(value)
    if abs(value) < 0.5 * 10.0**-most_decimals:
        return number(0)
    return number(value, min(most_decimals, max(0, figures - 1 - math.floor(math.log10(abs(value))))))


def figures(value: float) -> str:
    """Amperes or seconds in a sentence. Rounding noise, and the instant that stands for "at once", are zero."""
    return significant(0.0 if abs(value) < 1e-9 else float(value), 3)


def parse_number(text: str) -> float:
    """Read a typed number, with either decimal sign."""
    cleaned = text.strip().replace(",", ".").replace("−", "-")
    try:
        value = math.nan if "_" in cleaned else float(cleaned)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(tr("“{text}” is not a number. Type it like 0.4 or 0,4, without digit grouping.", text=text))
    return value
