"""An empty Word document with the report's styles, page, header and footer."""

import datetime
from string import Template
from typing import Any

import docx
from docx.document import Document
from docx.enum.section import WD_ORIENT
from docx.oxml import parse_xml
from docx.oxml.ns import qn
from docx.section import Section
from docx.shared import Pt

from faultdesk import __version__
from faultdesk.graphics.text_metrics import one_line
from faultdesk.i18n import tr
from faultdesk.report import paper
from faultdesk.report.blocks import Report
from faultdesk.report.word.markup import elements, field, paragraph, run, twips
from faultdesk.resource_files import resource_path

_LOCALES = {"en": "en-GB", "id": "id-ID"}
_LONGEST_PROPERTY = 255
_CURRENT_LAYOUT = (
    '<w:compatSetting w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" w:val="15"/>'
)


def new_document(report: Report) -> Document:
    document = docx.Document()
    values = {name.replace("-", "_"): colour for name, colour in paper.COLOURS.items()}
    values |= {"language": _LOCALES[report.language], "text_width": str(twips(paper.TEXT_WIDTH))}
    _load(document.styles.element, "word_styles.xml", values)
    _load(document.part.numbering_part.element, "word_numbering.xml", values)

    # Only Word knows where its pages break, so it fills in the contents' page numbers on opening.
    compatibility = document.settings.element.find(qn("w:compat"))
    compatibility[:] = elements(_CURRENT_LAYOUT)
    compatibility.addprevious(*elements('<w:updateFields w:val="true"/>'))

    properties = document.core_properties
    properties.title = one_line(report.title)[:_LONGEST_PROPERTY]
    properties.author = properties.last_modified_by = one_line(report.study.title_block.author)[:_LONGEST_PROPERTY]
    properties.comments = f"FaultDesk {__version__}"
    properties.created = properties.modified = datetime.datetime.now(datetime.UTC)

    section = document.sections[0]
    set_page(section, paper.UPRIGHT)
    section.different_first_page_header_footer = True
    page = run(f"{report.running_foot} · {tr('Page')} ") + field("PAGE", "1")
    footer = paragraph("Footer", page + run(f" {tr('of')} ") + field("NUMPAGES", "1"))
    section.header.part.element[:] = elements(paragraph("Header", run(report.running_head)))
    section.first_page_header.part.element[:] = elements(paragraph("TableEnd", ""))
    for part in (section.footer.part, section.first_page_footer.part):
        part.element[:] = elements(footer)
    return document


def set_page(section: Section, sheet: paper.PaperSheet) -> None:
    section.orientation = WD_ORIENT.LANDSCAPE if sheet.width > sheet.height else WD_ORIENT.PORTRAIT
    section.page_width, section.page_height = Pt(sheet.width), Pt(sheet.height)
    section.left_margin = section.right_margin = Pt(paper.SIDE_MARGIN)
    section.top_margin = section.bottom_margin = Pt(paper.END_MARGIN)
    section.header_distance = section.footer_distance = Pt(paper.END_MARGIN / 2)


def _load(root: Any, name: str, values: dict[str, str]) -> None:
    text = Template(resource_path("report", name).read_text(encoding="utf-8")).substitute(values)
    root[:] = list(parse_xml(text))
