"""The headings of a list of line sections, and the words in its cells, in English and Indonesian."""

from faultdesk.files.tables.headings import WantedColumn
from faultdesk.files.tables.quantities import CURRENT, LENGTH, PER_LENGTH, Units, units_like
from faultdesk.i18n import msg

LOAD_POWER_FACTOR = 0.85
IMPEDANCE_KEYS = ("r1_ohm_km", "x1_ohm_km", "r0_ohm_km", "x0_ohm_km")
PER_UNIT: Units = {"pu": 1, "%": 0.01}
WHOLE_SECTION: Units = {"Ω": 1, "mΩ": 1e-3, **PER_UNIT}
"""Units of an impedance that is not per length. The sizes are in ohms or in per unit."""

# A cell's words are joined before they are looked up, so N/O and n.o. are both "no".
YES_WORDS = frozenset({"true", "1", "yes", "y", "ya", "benar"})
NO_WORDS = frozenset({"false", "0", "no", "n", "tidak", "salah"})
OPEN_WORDS = frozenset(
    {"open", "opened", "normallyopen", "normalopen", "nop", "off", "out", "outofservice", "notinservice", "inactive",
     "disconnected", "buka", "terbuka", "dibuka", "normalbuka", "lepas", "padam", "tidakoperasi", "tidakberoperasi",
     "tidakaktif", "nonaktif"}
)  # fmt: skip
CLOSED_WORDS = frozenset(
    {"closed", "close", "nc", "normallyclosed", "normallyclose", "normalclose", "on", "in", "inservice", "active",
     "connected", "existing", "normal", "tutup", "tertutup", "ditutup", "normaltutup", "masuk", "operasi", "beroperasi",
     "aktif", "eksisting"}
)  # fmt: skip
CIRCUIT_WORDS = ("circuits", "circuit", "ckts", "ckt", "cct", "sirkit", "sirkuit")
COUNT_WORDS = {"single": 1, "tunggal": 1, "sc": 1, "satu": 1, "double": 2, "ganda": 2, "dc": 2, "dua": 2}

_PLACE_WORDS = (
    "bus", "busbar", "node", "pole", "tower", "point", "substation", "station", "terminal", "location", "name", "id",
    "no", "nr", "num", "number", "code", "rel", "titik", "tiang", "gardu", "induk", "hubung", "gi", "gh", "gd", "gitet",
    "simpul", "lokasi", "nama", "nomor", "kode", "sisi",
)  # fmt: skip
_LINE_WORDS = (
    "line", "section", "segment", "feeder", "branch", "route", "span", "of", "saluran", "seksi", "segmen", "jaringan",
    "penyulang", "ruas", "cabang", "rute", "jalur", "jtm", "sutm", "sktm", "sutt", "transmisi",
)  # fmt: skip
_WIRE_WORDS = ("conductor", "cable", "wire", "penghantar", "konduktor", "kabel", "kawat")
_IMPEDANCE_WORDS = (
    *_LINE_WORDS, *_WIRE_WORDS, "impedance", "impedansi", "series", "total", "sequence", "seq", "urutan", "nilai", "on",
    "base", "100", "10", "mva",
)  # fmt: skip
_RESISTANCE = ("r", "resistance", "resistansi", "tahanan", "hambatan", "res")
_REACTANCE = ("x", "reactance", "reaktansi", "xl", "jx")
_LOAD_WORDS = ("load", "beban", "demand", "power", "daya", "receiving", "end", "bus", "node", "at", "nominal", "peak")
_LOAD_UNITS = {"kVA": 1, "MVA": 1000, "kW": 1 / LOAD_POWER_FACTOR, "MW": 1000 / LOAD_POWER_FACTOR}


def _ends(*marks: str) -> tuple[str, ...]:
    return tuple(f"{place} {mark}" for mark in marks for place in ("bus", "node", "titik", "gardu", "gi"))


def _impedance(symbol: str, words: tuple[str, ...], *others: str) -> WantedColumn:
    sequences = ("zero", "nol") if symbol[1] == "0" else ("positive", "positif", "pos", "")
    names = [name for word in words for mark in sequences for name in (f"{mark} {word}", f"{word} {mark}")]
    names += [f"{name} {per}" for name in (symbol, *names) for per in ("per km", "km")]
    names += [f"{word} {short}" for word in words[1:] for short in (symbol, symbol.removesuffix("1"))]
    units = {**PER_LENGTH, "Ω/ft": 1 / LENGTH["ft"], **WHOLE_SECTION}
    key = f"{symbol.lower()}_ohm_km"
    return WantedColumn(key, symbol, (symbol, *names, *others), units, False, (0, 100), _IMPEDANCE_WORDS)


