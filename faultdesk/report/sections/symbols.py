"""The symbols that this report's equations use, with their meanings and units."""

import re
from collections.abc import Iterator

import numpy as np

from faultdesk.i18n import msg, tr
from faultdesk.report.blocks import Block, Paragraph, SymbolEntry, SymbolList
from faultdesk.report.context import Context
from faultdesk.report.section import Section
from faultdesk.studies.maths import Step, Symbol
from faultdesk.studies.maths.expressions import symbols_in
from faultdesk.studies.worked.glossary import MEANINGS

_MOST_SPELLINGS = 3


def _blocks(context: Context) -> Iterator[Block]:
    found: dict[int, dict[tuple[str, str], Symbol]] = {}
    units: dict[int, dict[str, None]] = {}
    for symbol in used_symbols(context):
        if (row := meaning_row(symbol)) is not None:
            found.setdefault(row, {}).setdefault((symbol.name, symbol.sub), symbol)
            units.setdefault(row, {})[symbol.unit] = None
    if not found:
        return
    entries = [
        SymbolEntry(
            tuple(found[row].values())[:_MOST_SPELLINGS],
            len(found[row]) > _MOST_SPELLINGS,
            tr(MEANINGS[row].text),
            ", ".join(filter(None, units[row])) or MEANINGS[row].unit,
        )
        for row in sorted(found)
    ]
    yield SymbolList(entries)
    text = tr(
        "The subscripts 1, 2 and 0 are the positive, negative and zero sequence. After a comma, S is a grid infeed, "
        "G a generator, T a transformer, L a line and R a reactor, numbered where there are several. Bold letters are "
        "matrices. j is √−1, and the operator a is 1∠120°."
    )
    yield Paragraph(text, "note")


def used_symbols(context: Context) -> Iterator[Symbol]:
    # IEEE 1584 gives the same letters other meanings, which its own chapter explains.
    chapters = (chapter for chapter in context.chapters if chapter.key != "arc-flash")
    for step in (block for chapter in chapters for block in chapter.blocks if isinstance(block, Step)):
        yield from symbols_in(step.formula) if step.formula else ()
        yield step.result


def meaning_row(symbol: Symbol) -> int | None:
    written = f"{'*' * isinstance(symbol.value, np.ndarray)}{symbol.name}_{symbol.sub}"
    return next((row for row, meaning in enumerate(MEANINGS) if re.fullmatch(meaning.pattern, written)), None)


SECTION = Section("symbols", msg("List of symbols"), _blocks, looks_back=True)
