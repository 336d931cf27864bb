"""The books and standards that describe the methods which this study uses."""

from collections.abc import Iterator

from faultdesk.i18n import msg, tr
from faultdesk.report.blocks import Block, Paragraph
from faultdesk.report.context import Context
from faultdesk.report.section import Section

_WORKS = {
    "fortescue": (
        "C. L. Fortescue, “Method of symmetrical co-ordinates applied to the solution of polyphase networks”, "
        "Transactions of the AIEE, vol. 37, no. 2, pp. 1027–1140, 1918."
    ),
    "grainger": "J. J. Grainger and W. D. Stevenson, Jr., Power System Analysis. New York: McGraw-Hill, 1994.",
    "anderson": "P. M. Anderson, Analysis of Faulted Power Systems. New York: IEEE Press, 1995.",
    "kersting": "W. H. Kersting, Distribution System Modeling and Analysis, 3rd ed. Boca Raton: CRC Press, 2012.",
    "iec60909": (
        "IEC 60909-0:2016, Short-circuit currents in three-phase a.c. systems – Part 0: Calculation of currents."
    ),
    "iec60034": "IEC 60034-1, Rotating electrical machines – Part 1: Rating and performance.",
    "iec60076": "IEC 60076-1:2011, Power transformers – Part 1: General.",
    "iec60255": (
        "IEC 60255-151:2009, Measuring relays and protection equipment – Part 151: Functional requirements for "
        "over/under current protection."
    ),
    "c37.112": (
        "IEEE Std C37.112-2018, IEEE Standard for Inverse-Time Characteristics Equations for Overcurrent Relays."
    ),
}


def _used(context: Context) -> list[str]:
    """In the order in which the method's chapter cites them."""
    study = context.study
    devices = (*study.relays, *study.reclosers)
    curves = {stage.curve for device in devices for stages in device.stage_lists.values() for stage in stages}
    bears = {
        "fortescue": not study.unbalanced,
        "grainger": not study.unbalanced,
        "anderson": not study.unbalanced and any(len(case.faults) > 1 for case in context.cases),
        "kersting": study.unbalanced,
        "iec60909": any(case.method == "iec60909" for case in context.cases),
        "iec60034": any(generator.i2t_limit_s for generator in study.generators),
        "iec60076": bool(study.transformers or study.three_winding_transformers),
        "iec60255": any(curve.startswith("iec-") for curve in curves),
        "c37.112": any(curve.startswith("ieee-") for curve in curves),
    }
    return [key for key in _WORKS if bears[key]]


def cited(context: Context, sentence: str, *works: str) -> str:
    """With the works' numbers before its full stop, if the report lists them."""
    used = _used(context) if context.includes(SECTION.key) else []
    numbers = ", ".join(f"[{used.index(work) + 1}]" for work in works if work in used)
    return f"{sentence.removesuffix('.')}\xa0{numbers}." if numbers else sentence


def _blocks(context: Context) -> Iterator[Block]:
    yield Paragraph(tr("These describe the methods. They are not the source of the study's data."), "note")
    yield from (Paragraph(f"[{count}]\u2002{_WORKS[key]}") for count, key in enumerate(_used(context), start=1))


SECTION = Section("references", msg("References"), _blocks)