SECTION_COLUMNS = (
    # Bus 1 is the start beside a bus 2, and the end beside a bus 0. The order of the names sees to that.
    WantedColumn(
        "from", msg("From"),
        ("from", "dari", "start", "awal", "asal", "pangkal", "sending", "send", "kirim", "pengirim", "source", "sumber",
         "upstream", "hulu", "origin", "fbus", "fb", "fnode", "fr", *_ends("0", "1", "a", "i")),
        required=True, extra_words=(*_PLACE_WORDS, *_LINE_WORDS, "end"),
    ),
    WantedColumn(
        "to", msg("To"),
        ("to", "ke", "end", "akhir", "tujuan", "ujung", "sampai", "receiving", "receive", "terima", "penerima",
         "recv", "rec", "target",
         "downstream", "hilir", "destination", "menuju", "tbus", "tb", "tnode", *_ends("2", "b", "j", "1")),
        required=True, extra_words=(*_PLACE_WORDS, *_LINE_WORDS),
    ),
    WantedColumn(
        "length", msg("Length"), ("length", "panjang", "len", "pjg", "distance", "jarak", "l", "dist"), LENGTH, True,
        (0, 500), (*_LINE_WORDS, *_WIRE_WORDS, "km", "m", "antar", "tiang", "gardu"),
    ),
    WantedColumn(
        "length_unit", msg("Unit of length"), ("units", "unit", "satuan", "uom", "sat"),
        extra_words=("length", "len", "panjang", "of"),
    ),
    WantedColumn(
        "conductor", msg("Conductor"),
        (*_WIRE_WORDS, "std type", "linecode", "type", "jenis", "tipe", "type info", "config", "configuration"),
        extra_words=(*_LINE_WORDS, "type", "jenis", "tipe", "name", "nama", "dan", "and"),
    ),
    WantedColumn(
        "size", msg("Cross-section"), ("cross section", "penampang", "luas penampang", "size", "ukuran", "area mm2"),
        extra_words=(*_WIRE_WORDS, "mm2"),
    ),
    # "Circuit" alone may be a circuit's own number, so it is left for the user to say.
    WantedColumn(
        "circuits", msg("Parallel circuits"),
        ("circuits", "parallel", "paralel", "parallel lines", "circuit count",
         *(f"{count} {word}" for count in ("number of", "no of", "num", "n", "jumlah", "jml", "banyak", "banyaknya")
           for word in (*CIRCUIT_WORDS, "parallel", "paralel", "saluran"))),
        extra_words=("parallel", "paralel"),
    ),
    WantedColumn(
        "name", msg("Name"),
        ("id", "name", "nama", "section", "seksi", "segment", "segmen", "line", "saluran", "ruas", "uid"),
        extra_words=("section", "seksi", "segment", "segmen", "line", "saluran", "ruas", "branch"),
    ),
    _impedance("R1", _RESISTANCE, "br r", "rij"),
    _impedance("X1", _REACTANCE, "br x", "xij"),
    _impedance("R0", _RESISTANCE, "ro"),
    _impedance("X0", _REACTANCE, "xo"),
    WantedColumn("c1_nf_km", "C1", ("c1", "c", "capacitance", "kapasitansi"), units_like("nF/km")),
    WantedColumn("c0_nf_km", "C0", ("c0",), units_like("nF/km")),
    WantedColumn("ampacity_a", msg("Ampacity"), ("ampacity", "kha", "kuat hantar arus", "max i", "imax"), CURRENT),
    WantedColumn(
        "kv", msg("Nominal voltage"), ("voltage", "tegangan", "kv", "vn", "un", "teg"), units_like("kV"), False,
        (0.1, 800), ("nominal", "rated", "base", "level", "operasi", "sistem", "system", "kv"),
    ),
    WantedColumn(
        "load", msg("Load"), ("load", "beban", "p", "pl", "pd", "active", "real", "aktif"), _LOAD_UNITS, False,
        (0, 200_000), _LOAD_WORDS,
    ),
    WantedColumn(
        "reactive_load", msg("Reactive power"), ("q", "ql", "qd", "reactive", "reaktif"), units_like("kvar"), False,
        (-200_000, 200_000), _LOAD_WORDS,
    ),
    WantedColumn(
        "state", msg("State"), ("state", "status", "in service", "posisi", "closed", "enabled", "br status"),
        extra_words=(*_LINE_WORDS, "switch", "saklar", "lbs", "normal", "operasi"),
    ),
    WantedColumn("open", msg("Normally open"), ("normally open", "open", "is open", "open point", "terbuka", "buka")),
    WantedColumn("longitude", msg("Longitude"), ("longitude", "bujur", "lon", "lng"), {"°": 1}, False, (-180, 180)),
    WantedColumn("latitude", msg("Latitude"), ("latitude", "lintang", "lat"), {"°": 1}, False, (-90, 90)),
)  # fmt: skip
