"""Worked steps as Word's own equations (OMML), which stay editable."""

import re

from faultdesk.report.word.markup import literal
from faultdesk.studies.maths.notation import (
    Fenced,
    MatrixNotation,
    Notation,
    Operator,
    Radical,
    RowNotation,
    Scripted,
    Stacked,
    TextNotation,
)

_NUMBER = re.compile(r"[0-9]+([.,][0-9]+)?")
_UPRIGHT = '<m:sty m:val="p"/>'
_FONT = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/>{}</w:rPr>'


def equation(shape: Notation) -> str:
    # LibreOffice takes a line that starts with an operator for a mistake.
    opening = (
        _run("\u200b", "<m:nor/>") if isinstance(shape, RowNotation) and isinstance(shape.items[0], Operator) else ""
    )
    left = '<m:oMathParaPr><m:jc m:val="left"/></m:oMathParaPr>'
    return f"<m:oMathPara>{left}<m:oMath>{opening}{_omml(shape)}</m:oMath></m:oMathPara>"


def _run(text: str, properties: str = "", look: str = "") -> str:
    properties = f"<m:rPr>{properties}</m:rPr>" if properties else ""
    return f'<m:r>{properties}{_FONT.format(look)}<m:t xml:space="preserve">{literal(text)}</m:t></m:r>'


def _text(text: str, italic: bool, bold: bool) -> str:
    if italic and len(letter := text.rstrip("′″")) == 1 and letter.isalpha():
        return _run(text, '<m:sty m:val="bi"/>' * bold)
    # LibreOffice pushes a numerator that starts with normal text to the left, so a number is a symbol.
    if not (italic or bold) and (digits := _NUMBER.match(text)):
        rest = text[digits.end() :]
        return _run(digits[0], _UPRIGHT) + (_run(rest, "<m:nor/>") if rest else "")
    # As normal text, a name or a unit is not read as symbols.
    return _run(text, "<m:nor/>", "<w:b/>" * bold + "<w:i/>" * italic)


def _within(tag: str, shape: Notation) -> str:
    return f"<m:{tag}>{_omml(shape)}</m:{tag}>"


def _fenced(content: str, left: str, right: str) -> str:
    return f'<m:d><m:dPr><m:begChr m:val="{left}"/><m:endChr m:val="{right}"/></m:dPr><m:e>{content}</m:e></m:d>'


def _is_one_line_high(shape: Notation) -> bool:
    match shape:
        case RowNotation(items):
            return all(map(_is_one_line_high, items))
        case Scripted(inner) | Fenced(inner):
            return _is_one_line_high(inner)
    return isinstance(shape, TextNotation | Operator)


def _omml(shape: Notation) -> str:
    match shape:
        case TextNotation(text, italic, bold):
            return _text(text, italic, bold)
        case Operator(sign):
            return _run(sign, _UPRIGHT)
        case RowNotation(items):
            return "".join(map(_omml, items))
        case Scripted(base, sub, sup):
            scripts = (_within("sub", sub) if sub else "") + (_within("sup", sup) if sup else "")
            tag = "sSubSup" if sub and sup else "sSub" if sub else "sSup"
            return f"<m:{tag}>{_within('e', base)}{scripts}</m:{tag}>" if scripts else _omml(base)
        case Stacked(over, under):
            return f"<m:f>{_within('num', over)}{_within('den', under)}</m:f>"
        case Radical(inner):
            return f'<m:rad><m:radPr><m:degHide m:val="1"/></m:radPr><m:deg/>{_within("e", inner)}</m:rad>'
        case Fenced(inner, "(", ")") if _is_one_line_high(inner):
            # LibreOffice draws a bracket that can grow as a hairline when it is this small.
            return _run("(", _UPRIGHT) + _omml(inner) + _run(")", _UPRIGHT)
        case Fenced(inner, left, right):
            return _fenced(_omml(inner), left, right)
        case MatrixNotation(rows):
            body = "".join("<m:mr>" + "".join(_within("e", cell) for cell in cells) + "</m:mr>" for cells in rows)
            return _fenced(f"<m:m>{body}</m:m>", "[", "]")
