"""The headings of a list of line sections, in English and Indonesian."""

from faultdesk.files.tables.headings import WantedColumn
from faultdesk.files.tables.quantities import LENGTH, PER_LENGTH, units_like
from faultdesk.i18n import msg

LOAD_POWER_FACTOR = 0.85
OPEN_WORDS = frozenset({"open", "no", "n/o", "n.o.", "off", "false", "0", "buka", "terbuka", "lepas", "tidak"})
CLOSED_WORDS = frozenset(
    {"", "-", "closed", "close", "nc", "n/c", "n.c.", "on", "true", "1", "yes", "ya",
     "tutup", "tertutup", "masuk", "operasi"}
)  # fmt: skip

_PLACE_WORDS = ("bus", "node", "pole", "point", "name", "id", "no", "rel", "titik", "tiang", "gardu", "simpul", "nama")
_LINE_WORDS = (
    "line", "section", "segment", "feeder", "of", "saluran", "seksi", "segmen", "jaringan", "penyulang", "jtm", "sutm",
)  # fmt: skip
_WIRE_WORDS = ("conductor", "cable", "wire", "penghantar", "konduktor", "kabel", "kawat")
_LOAD_UNITS = {"kVA": 1, "MVA": 1000, "kW": 1 / LOAD_POWER_FACTOR, "MW": 1000 / LOAD_POWER_FACTOR}


def _impedance(symbol: str, *names: str) -> WantedColumn:
    return WantedColumn(f"{symbol.lower()}_ohm_km", symbol, (symbol, *names), PER_LENGTH, plausible=(0, 100))


SECTION_COLUMNS = (
    WantedColumn(
        "from", msg("From"), ("from", "dari", "start", "awal", "asal", "pangkal", "sending", "kirim", "bus1", "node1"),
        required=True, extra_words=(*_PLACE_WORDS, *_LINE_WORDS, "end"),
    ),
    WantedColumn(
        "to", msg("To"),
        ("to", "ke", "end", "akhir", "tujuan", "ujung", "sampai", "receiving", "terima", "bus2", "node2"),
        required=True, extra_words=(*_PLACE_WORDS, *_LINE_WORDS),
    ),
    WantedColumn(
        "length", msg("Length"), ("length", "panjang", "len", "pjg", "distance", "jarak", "l"), LENGTH, True, (0, 500),
        (*_LINE_WORDS, *_WIRE_WORDS, "km", "m"),
    ),
    WantedColumn(
        "conductor", msg("Conductor"), (*_WIRE_WORDS, "std type", "linecode", "type", "jenis", "tipe"),
        extra_words=(*_LINE_WORDS, "type", "jenis", "tipe", "name", "nama", "dan", "and"),
    ),
    WantedColumn(
        "size", msg("Cross-section"), ("cross section", "penampang", "luas penampang", "size", "ukuran", "area mm2"),
        extra_words=(*_WIRE_WORDS, "mm2"),
    ),
    WantedColumn(
        "name", msg("Name"), ("id", "name", "nama", "section", "seksi", "segment", "segmen", "line", "saluran"),
        extra_words=("section", "seksi", "segment", "segmen", "line", "saluran"),
    ),
    _impedance("R1", "r"),
    _impedance("X1", "x"),
    _impedance("R0"),
    _impedance("X0"),
    WantedColumn("kv", msg("Nominal voltage"), ("voltage", "tegangan", "kv"), units_like("kV"), False, (0.1, 800)),
    WantedColumn("load", msg("Load"), ("load", "beban"), _LOAD_UNITS, False, (0, 200_000)),
    WantedColumn("state", msg("State"), ("state", "status", "in service", "posisi")),
    WantedColumn("longitude", msg("Longitude"), ("longitude", "bujur", "lon", "lng"), {"°": 1}, False, (-180, 180)),
    WantedColumn("latitude", msg("Latitude"), ("latitude", "lintang", "lat"), {"°": 1}, False, (-90, 90)),
)  # fmt: skip
