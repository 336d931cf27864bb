"""What ties a printed report to one study: its names, its checksum, and who signs it."""

import datetime
import hashlib
import json

from faultdesk.files.study_file import to_plain
from faultdesk.i18n import tr
from faultdesk.model.study import COSMETIC_SECTIONS, Study
from faultdesk.report.blocks import SignOff

_CHECKSUM_DIGITS = 16
_DIGITS_IN_A_GROUP = 4
_ONLY_SHOWN = COSMETIC_SECTIONS | {"phase_names", "settings_on_drawing"}


def checksum(study: Study) -> str:
    """Of the data that results depend on. Moving a symbol or naming the approver leaves it as it was."""
    data = {name: to_plain(getattr(study, name)) for name in Study.model_fields if name not in _ONLY_SHOWN}
    # Without the defaults, a later release that has more fields gives the same checksum.
    empty = Study()
    held = {name: value for name, value in data.items() if value != to_plain(getattr(empty, name))}
    digits = hashlib.sha256(json.dumps(held, sort_keys=True).encode()).hexdigest().upper()
    return "-".join(digits[k : k + _DIGITS_IN_A_GROUP] for k in range(0, _CHECKSUM_DIGITS, _DIGITS_IN_A_GROUP))


def report_title(study: Study) -> str:
    return study.title.strip() or tr("Fault study")


def report_date(study: Study) -> str:
    return study.title_block.date or datetime.date.today().isoformat()


def document_number(study: Study) -> str:
    """A line to write it on, where none was typed."""
    return study.title_block.document_number or "_" * 24


def sign_off(study: Study) -> SignOff:
    block = study.title_block
    roles = (tr("Prepared by"), tr("Checked by"), tr("Approved by"))
    return SignOff(tuple(zip(roles, (block.author, block.checked_by, block.approved_by), strict=True)))
