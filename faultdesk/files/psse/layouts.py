"""The order of sections and fields in each revision of PSS/E's files."""

REVISIONS = range(30, 36)

_RAW_SECTIONS = (
    "bus", "load", "fixed shunt", "generator", "branch", "system switching device", "transformer", "area",
    "two-terminal dc", "vsc dc line", "impedance correction", "multi-terminal dc", "multi-section line", "zone",
    "inter-area transfer", "owner", "facts device", "switched shunt", "gne", "induction machine", "substation",
)  # fmt: skip
SEQ_SECTIONS = (
    "generator", "load", "branch", "mutual", "transformer", "switched shunt", "fixed shunt", "induction machine",
    "non-conventional source",
)  # fmt: skip
_TWELVE_RATES = "RATE" + " _" * 11
# By the first revision that has each layout.
_SWITCHED_SHUNTS = {30: "I _ _ _ _ _ _ BINIT", 32: "I _ _ STAT _ _ _ _ _ BINIT", 35: "I ID _ _ STAT _ _ _ _ _ _ BINIT"}


def raw_sections(revision: int) -> list[str]:
    names = [name for name in _RAW_SECTIONS if revision > 33 or name != "system switching device"]
    if revision == 30:
        names = [name for name in names if name not in ("fixed shunt", "switched shunt")]
        names.insert(names.index("impedance correction"), "switched shunt")
    return names


def raw_fields(revision: int) -> dict[str, str]:
    """As far as they are used. `_` is a field that is passed over."""
    in_35 = "_" * (revision > 34)
    return {
        "bus": "I NAME BASKV IDE" + " GL BL" * (revision == 30),
        "load": "I ID STATUS _ _ PL QL IP IQ YP YQ _ _ _ DGENP DGENQ DGENF",
        "fixed shunt": "I ID STATUS GL BL",
        "generator": f"I ID PG QG QT QB VS IREG {in_35} MBASE ZR ZX RT XT GTAP STAT _ _ _ {in_35} {'_ ' * 8} WMOD",
        "branch": f"I J CKT R X B {'RATE _ _' if revision < 34 else 'NAME ' + _TWELVE_RATES} GI BI GJ BJ STAT",
        "system switching device": f"I J CKT X {_TWELVE_RATES} STAT _ _ STYPE NAME",
        "switched shunt": _SWITCHED_SHUNTS[max(first for first in _SWITCHED_SHUNTS if first <= revision)],
    }


SEQ_FIELDS = {
    "generator": "I ID ZRPOS ZXPPDV _ _ ZRNEG ZXNEGDV ZR0 ZX0DV CZG ZRG ZXG",
    "load": "I ID PNEG QNEG GRDFLG PZERO QZERO",
    "branch": "I J CKT RLINZ XLINZ BCHZ GI BI GJ BJ IPR",
    "mutual": "I J CKT K L CKT2 RM XM BIJ1 BIJ2 BKL1 BKL2",
    "transformer": "I J K CKT CZ0 CZG CC RG1 XG1 R01 X01 RG2 XG2 R02 X02 RG3 XG3 R03 X03 RNUTRL XNUTRL",
    "fixed shunt": "I ID GSZERO BSZERO",
}
OLD_SEQ_SECTIONS = (
    "positive generator", "negative generator", "zero generator", "negative shunt", "zero shunt", "branch", "mutual",
    "transformer", "switched shunt", "fixed shunt",
)  # fmt: skip
OLD_SEQ_FIELDS = SEQ_FIELDS | {
    "positive generator": "I ID ZRPOS ZXPPDV",
    "negative generator": "I ID ZRNEG ZXNEGDV",
    "zero generator": "I ID ZR0 ZX0DV",
    "negative shunt": "I",
    "zero shunt": "I GZERO BZERO",
    "transformer": "I J K CKT CC RG1 XG1 R01 X01 R02 X02 R03 X03",
}
"""Before revision 33, under the later names."""
TRANSFORMER_HEAD = "I J K CKT CW CZ CM MAG1 MAG2 _ NAME STAT _ _ _ _ _ _ _ _ VECGRP"
_TRANSFORMER_PAIRS = "R1-2 X1-2 SBASE1-2 R2-3 X2-3 SBASE2-3 R3-1 X3-1 SBASE3-1"


def transformer_lines(revision: int, windings: int) -> list[str]:
    """The fields of each line after the first."""
    before_table = "_ " * (9 if revision < 34 else 18 if revision == 34 else 19)
    return [
        _TRANSFORMER_PAIRS,
        *(f"WINDV{n} NOMV{n} ANG{n} RATE{n} {before_table} TAB{n}" for n in range(1, windings + 1)),
    ]
