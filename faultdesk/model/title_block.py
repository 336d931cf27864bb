"""The title block of reports and drawing sheets."""

from typing import Annotated

from faultdesk.model.fields import About, Record


class TitleBlock(Record):
    project: Annotated[str, About("Project", "", "The job, client or course that the study belongs to.")] = ""
    document_number: Annotated[str, About("Document number", "", "Printed on every page of a report.")] = ""
    author: Annotated[str, About("Author", "", "Who made the study.")] = ""
    checked_by: Annotated[str, About("Checked by", "", "Who is to check and sign the settings.")] = ""
    approved_by: Annotated[str, About("Approved by", "", "Who is to approve and sign the settings.")] = ""
    date: Annotated[str, About("Date", "", "Printed as typed. Empty: the day on which the report is made.")] = ""
    revision: Annotated[str, About("Revision", "", "Such as A, or 02.")] = ""
    logo_png_base64: Annotated[str, About("Logo", "", "Printed on the report's first page.")] = ""
