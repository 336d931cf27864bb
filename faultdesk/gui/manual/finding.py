"""Searches the manual, a section at a time."""

import re
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass

from faultdesk.gui.manual.pages import ManualPage, PageSection

_EXCERPT_LETTERS, _LETTERS_BEFORE = 90, 25


@dataclass(frozen=True)
class ManualHit:
    page: ManualPage
    section: PageSection
    excerpt: str


def word_pattern(word: str) -> str:
    """At the start of a word, so that "CT" finds "CTs" and not "section"."""
    return r"(?<![^\W_])" + re.escape(word)


def find_sections(pages: Iterable[ManualPage], query: str) -> list[ManualHit]:
    """Those that hold every word. Words in the heading count most, then the whole phrase, then how often they come."""
    words = [re.compile(word_pattern(word), re.IGNORECASE) for word in query.split()]
    phrase = re.compile(word_pattern(" ".join(query.split())), re.IGNORECASE)

    def rank(hit: ManualHit) -> tuple[int, bool, int]:
        heading, text = hit.section.heading, hit.section.text
        in_heading = sum(bool(word.search(heading)) for word in words)
        return in_heading, bool(phrase.search(text)), sum(len(word.findall(text)) for word in words)

    hits = [
        ManualHit(page, section, _excerpt(section.text, [phrase, *words]))
        for page in pages
        for section in page.sections
        if words and all(word.search(f"{section.heading} {section.text}") for word in words)
    ]
    return sorted(hits, key=rank, reverse=True)


def _excerpt(text: str, patterns: list[re.Pattern[str]]) -> str:
    found_at = next((found.start() for pattern in patterns if (found := pattern.search(text))), 0)
    start = text.rfind(" ", 0, max(0, found_at - _LETTERS_BEFORE)) + 1
    shown = textwrap.shorten(text[start : start + 2 * _EXCERPT_LETTERS], _EXCERPT_LETTERS, placeholder=" …")
    return ("… " if start else "") + shown
