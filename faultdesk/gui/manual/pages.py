"""Finds the manual's pages, and turns each into HTML and into sections of plain text."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cache
from html import escape
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt
from markdown_it.token import Token

from faultdesk.resource_files import MANUAL_FOLDER

# pyproject.toml keeps the same pages out of the wheel.
DEVELOPERS_PAGES = frozenset({"development", "performance", "validation", "windows-build"})
# Any page that is not named here stands at the star, in the order of the alphabet.
_READING_ORDER = (
    "tutorial", "window", "drawing", "diagram", "catalogues", "faults", "unbalanced", "fault-levels", "load-flow",
    "protection-panels", "plot-and-settings", "devices", "protection", "distance", "unit-protection", "arc-flash",
    "feeder-study", "worked-calculations", "fault-location", "screening", "*", "reports", "import-export",
    "other-programs", "opendss", "install", "scripting", "study-file", "study-fields", "glossary",
)  # fmt: skip
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")


@dataclass(frozen=True)
class PageSection:
    anchor: str
    heading: str
    level: int
    text: str


@dataclass(frozen=True)
class ManualPage:
    name: str
    path: Path
    html: str
    sections: tuple[PageSection, ...]

    @property
    def title(self) -> str:
        return self.sections[0].heading if self.sections else self.name


def page_names() -> list[str]:
    def place(name: str) -> tuple[int, str]:
        return _READING_ORDER.index(name if name in _READING_ORDER else "*"), name

    return sorted({path.stem for path in MANUAL_FOLDER.glob("*.md")} - DEVELOPERS_PAGES, key=place)


def read_page(name: str, language: str) -> ManualPage:
    """In English where it has not been translated."""
    translated = MANUAL_FOLDER / language / f"{name}.md"
    return _parsed(translated if translated.is_file() else MANUAL_FOLDER / f"{name}.md")


def anchor_in(page: ManualPage, anchor: str) -> str:
    """An English heading is found in a translation by its position, if the two have the same outline."""
    if any(section.anchor == anchor for section in page.sections):
        return anchor
    english = read_page(page.name, "en").sections
    if [section.level for section in english] != [section.level for section in page.sections]:
        return ""
    return next((own.anchor for own, other in zip(page.sections, english, strict=True) if other.anchor == anchor), "")


@cache
def _parsed(path: Path) -> ManualPage:
    tokens = _MARKDOWN.parse(path.read_text(encoding="utf-8-sig", errors="replace"))
    headings: list[tuple[str, str, int]] = []
    texts: list[list[str]] = []
    used: Counter[str] = Counter()
    shipped = page_names()
    for before, token in zip([None, *tokens], tokens, strict=False):
        text = _plain(token)
        _point_links(token, path.stem, shipped)
        if before and before.type == "heading_open":
            # As GitHub names them, so that one link serves both there and here.
            slug = re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-")
            anchor = f"{slug}-{used[slug]}" if used[slug] else slug
            used[slug] += 1
            headings.append((anchor, text, int(before.tag[1])))
            texts.append([])
            token.children = [_html(f'<a name="{escape(anchor)}">'), *(token.children or ()), _html("</a>")]
        elif text and texts:
            texts[-1].append(text)
            token.content = token.content.rstrip("\n")
        elif token.type == "table_open":
            token.attrs = {"cellspacing": 0, "cellpadding": 4}
    sections = tuple(PageSection(*heading, " ".join(parts)) for heading, parts in zip(headings, texts, strict=True))
    return ManualPage(path.stem, path, _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {}), sections)


def _html(markup: str) -> Token:
    return Token("html_inline", "", 0, content=markup)


def _plain(token: Token) -> str:
    parts = (child.content or " " * child.type.endswith("break") for child in token.children or [token])
    return " ".join("".join(parts).split())


def _point_links(token: Token, own_page: str, shipped: list[str]) -> None:
    """A link becomes `page#heading`. One to a file that is not shipped becomes plain text."""
    is_dead = False
    for child in token.children or ():
        if child.type == "link_open":
            target = urlsplit(str(child.attrs["href"]))
            name = PurePosixPath(target.path).name.removesuffix(".md") or own_page
            is_dead = not target.scheme and name not in shipped
            if not target.scheme:
                child.attrs["href"] = f"{name}#{unquote(target.fragment)}"
        if child.type in ("link_open", "link_close"):
            child.hidden = is_dead
