"""The matrices of a MATPOWER case file. The file is a program, but none of it is run."""

import re
from dataclasses import dataclass, field

from faultdesk.files.importing.row import SourceRow, refusal
from faultdesk.i18n import tr, tr_count

COLUMNS = {
    "bus": ("BUS_I", "BUS_TYPE", "PD", "QD", "GS", "BS", "BUS_AREA", "VM", "VA", "BASE_KV"),
    "gen": ("GEN_BUS", "PG", "QG", "QMAX", "QMIN", "VG", "MBASE", "GEN_STATUS", "PMAX"),
    "branch": ("F_BUS", "T_BUS", "BR_R", "BR_X", "BR_B", "RATE_A", "RATE_B", "RATE_C", "TAP", "SHIFT", "BR_STATUS"),
}

_CODE = re.compile(r"""(?:'[^'\n]*'|"[^"\n]*"|[^%#.\n]|\.(?!\.\.))*""")
_ASSIGNMENT = re.compile(r"\s*(?:\w+\.)?([\w.]+)\s*=\s*(.*)", re.DOTALL)
_CHANGE = re.compile(r"\b(?:bus|gen|branch)\s*\([^=]*\)\s*[-+*/]?=(?!=)")
_NUMBER = re.compile(r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:[ed][+-]?\d+)?|inf|nan)", re.IGNORECASE)
# MATPOWER's own distribution cases are written in ohms and kW, and end with these statements.
_FROM_OHMS = "mpc.branch(:,[BR_RBR_X])=mpc.branch(:,[BR_RBR_X])/(Vbase^2/Sbase)"
_OHM_BASES = {"Vbase": "mpc.bus(1,BASE_KV)*1e3", "Sbase": "mpc.baseMVA*1e6"}
_FROM_KW = "mpc.bus(:,[PDQD])=mpc.bus(:,[PDQD])/1e3"


@dataclass
class CaseText:
    matrices: dict[str, list[SourceRow]] = field(default_factory=dict)
    scalars: dict[str, SourceRow] = field(default_factory=dict)
    bus_names: list[str] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)
    in_ohms: bool = False
    in_kw: bool = False


def _where(number: int) -> str:
    return tr("Line {line}", line=number)


def _code_lines(text: str) -> list[tuple[int, str]]:
    """Without comments, and with continued lines joined."""
    lines: list[tuple[int, str]] = []
    in_block = continued = False
    for number, line in enumerate(re.split(r"\r*\n|\r", text), start=1):
        if in_block or line.strip() == "%{":
            in_block = line.strip() != "%}"
            continue
        code = match[0] if (match := _CODE.match(line)) else ""
        if continued:
            lines[-1] = lines[-1][0], f"{lines[-1][1]} {code}"
        else:
            lines.append((number, code))
        continued = line[len(code) :].startswith("...")
    return lines


def parse_case(text: str) -> CaseText:
    case = CaseText()
    waiting = _code_lines(text)[::-1]
    while waiting:
        number, code = waiting.pop()
        assignment = _ASSIGNMENT.fullmatch(code)
        if assignment and not assignment[2].startswith(("[", "{")) and assignment[1] not in COLUMNS:
            value, _, rest = assignment[2].partition(";")
            case.scalars[assignment[1]] = SourceRow(_where(number), {assignment[1]: re.sub(r"\s", "", value)})
            waiting += [(number, rest)] if rest.strip() else []
        elif assignment and assignment[2].startswith(("[", "{")):
            _read_block(case, assignment[1], _block(number, assignment[2], waiting))
        elif assignment or _CHANGE.search(code):
            _read_statement(case, number, code)
    return case


def _block(first: int, opening: str, waiting: list[tuple[int, str]]) -> list[tuple[int, str]]:
    closer = "]" if opening[0] == "[" else "}"
    body, (number, code) = [], (first, opening[1:])
    while closer not in re.sub(r"'[^']*'", "", code):
        body.append((number, code))
        if not waiting:
            raise refusal(tr("Line {line}: the bracket that opens here never closes. The file is cut off.", line=first))
        number, code = waiting.pop()
    inside, _, after = code.rpartition(closer) if "'" in code else code.partition(closer)
    trailing, _, rest = after.partition(";")
    if trailing.strip():
        raise _computed(number)
    waiting += [(number, rest)] if rest.strip() else []
    return [*body, (number, inside)]


def _read_block(case: CaseText, name: str, body: list[tuple[int, str]]) -> None:
    if name == "bus_name":
        quoted = re.findall(r"""'((?:[^'\n]|'')*)'|"([^"\n]*)\"""", "\n".join(code for _, code in body))
        case.bus_names = [" ".join((single.replace("''", "'") or double).split()) for single, double in quoted]
        return
    rows = [(n, cells) for n, code in body for part in code.split(";") if (cells := part.replace(",", " ").split())]
    if name not in COLUMNS:
        case.unread += [name] if rows else []
        return
    matrix = case.matrices[name] = []
    for number, cells in rows:
        row = SourceRow(
            _where(number), {key: c.lower().replace("d", "e") for key, c in zip(COLUMNS[name], cells, strict=False)}
        )
        if bad := next((cell for cell in cells if not _NUMBER.fullmatch(cell)), None):
            raise row.refusal(tr("“{text}” is not a number. Type one.", text=bad[:40]))
        needed = max(len(rows[0][1]), len(COLUMNS[name]) - (name == "gen"))
        if len(cells) != needed:
            raise row.refusal(
                tr_count(
                    "It has {count} column, but {needed} are needed.",
                    "It has {count} columns, but {needed} are needed.",
                    count=len(cells),
                    needed=needed,
                )
            )
        matrix.append(row)


def _read_statement(case: CaseText, number: int, code: str) -> None:
    plain = re.sub(r"[\s;]|(?<=\w),(?=\s*[A-Z_]+\])", "", code)
    usual_bases = all(name in case.scalars and case.scalars[name].text(name) == v for name, v in _OHM_BASES.items())
    if plain == _FROM_OHMS and usual_bases and not case.in_ohms:
        case.in_ohms = True
    elif plain == _FROM_KW and not case.in_kw:
        case.in_kw = True
    else:
        raise _computed(number)


def _computed(number: int) -> Exception:
    return refusal(
        tr("Line {line} computes data, and FaultDesk runs no code. Write the case out with savecase.", line=number)
    )
