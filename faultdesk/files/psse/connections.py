"""What a PSS/E transformer's connection code or vector group says of its windings."""

import re
from dataclasses import dataclass

from faultdesk.files.importing.phase_shifts import winding_letters
from faultdesk.files.importing.row import SourceRow
from faultdesk.files.psse.sequence import UNCONFIRMED
from faultdesk.i18n import msg, tr

_TWO_WINDINGS = {1: ("yn", "yn"), 2: ("yn", "d"), 3: ("d", "yn"), 4: ("y", "y")}
_THREE_WINDINGS = {2: "113", 3: "313", 4: "333", 6: "111"}
# A digit is the two-winding code of the leg from a bus to the star point. 2 earths the bus itself, as no winding does.
_WINDING_DIGITS = {"1": "yn", "3": "d", "4": "y"}
_DOCUMENTED_CODES = (1, 2, 3, 4)
_FROM_LABEL = msg("Windings were taken from VECGRP, winding 1 first. It is only a label in PSS/E, so check them.")


@dataclass(frozen=True)
class WindingConnection:
    letters: tuple[str, ...] = ()
    """In the file's winding order. Empty if unknown."""
    doubt: str = ""
    """Why the letters count as assumed, if they do."""


def has_later_code(record: SourceRow) -> bool:
    """Codes 11 to 19 repeat the connections of 1 to 9, with their impedances given another way."""
    return 10 < record.whole("CC", 0) < 20


def coded_connection(record: SourceRow, row: SourceRow, count: int) -> WindingConnection:
    if any(abs(record.whole(field, 0)) != abs(row.whole(field, 0)) for field in "IJK"):
        raise record.refusal(tr("Its buses are in another order than in the raw file. Put them in the same order."))
    doubt = "" if record.whole("CC", 0) in _DOCUMENTED_CODES else UNCONFIRMED
    code = record.whole("CC", 4) - 10 * has_later_code(record)
    if count == 2:
        return WindingConnection(_TWO_WINDINGS[code], doubt) if code in _TWO_WINDINGS else WindingConnection()
    digits = _THREE_WINDINGS.get(code, str(code))
    if not re.fullmatch("[134]{3}", digits):
        return WindingConnection()
    return WindingConnection(tuple(_WINDING_DIGITS[digit] for digit in digits), doubt)


def labelled_connection(row: SourceRow, count: int) -> WindingConnection:
    """Unlike a nameplate, VECGRP starts at winding 1 whatever its voltage. An autotransformer's `a` shares the star."""
    letters = winding_letters(re.sub(r"^(YN?)(\d*)a", r"\1\2\1", row.text("VECGRP")))
    return WindingConnection(tuple(letters), _FROM_LABEL) if len(letters) == count else WindingConnection()
